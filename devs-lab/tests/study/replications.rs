//! Sweeps, common random numbers, precision and failures.

use std::rc::Rc;

use devs_core::prelude::*;
use devs_lab::{Params, Precision, Study};

use crate::models::*;

#[test]
fn results_are_the_same_to_the_bit_for_any_thread_count() {
    let study = queue_study().precision(Precision::percent("system_time", 4.0));
    let json = |threads| study.clone().threads(threads).run().unwrap().to_json();
    let one = json(1);
    assert_eq!(json(2), one);
    assert_eq!(json(7), one);
}

#[test]
fn a_replication_is_the_kernel_run_with_that_seed_and_number() {
    #[atomic(random)]
    struct Wait;
    impl Atomic for Wait {
        fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
            cx.rng().random()
        }
        fn internal(&mut self, cx: &mut Context<Self>) {
            cx.stop();
        }
    }

    let study = Study::new(Params::new(), |_| Ok(Wait), |_, end, m| m.record("end", end));
    let study = study.until(f64::INFINITY).seed(9).configure(|builder, _| builder.seed(1));
    let results = study.replications(3).run().unwrap();
    let alone = |r| Simulator::builder(Wait).seed(9).replication(r).build().unwrap().next_time();
    let expected: Vec<Option<f64>> = (0..3).map(|r| Some(alone(r))).collect();
    assert_eq!(results.scenarios()[0].observations("end"), expected);
    assert_ne!(expected[0], expected[1]);
}

#[test]
fn a_sweep_takes_every_combination_with_the_last_parameter_fastest() {
    let mut params = Params::new();
    let tens = params.add("tens", "", 1..=2_u8);
    let ones = params.choice("ones", "", [("three", 3.0), ("four", 4.0), ("five", 5.0)]);
    let study =
        scripted(params, move |run| Some(f64::from(run.param(tens)) * 10.0 + run.param(ones)));
    let results = study.set("ones", ["five", "three"]).run().unwrap();
    let means: Vec<_> = results.scenarios().iter().map(|s| s.metric("x").unwrap().mean()).collect();
    assert_eq!(means, [15.0, 13.0, 25.0, 23.0]);
    let third = &results.scenarios()[2];
    assert_eq!((third.param(tens), third.param(ones)), (2, 5.0));
    assert_eq!(third.params().collect::<Vec<_>>(), [("tens", "2"), ("ones", "five")]);
}

#[test]
fn intervals_cover_the_system_time_of_a_queue_as_often_as_they_claim() {
    let study = queue_study().set("load", [0.3]).warmup(30.0).until(600.0).replications(10);
    let interval = |seed| {
        let results = study.clone().seed(seed).run().unwrap();
        results.scenarios()[0].metric("system_time").unwrap().interval().unwrap()
    };
    assert_coverage((0..500).map(interval), 1.0 / 0.7);
}

#[test]
fn common_random_numbers_resolve_a_difference_that_the_two_intervals_hide() {
    let results = queue_study().set("load", [0.5, 0.51]).warmup(50.0).until(2e3).run().unwrap();
    let [lighter, heavier] = results.scenarios() else { panic!("two scenarios") };
    let interval = |s: &devs_lab::Scenario| s.metric("system_time").unwrap().interval().unwrap();
    assert!(interval(heavier).0 < interval(lighter).1);
    let difference = heavier.difference(lighter, "system_time").unwrap();
    assert!(difference.interval().unwrap().0 > 0.0);
    assert_close(difference.mean(), 1.0 / 0.49 - 1.0 / 0.5, 2.0 * difference.half_width().unwrap());
}

#[test]
fn a_difference_pairs_by_replication_across_gaps() {
    let mut params = Params::new();
    let side = params.add("side", "", [0_u64, 1]);
    let study = scripted(params, move |run| {
        let (side, r) = (run.param(side), run.replication());
        (r != side).then_some((r * r + 5 * side) as f64)
    });
    let results = study.replications(6).run().unwrap();
    let difference = results.scenarios()[1].difference(&results.scenarios()[0], "x").unwrap();
    assert_eq!((difference.n(), difference.interval()), (4, Some((5.0, 5.0))));
}

#[test]
fn precision_gives_each_scenario_the_replications_that_it_needs() {
    let mut params = Params::new();
    let spread = params.add("spread", "", [0.1, 1.0]);
    let study = scripted(params, move |run| {
        Some(10.0 + run.param(spread) * if run.replication() % 2 == 0 { 1.0 } else { -1.0 })
    });
    for precision in [Precision::absolute("x", 0.1), Precision::percent("x", 1.0)] {
        let results = study.clone().precision(precision).run().unwrap();
        let [calm, noisy] = results.scenarios() else { panic!("two scenarios") };
        assert_eq!(calm.replications(), 20);
        // A deviation of 1 needs (1.966 / 0.1)² = 387 observations; a stage may add a tenth more.
        assert!((387..=426).contains(&noisy.replications()), "{}", noisy.replications());
        assert!(noisy.metric("x").unwrap().half_width().unwrap() <= 0.1);
        assert_eq!(noisy.missed_precisions(), []);
    }
}

#[test]
fn a_precision_out_of_reach_is_reported_with_what_was_found() {
    let precision = Precision::absolute("throughput", 1e-9);
    let results = queue_study().precision(precision.clone()).max_replications(50).run().unwrap();
    let scenario = &results.scenarios()[0];
    assert_eq!(scenario.metric("throughput").unwrap().n(), 50);
    assert_eq!(scenario.missed_precisions(), [precision]);
}

#[test]
fn each_kind_of_failure_is_reported_and_the_other_replications_are_kept() {
    let study = Study::new(
        Params::new(),
        |run| {
            let mut clock = Clock { value: Some(run.replication() as f64), ..Clock::default() };
            match run.replication() {
                0 => clock.ticks = "many".parse()?,
                2 => panic!("the model is broken"),
                3 => clock.break_at = Some(4),
                4 => clock.value = Some(f64::NAN),
                _ => {}
            }
            Ok(clock)
        },
        |clock, _, metrics| {
            metrics.record("x", clock.value);
            if clock.value == Some(5.0) {
                metrics.record("x", 0.0);
            }
        },
    );
    let results = study.until(10.0).seed(77).replications(7).run().unwrap();
    let failures: Vec<_> = results.failures().collect();
    assert_eq!(failures.len(), 5);
    assert_mentions(failures[0], &["seed 77", "replication 0", "invalid digit"]);
    assert_mentions(failures[1], &["replication 2", "panicked", "the model is broken"]);
    assert_mentions(failures[2], &["replication 3", "time advance"]);
    assert_mentions(failures[3], &["replication 4", "`x` is NaN"]);
    assert_mentions(failures[4], &["replication 5", "`x` is recorded twice"]);
    let scenario = &results.scenarios()[0];
    assert_eq!(scenario.observations("x"), [None, Some(1.0), None, None, None, None, Some(6.0)]);
    assert_eq!(scenario.metric("x").unwrap().mean(), 3.5);
}

#[test]
fn a_handle_from_other_parameters_reads_nothing() {
    let foreign = Params::new().add("a", "", [1.0]);
    let mut params = Params::new();
    params.add("a", "", [2.0]);
    let results = scripted(params, move |run| Some(run.param(foreign))).replications(1).run();
    assert_mentions(results.unwrap().failures().next().unwrap(), &["another study"]);
}

#[test]
fn a_model_that_stops_early_is_measured_at_its_own_end() {
    let mut params = Params::new();
    let price = params.add("price", "", [10.0]);
    let study = Study::new(
        params,
        |_| Ok(Clock { stop_at: Some(3), ..Clock::default() }),
        move |_, end, metrics| metrics.record("cost", end * metrics.param(price)),
    );
    let results = study.until(100.0).run().unwrap();
    assert_eq!(results.scenarios()[0].metric("cost").unwrap().mean(), 30.0);
}

#[test]
fn a_model_may_count_exact_time_and_need_not_be_send() {
    #[atomic(time = ExactTime)]
    struct Tenths(Rc<()>, u32);
    impl Atomic for Tenths {
        fn time_advance(&self, _: &mut Context<Self>) -> ExactTime {
            ExactTime::from_millis(100)
        }
        fn internal(&mut self, _: &mut Context<Self>) {
            self.1 += Rc::strong_count(&self.0) as u32;
        }
    }

    let study = Study::new(
        Params::new(),
        |_| Ok(Tenths(Rc::new(()), 0)),
        |model, _, metrics| metrics.record("ticks", f64::from(model.1)),
    );
    let results = study.until(ExactTime::from_millis(300)).run().unwrap();
    assert_eq!(results.scenarios()[0].metric("ticks").unwrap().mean(), 3.0);
}

#[test]
fn the_kernel_can_be_configured() {
    coupled! {
        struct Pair {
            first: Clock,
            second: Clock,
        }
    }

    let mut params = Params::new();
    let classic = params.add("classic", "", [false, true]);
    let stopping = || Clock { stop_at: Some(1), ..Clock::default() };
    let study = Study::new(
        params,
        move |_| Ok(Pair { first: stopping(), second: stopping() }),
        |pair, _, metrics| metrics.record("fired", (pair.first.ticks + pair.second.ticks) as f64),
    );
    let study = study.configure(move |b, run| if run.param(classic) { b.classic() } else { b });
    let results = study.until(5.0).run().unwrap();
    let fired: Vec<_> =
        results.scenarios().iter().map(|s| s.metric("fired").unwrap().mean()).collect();
    assert_eq!(fired, [2.0, 1.0]);
}

#[test]
fn a_scenario_that_lacks_the_metric_of_a_precision_is_not_run_on() {
    let mut params = Params::new();
    let has_it = params.add("has_it", "", [true, false]);
    let measure = move |_: &Clock, _, metrics: &mut devs_lab::Metrics| {
        if metrics.param(has_it) {
            metrics.record("x", 1.0);
        }
    };
    let study = Study::new(params, |_| Ok(Clock::default()), measure).until(1.0);
    let results = study.precision(Precision::absolute("x", 0.1)).run().unwrap();
    let outcomes = results.scenarios().iter();
    let outcomes = outcomes.map(|s| (s.replications(), s.missed_precisions().len()));
    assert_eq!(outcomes.collect::<Vec<_>>(), [(20, 0), (20, 1)]);
}
