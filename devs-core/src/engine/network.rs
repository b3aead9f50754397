//! The node of a coupled model. It has no clock and no bags: only its components' nodes.

use core::marker::PhantomData;
use core::ops::Range;

use super::agenda::Cursor;
use super::build::{Build, Built, build_network, copy_network};
use super::bus::Bus;
use super::component::{Component, Nodes};
use super::hop::Hop;
use super::node::{Here, Node, Place, always_copy};
use super::ports::{Envelope, RawPorts};
use super::select::{Selection, select_network};
use super::tour::{Tour, tour_network};
use super::wiring::{
    Action, Array, Child, ComponentInfo, ElementOf, NodeOf, PlaceOf, Sent, TimeOf, Walk, Wiring,
};
use crate::HasPorts;

/// A model heavier than this calls its components instead of inlining them, which keeps compile
/// time linear in its size.
pub(crate) const INLINE_WEIGHT: usize = 16;

pub struct Network<W: Wiring> {
    pub(crate) slots: W,
    /// The position of each component's first atomic, then the size.
    pub(crate) starts: W::Starts,
    pub(crate) tables: W::Tables,
}

const fn fixed_start(components: &[ComponentInfo], component: usize) -> Option<usize> {
    let (mut start, mut k) = (0, 0);
    while k < component {
        match components[k].size {
            Some(size) => start += size,
            None => return None,
        }
        k += 1;
    }
    Some(start)
}

const fn weight(components: &[ComponentInfo]) -> usize {
    let (mut weight, mut k) = (0, 0);
    while k < components.len() {
        weight += components[k].weight;
        k += 1;
    }
    weight
}

impl<W: Wiring> Network<W> {
    #[inline(always)]
    fn boundary(&self, fixed: Option<usize>, component: usize) -> usize {
        match fixed {
            Some(position) => position,
            None => self.starts.as_ref()[component] as usize,
        }
    }

    #[inline(always)]
    fn start_of<const N: usize>(&self) -> usize {
        self.boundary(const { fixed_start(W::COMPONENTS, N) }, N)
    }

    #[inline(always)]
    pub(crate) fn start<K>(&self) -> usize
    where
        W: Child<K>,
    {
        self.boundary(const { fixed_start(W::COMPONENTS, W::NUMBER) }, W::NUMBER)
    }

    #[inline(always)]
    fn end<K>(&self) -> usize
    where
        W: Child<K>,
    {
        self.boundary(const { fixed_start(W::COMPONENTS, W::NUMBER + 1) }, W::NUMBER + 1)
    }

    pub(crate) fn span(&self, base: usize, component: usize) -> Range<usize> {
        let starts = self.starts.as_ref();
        base + starts[component] as usize..base + starts[component + 1] as usize
    }
}

impl<W: Wiring> Node<W::Model> for Network<W> {
    const SIZE: Option<usize> = fixed_start(W::COMPONENTS, W::COMPONENTS.len());
    const WEIGHT: usize = weight(W::COMPONENTS);

    fn blank() -> Self {
        Self { slots: W::blank(), starts: Array::blank(), tables: Array::blank() }
    }

    fn build(&mut self, model: &mut W::Model, build: &mut Build<TimeOf<W>>) -> Built {
        build_network(self, model, build)
    }

    fn copy_from(&mut self, original: &Self) {
        copy_network(self, original);
    }

    #[inline(always)]
    fn size(&self) -> usize {
        self.starts.as_ref()[W::COMPONENTS.len()] as usize
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn accept<const KEY: u64, B: Bus<Time = TimeOf<W>>>(
        &mut self,
        model: &W::Model,
        base: usize,
        envelope: Envelope<<W::Model as HasPorts>::Inputs>,
        bus: &mut B,
    ) -> bool {
        type Inputs<W> = <<W as Wiring>::Model as HasPorts>::Inputs;
        let index = Inputs::<W>::index::<KEY>(&envelope);
        let mut hop = Hop { model, base, place: Here(PhantomData), root: self, bus };
        W::accept::<KEY, _, B>(&mut hop, envelope).settle::<Inputs<W>, KEY>(index, bus)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn emit<P: PlaceOf<W>, B: Bus<Time = TimeOf<W>>>(
        model: &W::Model,
        base: usize,
        place: P,
        root: &mut P::Root,
        bus: &mut B,
    ) {
        W::walk(&mut Hop { model, base, place, root, bus });
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn transit<B: Bus<Time = TimeOf<W>>>(
        &mut self,
        model: &mut W::Model,
        base: usize,
        bus: &mut B,
    ) {
        W::walk(&mut Transit { network: self, model, base, bus });
    }

    fn select(&self, model: &W::Model, base: usize, selection: &mut Selection) {
        select_network(self, model, base, selection);
    }

    fn tour(&self, model: &W::Model, base: usize, tour: &mut Tour<'_, TimeOf<W>>) {
        tour_network(self, model, base, tour);
    }
}

/// The place of one element of component `K`.
struct Element<'m, W: Wiring, P, K> {
    /// The model, first atomic and place of the coupled model that holds it.
    model: &'m W::Model,
    base: usize,
    parent: P,
    element: usize,
    component: PhantomData<K>,
}

always_copy!([W: Wiring, P: Copy, K] Element<'_, W, P, K>);

impl<W: Child<K>, P: PlaceOf<W>, K> Place<TimeOf<W>> for Element<'_, W, P, K> {
    type Root = P::Root;
    type Node = NodeOf<W, K>;
    type Outputs = <ElementOf<W, K> as HasPorts>::Outputs;

    #[inline(always)]
    fn node<'r>(self, root: &'r mut P::Root) -> &'r mut Self::Node
    where
        Self: 'r,
    {
        self.parent.node(root).slots.slot_mut().0.get_mut(self.element)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn send<const KEY: u64, B: Bus<Time = TimeOf<W>>>(
        self,
        root: &mut P::Root,
        envelope: Envelope<Self::Outputs>,
        bus: &mut B,
    ) -> bool {
        let index = Self::Outputs::index::<KEY>(&envelope);
        let mut hop = Hop { model: self.model, base: self.base, place: self.parent, root, bus };
        W::route::<KEY, P, B>(&mut hop, self.element, Sent(envelope, ()))
            .settle::<Self::Outputs, KEY>(index, bus)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn emit_component<W: Child<K>, P: PlaceOf<W>, B: Bus<Time = TimeOf<W>>, K>(
    model: &W::Model,
    base: usize,
    parent: P,
    root: &mut P::Root,
    bus: &mut B,
) {
    let network = parent.node(root);
    let (start, end) = (base + network.start::<K>(), base + network.end::<K>());
    let elements = W::field(model).elements();
    loop {
        let nodes = &parent.node(root).slots.slot().0;
        let element = nodes.locate(bus.cursor().current().wrapping_sub(start));
        let first = start + nodes.start(element);
        let place = Element::<W, P, K> { model, base, parent, element, component: PhantomData };
        Node::emit(&elements[element], first, place, root, bus);
        if !W::Field::IS_COLLECTION || !bus.cursor().is_before(end) {
            break;
        }
    }
}

#[inline(never)]
fn call_emit_component<W: Child<K>, P: PlaceOf<W>, B: Bus<Time = TimeOf<W>>, K>(
    model: &W::Model,
    base: usize,
    parent: P,
    root: &mut P::Root,
    bus: &mut B,
) {
    emit_component::<W, P, B, K>(model, base, parent, root, bus);
}

impl<W: Wiring, P: PlaceOf<W>, B: Bus<Time = TimeOf<W>>> Action<W> for Hop<'_, W, P, B> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        if const { Network::<W>::WEIGHT > INLINE_WEIGHT } {
            call_emit_component::<W, P, B, K>(
                self.model, self.base, self.place, self.root, self.bus,
            );
        } else {
            emit_component::<W, P, B, K>(self.model, self.base, self.place, self.root, self.bus);
        }
    }
}

impl<W: Wiring, P: PlaceOf<W>, B: Bus<Time = TimeOf<W>>> Walk<W> for Hop<'_, W, P, B> {
    #[inline(always)]
    fn is_before<const N: usize>(&mut self) -> bool {
        let start = self.base + self.place.node(self.root).start_of::<N>();
        self.bus.cursor().is_before(start)
    }
}

struct Transit<'a, W: Wiring, B> {
    network: &'a mut Network<W>,
    model: &'a mut W::Model,
    base: usize,
    bus: &'a mut B,
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn transit_component<C: Component, B: Bus<Time = <C::Element as HasPorts>::Time>>(
    nodes: &mut C::Nodes,
    field: &mut C,
    span: Range<usize>,
    bus: &mut B,
) {
    let elements = field.elements_mut();
    loop {
        let element = nodes.locate(bus.cursor().current().wrapping_sub(span.start));
        let first = span.start + nodes.start(element);
        nodes.get_mut(element).transit(&mut elements[element], first, bus);
        if !C::IS_COLLECTION || !bus.cursor().is_before(span.end) {
            break;
        }
    }
}

/// Generic over the field's type alone, so that components of one type share the code.
#[inline(never)]
fn call_transit_component<C: Component, B: Bus<Time = <C::Element as HasPorts>::Time>>(
    nodes: &mut C::Nodes,
    field: &mut C,
    span: Range<usize>,
    bus: &mut B,
) {
    transit_component(nodes, field, span, bus);
}

impl<W: Wiring, B: Bus<Time = TimeOf<W>>> Action<W> for Transit<'_, W, B> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        let span = self.base + self.network.start::<K>()..self.base + self.network.end::<K>();
        let (nodes, field) = (&mut self.network.slots.slot_mut().0, W::field_mut(self.model));
        if const { Network::<W>::WEIGHT > INLINE_WEIGHT } {
            call_transit_component(nodes, field, span, self.bus);
        } else {
            transit_component(nodes, field, span, self.bus);
        }
    }
}

impl<W: Wiring, B: Bus<Time = TimeOf<W>>> Walk<W> for Transit<'_, W, B> {
    #[inline(always)]
    fn is_before<const N: usize>(&mut self) -> bool {
        self.bus.cursor().is_before(self.base + self.network.start_of::<N>())
    }
}
