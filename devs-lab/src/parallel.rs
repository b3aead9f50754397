//! One model on several threads or MPI ranks, with the result of the ordinary simulator.
//!
//! The model is [`Cut`] into parts, which are joined only by links with a delay. Nothing that a
//! part does can reach another sooner than the least delay, so all of them run that far on their
//! own, and then swap messages. Cells are cut into [`Strips`] by themselves.
//!
//! ```
//! use devs_core::prelude::*;
//! use devs_lab::parallel::{Cut, Parallel};
//!
//! /// Passes the baton on after a lap of 60.
//! #[atomic(inputs(receive: [()]), outputs(send: [()]))]
//! struct Runner {
//!     next: usize,
//!     has_baton: bool,
//!     laps: u32,
//! }
//!
//! impl Atomic for Runner {
//!     fn time_advance(&self, _: &mut Context<Self>) -> f64 {
//!         if self.has_baton { 60.0 } else { f64::INFINITY }
//!     }
//!
//!     fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
//!         out.send.send(self.next, ());
//!     }
//!
//!     fn internal(&mut self, _: &mut Context<Self>) {
//!         (self.has_baton, self.laps) = (false, self.laps + 1);
//!     }
//!
//!     fn external(&mut self, _: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
//!         self.has_baton = true;
//!         Schedule::Reset
//!     }
//! }
//!
//! let runner = |part| Ok(Runner { next: (part + 1) % 3, has_baton: part == 0, laps: 0 });
//! let mut relay = Parallel::builder(Cut::new(3, runner).link_all(2.0)).threads(2).build()?;
//! relay.run_until(246.0)?;
//! assert_eq!(relay.parts().map(|(_, runner)| runner.laps).collect::<Vec<_>>(), [2, 1, 1]);
//! # Ok::<(), devs_lab::parallel::ParallelError>(())
//! ```

mod builder;
mod crew;
mod cut;
mod error;
mod exchange;
mod gate;
mod links;
mod piece;
mod post;
mod ranks;
mod statistics;
mod strips;
mod team;

use std::fmt;

use devs_core::{Stop, Time};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use builder::{Builder, Divisible};
pub use cut::{Cut, Part, Whole};
pub use devs_modelbase::cells::__private::Strip;
pub use error::ParallelError;
pub use ranks::Ranks;
pub use statistics::Statistics;
pub use strips::Strips;

use team::Running;

/// Runs a model in parts of the type `P`.
///
/// On several ranks, all make the same calls of [`run_until`](Self::run_until) and
/// [`gather`](Self::gather), and all get the same answers.
pub struct Parallel<P, T = f64> {
    team: Box<dyn Running<P>>,
    now: T,
    statistics: Statistics,
    failure: Option<ParallelError>,
}

impl<P, T: Time> Parallel<P, T> {
    /// Starts to set up a run of a [`Cut`] or of [`Strips`].
    pub fn builder<D: Divisible<Part = P, Time = T>>(model: D) -> Builder<D> {
        Builder::new(model)
    }

    /// Finishes every round at or before `time`, which may be infinity. A run in pieces equals the
    /// run in one.
    ///
    /// # Errors
    ///
    /// A `time` in the past. The earliest error or panic of any part, or a rank that has left;
    /// every later run then returns the same error.
    pub fn run_until(&mut self, time: T) -> Result<Stop, ParallelError> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        if !(self.now..).contains(&time) {
            let now = self.now;
            return Err(ParallelError::new(format!("cannot run until {time}: the time is {now}")));
        }
        // The sum turns -0.0, whose key is not in order, into 0.0.
        let limit = (time + T::ZERO).key() + u64::from(time.is_finite());
        let end = self.team.run(limit, &mut self.statistics);
        let end = end.inspect_err(|error| self.failure = Some(error.clone()))?;
        self.now = if time.is_finite() { time } else { T::from_key(end.last.max(self.now.key())) };
        Ok(if end.next < T::INFINITY.key() { Stop::Horizon } else { Stop::Idle })
    }

    /// The simulated time: what was last run until, or the last round's if that was infinity.
    pub fn now(&self) -> T {
        self.now
    }

    /// The parts that this process holds, in order and with their numbers. Without ranks, that is
    /// all of them. After an error they are at different times.
    pub fn parts(&self) -> impl Iterator<Item = (usize, &P)> {
        (0..).map_while(|nth| self.team.part(nth))
    }

    /// Reads something from each part of every rank, in order of the parts.
    ///
    /// # Errors
    ///
    /// A rank that has left or makes another call, or a value that cannot be sent.
    pub fn gather<V: Serialize + DeserializeOwned>(
        &self,
        mut read: impl FnMut(&P) -> V,
    ) -> Result<Vec<V>, ParallelError> {
        let own = self.parts().map(|(number, part)| (number, read(part))).collect();
        let mut all = self.team.ranks().gather(own)?;
        all.sort_by_key(|&(number, _)| number);
        Ok(all.into_iter().map(|(_, value)| value).collect())
    }

    /// How the work was shared, over all runs so far and all ranks.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}

impl<P, T: Time> fmt::Debug for Parallel<P, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parallel").field("now", &self.now).finish_non_exhaustive()
    }
}
