//! Classic DEVS: choosing which of the imminent atomics fire this round.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::agenda::LayeredSet;
use super::bus::Culprit;
use super::component::{Component, Nodes};
use super::network::Network;
use super::node::Node;
use super::wiring::{Action, Child, Select, Wiring};
use crate::error::Cause;

/// An imminent component, as a `select with` function sees it. It prints as `servers[2]`.
///
/// The function gets the candidates in declaration order, and returns the position of its choice
/// in that slice. It is called only when there are two or more.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Candidate {
    name: &'static str,
    index: Option<usize>,
    component: usize,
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

#[derive(Clone, Default)]
pub struct Selection {
    /// Whether any coupled model is Classic.
    pub(crate) enabled: bool,
    pub(crate) all_classic: bool,
    /// The imminent atomics that have not been chosen. It has no room unless `enabled`.
    pub(crate) waiting: LayeredSet,
    /// In ascending order.
    pub(crate) chosen: Vec<u32>,
    pub(crate) fault: Option<(Culprit, Cause)>,
    candidates: Vec<Candidate>,
    depth: usize,
}

impl Selection {
    pub(crate) fn new(atomics: usize, has_select: bool, all_classic: bool) -> Self {
        let enabled = has_select || all_classic;
        let waiting = LayeredSet::new(if enabled { atomics } else { 0 });
        Self { enabled, all_classic, waiting, ..Self::default() }
    }

    pub(crate) fn choose(&mut self, atomic: usize) {
        self.waiting.remove(atomic);
        self.chosen.push(atomic as u32);
    }

    fn first_in(&self, span: Range<usize>) -> Option<usize> {
        self.waiting.first_from(span.start).filter(|atomic| span.contains(atomic))
    }
}

pub(crate) fn select_network<W: Wiring>(
    network: &Network<W>,
    model: &W::Model,
    base: usize,
    selection: &mut Selection,
) {
    let mut visit = Visit { network, model, base, selection, atomic: 0, descend: true, next: base };
    visit.selection.depth += 1;
    match W::SELECT {
        Select::Parallel if !visit.selection.all_classic => visit.every_imminent(),
        _ => {
            if let Some((component, atomic)) = visit.winner() {
                (visit.atomic, visit.descend) = (atomic, true);
                W::with(component, &mut visit);
            }
        }
    }
    visit.selection.depth -= 1;
}

/// Finds the element that holds `atomic`, and descends into it or lists it as a candidate.
struct Visit<'a, W: Wiring> {
    network: &'a Network<W>,
    model: &'a W::Model,
    base: usize,
    selection: &'a mut Selection,
    atomic: usize,
    descend: bool,
    /// The first atomic after the element last visited.
    next: usize,
}

impl<W: Wiring> Visit<'_, W> {
    fn component_of(&self, atomic: usize) -> usize {
        let position = atomic - self.base;
        self.network.starts.as_ref().partition_point(|&start| start as usize <= position) - 1
    }

    fn every_imminent(&mut self) {
        let end = self.base + self.network.size();
        while let Some(atomic) = self.selection.first_in(self.next..end) {
            self.atomic = atomic;
            W::with(self.component_of(atomic), self);
        }
    }

    /// The component that fires, and an imminent atomic of the element that does.
    #[inline(never)]
    fn winner(&mut self) -> Option<(usize, usize)> {
        let listed = match W::SELECT {
            Select::Function => return self.ask_function(),
            Select::Priority(listed) => listed,
            Select::Parallel => &[],
        };
        let mut spans = listed.iter().map(|&component| self.network.span(self.base, component));
        let atomic = spans
            .find_map(|span| self.selection.first_in(span))
            .or_else(|| self.selection.waiting.first_from(self.base))?;
        Some((self.component_of(atomic), atomic))
    }

    fn ask_function(&mut self) -> Option<(usize, usize)> {
        self.selection.candidates.clear();
        self.descend = false;
        self.every_imminent();
        let Selection { candidates, fault, depth, .. } = &mut *self.selection;
        let chosen = if candidates.len() > 1 { W::choose(self.model, candidates) } else { 0 };
        let winner = candidates.get(chosen);
        if winner.is_none() {
            let culprit = Culprit::Ancestor { atomic: self.atomic, depth: *depth };
            fault.get_or_insert((culprit, Cause::BadSelect { chosen, imminent: candidates.len() }));
        }
        winner.map(|winner| (winner.component, winner.atomic))
    }
}

impl<W: Wiring> Action<W> for Visit<'_, W> {
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        let (nodes, start) =
            (&self.network.slots.slot().0, self.network.span(self.base, W::NUMBER).start);
        let element = nodes.starts().locate(self.atomic - start);
        let (node, base) = (nodes.get(element), start + nodes.starts().of(element));
        self.next = base + node.size();
        if self.descend {
            node.select(&W::field(self.model).elements()[element], base, self.selection);
        } else {
            self.selection.candidates.push(Candidate {
                name: W::COMPONENTS[W::NUMBER].name,
                index: W::Field::IS_COLLECTION.then_some(element),
                component: W::NUMBER,
                atomic: self.atomic,
            });
        }
    }
}
