//! What every node can reach during a round, and how the two kinds of round keep track of atomics.

use core::marker::PhantomData;

use devs_macros::inlined;

use super::census::Seat;
use super::roster::Label;
use super::watchdog::{INJECTED, Watchdog};
use crate::engine::agenda::{Agenda, Cursor, NOBODY};
use crate::{Observer, Port, Time};

/// Where a node's atomics start, counted in two ways.
#[derive(Clone, Copy, Default)]
pub struct Position {
    /// The number of its first atomic, in depth-first order.
    pub(crate) id: usize,
    /// The lane of its first atomic. Lanes count atomics as they stand in the code, so the elements
    /// of a collection share theirs, and a lane is a constant even where a number is not.
    pub(crate) lane: usize,
}

/// The state of one round.
///
/// Cold code takes references only to what it points at. It then lives in registers, and the
/// optimizer sees which atomics a message wakes.
pub struct Round<'a, A: Active> {
    pub(crate) now: A::Time,
    pub(crate) active: A,
    /// The atomic whose output is being routed.
    pub(crate) sender: usize,
    /// Routing has met a fault, so no transition is made.
    pub(crate) failed: bool,
    pub(crate) watchdog: &'a mut Watchdog,
}

#[inlined]
impl<'a, A: Active> Round<'a, A> {
    pub(crate) fn new(now: A::Time, active: A, watchdog: &'a mut Watchdog) -> Self {
        Self { now, active, sender: INJECTED, failed: false, watchdog }
    }

    pub(crate) fn fail_full(&mut self, atomic: Option<usize>, ports: &[Port], key: u64) {
        self.watchdog.fail_full(atomic, self.sender, ports, key);
        self.failed = true;
    }

    /// Fails unless a message has `arrived` somewhere.
    pub(crate) fn require(&mut self, arrived: bool) {
        if !arrived {
            self.watchdog.fail_uncoupled(self.sender);
            self.failed = true;
        }
    }
}

/// The atomics that take part in a round: who has input, and what each plans next.
pub trait Active {
    type Time: Time;
    type Observer: Observer<Self::Time>;

    /// In a lone round the tree itself remembers who has input.
    const IS_LONE: bool;

    /// Whether each use of a transition gets a copy of it, to be cut down to what it receives.
    const INLINES: bool;

    /// Notes that an atomic has input.
    fn wake(&mut self, at: Position);

    /// False if it is certain that no atomic of this lane has input yet.
    fn may_have_input(&self, lane: usize) -> bool;

    /// False if it is certain that the atomic which fires alone has no input.
    fn may_hear_itself(&self) -> bool;

    /// Notes that one or `several` elements of a collection have input. It goes by its first lane.
    fn wake_collection(&mut self, lane: usize, several: bool);

    /// The planned instant of an atomic that does not fire. It has no side effect.
    fn planned(&self, id: usize, now: Self::Time) -> Self::Time;

    fn plan(&mut self, id: usize, time: Self::Time, now: Self::Time, fired: bool);

    /// The observer if there is one, and every atomic's label.
    fn observer(&mut self) -> Option<(&mut Self::Observer, &[Label])>;
}

/// Any number of atomics fire, and a cursor over their numbers guides the walks.
pub struct General<'a, T, O> {
    pub(crate) cursor: Cursor<'a>,
    observer: Option<&'a mut O>,
    labels: &'a [Label],
    time: PhantomData<T>,
}

pub(crate) type GeneralRound<'a, T, O> = Round<'a, General<'a, T, O>>;

#[inlined]
impl<T: Time, O: Observer<T>> GeneralRound<'_, T, O> {
    /// Makes the next walk go to one atomic, through the gates on the way.
    pub(crate) fn head_for(&mut self, atomic: usize) {
        self.watchdog.census.goal = atomic;
        self.active.cursor.visit_only(self.watchdog.census.first_step(atomic));
    }

    /// Takes the walk from a population's gate into the member that it is heading for.
    pub(crate) fn pass(&mut self, gate: usize) -> Seat {
        let census = &self.watchdog.census;
        let step = census.step_after(gate, census.goal);
        self.active.cursor.visit_only(step);
        *census.holder(step)
    }
}

#[inlined]
impl<'a, T: Time, O: Observer<T>> General<'a, T, O> {
    pub(crate) fn new(cursor: Cursor<'a>, observer: &'a mut O, labels: &'a [Label]) -> Self {
        let observer = if observer.__is_present() { Some(observer) } else { None };
        Self { cursor, observer, labels, time: PhantomData }
    }
}

#[inlined]
impl<T: Time, O: Observer<T>> Active for General<'_, T, O> {
    type Time = T;
    type Observer = O;

    const IS_LONE: bool = false;
    const INLINES: bool = false;

    fn wake(&mut self, at: Position) {
        self.cursor.wake(at.id);
    }

    fn may_have_input(&self, _: usize) -> bool {
        true
    }

    fn may_hear_itself(&self) -> bool {
        true
    }

    fn wake_collection(&mut self, _: usize, _: bool) {}

    fn planned(&self, id: usize, now: T) -> T {
        T::from_key(self.cursor.planned(id, now.key()))
    }

    fn plan(&mut self, id: usize, time: T, now: T, fired: bool) {
        self.cursor.plan(id, time.key(), [now.key(), T::INFINITY.key()], fired);
    }

    fn observer(&mut self) -> Option<(&mut O, &[Label])> {
        Some((self.observer.as_deref_mut()?, self.labels))
    }
}

/// One atomic fires, and nobody watches.
///
/// The fields beside `plans` tell nothing that the tree does not. But they are constants for most
/// models, so the optimizer can act on them, and reading them misses no cache.
pub struct Lone<P, const INLINES: bool> {
    pub(crate) plans: P,
    firing: usize,
    hears_itself: bool,
    /// By lane, modulo 64.
    woken: u64,
    pub(crate) has_several: bool,
}

pub(crate) type LoneRound<'a, P, const INLINES: bool> = Round<'a, Lone<P, INLINES>>;

#[inlined]
impl<P, const INLINES: bool> Lone<P, INLINES> {
    pub(crate) fn new(plans: P, firing: usize) -> Self {
        Self { plans, firing, hears_itself: false, woken: 0, has_several: false }
    }
}

#[inlined]
impl<P: Plans, const INLINES: bool> Active for Lone<P, INLINES> {
    type Time = P::Time;
    type Observer = ();

    const IS_LONE: bool = true;
    const INLINES: bool = INLINES;

    fn wake(&mut self, at: Position) {
        self.woken |= 1 << (at.lane % 64);
        self.hears_itself |= at.id == self.firing;
    }

    fn may_have_input(&self, lane: usize) -> bool {
        self.woken & 1 << (lane % 64) != 0
    }

    fn may_hear_itself(&self) -> bool {
        self.hears_itself
    }

    fn wake_collection(&mut self, lane: usize, several: bool) {
        self.woken |= 1 << (lane % 64);
        self.has_several |= several;
    }

    fn planned(&self, id: usize, _: P::Time) -> P::Time {
        self.plans.get(id)
    }

    fn plan(&mut self, id: usize, time: P::Time, now: P::Time, fired: bool) {
        self.plans.set(id, time, now, fired);
    }

    fn observer(&mut self) -> Option<(&mut (), &[Label])> {
        None
    }
}

/// Where a lone round keeps planned instants.
pub trait Plans {
    type Time: Time;

    fn get(&self, id: usize) -> Self::Time;
    fn set(&mut self, id: usize, time: Self::Time, now: Self::Time, fired: bool);
}

/// In the agenda, but for the first atomic to plan a zero delay, which usually fires alone next.
pub(crate) struct InAgenda<'a, T> {
    pub(crate) agenda: &'a mut Agenda,
    pub(crate) next: usize,
    pub(crate) time: PhantomData<T>,
}

#[inlined]
impl<T: Time> Plans for InAgenda<'_, T> {
    type Time = T;

    fn get(&self, id: usize) -> T {
        T::from_key(self.agenda.queue.key_of(id))
    }

    fn set(&mut self, id: usize, time: T, now: T, fired: bool) {
        if time > now {
            self.agenda.queue.set(id, time.key(), fired);
        } else if self.next == NOBODY {
            self.next = id;
        } else {
            self.agenda.make_due(id, now.key());
        }
    }
}

/// In a local array, whose indices are constants, so that it lives in registers.
#[inlined]
impl<T: Time, const N: usize> Plans for [T; N] {
    type Time = T;

    fn get(&self, id: usize) -> T {
        self[id % N]
    }

    fn set(&mut self, id: usize, time: T, _: T, _: bool) {
        self[id % N] = time;
    }
}
