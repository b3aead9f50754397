//! The continuous blocks, against closed forms and the step counts of PowerDEVS.

mod blocks;
mod endings;
#[cfg(feature = "ode")]
mod ode;
mod problems;
#[cfg(all(feature = "ode", feature = "serde"))]
mod saved;

use devs_core::prelude::*;
use devs_modelbase::continuous::Quantum;

fn fixed(quantum: f64) -> Quantum {
    Quantum::new(quantum, 0.0).unwrap()
}

fn run<M: Model<Time = f64>>(model: M, end: f64) -> M {
    let mut sim = Simulator::new(model).unwrap();
    sim.run_until(end).unwrap();
    sim.into_model()
}

/// The error that ends the run, which must hold `words`.
#[track_caller]
fn failure<M: Model<Time = f64>>(model: M, words: &str) -> devs_core::Error {
    let error = Simulator::new(model).and_then(|mut sim| sim.run_until(1e4)).unwrap_err();
    assert!(error.to_string().contains(words), "{error}");
    error
}

/// When a room that follows x′ = heat − x / 10 from 20 reaches 18 and 22 in turn, with a heat of 0 and 3.
fn switching_times() -> impl Iterator<Item = f64> {
    let (warming, cooling) = (10.0 * (12.0_f64 / 8.0).ln(), 10.0 * (22.0_f64 / 18.0).ln());
    let stretches = [10.0 * (20.0_f64 / 18.0).ln()].into_iter().chain([warming, cooling].repeat(5));
    stretches.scan(0.0, |time, stretch| {
        *time += stretch;
        Some(*time)
    })
}

/// Saves and restores after each of the first rounds, and compares with the unbroken run.
#[cfg(feature = "serde")]
fn survives_checkpoints<M>(fresh: impl Fn() -> M, rounds: usize, end: f64)
where
    M: Model<Time = f64> + devs_core::checkpoint::Saveable + std::fmt::Debug,
{
    let mut sim = Simulator::new(fresh()).unwrap();
    for _ in 0..rounds {
        sim.step().unwrap();
        let mut file = Vec::new();
        sim.save(&mut file).unwrap();
        sim = Simulator::builder(fresh()).restore(&file[..]).unwrap();
    }
    sim.run_until(end).unwrap();
    assert_eq!(format!("{:?}", sim.model()), format!("{:?}", run(fresh(), end)));
}
