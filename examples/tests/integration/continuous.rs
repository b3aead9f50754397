//! The bouncing ball against the sum of its flights.

use devs_core::prelude::*;

use crate::assert_near;
use crate::programs::bouncing_ball::{Blocks, study};

const METHODS: &[&str] = &["qss2", "qss3", "ode"];

/// The bounces, and the time of the last.
fn outcome(method: &str, restitution: f64, until: f64) -> (f64, f64) {
    let study = study().set("method", [method]).set("restitution", [restitution]).until(until);
    let results = study.run().unwrap();
    let mean = |metric| results.scenarios()[0].metric(metric).unwrap().mean();
    (mean("bounces"), mean("last_bounce"))
}

#[test]
fn the_ball_lands_at_1_and_2_and_2_and_a_half() {
    for method in METHODS {
        for count in 1..12 {
            let landing = 3.0 - 4.0 * 0.5_f64.powi(count);
            let (bounces, last) = outcome(method, 0.5, landing + 1e-4);
            assert_eq!(bounces, f64::from(count), "{method}");
            assert_near(last, landing, 1e-6);
        }
    }
}

#[test]
fn the_ball_comes_to_rest_when_its_flights_add_up() {
    for method in METHODS {
        for restitution in [0.0, 0.01, 0.5, 0.8] {
            let (bounces, last) = outcome(method, restitution, 20.0);
            // Flight k lasts 2·restitution^k, and the first below 10⁻⁷ ends in no bounce.
            let flights = (1..).take_while(|&k| 2.0 * f64::powi(restitution, k) > 1e-7).count();
            assert_eq!(bounces, 1.0 + flights as f64, "{method}, {restitution}");
            assert_near(last, (1.0 + restitution) / (1.0 - restitution), 1e-6);
        }
    }
}

#[test]
fn the_ball_lies_on_the_floor_afterwards() {
    fn check<const N: usize>() {
        let mut sim = Simulator::new(Blocks::<N>::new(0.5).unwrap()).unwrap();
        assert_eq!(sim.run_until(100.0).unwrap(), devs_core::Stop::Idle);
        assert_eq!(sim.model().height.value(100.0), 0.0);
    }
    check::<2>();
    check::<3>();
}
