//! A read-only walk over the whole tree with paths, for everything outside the event loop.

use core::fmt::Debug;
use core::ops::Range;

use super::component::{Component, Nodes};
use super::links::Links;
use super::network::Network;
use super::node::Node;
use super::ports::RawPorts;
use super::wiring::{Action, Child, CouplingInfo, Select, TimeOf, Wiring};
use crate::names::{Path, top_name};
use crate::{HasPorts, Model, Port};

/// What the type of a model says about it.
pub(crate) struct Outline {
    pub(crate) type_name: &'static str,
    pub(crate) inputs: &'static [Port],
    pub(crate) outputs: &'static [Port],
}

impl Outline {
    pub(crate) fn of<M: HasPorts>() -> Self {
        Self { type_name: M::shown_type(), inputs: M::Inputs::PORTS, outputs: M::Outputs::PORTS }
    }
}

/// Which part of its parent a model is.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Part {
    pub(crate) component: usize,
    pub(crate) field: &'static str,
    pub(crate) element: Option<usize>,
}

pub(crate) struct Site<'a> {
    pub(crate) path: &'a str,
    pub(crate) part: Part,
    pub(crate) outline: &'a Outline,
}

pub(crate) trait Visitor<T> {
    /// Whether to visit the model that holds these atomics.
    fn wants(&self, _atomics: Range<usize>) -> bool {
        true
    }

    fn atomic(&mut self, site: &Site<'_>, number: usize, state: Option<&dyn Debug>, last: T);

    fn enter(&mut self, _site: &Site<'_>, _has_select: bool) {}

    fn leave(&mut self, _couplings: &'static [CouplingInfo], _tables: &[Links]) {}
}

pub struct Tour<'a, T> {
    visitor: &'a mut dyn Visitor<T>,
    top: &'static str,
    path: Path,
    part: Part,
}

pub(crate) fn tour<M: Model>(node: &M::Node, model: &M, visitor: &mut dyn Visitor<M::Time>) {
    let top = top_name(M::shown_type());
    node.tour(model, 0, &mut Tour { visitor, top, path: Path::default(), part: Part::default() });
}

impl<T> Tour<'_, T> {
    pub(crate) fn atomic(
        &mut self,
        outline: &Outline,
        id: usize,
        state: Option<&dyn Debug>,
        last: T,
    ) {
        let site = Site { path: self.path.shown(self.top), part: self.part, outline };
        self.visitor.atomic(&site, id, state, last);
    }

    #[inline(never)]
    fn enter<M: HasPorts>(&mut self, has_select: bool) {
        let outline = &Outline::of::<M>();
        let site = Site { path: self.path.shown(self.top), part: self.part, outline };
        self.visitor.enter(&site, has_select);
    }
}

pub(crate) fn tour_network<W: Wiring>(
    network: &Network<W>,
    model: &W::Model,
    base: usize,
    tour: &mut Tour<'_, TimeOf<W>>,
) {
    tour.enter::<W::Model>(!matches!(W::SELECT, Select::Parallel));
    let mut action = TourChild { network, model, base, tour };
    for component in 0..W::COMPONENTS.len() {
        W::with(component, &mut action);
    }
    tour.visitor.leave(W::COUPLINGS, network.tables.as_ref());
}

struct TourChild<'a, 'v, W: Wiring> {
    network: &'a Network<W>,
    model: &'a W::Model,
    base: usize,
    tour: &'a mut Tour<'v, TimeOf<W>>,
}

impl<W: Wiring> Action<W> for TourChild<'_, '_, W> {
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        let (nodes, start) =
            (&self.network.slots.slot().0, self.network.span(self.base, W::NUMBER).start);
        tour_component(
            nodes,
            W::field(self.model),
            start,
            W::NUMBER,
            W::COMPONENTS[W::NUMBER].name,
            self.tour,
        );
    }
}

#[inline(never)]
fn tour_component<C: Component>(
    nodes: &C::Nodes,
    models: &C,
    start: usize,
    component: usize,
    field: &'static str,
    tour: &mut Tour<'_, <C::Element as HasPorts>::Time>,
) {
    for (element, model) in models.elements().iter().enumerate() {
        let (node, base) = (nodes.get(element), start + nodes.starts().of(element));
        if tour.visitor.wants(base..base + node.size()) {
            tour.part = Part { component, field, element: C::IS_COLLECTION.then_some(element) };
            let mark = tour.path.enter(field, tour.part.element);
            node.tour(model, base, tour);
            tour.path.leave(mark);
        }
    }
}
