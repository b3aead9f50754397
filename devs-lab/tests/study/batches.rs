//! Batch means from cumulative measures.

use devs_lab::{Metrics, Params, Study};

use crate::models::*;

fn clock_study(measure: fn(&Clock, f64, &mut Metrics)) -> Study<Clock> {
    Study::new(Params::new(), |_| Ok(Clock::default()), measure).warmup(10.0).until(40.0).batches(3)
}

#[test]
fn each_batch_gets_its_own_share_of_a_cumulative_measure() {
    let study = clock_study(|clock, end, metrics| {
        // The mean of the function t over the time since the warm-up.
        metrics.record_time_average("time", (10.0 + end) / 2.0);
        let squares: Vec<_> =
            (11..=clock.ticks).filter(|tick| tick.isqrt().pow(2) == *tick).collect();
        let late: Vec<_> =
            (11..=clock.ticks).filter(|tick| [12, 14, 19, 33].contains(tick)).collect();
        for (name, seen) in [("squares", squares), ("gappy", late)] {
            let mean = seen.iter().sum::<u64>() as f64 / seen.len() as f64;
            metrics.record_mean(name, mean, seen.len() as u64);
        }
        metrics.record("last", clock.ticks as f64);
    });
    let results = study.run().unwrap();
    let scenario = &results.scenarios()[0];
    assert_eq!(scenario.observations("time"), [Some(15.0), Some(25.0), Some(35.0)]);
    assert_close(scenario.metric("squares").unwrap().mean(), (16.0 + 25.0 + 36.0) / 3.0, 1e-12);
    assert_eq!(scenario.observations("gappy"), [Some(15.0), None, Some(33.0)]);
    assert_eq!(scenario.observations("last"), [Some(40.0)]);
    assert_eq!(scenario.replications(), 1);
}

#[test]
fn batch_intervals_cover_the_system_time_of_a_queue_as_often_as_they_claim() {
    let study = queue_study().set("load", [0.3]).warmup(30.0).until(6_030.0).batches(10);
    let all: Vec<_> = (0..500).map(|seed| study.clone().seed(seed).run().unwrap()).collect();
    for (metric, truth) in [("system_time", 1.0 / 0.7), ("throughput", 0.3)] {
        let estimates = all.iter().map(|results| results.scenarios()[0].metric(metric).unwrap());
        assert_coverage(estimates.map(|estimate| estimate.interval().unwrap()), truth);
    }
}

#[test]
fn a_count_that_falls_is_no_cumulative_measure() {
    let study = clock_study(|clock, _, metrics| metrics.record_mean("x", 1.0, 100 - clock.ticks));
    assert_mentions(study.run().unwrap().failures().next().unwrap(), &["`x` fell from 80 to 70"]);
}

#[test]
fn a_run_that_stops_early_has_no_equal_batches() {
    let failure = |stop_at| {
        let build = move |_: &_| Ok(Clock { stop_at: Some(stop_at), ..Clock::default() });
        let study = Study::new(Params::new(), build, |_, _, _| {}).until(30.0).batches(3);
        study.run().unwrap().failures().next().cloned()
    };
    assert_mentions(failure(15).unwrap(), &["stopped at time 15", "batch 2 of 3"]);
    assert_eq!(failure(30), None);
}
