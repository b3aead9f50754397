//! The three service systems against their exact values, or those of an independent implementation.

use devs_lab::Results;

use crate::assert_near;
use crate::programs::{call_centre, emergency, production_line};

/// Within four of the study's standard errors, which must themselves be below `share` of the value.
#[track_caller]
fn assert_metric(results: &Results, name: &str, expected: f64, share: f64) {
    let estimate = results.scenarios()[0].metric(name).unwrap();
    let error = estimate.std_dev().unwrap() / (estimate.n() as f64).sqrt();
    assert!(error < share * expected, "{name} has a standard error of {error}");
    assert_near(estimate.mean(), expected, 4.0 * error);
}

#[test]
fn the_call_centre_loses_the_share_that_its_forward_equations_give() {
    let results = call_centre::study().replications(60).run().unwrap();
    assert_metric(&results, "abandoned", 0.0995, 0.03);
    assert_eq!(results.scenarios()[0].by_period("answered_in_20s").len(), 12);
}

#[test]
fn the_production_line_follows_its_markov_chain() {
    let results = production_line::study().replications(5).run().unwrap();
    assert_metric(&results, "throughput", 0.6138, 0.01);
    assert_metric(&results, "flow_time", 8.279, 0.02);
}

#[test]
fn the_emergency_department_agrees_with_simpy_and_with_erlang_c() {
    let results = emergency::study().replications(8).run().unwrap();
    assert_metric(&results, "urgent_stay", 67.41, 0.01);
    assert_metric(&results, "standard_stay", 90.8, 0.03);
    let results = emergency::study().set("beds", [1_000]).replications(8).run().unwrap();
    assert_metric(&results, "urgent_stay", 61.818, 0.01);
}
