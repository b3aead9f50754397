//! Means of observations that come in bursts, so that batches have unequal counts.

use devs_core::prelude::*;
use devs_lab::{Estimate, Metrics, Params, Run, Study};

use crate::models::*;

/// At each tick one call comes, or with a chance of 1 in 10 a burst of 21. Those beyond the
/// number of lines are lost: with 6 lines, 1.5 of the 3 calls of the average tick.
#[atomic(random)]
struct Exchange {
    lines: u64,
    calls: u64,
    lost: u64,
}

impl Atomic for Exchange {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        1.0
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        let calls: u64 = if cx.rng().random_bool(0.1) { 21 } else { 1 };
        self.calls += calls;
        self.lost += calls.saturating_sub(self.lines);
    }
}

fn exchange() -> Study<Exchange> {
    let mut params = Params::new();
    let lines = params.add("lines", "", [6]);
    let build = move |run: &Run| Ok(Exchange { lines: run.param(lines), calls: 0, lost: 0 });
    let measure = |&Exchange { calls, lost, .. }: &Exchange, _, metrics: &mut Metrics| {
        metrics.record_mean("lost", lost as f64 / calls as f64, calls);
    };
    Study::new(params, build, measure).threads(1)
}

#[test]
fn batch_intervals_cover_a_loss_share_under_bursty_load() {
    for (batches, until) in [(400, 2_000.0), (20, 1_000.0)] {
        let study = exchange().batches(batches).until(until);
        let interval = |seed| {
            let results = study.clone().seed(seed).run().unwrap();
            results.scenarios()[0].metric("lost").unwrap().interval().unwrap()
        };
        assert_coverage((0..1_000).map(interval), 0.5);
    }
}

#[test]
fn batch_intervals_cover_a_difference_under_bursty_load() {
    let study = exchange().set("lines", [6, 12]).batches(100).until(1_000.0);
    let interval = |seed| {
        let results = study.clone().seed(seed).run().unwrap();
        let [few, many] = results.scenarios() else { panic!("two scenarios") };
        few.difference(many, "lost").unwrap().interval().unwrap()
    };
    assert_coverage((0..1_000).map(interval), 0.5 - 0.3);
}

/// A scenario for each list, whose batches have these (sum, count).
fn batched(scenarios: &'static [&[(f64, u64)]]) -> devs_lab::Results {
    let mut params = Params::new();
    let which = params.add("which", "", 0..scenarios.len());
    let measure = move |clock: &Clock, _, metrics: &mut Metrics| {
        let so_far = &scenarios[metrics.param(which)][..clock.ticks as usize];
        let (sum, count) = so_far.iter().fold((0.0, 0), |all, b| (all.0 + b.0, all.1 + b.1));
        metrics.record_mean("x", (count > 0).then(|| sum / count as f64), count);
    };
    let batches = scenarios[0].len() as u64;
    let study = Study::new(params, |_| Ok(Clock::default()), measure);
    study.until(batches as f64).batches(batches).run().unwrap()
}

/// The jackknife's half-width, from the estimates that leave out each batch in turn.
fn jackknife(left_out: &[f64]) -> f64 {
    let spread = Estimate::new(left_out.iter().copied(), 0.95).unwrap();
    spread.half_width().unwrap() * (left_out.len() - 1) as f64
}

#[test]
fn batches_weigh_as_their_counts_and_an_empty_one_not_at_all() {
    let results = batched(&[
        &[(1.0, 1), (0.0, 0), (6.0, 2), (35.0, 7)],
        &[(0.0, 0), (2.0, 1), (4.0, 1), (6.0, 2)],
    ]);
    let [first, second] = results.scenarios() else { panic!("two scenarios") };
    let estimate = first.metric("x").unwrap();
    assert_eq!(estimate.n(), 3);
    assert_close(estimate.mean(), 4.2, 1e-12);
    let left_out = [41.0 / 9.0, 36.0 / 8.0, 7.0 / 3.0];
    assert_close(estimate.half_width().unwrap(), jackknife(&left_out), 1e-12);

    let difference = first.difference(second, "x").unwrap();
    assert_close(difference.mean(), 4.2 - 3.0, 1e-12);
    let left_out = [41.0 / 9.0 - 3.0, 4.2 - 10.0 / 3.0, 4.5 - 8.0 / 3.0, 7.0 / 3.0 - 3.0];
    assert_close(difference.half_width().unwrap(), jackknife(&left_out), 1e-12);
}

#[test]
fn one_batch_with_data_gives_no_interval_and_equal_means_no_width() {
    let results = batched(&[&[(0.0, 0), (9.0, 3), (0.0, 0)], &[(2.0, 1), (10.0, 5), (4.0, 2)]]);
    let [lone, steady] = results.scenarios() else { panic!("two scenarios") };
    let figures = |estimate: Option<Estimate>| estimate.map(|e| (e.mean(), e.half_width()));
    assert_eq!(figures(lone.metric("x")), Some((3.0, None)));
    assert_eq!(figures(steady.metric("x")), Some((2.0, Some(0.0))));
    assert_eq!(figures(lone.difference(steady, "x")), Some((1.0, None)));
}

#[test]
fn a_time_average_that_begins_late_is_that_of_the_whole_run() {
    let measure = |_: &Clock, end: f64, metrics: &mut Metrics| {
        metrics.record_time_average("time", (end > 10.0).then_some(end / 2.0));
    };
    let study = Study::new(Params::new(), |_| Ok(Clock::default()), measure);
    let results = study.until(40.0).batches(4).run().unwrap();
    assert_close(results.scenarios()[0].metric("time").unwrap().mean(), 20.0, 1e-12);
}

#[test]
fn replications_too_short_for_their_bursts_are_warned_of() {
    let warnings = |until, replications| {
        let results = exchange().until(until).replications(replications).run().unwrap();
        results.warnings().map(String::from).collect::<Vec<_>>()
    };
    assert_mentions(&warnings(5.0, 400)[0], &["`lost` is 0.2", "average replication", "batches"]);
    assert_eq!(warnings(2_000.0, 20), [""; 0]);
}
