//! The two walks of a general round through a coupled model, which the cursor guides past the
//! components and elements that are idle.

use devs_macros::inlined;

use crate::engine::routing::places::Element;
use crate::engine::routing::steps::INLINED_LANES;
use crate::engine::tree::component::{Component, Nodes};
use crate::engine::tree::node::{Node, Outlet};
use crate::engine::tree::wiring::{
    Action, Child, CoupledNode, PlaceOf, TimeOf, Walk, Wiring, offset,
};
use crate::engine::walks::round::{General, GeneralRound, Position};
use crate::{HasPorts, Observer};

pub(super) struct Outputs<'a, 'b, 'r, W: Wiring, P: PlaceOf<W>, O: Observer<TimeOf<W>>> {
    pub(super) model: &'a W::Model,
    pub(super) outlet: &'a mut Outlet<'b, 'r, P, General<'r, TimeOf<W>, O>>,
}

#[inlined]
impl<W: Wiring, P: PlaceOf<W>, O: Observer<TimeOf<W>>> Action<W> for Outputs<'_, '_, '_, W, P, O> {
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        let Outlet { place, top, root, round } = self.outlet;
        if const { CoupledNode::<W>::LANES > INLINED_LANES } {
            call_output::<W, P, O, K>(self.model, *place, top, root, round);
        } else {
            output::<W, P, O, K>(self.model, *place, top, root, round);
        }
    }
}

#[inlined]
impl<W: Wiring, P: PlaceOf<W>, O: Observer<TimeOf<W>>> Walk<W> for Outputs<'_, '_, '_, W, P, O> {
    fn is_before<const END: usize>(&mut self) -> bool {
        let Outlet { place, root, round, .. } = self.outlet;
        let end = place.node(root).atomics_before(END, const { offset(W::COMPONENTS, END).0 });
        round.active.cursor.current() < place.position().id + end
    }
}

#[inlined]
fn output<W: Child<K>, P: PlaceOf<W>, O: Observer<TimeOf<W>>, K>(
    model: &W::Model,
    parent: P,
    top: &P::Top,
    root: &mut P::Root,
    round: &mut GeneralRound<'_, TimeOf<W>, O>,
) {
    let (elements, node) = (W::field(model).elements(), parent.node(root));
    let (start, end) =
        (node.start_of::<K>(parent.position()).id, node.end_of::<K>(parent.position().id));
    loop {
        let place = if const { W::Field::IS_POPULATION } {
            Element::<W, P, K>::seated(parent, &round.pass(start))
        } else {
            Element::<W, P, K>::within(parent, root, start, round.active.cursor.current())
        };
        Node::output(&elements[place.slot()], &mut Outlet { place, top, root, round });
        if !W::Field::IS_COLLECTION || round.active.cursor.current() >= end {
            break;
        }
    }
}

#[inline(never)]
fn call_output<W: Child<K>, P: PlaceOf<W>, O: Observer<TimeOf<W>>, K>(
    model: &W::Model,
    parent: P,
    top: &P::Top,
    root: &mut P::Root,
    round: &mut GeneralRound<'_, TimeOf<W>, O>,
) {
    output::<W, P, O, K>(model, parent, top, root, round);
}

pub(super) struct Transitions<'a, 'r, W: Wiring, O: Observer<TimeOf<W>>> {
    pub(super) node: &'a mut CoupledNode<W>,
    pub(super) model: &'a mut W::Model,
    pub(super) id: usize,
    pub(super) round: &'a mut GeneralRound<'r, TimeOf<W>, O>,
}

#[inlined]
impl<W: Wiring, O: Observer<TimeOf<W>>> Action<W> for Transitions<'_, '_, W, O> {
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        let start = self.node.start_of::<K>(Position { id: self.id, lane: 0 }).id;
        let end = self.node.end_of::<K>(self.id);
        let (nodes, field) = (&mut self.node.slots.slot_mut().nodes, W::field_mut(self.model));
        if const { CoupledNode::<W>::LANES > INLINED_LANES } {
            call_transition(nodes, field, start, end, self.round);
        } else {
            transition(nodes, field, start, end, self.round);
        }
    }
}

#[inlined]
impl<W: Wiring, O: Observer<TimeOf<W>>> Walk<W> for Transitions<'_, '_, W, O> {
    fn is_before<const END: usize>(&mut self) -> bool {
        let end = self.node.atomics_before(END, const { offset(W::COMPONENTS, END).0 });
        self.round.active.cursor.current() < self.id + end
    }
}

type TimeIn<C> = <<C as Component>::Element as HasPorts>::Time;

#[inlined]
fn transition<C: Component, O: Observer<TimeIn<C>>>(
    nodes: &mut C::Nodes,
    field: &mut C,
    start: usize,
    end: usize,
    round: &mut GeneralRound<'_, TimeIn<C>, O>,
) {
    let (nodes, starts) = nodes.split();
    let elements = &mut field.elements_mut()[..nodes.len()];
    loop {
        let slot = if const { C::IS_POPULATION } {
            round.pass(start).slot as usize
        } else {
            starts.locate(round.active.cursor.current().wrapping_sub(start))
        };
        nodes[slot].transition(&mut elements[slot], starts.first(start, slot), round);
        if !C::IS_COLLECTION || round.active.cursor.current() >= end {
            break;
        }
    }
}

/// Generic over the field's type alone, so that components of one type share the code.
#[inline(never)]
fn call_transition<C: Component, O: Observer<TimeIn<C>>>(
    nodes: &mut C::Nodes,
    field: &mut C,
    start: usize,
    end: usize,
    round: &mut GeneralRound<'_, TimeIn<C>, O>,
) {
    transition(nodes, field, start, end, round);
}
