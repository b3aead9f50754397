//! Each part of the model base, on schedules that can be worked out on paper.

mod allocations;
mod cells;
#[cfg(feature = "serde")]
mod checkpoints;
mod continuous;
mod edges;
mod experiments;
mod flow;
mod latecomers;
mod losses;
mod measures;
mod queueing;
mod replaced;
mod service;
mod sources;
mod variables;

use devs_core::prelude::*;
use devs_modelbase::Variable;

type Timed<T> = Vec<(f64, T)>;

fn constant(value: f64) -> Variable {
    Variable::constant(value).unwrap()
}

/// Gives `model` each of `events` at its time through `send`, runs to `end`, and returns what
/// `read` takes from the outputs, with the times. Events of one time arrive in one round.
fn play<M: Model<Time = f64>, E, O>(
    model: M,
    events: impl IntoIterator<Item = (f64, E)>,
    send: impl Fn(&mut M::Inputs, E),
    read: impl Fn(&mut M::Outputs) -> Vec<O>,
    end: f64,
) -> Result<(Timed<O>, M), devs_core::Error> {
    let mut sim = Simulator::new(model)?;
    let mut seen = Vec::new();
    let mut note = |time, out: &mut M::Outputs| {
        seen.extend(read(out).into_iter().map(|message| (time, message)));
    };
    for (time, event) in events {
        sim.inject_with(time, |input| send(input, event), &mut note)?;
    }
    sim.run_until_with(end, note)?;
    Ok((seen, sim.into_model()))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}
