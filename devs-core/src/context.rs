//! What a model may ask of the simulator during one call.

use alloc::boxed::Box;
use alloc::string::ToString;
use core::fmt;

use devs_macros::inlined;

use crate::engine::walks::notes::{CLOCK, ELAPSED, Reads};
use crate::error::Cause;
use crate::random::{HasStream, Stream, StreamSlot};
use crate::time::RawTime;
use crate::{Atomic, HasPorts, Time};

/// The clock as one atomic model sees it, and its random stream.
pub struct Context<M: HasPorts> {
    pub(crate) now: M::Time,
    pub(crate) last: M::Time,
    pub(crate) planned: M::Time,
    pub(crate) stream: M::Stream,
    pub(crate) faults: Faults<M::Time>,
    /// Asks the default confluent transition to clear this flag and return before `external`,
    /// so that a probe can see the state in between.
    pub(crate) pause_halfway: bool,
    pub(crate) reads: <M::Stream as StreamSlot>::Reads,
}

/// What one call leaves for the simulator to act on.
#[derive(Default)]
pub(crate) struct Faults<T> {
    /// Whether any of the rest is set.
    pub(crate) any: bool,
    /// From [`Context::stop`].
    pub(crate) stop: bool,
    /// From [`Context::retire`].
    pub(crate) retire: bool,
    /// From [`Context::fail`].
    pub(crate) reason: Option<Box<Cause>>,
    /// A time advance that cannot be made.
    pub(crate) advance: Option<T>,
}

impl<M: HasPorts> Context<M> {
    #[inline(always)]
    pub(crate) fn new(now: M::Time, last: M::Time, planned: M::Time, stream: M::Stream) -> Self {
        let (faults, reads) = (Faults::default(), Default::default());
        Self { now, last, planned, stream, faults, pause_halfway: false, reads }
    }

    /// The simulated time.
    #[inline(always)]
    pub fn now(&self) -> M::Time {
        self.reads.note(CLOCK);
        self.now
    }

    /// The time since this model's last transition, of any kind. Zero in `time_advance`.
    #[inline(always)]
    pub fn elapsed(&self) -> M::Time {
        self.reads.note(ELAPSED);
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
        (self.faults.any, self.faults.stop) = (true, true);
    }

    /// Takes the nearest member of a [`Population`](crate::Population) that holds this atomic, or is
    /// it, out of the model once this round is complete. Outside a population it is an error.
    #[inline(always)]
    pub fn retire(&mut self) {
        (self.faults.any, self.faults.retire) = (true, true);
    }

    /// Ends the simulation, once this round is complete, with an [`Error`](crate::Error) that
    /// gives this model's path, the time and `reason`.
    #[inline(always)]
    pub fn fail(&mut self, reason: impl fmt::Display) {
        self.faults.any = true;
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
                self.faults.any = true;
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
            .field("now", &self.now())
            .field("elapsed", &self.elapsed())
            .field("remaining", &self.remaining())
            .finish_non_exhaustive()
    }
}

/// What the engine keeps of an atomic's context between calls.
pub trait Kept<M: HasPorts> {
    fn new(cx: Context<M>) -> Self;
    fn duplicate(&self) -> Self;

    /// The time of the last transition.
    fn last(&self) -> M::Time;
    fn set_last(&mut self, now: M::Time);

    fn stream(&self) -> Option<&Stream>;
    fn stream_mut(&mut self) -> Option<&mut Stream>;

    /// The planned instant, if it is kept here too.
    fn planned(&self) -> Option<M::Time>;

    /// The context for one call, which may be made in `scratch`.
    fn context<'a>(
        &'a mut self,
        scratch: &'a mut Option<Context<M>>,
        now: M::Time,
        planned: M::Time,
    ) -> &'a mut Context<M>;
}

pub(crate) type KeptBy<M> = <<M as HasPorts>::Stream as StreamSlot>::Kept<M>;

/// All that an atomic without a stream needs. Its context is made for each call, in registers.
pub struct LastTime<T>(T);

#[inlined]
impl<M: HasPorts<Stream = ()>> Kept<M> for LastTime<M::Time> {
    fn new(cx: Context<M>) -> Self {
        Self(cx.last)
    }

    fn duplicate(&self) -> Self {
        Self(self.0)
    }

    fn last(&self) -> M::Time {
        self.0
    }

    fn set_last(&mut self, now: M::Time) {
        self.0 = now;
    }

    fn stream(&self) -> Option<&Stream> {
        None
    }

    fn stream_mut(&mut self) -> Option<&mut Stream> {
        None
    }

    fn planned(&self) -> Option<M::Time> {
        None
    }

    fn context<'a>(
        &'a mut self,
        scratch: &'a mut Option<Context<M>>,
        now: M::Time,
        planned: M::Time,
    ) -> &'a mut Context<M> {
        scratch.insert(Context::new(now, self.0, planned, ()))
    }
}

/// An atomic with a stream keeps its whole context, so that the stream lies beside its bags and
/// never moves.
#[inlined]
impl<M: HasPorts> Kept<M> for Context<M> {
    fn new(cx: Self) -> Self {
        cx
    }

    fn duplicate(&self) -> Self {
        Self::new(self.now, self.last, self.planned, self.stream.clone())
    }

    fn last(&self) -> M::Time {
        self.last
    }

    fn set_last(&mut self, now: M::Time) {
        self.last = now;
    }

    fn stream(&self) -> Option<&Stream> {
        self.stream.get()
    }

    fn stream_mut(&mut self) -> Option<&mut Stream> {
        self.stream.get_mut()
    }

    fn planned(&self) -> Option<M::Time> {
        Some(self.planned)
    }

    fn context<'a>(
        &'a mut self,
        _: &'a mut Option<Self>,
        now: M::Time,
        _: M::Time,
    ) -> &'a mut Self {
        self.now = now;
        self
    }
}
