//! Classic DEVS: choosing which of the imminent atomics fire this round.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::census::{Census, Seat};
use super::ties::Ties;
use super::watchdog::{Culprit, Watchdog};
use crate::engine::agenda::{Agenda, LayeredSet};
use crate::engine::couplings::declared::ComponentInfo;
use crate::error::Cause;

/// An imminent component, as a `select with` function sees it. It prints as `servers[2]`.
///
/// The function gets the candidates in declaration order, and returns the position of its choice
/// in that slice. It is called only when there are two or more.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Candidate {
    name: &'static str,
    index: Option<usize>,
    /// One of its imminent atomics.
    atomic: usize,
}

/// An imminent atomic of a component, or its gate; and behind a gate, the least number that counts.
pub(crate) type Winner = (usize, usize);

impl Candidate {
    fn winner(&self) -> Winner {
        (self.atomic, self.index.unwrap_or(0))
    }

    /// The component's field name.
    #[must_use]
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Which element it is, if the field is an array or a `Vec`; in a population, its number.
    #[must_use]
    pub fn index(&self) -> Option<usize> {
        self.index
    }
}

impl fmt::Display for Candidate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)?;
        self.index.map_or(Ok(()), |index| write!(f, "[{index}]"))
    }
}

/// What Classic DEVS keeps between rounds.
#[derive(Clone, Default)]
pub(crate) struct Classic {
    /// Whether any coupled model is Classic, and whether all are.
    pub(crate) any: bool,
    pub(crate) all: bool,
    /// The atomics that fire, in ascending order.
    pub(crate) chosen: Vec<u32>,
    candidates: Vec<Candidate>,
    /// The first number of each member that may have an imminent atomic, by gate and member. An entry
    /// is dropped when it is found to have none.
    members: BTreeMap<(usize, usize), usize>,
}

impl Classic {
    pub(crate) fn new(all: bool) -> Self {
        Self { any: all, all, ..Self::default() }
    }

    /// After the atomics have been numbered anew.
    pub(crate) fn forget_members(&mut self) {
        self.members.clear();
    }

    /// Notes the members that hold the atomics which are about to join the waiting.
    pub(crate) fn note_members(&mut self, agenda: &Agenda, census: &Census) {
        if agenda.waiting.is_empty() {
            self.members.clear();
        }
        for atomic in agenda.firing() {
            for id in census.way_out(atomic).take_while(|&id| id >= census.fixed) {
                let Seat { gate, number, first, .. } = *census.holder(id);
                self.members.insert((gate as usize, number), first as usize);
            }
        }
    }
}

/// The walk that moves atomics from `waiting` to those that are chosen.
pub struct Selection<'a> {
    classic: &'a mut Classic,
    waiting: &'a mut LayeredSet,
    ties: &'a mut Ties,
    watchdog: &'a mut Watchdog,
    pub(crate) depth: usize,
}

impl<'a> Selection<'a> {
    pub(crate) fn new(
        classic: &'a mut Classic,
        waiting: &'a mut LayeredSet,
        ties: &'a mut Ties,
        watchdog: &'a mut Watchdog,
    ) -> Self {
        classic.chosen.clear();
        Self { classic, waiting, ties, watchdog, depth: 0 }
    }

    #[inline]
    pub(crate) fn is_all_classic(&self) -> bool {
        self.classic.all
    }

    /// Whether each model's own `select` counts.
    #[inline]
    pub(crate) fn is_declared(&self) -> bool {
        self.ties.are_declared()
    }

    pub(crate) fn choose(&mut self, atomic: usize) {
        self.waiting.remove(atomic);
        self.classic.chosen.push(atomic as u32);
    }

    /// The first imminent atomic of `span`, or the gate of a population that has one.
    pub(crate) fn first_in(&mut self, span: Range<usize>) -> Option<usize> {
        let atomic = self.waiting.first_from(span.start).filter(|atomic| span.contains(atomic));
        if self.classic.members.is_empty() {
            return atomic;
        }
        let member = self.first_member((span.start, 0)..(atomic.unwrap_or(span.end), 0));
        member.map(|seat| seat.gate as usize).or(atomic)
    }

    /// The first imminent member in a span of gates and members' numbers.
    pub(crate) fn first_member(&mut self, span: Range<(usize, usize)>) -> Option<Seat> {
        loop {
            let (&entry, &first) = self.classic.members.range(span.clone()).next()?;
            let seat = *self.watchdog.census.seat(first);
            let is_there = (seat.gate as usize, seat.number) == entry;
            if is_there && self.first_in(first..first + seat.size as usize).is_some() {
                return Some(seat);
            }
            self.classic.members.remove(&entry);
        }
    }

    pub(crate) fn nominate(&mut self, component: &ComponentInfo, element: usize, atomic: usize) {
        let index = component.is_collection.then_some(element);
        self.classic.candidates.push(Candidate { name: component.name, index, atomic });
    }

    /// Lets the tie order decide among the nominated. Returns the winner.
    pub(crate) fn draw(&mut self) -> Winner {
        let candidates = &mut self.classic.candidates;
        let chosen = if candidates.len() > 1 { self.ties.pick(candidates.len()) } else { 0 };
        // A script is out of step only with a model that does not repeat itself.
        let winner = candidates[chosen % candidates.len()].winner();
        candidates.clear();
        winner
    }

    /// Lets `choose` decide among the nominated. Returns the winner.
    pub(crate) fn elect(&mut self, choose: &dyn Fn(&[Candidate]) -> usize) -> Option<Winner> {
        let candidates = &mut self.classic.candidates;
        let chosen = if candidates.len() > 1 { choose(candidates) } else { 0 };
        let winner = candidates.get(chosen).map(Candidate::winner);
        if winner.is_none() {
            let culprit = Culprit::Ancestor { atomic: candidates[0].atomic, depth: self.depth };
            self.watchdog.fail(culprit, Cause::BadSelect { chosen, imminent: candidates.len() });
        }
        candidates.clear();
        winner
    }
}
