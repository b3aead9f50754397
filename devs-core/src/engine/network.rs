//! The node of a coupled model. It has no clock and no bags: only its components' nodes.

use core::marker::PhantomData;
use core::ops::Range;

use super::agenda::Cursor;
use super::build::{Build, Built, build_network, copy_network};
use super::bus::Bus;
use super::component::{Component, Nodes};
use super::hop::Hop;
use super::node::{Base, Here, Node, Place, always_copy};
use super::ports::{Envelope, RawPorts, Spare};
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

pub(crate) const fn first_lane(components: &[ComponentInfo], component: usize) -> usize {
    let (mut lane, mut k) = (0, 0);
    while k < component {
        lane += components[k].weight;
        k += 1;
    }
    lane
}

impl<W: Wiring> Network<W> {
    /// The base of a component, given its constant parts; past the last one, the end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn boundary(
        &self,
        base: Base,
        component: usize,
        (start, lane): (Option<usize>, usize),
    ) -> Base {
        let start = match start {
            Some(start) => start,
            None => self.starts.as_ref()[component] as usize,
        };
        Base { id: base.id + start, lane: base.lane + lane }
    }

    const fn constants(component: usize) -> (Option<usize>, usize) {
        (fixed_start(W::COMPONENTS, component), first_lane(W::COMPONENTS, component))
    }

    /// The part of the tree that the components `LOW..HIGH` cover.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn between<const LOW: usize, const HIGH: usize>(&self, base: Base) -> Range<Base> {
        self.boundary(base, LOW, const { Self::constants(LOW) })
            ..self.boundary(base, HIGH, const { Self::constants(HIGH) })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn base_of<K>(&self, base: Base) -> Base
    where
        W: Child<K>,
    {
        self.boundary(base, W::NUMBER, const { Self::constants(W::NUMBER) })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn span_of<K>(&self, base: Base) -> Range<Base>
    where
        W: Child<K>,
    {
        self.base_of::<K>(base)
            ..self.boundary(base, W::NUMBER + 1, const { Self::constants(W::NUMBER + 1) })
    }

    pub(crate) fn span(&self, base: usize, component: usize) -> Range<usize> {
        let starts = self.starts.as_ref();
        base + starts[component] as usize..base + starts[component + 1] as usize
    }
}

impl<W: Wiring> Node<W::Model> for Network<W> {
    const SIZE: Option<usize> = fixed_start(W::COMPONENTS, W::COMPONENTS.len());
    const WEIGHT: usize = first_lane(W::COMPONENTS, W::COMPONENTS.len());

    fn blank() -> Self {
        Self { slots: W::blank(), starts: Array::blank(), tables: Array::blank() }
    }

    fn build(&mut self, model: &mut W::Model, build: &mut Build<TimeOf<W>>) -> Built {
        build_network(self, model, build)
    }

    fn copy_from(&mut self, original: &Self) {
        copy_network(self, original);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn size(&self) -> usize {
        self.starts.as_ref()[W::COMPONENTS.len()] as usize
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn accept<const KEY: u64, B: Bus<Time = TimeOf<W>>>(
        &mut self,
        model: Option<&W::Model>,
        base: Base,
        envelope: Envelope<<W::Model as HasPorts>::Inputs>,
        bus: &mut B,
    ) -> bool {
        type Inputs<W> = <<W as Wiring>::Model as HasPorts>::Inputs;
        let model = model.expect("every node has its model");
        let index = Inputs::<W>::index::<KEY>(&envelope);
        let mut hop = Hop { model, base, place: Here(PhantomData), root: self, bus };
        W::accept::<KEY, _, B>(&mut hop, envelope).settle::<Inputs<W>, KEY>(index, bus)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn emit<P: PlaceOf<W>, B: Bus<Time = TimeOf<W>>>(
        model: &W::Model,
        base: Base,
        place: P,
        root: &mut P::Root,
        bus: &mut B,
    ) {
        W::walk(&mut Hop { model, base, place, root, bus });
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn transit<B: Bus<Time = TimeOf<W>>>(&mut self, model: &mut W::Model, base: Base, bus: &mut B) {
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
    base: Base,
    parent: P,
    element: usize,
    component: PhantomData<K>,
}

always_copy!([W: Wiring, P: Copy, K] Element<'_, W, P, K>);

impl<W: Child<K>, P: PlaceOf<W>, K> Place<TimeOf<W>> for Element<'_, W, P, K> {
    type Root = P::Root;
    type Node = NodeOf<W, K>;
    type Outputs = <ElementOf<W, K> as HasPorts>::Outputs;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn node<'r>(self, root: &'r mut P::Root) -> &'r mut Self::Node
    where
        Self: 'r,
    {
        self.parent.node(root).slots.slot_mut().0.get_mut(self.element)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn spare<'r>(self, root: &'r mut Self::Root) -> &'r mut Spare<Self::Outputs>
    where
        Self: 'r,
    {
        &mut self.parent.node(root).slots.slot_mut().1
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
    base: Base,
    parent: P,
    root: &mut P::Root,
    bus: &mut B,
) {
    let span = parent.node(root).span_of::<K>(base);
    let elements = W::field(model).elements();
    loop {
        let nodes = &parent.node(root).slots.slot().0;
        let element = nodes.starts().locate(bus.cursor().current().wrapping_sub(span.start.id));
        let first = span.start.plus(nodes.starts().of(element));
        let place = Element::<W, P, K> { model, base, parent, element, component: PhantomData };
        Node::emit(&elements[element], first, place, root, bus);
        if !W::Field::IS_COLLECTION || !bus.cursor().has_more(span.clone()) {
            break;
        }
    }
}

#[inline(never)]
fn call_emit_component<W: Child<K>, P: PlaceOf<W>, B: Bus<Time = TimeOf<W>>, K>(
    model: &W::Model,
    base: Base,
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
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn has_more<const LOW: usize, const HIGH: usize>(&mut self) -> bool {
        let span = self.place.node(self.root).between::<LOW, HIGH>(self.base);
        self.bus.cursor().has_more(span)
    }
}

struct Transit<'a, W: Wiring, B> {
    network: &'a mut Network<W>,
    model: &'a mut W::Model,
    base: Base,
    bus: &'a mut B,
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn transit_component<C: Component, B: Bus<Time = <C::Element as HasPorts>::Time>>(
    nodes: &mut C::Nodes,
    field: &mut C,
    span: Range<Base>,
    bus: &mut B,
) {
    let (nodes, starts) = nodes.split();
    let elements = &mut field.elements_mut()[..nodes.len()];
    loop {
        let element = starts.locate(bus.cursor().current().wrapping_sub(span.start.id));
        let first = span.start.plus(starts.of(element));
        nodes[element].transit(&mut elements[element], first, bus);
        if !C::IS_COLLECTION || !bus.cursor().has_more(span.clone()) {
            break;
        }
    }
}

/// Generic over the field's type alone, so that components of one type share the code.
#[inline(never)]
fn call_transit_component<C: Component, B: Bus<Time = <C::Element as HasPorts>::Time>>(
    nodes: &mut C::Nodes,
    field: &mut C,
    span: Range<Base>,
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
        let span = self.network.span_of::<K>(self.base);
        let (nodes, field) = (&mut self.network.slots.slot_mut().0, W::field_mut(self.model));
        if const { Network::<W>::WEIGHT > INLINE_WEIGHT } {
            call_transit_component(nodes, field, span, self.bus);
        } else {
            transit_component(nodes, field, span, self.bus);
        }
    }
}

impl<W: Wiring, B: Bus<Time = TimeOf<W>>> Walk<W> for Transit<'_, W, B> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn has_more<const LOW: usize, const HIGH: usize>(&mut self) -> bool {
        self.bus.cursor().has_more(self.network.between::<LOW, HIGH>(self.base))
    }
}
