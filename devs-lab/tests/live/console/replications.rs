//! `mrun`, against the study's own runner.

use std::sync::{Arc, OnceLock};

use devs_core::prelude::*;
use devs_lab::console::Pauser;
use devs_lab::{Params, Study};

use super::{Bench, assert_has};

/// Steps at random times, and stops the run after `limit` steps.
#[atomic(random)]
struct Walker {
    steps: u32,
    limit: u32,
}

impl Atomic for Walker {
    fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
        cx.rng().random()
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.steps += 1;
        if self.steps == self.limit {
            cx.stop();
        }
    }
}

/// About half the replications are stopped by the model. `starting` sees each one's number.
fn walks(starting: impl Fn(u64) + Send + Sync + 'static) -> Study<Walker> {
    Study::new(
        Params::new(),
        move |run| {
            starting(run.replication());
            Ok(Walker { steps: 0, limit: 600 })
        },
        |walker, end, metrics| metrics.record("pace", f64::from(walker.steps) / end),
    )
    .until(300.0)
    .seed(5)
}

#[test]
fn mrun_gives_what_the_study_gives() {
    let mut bench = Bench::new(walks(|_| {}));
    bench.run("step");
    for (script, until) in [("mrun 12", 300.0), ("pause_at 50; mrun 12", 50.0)] {
        let expected = walks(|_| {}).replications(12).until(until).run().unwrap();
        assert_eq!(bench.run(script), expected.to_string());
        assert_eq!(bench.console.results().unwrap().to_json(), expected.to_json());
    }
    assert_eq!(bench.console.model().steps, 1);
}

#[test]
fn a_paused_mrun_goes_on_to_the_same_result() {
    let pauser = Arc::new(OnceLock::<Pauser>::new());
    let shared = pauser.clone();
    let mut bench = Bench::new(walks(move |replication| {
        if replication == 3 {
            shared.get().unwrap().pause();
        }
    }));
    pauser.set(bench.console.pauser()).unwrap();
    assert_has(bench.run("mrun 5"), "paused after 3 of 5 replications");
    assert!(bench.console.results().is_none());
    assert_eq!(bench.run("c"), walks(|_| {}).replications(5).run().unwrap().to_string());
}

#[test]
fn a_failed_replication_is_named_and_the_others_are_kept() {
    let mut bench = Bench::new(walks(|replication| assert_ne!(replication, 2, "unlucky")));
    assert_has(bench.error("mrun 4"), "unlucky");
    let results = bench.console.results().unwrap();
    assert_eq!(results.failures().map(|failure| failure.replication()).collect::<Vec<_>>(), [2]);
    assert_eq!(results.scenarios()[0].metric("pace").unwrap().n(), 3);
}

#[test]
fn rerun_repeats_the_random_numbers() {
    let mut bench = Bench::new(walks(|_| {}));
    let first = bench.run("pause_at 5; run");
    assert_eq!(bench.run("rerun"), format!("reset to time 0\n{first}"));
}

#[test]
fn mrun_names_a_pause_time_that_leaves_nothing_to_measure() {
    let mut bench = Bench::new(walks(|_| {}).warmup(20.0));
    bench.run("pause_at 5");
    assert_has(bench.error("mrun 2"), "pause time 5, and measuring starts at 20");
}
