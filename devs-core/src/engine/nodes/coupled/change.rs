//! The way through a coupled model to a population that changes.

use devs_macros::inlined;

use crate::engine::couplings::declared::ComponentInfo;
use crate::engine::tree::component::{Component, Nodes};
use crate::engine::tree::node::Node;
use crate::engine::tree::wiring::{Child, CoupledNode, Search, Wiring};
use crate::engine::walks::change::Change;
use crate::engine::walks::round::Position;

pub(super) const fn may_grow(mut components: &[ComponentInfo]) -> bool {
    while let [component, rest @ ..] = components {
        if component.may_grow {
            return true;
        }
        components = rest;
    }
    false
}

pub(super) struct Towards<'a, 'c, 'h, W: Wiring> {
    pub(super) node: &'a mut CoupledNode<W>,
    pub(super) model: &'a mut W::Model,
    pub(super) id: usize,
    pub(super) change: &'a mut Change<'c, 'h>,
}

#[inlined]
impl<W: Wiring> Search<W> for Towards<'_, '_, '_, W> {
    fn finds<K>(&mut self) -> bool
    where
        W: Child<K>,
    {
        if const { W::COMPONENTS[W::NUMBER].may_grow }
            && self.change.step < self.node.end_of::<K>(self.id)
        {
            let start = self.node.start_of::<K>(Position { id: self.id, lane: 0 }).id;
            let (nodes, field) = (&mut self.node.slots.slot_mut().nodes, W::field_mut(self.model));
            enter(nodes, field, start, self.change);
            return true;
        }
        false
    }
}

#[inline]
fn enter<C: Component>(
    nodes: &mut C::Nodes,
    field: &mut C,
    start: usize,
    change: &mut Change<'_, '_>,
) {
    if C::IS_POPULATION && start == change.gate {
        field.change_members(nodes, change);
    } else if const { <C::Element as crate::Model>::Node::MAY_GROW } {
        let slot = if C::IS_POPULATION {
            let census = &change.watchdog.census;
            change.step = census.step_after(start, change.gate);
            census.holder(change.step).slot as usize
        } else {
            nodes.starts().locate(change.step - start)
        };
        let id = nodes.starts().first(start, slot);
        nodes.get_mut(slot).change(&mut field.elements_mut()[slot], id, change);
    }
}
