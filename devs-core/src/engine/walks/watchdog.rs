//! The limits of a run, and what rare events leave behind for the simulator to report.

use alloc::boxed::Box;
use alloc::collections::BTreeSet;

use super::census::Census;
use super::notes::Notes;
use crate::engine::ports::name_of;
use crate::error::Cause;
use crate::{Error, Port, Stop};

/// In place of a sender.
pub(crate) const INJECTED: usize = usize::MAX;

#[derive(Clone, Default)]
pub(crate) struct Watchdog {
    /// The event loop hands control back after this round: for a stop, a fault or top-level output.
    pub(crate) alarm: bool,
    /// The first fault, and the model that it concerns.
    pub(crate) fault: Option<Fault>,
    /// The first atomic with a bad time advance, and the key of that advance.
    pub(crate) bad_advance: Option<(usize, u64)>,
    pub(crate) stop: Option<Stop>,
    pub(crate) max_messages: usize,
    pub(crate) max_members: usize,
    /// As the user set it, and as it holds for the model's present size.
    round_limit: Option<u64>,
    max_rounds: u64,
    /// From this round of an instant on, `suspects` records who fires.
    pub(crate) suspect_from: u64,
    pub(crate) suspects: BTreeSet<usize>,
    /// The port and index that a message last found uncoupled.
    missed: (&'static str, usize),
    /// Empty unless the checker drives the run.
    pub(crate) notes: Notes,
    /// It is here since every node can reach the watchdog, and a death is a rare event to a round.
    pub(crate) census: Census,
    /// The atomics whose `init` failed in a refused edit.
    pub(crate) unstarted: BTreeSet<usize>,
    /// Building has stopped halfway, so nodes have been lost.
    pub(crate) is_torn: bool,
    /// Only a parallel run counts it down, by one for each atomic that fires.
    pub(crate) events_left: i64,
}

#[derive(Clone)]
pub(crate) enum Fault {
    Round(Culprit, Cause),
    /// From building the top model, or a member behind this gate.
    Built(Option<usize>, Error),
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

impl Watchdog {
    pub(crate) fn new(round_limit: Option<u64>, max_messages: usize, max_members: usize) -> Self {
        Self { round_limit, max_messages, max_members, ..Self::default() }
    }

    pub(crate) fn set_atomics(&mut self, atomics: usize) {
        let max_rounds = self.round_limit.unwrap_or(1_000_000 + 10 * atomics as u64);
        // Long enough for a loop to pass through every atomic, and late enough to leave out those
        // that only led into it. The first round of an instant is never looked at.
        let watched = (1_000 + atomics as u64).min(max_rounds / 2);
        (self.max_rounds, self.suspect_from) = (max_rounds, (max_rounds - watched).max(2));
    }

    #[inline(always)]
    pub(crate) fn has_fault(&self) -> bool {
        self.fault.is_some() || self.bad_advance.is_some()
    }

    #[inline(always)]
    pub(crate) fn count(&mut self, events: usize) {
        self.events_left -= events as i64;
        if self.events_left <= 0 {
            self.alarm = true;
        }
    }

    /// Lets the nearest member that holds `atomic` leave after this round.
    #[inline(never)]
    pub(crate) fn retire(&mut self, atomic: usize) {
        if atomic < self.census.fixed {
            return self.fail(Culprit::Atomic(atomic), Cause::NoMember);
        }
        self.census.leaving.push(self.census.seat(atomic).first as usize);
        self.alarm = true;
    }

    #[cold]
    pub(crate) fn fail_crowded(&mut self, gate: usize) {
        self.fail(Culprit::Atomic(gate), Cause::MemberLimit(self.max_members));
    }

    #[cold]
    pub(crate) fn fail_built(&mut self, gate: Option<usize>, error: Error) {
        self.fault.get_or_insert(Fault::Built(gate, error));
        self.alarm = true;
    }

    #[inline(always)]
    pub(crate) fn stop(&mut self, why: Stop) {
        self.stop.get_or_insert(why);
        self.alarm = true;
    }

    /// It stays a number until the run has stopped, so that checking time advances puts no call in
    /// the event loop.
    #[inline(always)]
    pub(crate) fn fail_advance(&mut self, atomic: usize, advance: u64) {
        self.bad_advance.get_or_insert((atomic, advance));
        self.alarm = true;
    }

    #[cold]
    pub(crate) fn fail(&mut self, culprit: Culprit, cause: Cause) {
        self.fault.get_or_insert(Fault::Round(culprit, cause));
        self.alarm = true;
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn retire_or_fail(&mut self, atomic: usize, cause: Option<Box<Cause>>) {
        match cause {
            Some(cause) => self.fail(Culprit::Atomic(atomic), *cause),
            None => self.retire(atomic),
        }
    }

    /// A bag of `atomic`, or of the top model's outputs, has no room.
    #[cold]
    pub(crate) fn fail_full(
        &mut self,
        atomic: Option<usize>,
        sender: usize,
        ports: &[Port],
        key: u64,
    ) {
        self.suspects = [sender].into_iter().filter(|&sender| sender != INJECTED).collect();
        let cause = Cause::MessageLimit { port: name_of(ports, key), limit: self.max_messages };
        self.fail(atomic.map_or(Culprit::Top, Culprit::Atomic), cause);
    }

    /// If a bag has overflowed, names the atomics that were firing in its error.
    #[cold]
    pub(crate) fn blame_overflow_on(&mut self, firing: &mut dyn Iterator<Item = usize>) {
        if matches!(self.fault, Some(Fault::Round(_, Cause::MessageLimit { .. }))) {
            self.suspects = firing.collect();
        }
    }

    /// Notes an uncoupled index. It is a fault only if no other route takes the message.
    #[cold]
    #[inline(never)]
    pub(crate) fn miss(&mut self, ports: &[Port], key: u64, index: usize) {
        self.missed = (name_of(ports, key), index);
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn fail_uncoupled(&mut self, sender: usize) {
        let (port, index) = self.missed;
        self.fail(culprit(sender), Cause::UncoupledIndex { port, index });
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn fail_address(&mut self, sender: usize, component: &'static str, element: usize) {
        self.fail(culprit(sender), Cause::NoElement { component, element });
    }

    /// Notes who fires in what may be a zero-time loop, at this many rounds of one instant. Returns
    /// whether that is over the limit.
    #[cold]
    pub(crate) fn is_runaway(
        &mut self,
        rounds: u64,
        firing: &mut dyn Iterator<Item = usize>,
    ) -> bool {
        if rounds == self.suspect_from {
            self.suspects.clear();
        }
        self.suspects.extend(firing);
        if rounds > self.max_rounds {
            let first = self.suspects.first().map_or(Culprit::Top, |&id| Culprit::Atomic(id));
            self.fail(first, Cause::RoundLimit(self.max_rounds));
        }
        rounds > self.max_rounds
    }
}

fn culprit(sender: usize) -> Culprit {
    if sender == INJECTED { Culprit::Top } else { Culprit::Atomic(sender) }
}
