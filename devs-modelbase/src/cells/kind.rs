//! What cells are made from.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Debug};

use super::{Neighbourhood, Rule};

/// What a new state does to those of the same cell that still wait to be published.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DelayType {
    /// It replaces them all.
    #[default]
    Inertial,
    /// It replaces only one that is due at the same instant.
    Transport,
    /// It replaces those that are due at the same instant or later.
    Hybrid,
}

/// What some cells have in common: a rule, a type of delay, ports, and on a grid their neighbours.
#[derive(Clone)]
#[must_use]
pub struct Kind<R: Rule> {
    pub(super) rule: R,
    pub(super) vicinities: Vec<R::Vicinity>,
    pub(super) traits: Traits,
}

/// The part of a kind that does not depend on the user's types.
#[derive(Debug, Clone, Default)]
pub(super) struct Traits {
    pub(super) delay_type: DelayType,
    /// One for each vicinity.
    pub(super) neighbourhoods: Vec<Neighbourhood>,
    /// The model's port, and the name under which the rule sees it.
    pub(super) inputs: Vec<(String, String)>,
    pub(super) outputs: Vec<String>,
}

impl<R: Rule> Kind<R> {
    /// Cells that follow `rule`, with an inertial delay, and hear nobody yet.
    pub fn new(rule: R) -> Self {
        Self { rule, vicinities: Vec::new(), traits: Traits::default() }
    }

    /// Adds neighbours on a grid, each with this vicinity.
    ///
    /// A cell that is named twice is one neighbour. Its vicinity is the one given last, but an
    /// [absolute](Neighbourhood::absolute) neighbourhood beats all others.
    pub fn hears(mut self, neighbourhood: Neighbourhood, vicinity: R::Vicinity) -> Self {
        self.traits.neighbourhoods.push(neighbourhood);
        self.vicinities.push(vicinity);
        self
    }

    /// Sets the type of delay.
    pub fn delay_type(mut self, delay_type: DelayType) -> Self {
        self.traits.delay_type = delay_type;
        self
    }

    /// Gives each of these cells the messages to the model's [port](super::Cells::port) `port`.
    /// The rule [finds them](super::CellView::inputs) under `name`.
    pub fn input(mut self, port: &str, name: &str) -> Self {
        self.traits.inputs.push((port.into(), name.into()));
        self
    }

    /// Sends what these cells publish out of the model's [port](super::Cells::port) `port` too.
    pub fn output(mut self, port: &str) -> Self {
        self.traits.outputs.push(port.into());
        self
    }
}

impl<R: Rule> Debug for Kind<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Kind").field(&self.traits).finish()
    }
}

/// One cell of a [graph](super::Cells::graph), with a state `S` and vicinities `V`.
#[derive(Debug, Clone)]
#[must_use]
pub struct Node<S, V> {
    pub(super) name: String,
    pub(super) kind: usize,
    pub(super) state: S,
    pub(super) heard: Vec<(String, V)>,
}

impl<S, V> Node<S, V> {
    /// A cell that hears nobody yet, not even itself. `kind` is a position among the graph's kinds.
    pub fn new(name: &str, kind: usize, state: S) -> Self {
        Self { name: name.into(), kind, state, heard: Vec::new() }
    }

    /// Adds the cell called `name` to its neighbours, or gives that a new vicinity.
    pub fn hears(mut self, name: &str, vicinity: V) -> Self {
        self.heard.push((name.into(), vicinity));
        self
    }
}
