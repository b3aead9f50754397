//! What a model may ask of the simulator during one call.

use alloc::boxed::Box;
use alloc::string::ToString;
use core::fmt;

use crate::error::Cause;
use crate::random::{HasStream, Stream};
use crate::time::RawTime;
use crate::{Atomic, HasPorts, Time};

/// The clock as one atomic model sees it, and its random stream.
pub struct Context<M: HasPorts> {
    pub(crate) now: M::Time,
    pub(crate) last: M::Time,
    pub(crate) planned: M::Time,
    pub(crate) stream: M::Stream,
    pub(crate) stop: bool,
    pub(crate) faults: Faults<M::Time>,
    /// Asks the default confluent transition to clear this flag and return before `external`,
    /// so that a probe can see the state in between.
    pub(crate) pause_halfway: bool,
}

/// What went wrong in one call.
pub(crate) struct Faults<T> {
    /// From [`Context::fail`].
    pub(crate) reason: Option<Box<Cause>>,
    /// A time advance that cannot be made. It stays a number until the run has stopped, so that
    /// checking time advances puts no call in the event loop.
    pub(crate) advance: Option<T>,
}

impl<M: HasPorts> Context<M> {
    #[inline(always)]
    pub(crate) fn new(now: M::Time, last: M::Time, planned: M::Time, stream: M::Stream) -> Self {
        Self {
            now,
            last,
            planned,
            stream,
            stop: false,
            faults: Faults { reason: None, advance: None },
            pause_halfway: false,
        }
    }

    /// The simulated time.
    #[inline(always)]
    pub fn now(&self) -> M::Time {
        self.now
    }

    /// The time since this model's last transition, of any kind. Zero in `time_advance`.
    #[inline(always)]
    pub fn elapsed(&self) -> M::Time {
        self.now.saturating_sub(self.last)
    }

    /// The time left to this model's planned event: infinity if it is passive, zero if it is due.
    /// Zero in `init` and `time_advance`, where nothing is planned yet.
    #[inline(always)]
    pub fn remaining(&self) -> M::Time {
        self.planned.saturating_sub(self.now)
    }

    /// This model's own random stream. It needs `random` in `#[atomic(...)]`.
    #[inline(always)]
    pub fn rng(&mut self) -> &mut Stream
    where
        M::Stream: HasStream<M>,
    {
        self.stream.stream()
    }

    /// Ends the run with [`Stop::Model`](crate::Stop::Model) once this round is complete.
    /// A later run goes on from there.
    #[inline(always)]
    pub fn stop(&mut self) {
        self.stop = true;
    }

    /// Ends the simulation, once this round is complete, with an [`Error`](crate::Error) that
    /// gives this model's path, the time and `reason`.
    #[inline(always)]
    pub fn fail(&mut self, reason: impl fmt::Display) {
        self.faults.reason = Some(first_reason(self.faults.reason.take(), reason));
    }

    /// Marks a transition as made, and plans the next event.
    #[inline(always)]
    pub(crate) fn replan(&mut self, model: &M)
    where
        M: Atomic,
    {
        (self.last, self.planned) = (self.now, self.now);
        let advance = model.time_advance(self);
        self.planned = match self.now.after(advance) {
            Some(planned) => planned,
            None => {
                self.faults.advance = self.faults.advance.or(Some(advance));
                M::Time::INFINITY
            }
        };
    }
}

/// Takes and returns values, so that a context can live in registers.
#[cold]
#[inline(never)]
fn first_reason(earlier: Option<Box<Cause>>, reason: impl fmt::Display) -> Box<Cause> {
    earlier.unwrap_or_else(|| Box::new(Cause::Model(reason.to_string())))
}

impl<M: HasPorts> fmt::Debug for Context<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("now", &self.now)
            .field("elapsed", &self.elapsed())
            .field("remaining", &self.remaining())
            .finish_non_exhaustive()
    }
}
