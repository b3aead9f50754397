//! What `coupled!` records of a model's components and couplings, as constants.

use crate::Translation;

pub struct ComponentInfo {
    pub(crate) name: &'static str,
    pub(crate) is_collection: bool,
    /// Its atomics, where the type fixes their number.
    pub(crate) size: Option<usize>,
    pub(crate) lanes: usize,
    /// Whether it may hold a population, or is one.
    pub(crate) may_grow: bool,
}

pub enum Select {
    Parallel,
    /// The listed components, by priority.
    Priority(&'static [usize]),
    Function,
}

pub struct CouplingInfo {
    pub text: &'static str,
    pub from: EndInfo,
    pub to: EndInfo,
    pub translation: Option<Translation>,
    /// Set if it is decided when the simulator is built.
    pub table: Option<usize>,
}

pub struct EndInfo {
    /// `None` for the coupled model itself.
    pub component: Option<usize>,
    pub port: &'static str,
    /// Set if the component may lack the port: the output whose type it has if it is there.
    pub like: Option<&'static str>,
    pub element: Pick,
    pub index: Pick,
}

/// What decides the element of a collection, or the index of a port, at one end of a coupling.
#[derive(Clone, Copy, PartialEq)]
pub enum Pick {
    /// No brackets, or `[..]`: the coupling covers whatever there is.
    All,
    /// An expression, whose values are in the coupling's table.
    Table,
    /// `[_]`: the same number as at the other end, found for each message.
    Address,
}

/// Source element, source index, target element, target index; zero where no table picks.
pub(crate) type Link = [u32; 4];

impl CouplingInfo {
    /// In the order of a [`Link`].
    pub(crate) fn picks(&self) -> [Pick; 4] {
        [self.from.element, self.from.index, self.to.element, self.to.index]
    }

    /// Whether it is the same in every instance, so that the macro has checked it.
    pub(crate) const fn is_plain(&self) -> bool {
        self.table.is_none()
            && !matches!((self.to.element, self.to.index), (Pick::Address, _) | (_, Pick::Address))
    }

    /// Whether a message may come back to the element that sent it.
    pub(crate) const fn may_return(&self) -> bool {
        matches!((self.from.component, self.to.component, self.to.element), (Some(from), Some(to), Pick::Address) if from == to)
    }
}

/// Whether an element of `component` can address a message to itself.
pub(crate) const fn may_return_to(mut couplings: &[CouplingInfo], component: usize) -> bool {
    while let [coupling, rest @ ..] = couplings {
        if coupling.may_return() && matches!(coupling.to.component, Some(to) if to == component) {
            return true;
        }
        couplings = rest;
    }
    false
}
