//! The event loop.

use alloc::string::String;
use alloc::vec::Vec;
use core::hint::cold_path;
use core::marker::PhantomData;
use core::mem;

use super::agenda::{Cursor, Large, SMALL, Small, members};
use super::alone::specialized_lanes;
use super::bus::{Bus, INJECTED, Ledger, Round};
use super::node::{Base, Node, Place, always_copy};
use super::ports::{Envelope, RawPorts, Sink, Spare};
use super::select::Selection;
use crate::error::Cause;
use crate::{Model, Observer, Stop, Time};

/// Everything that a round works on, apart from the schedule.
pub(crate) struct Machine<M: Model, O> {
    pub(crate) model: M,
    pub(crate) top: Top<M>,
    pub(crate) now: M::Time,
    /// The rounds made at this instant.
    pub(crate) rounds: u64,
    /// Input that joins the next round, which is at `now`.
    pub(crate) injected: M::Inputs,
    pub(crate) ledger: Ledger,
    pub(crate) observer: O,
    /// Each atomic's path; empty without an observer.
    pub(crate) paths: Vec<String>,
}

pub(crate) struct Engine<M: Model, O> {
    pub(crate) machine: Machine<M, O>,
    pub(crate) selection: Selection,
    /// The schedule, unless there is a `large` one.
    pub(crate) small: Small<M::Time>,
    pub(crate) large: Option<Large>,
}

pub(crate) struct Top<M: Model> {
    pub(crate) node: M::Node,
    pub(crate) outputs: M::Outputs,
    spare: Spare<M::Outputs>,
}

impl<M: Model> Top<M> {
    pub(crate) fn new(node: M::Node) -> Self {
        Self { node, outputs: Default::default(), spare: Default::default() }
    }
}

struct Summit<M>(PhantomData<fn() -> M>);

always_copy!([M] Summit<M>);

impl<M: Model> Place<M::Time> for Summit<M> {
    type Root = Top<M>;
    type Node = M::Node;
    type Outputs = M::Outputs;

    #[inline(always)]
    fn node<'r>(self, root: &'r mut Top<M>) -> &'r mut M::Node
    where
        Self: 'r,
    {
        &mut root.node
    }

    #[inline(always)]
    fn spare<'r>(self, root: &'r mut Self::Root) -> &'r mut Spare<Self::Outputs>
    where
        Self: 'r,
    {
        &mut root.spare
    }

    #[inline(always)]
    fn send<const KEY: u64, B: Bus<Time = M::Time>>(
        self,
        root: &mut Top<M>,
        envelope: Envelope<M::Outputs>,
        bus: &mut B,
    ) -> bool {
        if !root.outputs.deliver::<KEY>(envelope, &bus.ledger().max_messages) {
            bus.fail_full(None, M::Outputs::PORTS, KEY);
        }
        bus.pause();
        true
    }
}

struct Injection<'a, M: Model, B> {
    node: &'a mut M::Node,
    model: &'a M,
    bus: &'a mut B,
}

impl<M: Model, B: Bus<Time = M::Time>> Sink<Envelope<M::Inputs>> for Injection<'_, M, B> {
    fn take<const KEY: u64>(&mut self, envelope: Envelope<M::Inputs>) {
        if !self.node.accept::<KEY, B>(Some(self.model), Base::default(), envelope, self.bus) {
            self.bus.fail_uncoupled();
        }
    }
}

/// Borrows the parts of a machine that a round's bus holds, and leaves it the rest.
macro_rules! bus {
    ($machine:ident, $now:expr, $bound:expr, $cursor:expr) => {
        Round {
            now: $now,
            cursor: $cursor,
            sender: INJECTED,
            failed: false,
            bound: $bound,
            ledger: &mut $machine.ledger,
            observer: &mut $machine.observer,
            paths: &$machine.paths,
        }
    };
}

impl<M: Model, O: Observer<M::Time>> Machine<M, O> {
    /// Sets the clock and counts the round. Returns whether the count is near its limit.
    #[inline(always)]
    fn tick(&mut self, time: M::Time) -> bool {
        if time > self.now {
            (self.now, self.rounds) = (time, 1);
            false
        } else {
            self.rounds += 1;
            self.rounds >= self.ledger.suspect_from
        }
    }

    /// Notes who fires in what may be a zero-time loop. Returns whether it is over the limit.
    #[cold]
    #[inline(never)]
    fn is_runaway(&mut self, firing: impl Iterator<Item = usize>) -> bool {
        let ledger = &mut self.ledger;
        if self.rounds == ledger.suspect_from {
            ledger.suspects.clear();
        }
        ledger.suspects.extend(firing);
        if self.rounds > ledger.max_rounds {
            ledger.record(ledger.suspects.first().copied(), Cause::RoundLimit(ledger.max_rounds));
        }
        self.rounds > ledger.max_rounds
    }

    /// Routes the injected input. Returns the cursor, or `None` after a fault.
    #[cold]
    #[inline(never)]
    fn deliver_injected<C: Cursor<M::Time>>(&mut self, cursor: C) -> Option<C> {
        let mut bus = bus!(self, self.now, self.now, cursor);
        let (node, model) = (&mut self.top.node, &self.model);
        self.injected.drain_into(&mut Injection { node, model, bus: &mut bus });
        (!bus.failed).then_some(bus.cursor)
    }

    /// One round of Parallel DEVS. Returns `bound`, or zero if the run must hand control back.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn round<C: Cursor<M::Time>>(
        &mut self,
        now: M::Time,
        bound: M::Time,
        cursor: C,
        any_fires: bool,
    ) -> M::Time {
        let mut bus = bus!(self, now, bound, cursor);
        if any_fires {
            M::Node::emit(
                &self.model,
                Base::default(),
                Summit(PhantomData),
                &mut self.top,
                &mut bus,
            );
            if bus.failed {
                return M::Time::ZERO;
            }
        }
        bus.cursor.start_transitions();
        let end = Base { id: self.top.node.size(), lane: M::Node::WEIGHT };
        if any_fires || bus.cursor.has_more(Base::default()..end) {
            self.top.node.transit(&mut self.model, Base::default(), &mut bus);
        }
        if O::PRESENT && bus.observer.end_round(now).is_break() {
            bus.stop(Stop::Observer);
        }
        bus.bound
    }

    /// Narrows `selection.waiting` down to `selection.chosen`. Returns false after a fault.
    fn select(&mut self, selection: &mut Selection) -> bool {
        selection.chosen.clear();
        self.top.node.select(&self.model, 0, selection);
        self.ledger.fault = selection.fault.take();
        self.ledger.fault.is_none()
    }

    #[inline(never)]
    fn select_small(&mut self, selection: &mut Selection, imminent: u32) -> Option<u32> {
        members(imminent.into()).for_each(|id| selection.waiting.insert(id));
        let selected = self.select(selection);
        members(imminent.into()).for_each(|id| selection.waiting.remove(id));
        selected.then(|| selection.chosen.iter().fold(0, |set, id| set | 1 << id))
    }

    #[inline(never)]
    fn select_large(&mut self, selection: &mut Selection, large: &mut Large) -> bool {
        large.hold_back(&mut selection.waiting);
        let selected = self.select(selection);
        large.release(&selection.chosen);
        selected
    }
}

impl<M: Model, O: Observer<M::Time>> Engine<M, O> {
    /// Makes rounds while they are before `bound`, or only one. Returns true if it came back
    /// early: after that one round, for top-level output, for a stop, or for a fault.
    pub(crate) fn advance(&mut self, bound: M::Time, once: bool) -> bool {
        if const { matches!(M::Node::SIZE, Some(0..=SMALL)) } {
            self.advance_small(bound, once)
        } else if const { M::Node::SIZE.is_some() } || self.large.is_some() {
            self.advance_large(bound, once)
        } else {
            self.advance_small(bound, once)
        }
    }

    #[inline(never)]
    fn advance_small(&mut self, bound: M::Time, once: bool) -> bool {
        let Self { machine, selection, small, .. } = self;
        let atomics = M::Node::SIZE.unwrap_or_else(|| machine.top.node.size());
        let mut injected = machine.injected.holds_any();

        loop {
            if const { specialized_lanes::<M, O>() > 0 }
                && !(once || injected)
                && machine.run_alone(small, bound)
            {
                return true;
            }
            let (mut time, mut firing) = small.earliest(atomics);
            if injected && time > machine.now {
                cold_path();
                (time, firing) = (machine.now, 0);
            }
            if time >= bound {
                return false;
            }
            if selection.enabled && firing & firing.wrapping_sub(1) != 0 {
                let Some(chosen) = machine.select_small(selection, firing) else {
                    machine.now = time;
                    return true;
                };
                firing = chosen;
            }
            if machine.tick(time) && machine.is_runaway(members(firing.into())) {
                return true;
            }
            let mut woken = 0;
            if mem::take(&mut injected) {
                let Some(cursor) = machine.deliver_injected(small.cursor(0, 0)) else {
                    return true;
                };
                woken = cursor.woken();
            }
            if machine.round(time, bound, small.cursor(firing, woken), firing != 0) < bound || once
            {
                machine.ledger.blame_overflow_on(members(firing.into()));
                return true;
            }
        }
    }

    #[inline(never)]
    fn advance_large(&mut self, bound: M::Time, once: bool) -> bool {
        let Self { machine, selection, large: Some(large), .. } = self else {
            unreachable!("a model that is not small has a large schedule")
        };
        let mut injected = machine.injected.holds_any();
        loop {
            let next = large.next_time(machine.now, &selection.waiting);
            let time = if injected { machine.now } else { next };
            if time >= bound {
                return false;
            }
            let is_suspect = machine.tick(time);
            if (!injected || next == time)
                && large.gather(&selection.waiting)
                && selection.enabled
                && !machine.select_large(selection, large)
            {
                return true;
            }
            if is_suspect && machine.is_runaway(large.firing()) {
                return true;
            }
            let listed = large.active_words();
            if mem::take(&mut injected)
                && machine.deliver_injected(large.cursor(0, &mut selection.waiting)).is_none()
            {
                return true;
            }
            let pause = machine.round(
                time,
                bound,
                large.cursor(listed, &mut selection.waiting),
                listed > 0,
            ) < bound;
            if pause {
                machine.ledger.blame_overflow_on(large.firing());
            }
            large.end_round();
            if pause || once {
                return true;
            }
        }
    }

    pub(crate) fn next_time(&self) -> M::Time {
        match &self.large {
            _ if self.machine.injected.holds_any() => self.machine.now,
            Some(large) => large.next_time(self.machine.now, &self.selection.waiting),
            None => self.small.earliest(self.machine.top.node.size()).0,
        }
    }
}
