//! The example programs against their published values, and the model base against queueing theory.

mod cells;
mod changing;
mod checked;
mod continuous;
mod deterministic;
mod parallel;
mod queueing;
mod service;
mod stochastic;
mod unfinished;

#[path = "../../examples"]
#[expect(dead_code, reason = "each program has a `main`")]
mod programs {
    pub mod adjustable_generator;
    pub mod bouncing_ball;
    pub mod call_centre;
    pub mod check_alternating_bit;
    pub mod check_monorail;
    pub mod client_server;
    pub mod emergency;
    pub mod epidemic;
    pub mod factory;
    pub mod gpt;
    pub mod monorail;
    pub mod phold;
    pub mod ping_pong;
    pub mod production_line;
    pub mod stop_and_wait;
    pub mod three_processors;
    pub mod timer;
    pub mod vending_machine;
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}
