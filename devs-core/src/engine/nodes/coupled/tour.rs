//! The tour of a coupled model.

use crate::engine::couplings::declared::{ComponentInfo, Select};
use crate::engine::tree::component::{Component, Nodes};
use crate::engine::tree::node::Node;
use crate::engine::tree::wiring::{Action, Child, CoupledNode, Wiring};
use crate::engine::walks::tour::{Outline, Tour};

pub(super) fn tour<W: Wiring>(
    node: &CoupledNode<W>,
    model: &W::Model,
    id: usize,
    tour: &mut Tour<'_>,
) {
    tour.coupled(&Outline::of::<W::Model>(), !matches!(W::SELECT, Select::Parallel));
    let mut action = TourChild { slots: &node.slots, model, start: id, tour };
    for component in 0..W::COMPONENTS.len() {
        action.start = id + node.starts.as_ref()[component] as usize;
        W::with(component, &mut action);
    }
    tour.visitor.leave(W::COUPLINGS, node.tables.as_ref());
}

struct TourChild<'a, 'v, W: Wiring> {
    slots: &'a W,
    model: &'a W::Model,
    start: usize,
    tour: &'a mut Tour<'v>,
}

impl<W: Wiring> Action<W> for TourChild<'_, '_, W> {
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        let (nodes, field) = (&self.slots.slot().nodes, W::field(self.model));
        tour_component(nodes, field, self.start, (W::NUMBER, &W::COMPONENTS[W::NUMBER]), self.tour);
        #[cfg(feature = "serde")]
        super::readings::save::<W, K>(self.slots, self.tour);
    }
}

#[inline(never)]
fn tour_component<C: Component>(
    nodes: &C::Nodes,
    field: &C,
    start: usize,
    component: (usize, &ComponentInfo),
    tour: &mut Tour<'_>,
) {
    if const { C::IS_POPULATION } {
        return field.tour_members(nodes, start, component, tour);
    }
    for (element, model) in field.elements().iter().enumerate() {
        let (node, id) = (nodes.get(element), nodes.starts().first(start, element));
        if let Some(mark) = tour.descend(component, element, id..id + node.size()) {
            node.tour(model, id, tour);
            tour.path.leave(mark);
        }
    }
}
