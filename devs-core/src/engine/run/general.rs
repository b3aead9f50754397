//! The event loop, and a round from top to bottom.

use super::lone::Limits;
use super::state::{Control, Engine, is_named};
use super::{jump, race};
use crate::engine::agenda::{NOBODY, TURN_BITS};
use crate::engine::ports::{PortValue, RawPorts, Sink};
use crate::engine::routing::places::Top;
use crate::engine::tree::node::{Node, Outlet};
use crate::engine::walks::build::NO_LANE;
use crate::engine::walks::roster::Roster;
use crate::engine::walks::round::{General, GeneralRound, Position, Round};
use crate::engine::walks::select::Selection;
use crate::time::RawTime;
use crate::{Model, Observer, Stop};

impl<M: Model> Engine<M> {
    /// Makes rounds while they are before `bound`, or only one. Returns true if it came back
    /// early: after that one round, for top-level output, for a stop, or for a fault.
    #[inline(never)]
    pub(crate) fn advance<O: Observer<M::Time>>(
        &mut self,
        bound: M::Time,
        once: bool,
        observer: &mut O,
        roster: &mut Roster,
    ) -> bool {
        self.control.watchdog.alarm = false;
        loop {
            let (now, has_injected) = (self.clock.now.key(), self.injected.holds_any());
            let (next, lone) = self.control.agenda.next(now);
            let time = if has_injected { now } else { next };
            if time >= bound.key() {
                return false;
            }
            let is_plain = !has_injected && !observer.__is_present();
            let rounds = if time == now { self.clock.rounds + 1 } else { 1 };
            if const { !O::__ALWAYS_PRESENT && !O::__EXPLORES }
                && is_plain
                && self.control.may_fire_alone(lone, rounds)
            {
                let any = Limits { time: bound, rounds: self.control.watchdog.suspect_from };
                let one = Limits { time: M::Time::from_key(time + 1), rounds: rounds + 1 };
                self.lone_rounds::<O>(lone, if once { one } else { any });
                while const { M::Node::MAY_GROW } && self.control.watchdog.census.has_changes() {
                    self.change_and_go_on(observer, roster);
                    let Control { agenda, watchdog, .. } = &self.control;
                    if once || O::__COUNTS || watchdog.alarm || !agenda.is_all_queued() {
                        break;
                    }
                    // Straight on, which spares each birth and death a look at the queue.
                    self.lone_rounds::<O>(NOBODY, Limits { rounds: watchdog.suspect_from, ..any });
                }
            } else {
                self.clock.tick(M::Time::from_key(time));
                if time < next {
                    self.control.agenda.postpone();
                } else {
                    self.find_imminent((next, lone));
                }
                if const { O::__COUNTS } {
                    self.control.watchdog.count(self.control.agenda.firing().count());
                }
                if self.control.may_go_on(rounds, M::Node::MAY_GROW) {
                    self.round(observer, roster);
                } else {
                    self.control.agenda.abandon_round(time);
                }
            }
            if once
                || self.control.watchdog.alarm
                || const { O::__COUNTS } && self.control.watchdog.events_left <= 0
            {
                return true;
            }
        }
    }

    /// Lets members leave and join, and calls off the alarm if that was all it was for.
    #[inline]
    fn change_and_go_on<O: Observer<M::Time>>(&mut self, observer: &mut O, roster: &mut Roster) {
        self.end_changes(observer, roster);
        let watchdog = &mut self.control.watchdog;
        watchdog.alarm =
            watchdog.has_fault() || watchdog.stop.is_some() || self.tree.exit.holds_any();
    }

    /// Makes the round of `first`, and goes on until the alarm is raised or the next round is a
    /// tie or is beyond `limits`.
    #[inline]
    fn lone_rounds<O: Observer<M::Time>>(&mut self, first: usize, limits: Limits<M::Time>) {
        let Self { model, tree, clock, control: Control { agenda, watchdog, lanes, .. }, .. } =
            self;
        let due = agenda.take_due(first);
        if const { O::__COUNTS } {
            jump::rounds::<M, true>(model, tree, agenda, watchdog, lanes, clock, (due, limits));
        } else if const { is_named::<M>() && M::Node::LANES <= race::FEW } {
            if due != NOBODY {
                agenda.queue.set(due, clock.now.key(), false);
            }
            race::rounds(model, tree, agenda.queue.flat_keys(), watchdog, clock, limits);
        } else {
            jump::rounds::<M, false>(model, tree, agenda, watchdog, lanes, clock, (due, limits));
        }
    }

    /// Marks the imminent atomics as firing; under Classic DEVS, only those that *Select* picks.
    fn find_imminent(&mut self, (time, lone): (u64, usize)) {
        let Control { agenda, classic, ties, watchdog, .. } = &mut self.control;
        agenda.gather((time, lone));
        if classic.any && lone == NOBODY {
            if const { M::Node::MAY_GROW } && watchdog.census.members > 0 {
                classic.note_members(agenda, &watchdog.census);
            }
            agenda.hold_back();
            let mut selection = Selection::new(classic, &mut agenda.waiting, ties, watchdog);
            self.tree.node.select(&self.model, 0, &mut selection);
            agenda.release(&classic.chosen);
        }
    }

    /// One round of Parallel DEVS.
    #[inline(never)]
    fn round<O: Observer<M::Time>>(&mut self, observer: &mut O, roster: &mut Roster) {
        let Self { model, tree, injected, clock, control } = self;
        let Control { agenda, watchdog, senders, .. } = control;
        let (now, mut any_fires) = (clock.now, agenda.any_fires());
        let active = General::new(agenda.cursor(now.key()), observer, &roster.labels);
        let mut round = Round::new(now, active, watchdog);

        // Injected input comes first in every bag.
        if injected.holds_any() {
            round = Injection { node: &mut tree.node, model, round }.route(injected);
        }

        // λ of each imminent atomic. Each message goes straight into the bags that it is coupled to.
        while any_fires && !round.failed {
            if let Some(sender) = senders.pop() {
                round.head_for(sender);
            }
            let mut outlet =
                Outlet { place: Top::new(0), top: model, root: tree, round: &mut round };
            M::Node::output(model, &mut outlet);
            any_fires = !senders.is_empty();
        }
        if round.failed {
            watchdog.blame_overflow_on(&mut agenda.firing());
            return agenda.abandon_round(now.key());
        }

        // δint, δext or δcon of each atomic that fires or has input, and then its ta.
        // The numbers of members are in no order, so with them each atomic takes a walk of its own.
        let census = &mut round.watchdog.census;
        let by_turns = const { M::Node::MAY_GROW }
            && census.members > 0
            && round.active.cursor.any_from(census.fixed);
        if by_turns {
            round.active.cursor.take_turns(senders);
            census.sort(senders, TURN_BITS);
            senders.reverse();
        } else {
            round.active.cursor.start_transitions();
        }
        loop {
            if by_turns && let Some(turn) = senders.pop() {
                let atomic = round.active.cursor.start_turn(turn);
                round.head_for(atomic);
            }
            if round.active.cursor.current() < tree.node.size() {
                tree.node.transition(model, 0, &mut round);
            }
            if !by_turns || senders.is_empty() {
                break;
            }
        }
        if by_turns {
            agenda.end_changes();
        }
        agenda.end_round(now.key());

        // Members leave and join.
        if const { M::Node::MAY_GROW } && watchdog.census.has_changes() {
            self.change_and_go_on(observer, roster);
        }
        if O::PRESENT && observer.end_round(now).is_break() {
            self.control.watchdog.stop(Stop::Observer);
        }
    }
}

impl Control {
    /// Whether `lone` is an atomic with a lone round, and this round of its instant is no suspect.
    #[inline]
    fn may_fire_alone(&self, lone: usize, rounds: u64) -> bool {
        self.lanes.get(lone).is_some_and(|&lane| lane != NO_LANE)
            && rounds < self.watchdog.suspect_from
    }

    /// Prepares the round of the atomics that fire, unless they are a zero-time loop or *Select*
    /// has failed.
    #[inline]
    fn may_go_on(&mut self, rounds: u64, may_grow: bool) -> bool {
        let Self { agenda, watchdog, senders, ties, .. } = self;
        let census = &mut watchdog.census;
        if self.one_sender_a_walk
            || (may_grow && census.members > 0 && agenda.any_fires_from(census.fixed))
        {
            senders.extend(agenda.firing());
            census.sort(senders, 0);
            ties.stack(senders);
        }
        watchdog.fault.is_none()
            && !(rounds >= watchdog.suspect_from
                && watchdog.is_runaway(rounds, &mut agenda.firing()))
    }
}

struct Injection<'a, 'r, M: Model, O: Observer<M::Time>> {
    node: &'a mut M::Node,
    model: &'a M,
    round: GeneralRound<'r, M::Time, O>,
}

impl<'r, M: Model, O: Observer<M::Time>> Injection<'_, 'r, M, O> {
    /// It takes and returns the round, so that elsewhere it can live in registers.
    #[cold]
    #[inline(never)]
    fn route(mut self, injected: &mut M::Inputs) -> GeneralRound<'r, M::Time, O> {
        injected.drain_into::<false>(&mut self);
        self.round
    }
}

impl<M: Model, O: Observer<M::Time>> Sink<PortValue<M::Inputs>> for Injection<'_, '_, M, O> {
    fn take<const KEY: u64>(&mut self, value: PortValue<M::Inputs>) {
        let arrived = self.node.accept::<KEY, _>(
            Some(self.model),
            Position::default(),
            value,
            &mut self.round,
        );
        self.round.require(arrived);
    }
}
