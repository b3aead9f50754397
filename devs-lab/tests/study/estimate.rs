//! Student-t intervals against theory.

use std::f64::consts::{PI, TAU};

use devs_core::Stream;
use devs_core::rand::RngExt;
use devs_lab::Estimate;

use crate::models::{assert_close, assert_coverage, assert_mentions};

/// The critical value that an interval over `n` observations used.
fn critical_t(n: u32, level: f64) -> f64 {
    let estimate = Estimate::new((0..n).map(|i| f64::from(i % 2)), level).unwrap();
    estimate.half_width().unwrap() / (estimate.variance().unwrap() / f64::from(n)).sqrt()
}

#[test]
fn the_textbook_sample_has_its_interval() {
    let sample = [12.0, 15.0, 16.8, 18.9, 9.5, 14.9, 15.8, 15.5, 5.0, 10.9];
    let estimate = Estimate::new(sample, 0.90).unwrap();
    assert_eq!(estimate.n(), 10);
    assert_close(estimate.mean(), 13.43, 1e-12);
    assert_close(estimate.variance().unwrap(), 16.7512, 5e-5);
    assert_close(estimate.half_width().unwrap(), 2.3725, 5e-5);
    let (low, high) = estimate.interval().unwrap();
    assert_close(low, 13.43 - 2.3725, 5e-5);
    assert_close(high, 13.43 + 2.3725, 5e-5);
}

#[test]
fn any_level_matches_the_closed_forms_for_two_and_three_observations() {
    for level in [1e-4, 0.2, 0.5, 0.8, 0.95, 0.999, 0.999_999] {
        assert_close(critical_t(2, level) / (PI * level / 2.0).tan(), 1.0, 1e-8);
        let two_degrees = level * (2.0 / (1.0 - level * level)).sqrt();
        assert_close(critical_t(3, level) / two_degrees, 1.0, 1e-8);
    }
}

#[test]
fn larger_samples_match_scipy() {
    for (n, level, expected) in [
        (10, 0.95, 2.262_157_162_798),
        (101, 0.999_999, 5.213_727_574_223),
        (1_001, 0.5, 0.674_735_164_607),
        (1_000_001, 0.5, 0.674_489_995_531),
        (1_000_001, 0.95, 1.959_966_356_814),
    ] {
        assert_close(critical_t(n, level), expected, 1e-8);
    }
}

#[test]
fn intervals_cover_a_normal_mean_as_often_as_they_claim() {
    let mut stream = Stream::new(1, 0, "");
    let mut normal = move || {
        let (u, v): (f64, f64) = stream.random();
        7.0 + 3.0 * (-2.0 * (1.0 - u).ln()).sqrt() * (TAU * v).cos()
    };
    for n in [2, 5, 20] {
        let mut interval = || Estimate::new((0..n).map(|_| normal()), 0.95).unwrap().interval();
        assert_coverage((0..4_000).map(|_| interval().unwrap()), 7.0);
    }
}

#[test]
fn a_large_offset_costs_no_digits_and_equal_values_have_no_width() {
    let offset = Estimate::new([1e12 + 1.0, 1e12 + 2.0, 1e12 + 3.0], 0.95).unwrap();
    assert_eq!(offset.variance(), Some(1.0));
    assert_eq!(Estimate::new([0.1; 7], 0.95).unwrap().interval(), Some((0.1, 0.1)));
}

#[test]
fn one_observation_has_a_mean_and_no_interval() {
    let estimate = Estimate::new([4.0], 0.95).unwrap();
    assert_eq!((estimate.mean(), estimate.variance(), estimate.interval()), (4.0, None, None));
}

#[test]
fn bad_input_is_refused() {
    assert_mentions(Estimate::new([], 0.95).unwrap_err(), &["at least one"]);
    assert_mentions(Estimate::new([1.0, f64::NAN], 0.95).unwrap_err(), &["index 1", "NaN"]);
    for level in [0.0, 1.0, 95.0, f64::NAN] {
        assert_mentions(Estimate::new([1.0, 2.0], level).unwrap_err(), &["between 0 and 1"]);
    }
}
