//! The simulator as `devs-lab` drives one part of a parallel run. Not public API.

use super::Simulator;
use crate::engine::ports::RawPorts;
use crate::time::RawTime;
use crate::{Builder, Error, Model, Observer, Stop, Time};

/// Makes the rounds count their events.
struct Counting;

impl<T: Time> Observer<T> for Counting {
    const PRESENT: bool = false;
    const __COUNTS: bool = true;
}

pub enum Ending {
    /// With this many events.
    After(u64),
    /// A model asked for it.
    Stopped,
    Failed(Error),
}

/// Lets the paths of the top model's collections count their elements from `first`.
pub fn number_from<M: Model>(mut builder: Builder<M>, first: usize) -> Builder<M> {
    builder.settings.first_element = first;
    builder
}

/// The model, whose structure must stay, and the input that joins a round at the present time.
pub fn open<M: Model>(simulator: &mut Simulator<M>) -> (&mut M, &mut M::Inputs) {
    (&mut simulator.engine.model, &mut simulator.engine.injected)
}

/// Makes rounds before `bound` until they have had `most` events, and drops top-level output. After
/// a panic the clock is at its round.
pub fn run<M: Model>(simulator: &mut Simulator<M>, bound: M::Time, most: u64) -> Ending {
    let Simulator { engine, roster, .. } = simulator;
    engine.control.watchdog.events_left = most as i64;
    let now = engine.clock.now.key();
    if engine.control.agenda.next(now).0 > now {
        // Input may come many times before the clock moves, and is no zero-time loop.
        engine.clock.rounds = 0;
    }
    loop {
        let watchdog = &mut engine.control.watchdog;
        if watchdog.has_fault() {
            return Ending::Failed(simulator.fail());
        }
        if watchdog.stop.take() == Some(Stop::Model) {
            return Ending::Stopped;
        }
        if watchdog.events_left <= 0 || !engine.advance(bound, false, &mut Counting, roster) {
            return Ending::After((most as i64 - engine.control.watchdog.events_left) as u64);
        }
        engine.tree.exit.clear();
    }
}
