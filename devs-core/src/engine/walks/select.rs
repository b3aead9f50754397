//! Classic DEVS: choosing which of the imminent atomics fire this round.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::ties::Ties;
use super::watchdog::{Culprit, Watchdog};
use crate::engine::agenda::LayeredSet;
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

impl Candidate {
    /// The component's field name.
    #[must_use]
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Which element it is, if the field is an array or a `Vec`.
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
}

impl Classic {
    pub(crate) fn new(has_select: bool, all: bool) -> Self {
        Self { any: has_select || all, all, ..Self::default() }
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

    /// The first imminent atomic of `span`.
    pub(crate) fn first_in(&self, span: Range<usize>) -> Option<usize> {
        self.waiting.first_from(span.start).filter(|atomic| span.contains(atomic))
    }

    pub(crate) fn nominate(&mut self, component: &ComponentInfo, element: usize, atomic: usize) {
        let index = component.is_collection.then_some(element);
        self.classic.candidates.push(Candidate { name: component.name, index, atomic });
    }

    /// Lets the tie order decide among the nominated. Returns an imminent atomic of the winner.
    pub(crate) fn draw(&mut self) -> usize {
        let candidates = &mut self.classic.candidates;
        let chosen = if candidates.len() > 1 { self.ties.pick(candidates.len()) } else { 0 };
        // A script is out of step only with a model that does not repeat itself.
        let winner = candidates[chosen % candidates.len()].atomic;
        candidates.clear();
        winner
    }

    /// Lets `choose` decide among the nominated. Returns an imminent atomic of the winner.
    pub(crate) fn elect(&mut self, choose: &dyn Fn(&[Candidate]) -> usize) -> Option<usize> {
        let candidates = &mut self.classic.candidates;
        let chosen = if candidates.len() > 1 { choose(candidates) } else { 0 };
        let winner = candidates.get(chosen).map(|winner| winner.atomic);
        if winner.is_none() {
            let culprit = Culprit::Ancestor { atomic: candidates[0].atomic, depth: self.depth };
            self.watchdog.fail(culprit, Cause::BadSelect { chosen, imminent: candidates.len() });
        }
        candidates.clear();
        winner
    }
}
