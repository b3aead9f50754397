//! What every node can reach during a round.

use alloc::boxed::Box;
use alloc::collections::BTreeSet;
use alloc::string::String;
use core::fmt::Debug;

use super::agenda::Cursor;
use super::ports::name_of;
use crate::error::Cause;
use crate::time::RawTime;
use crate::{Observer, Port, Snapshot, Stop, Time};

/// In place of a sender.
pub(crate) const INJECTED: usize = usize::MAX;

/// What rare events leave behind for the simulator to report.
#[derive(Clone, Default)]
pub struct Ledger {
    /// The first fault, and the model that it concerns.
    pub(crate) fault: Option<(Culprit, Cause)>,
    /// The first atomic with a bad time advance, and the key of that advance.
    pub(crate) bad_advance: Option<(usize, u64)>,
    pub(crate) stop: Option<Stop>,
    pub(crate) max_messages: usize,
    pub(crate) max_rounds: u64,
    /// From this round of an instant on, `suspects` records who fires.
    pub(crate) suspect_from: u64,
    pub(crate) suspects: BTreeSet<usize>,
    /// The port and index that a message last found uncoupled.
    pub(crate) missed: (&'static str, usize),
}

#[derive(Clone, Copy)]
pub(crate) enum Culprit {
    Top,
    Atomic(usize),
    /// The coupled model `depth` levels down that holds this atomic.
    Ancestor {
        atomic: usize,
        depth: usize,
    },
}

impl Ledger {
    /// If a bag has overflowed, names the atomics that were firing in its error.
    #[inline(always)]
    pub(crate) fn blame_overflow_on(&mut self, firing: impl Iterator<Item = usize>) {
        #[cold]
        #[inline(never)]
        fn blame(ledger: &mut Ledger, firing: impl Iterator<Item = usize>) {
            if matches!(ledger.fault, Some((_, Cause::MessageLimit { .. }))) {
                ledger.suspects = firing.collect();
            }
        }

        if self.fault.is_some() {
            blame(self, firing);
        }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn record(&mut self, atomic: Option<usize>, cause: Cause) {
        self.fault.get_or_insert((atomic.map_or(Culprit::Top, Culprit::Atomic), cause));
    }

    #[cold]
    #[inline(never)]
    #[expect(clippy::boxed_local, reason = "unboxing belongs outside the event loop")]
    fn record_boxed(&mut self, atomic: usize, cause: Box<Cause>) {
        self.record(Some(atomic), *cause);
    }

    #[cold]
    #[inline(never)]
    fn record_full(&mut self, atomic: Option<usize>, sender: usize, ports: &[Port], key: u64) {
        self.suspects = [sender].into_iter().filter(|&sender| sender != INJECTED).collect();
        let limit = self.max_messages;
        self.record(atomic, Cause::MessageLimit { port: name_of(ports, key), limit });
    }

    #[cold]
    #[inline(never)]
    fn record_miss(&mut self, ports: &[Port], key: u64, index: usize) {
        self.missed = (name_of(ports, key), index);
    }

    #[cold]
    #[inline(never)]
    fn record_uncoupled(&mut self, sender: usize) {
        let atomic = (sender != INJECTED).then_some(sender);
        let (port, index) = self.missed;
        self.record(atomic, Cause::UncoupledIndex { port, index });
    }
}

/// The state of one round.
///
/// Nothing out of line may take a reference to it, only to what it points at: in a small model
/// it then lives in registers, and the optimizer sees which atomics a message wakes.
pub(crate) struct Round<'a, T, C, O> {
    pub(crate) now: T,
    pub(crate) cursor: C,
    /// The atomic whose output is being routed.
    pub(crate) sender: usize,
    pub(crate) failed: bool,
    /// Later rounds run only before this. Zero hands control back, so that a pause needs no test
    /// of its own in the loop.
    pub(crate) bound: T,
    pub(crate) ledger: &'a mut Ledger,
    pub(crate) observer: &'a mut O,
    pub(crate) paths: &'a [String],
}

/// `Round` behind one type parameter, which is all that generated code has to name.
pub trait Bus {
    type Time: Time;
    type Cursor: Cursor<Self::Time>;
    type Observer: Observer<Self::Time>;

    fn now(&self) -> Self::Time;
    fn cursor(&mut self) -> &mut Self::Cursor;
    fn sender(&mut self) -> &mut usize;
    fn ledger(&mut self) -> &mut Ledger;
    fn pause(&mut self);

    /// Ends the simulation after this phase; the ledger says why.
    fn abort(&mut self);

    /// The observer, and the view of an atomic that it is to be shown.
    fn observe<'s>(
        &'s mut self,
        atomic: usize,
        state: Option<&'s dyn Debug>,
        last: Self::Time,
        planned: Self::Time,
    ) -> (&'s mut Self::Observer, Snapshot<'s, Self::Time>);

    #[inline(always)]
    fn stop(&mut self, why: Stop) {
        self.ledger().stop.get_or_insert(why);
        self.pause();
    }

    #[inline(always)]
    fn fail(&mut self, atomic: usize, cause: Box<Cause>) {
        self.ledger().record_boxed(atomic, cause);
        self.abort();
    }

    #[inline(always)]
    fn fail_advance(&mut self, atomic: usize, advance: Self::Time) {
        self.ledger().bad_advance.get_or_insert((atomic, advance.key()));
        self.abort();
    }

    #[inline(always)]
    fn fail_full(&mut self, atomic: Option<usize>, ports: &[Port], key: u64) {
        let sender = *self.sender();
        self.ledger().record_full(atomic, sender, ports, key);
        self.abort();
    }

    /// Notes an uncoupled index. It is a fault only if no other route takes the message.
    #[inline(always)]
    fn miss(&mut self, ports: &[Port], key: u64, index: usize) {
        self.ledger().record_miss(ports, key, index);
    }

    #[inline(always)]
    fn fail_uncoupled(&mut self) {
        let sender = *self.sender();
        self.ledger().record_uncoupled(sender);
        self.abort();
    }
}

impl<T: Time, C: Cursor<T>, O: Observer<T>> Bus for Round<'_, T, C, O> {
    type Time = T;
    type Cursor = C;
    type Observer = O;

    #[inline(always)]
    fn now(&self) -> T {
        self.now
    }

    #[inline(always)]
    fn cursor(&mut self) -> &mut C {
        &mut self.cursor
    }

    #[inline(always)]
    fn sender(&mut self) -> &mut usize {
        &mut self.sender
    }

    #[inline(always)]
    fn ledger(&mut self) -> &mut Ledger {
        self.ledger
    }

    #[inline(always)]
    fn pause(&mut self) {
        self.bound = T::ZERO;
    }

    #[inline(always)]
    fn abort(&mut self) {
        (self.failed, self.bound) = (true, T::ZERO);
    }

    #[inline]
    fn observe<'s>(
        &'s mut self,
        number: usize,
        state: Option<&'s dyn Debug>,
        last: T,
        planned: T,
    ) -> (&'s mut O, Snapshot<'s, T>) {
        let path = &self.paths[number];
        (self.observer, Snapshot { number, path, state, now: self.now, last, planned })
    }
}
