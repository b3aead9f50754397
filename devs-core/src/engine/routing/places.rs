//! The three kinds of place: the top of a tree, an element of a component, and inside a `Some`.

use core::fmt::Debug;
use core::marker::PhantomData;

use devs_macros::inlined;

use super::influencees::{Beside, Influence};
use crate::engine::couplings::declared::may_return_to;
use crate::engine::ports::{PortValue, RawPorts, Spare};
use crate::engine::tree::component::{Component, Nodes};
use crate::engine::tree::node::{Node, Outlet, Place, TimeAt, always_copy};
use crate::engine::tree::wiring::{Child, ElementOf, NodeOf, PlaceOf, Sent, Shown, TimeOf, offset};
use crate::engine::walks::census::{Census, Seat};
use crate::engine::walks::round::{Active, LoneRound, Plans, Position, Round};
use crate::{HasPorts, Model};

type Outputs<P> = <<P as Place>::Model as HasPorts>::Outputs;

/// The node at the top of the whole model or of a `Box`, and where its output goes.
pub(crate) struct Root<M: Model, E> {
    pub(crate) node: M::Node,
    spare: Spare<M::Outputs>,
    pub(crate) exit: E,
}

impl<M: Model, E> Root<M, E> {
    #[inline]
    pub(crate) fn blank(exit: E) -> Self {
        Self { node: Node::blank(), spare: Default::default(), exit }
    }
}

/// Takes the messages that leave a [`Root`].
pub(crate) trait Exit<P: RawPorts> {
    fn take<const KEY: u64>(&mut self, value: P::PortValue, round: &mut Round<'_, impl Active>);
}

/// Top-level output waits in its bags for the simulator's caller.
#[inlined]
impl<P: RawPorts> Exit<P> for P {
    fn take<const KEY: u64>(&mut self, value: P::PortValue, round: &mut Round<'_, impl Active>) {
        if self.deliver::<KEY>(value, &round.watchdog.max_messages, true).is_none() {
            round.fail_full(None, P::PORTS, KEY);
        }
        round.watchdog.alarm = true;
    }
}

pub(crate) struct Top<M, E> {
    id: usize,
    types: PhantomData<fn() -> (M, E)>,
}

always_copy!([M, E] Top<M, E>);

#[inlined]
impl<M, E> Top<M, E> {
    pub(crate) fn new(id: usize) -> Self {
        Self { id, types: PhantomData }
    }
}

#[inlined]
impl<M: Model, E: Exit<M::Outputs>> Place for Top<M, E> {
    type Top = M;
    type Root = Root<M, E>;
    type Model = M;
    type Node = M::Node;

    const LANE: usize = 0;
    const MAY_RETURN: bool = false;

    fn holding(_: &mut Self::Root, _: &Census, _: usize) -> Self {
        Self::new(0)
    }

    fn position(self) -> Position {
        Position { id: self.id, lane: 0 }
    }

    fn model<'a>(self, top: &'a M) -> &'a M
    where
        Self: 'a,
    {
        top
    }

    fn model_mut<'a>(self, top: &'a mut M) -> &'a mut M
    where
        Self: 'a,
    {
        top
    }

    fn node<'a>(self, root: &'a mut Self::Root) -> &'a mut M::Node
    where
        Self: 'a,
    {
        &mut root.node
    }

    fn spare<'a>(self, root: &'a mut Self::Root) -> &'a mut Spare<M::Outputs>
    where
        Self: 'a,
    {
        &mut root.spare
    }

    fn send<const KEY: u64, A: Active<Time = M::Time>>(
        outlet: &mut Outlet<'_, '_, Self, A>,
        value: PortValue<M::Outputs>,
    ) -> bool {
        outlet.root.exit.take::<KEY>(value, outlet.round);
        true
    }

    fn influence<const LATER: bool, S: Plans<Time = M::Time>, const INLINES: bool>(
        self,
        _: &mut M,
        _: &mut Self::Root,
        _: &mut LoneRound<'_, S, INLINES>,
    ) {
    }
}

/// One element of component `K` of the coupled model at `parent`.
pub(crate) struct Element<W, P, K> {
    parent: P,
    slot: usize,
    /// Its first atomic.
    id: usize,
    types: PhantomData<fn() -> (W, K)>,
}

always_copy!([W, P: Copy, K] Element<W, P, K>);

#[inlined]
impl<W: Child<K>, P: PlaceOf<W>, K> Element<W, P, K> {
    /// The element that holds atomic `id`, in a component whose atomics begin at `start`.
    pub(crate) fn within(parent: P, root: &mut P::Root, start: usize, id: usize) -> Self {
        let starts = parent.node(root).slots.slot().nodes.starts();
        let slot = starts.locate(id.wrapping_sub(start));
        Self { parent, slot, id: starts.first(start, slot), types: PhantomData }
    }

    pub(crate) fn seated(parent: P, seat: &Seat) -> Self {
        Self { parent, slot: seat.slot as usize, id: seat.first as usize, types: PhantomData }
    }

    pub(crate) fn slot(self) -> usize {
        self.slot
    }

    /// By which the couplings know it.
    fn index(self, top: &P::Top) -> usize {
        if const { W::Field::IS_POPULATION } {
            W::field(self.parent.model(top)).index_in(self.slot)
        } else {
            self.slot
        }
    }
}

#[inlined]
impl<W: Child<K>, P: PlaceOf<W>, K> Place for Element<W, P, K> {
    type Top = P::Top;
    type Root = P::Root;
    type Model = ElementOf<W, K>;
    type Node = NodeOf<W, K>;

    const LANE: usize = P::LANE + offset(W::COMPONENTS, W::NUMBER).1;
    const MAY_RETURN: bool = P::MAY_RETURN || may_return_to(W::COUPLINGS, W::NUMBER);

    fn holding(root: &mut P::Root, census: &Census, id: usize) -> Self {
        if const { W::Field::IS_POPULATION } {
            let is_atomic = const { matches!(NodeOf::<W, K>::SIZE, Some(1)) };
            let seat = if is_atomic { census.seat(id) } else { census.holder(id) };
            return Self::seated(P::holding(root, census, seat.gate as usize), seat);
        }
        let parent = P::holding(root, census, id);
        let start = parent.node(root).start_of::<K>(parent.position());
        Self::within(parent, root, start.id, id)
    }

    fn position(self) -> Position {
        Position { id: self.id, lane: Self::LANE }
    }

    fn model<'a>(self, top: &'a P::Top) -> &'a Self::Model
    where
        Self: 'a,
    {
        &W::field(self.parent.model(top)).elements()[self.slot]
    }

    fn model_mut<'a>(self, top: &'a mut P::Top) -> &'a mut Self::Model
    where
        Self: 'a,
    {
        &mut W::field_mut(self.parent.model_mut(top)).elements_mut()[self.slot]
    }

    fn node<'a>(self, root: &'a mut P::Root) -> &'a mut Self::Node
    where
        Self: 'a,
    {
        self.parent.node(root).slots.slot_mut().nodes.get_mut(self.slot)
    }

    fn spare<'a>(self, root: &'a mut P::Root) -> &'a mut Spare<Outputs<Self>>
    where
        Self: 'a,
    {
        &mut self.parent.node(root).slots.slot_mut().spare
    }

    fn send<const KEY: u64, A: Active<Time = TimeOf<W>>>(
        outlet: &mut Outlet<'_, '_, Self, A>,
        value: PortValue<Outputs<Self>>,
    ) -> bool {
        let (index, parent) = (Outputs::<Self>::index::<KEY>(&value), outlet.place.parent);
        let element = outlet.place.index(outlet.top);
        W::route::<KEY, P, A>(&mut outlet.at(parent), element, Sent(value, ()))
            .suffice::<Outputs<Self>, KEY>(index, outlet.round)
    }

    #[inline]
    fn show<'a>(out: &'a Outputs<Self>, port: &str, nth: usize) -> Option<&'a dyn Debug> {
        W::show(Shown(out), port, nth)
    }

    fn influence<const LATER: bool, S: Plans<Time = TimeOf<W>>, const INLINES: bool>(
        self,
        top: &mut P::Top,
        root: &mut P::Root,
        round: &mut LoneRound<'_, S, INLINES>,
    ) {
        let (parent, element) = (self.parent, self.index(top));
        if const { W::SENDS_OUT && !LATER } {
            parent.influence::<LATER, S, INLINES>(top, root, round);
        }
        let (model, node, at) = (parent.model_mut(top), parent.node(root), parent.position());
        let span = PhantomData::<Beside<P, K, LATER>>;
        <W as Child<K>>::influencees(&mut Influence { model, node, at, round, element, span });
        if const { W::SENDS_OUT && LATER } {
            parent.influence::<LATER, S, INLINES>(top, root, round);
        }
    }
}

/// Inside the `Some` at another place.
#[derive(Clone, Copy)]
pub(crate) struct Present<P>(pub(crate) P);

const IS_PRESENT: &str = "only a model that is present has a place";

#[inlined]
impl<M: Model, P: Place<Model = Option<M>, Node = Option<M::Node>>> Place for Present<P> {
    type Top = P::Top;
    type Root = P::Root;
    type Model = M;
    type Node = M::Node;

    const LANE: usize = P::LANE;
    const MAY_RETURN: bool = P::MAY_RETURN;

    fn holding(root: &mut P::Root, census: &Census, id: usize) -> Self {
        Self(P::holding(root, census, id))
    }

    fn position(self) -> Position {
        self.0.position()
    }

    fn model<'a>(self, top: &'a P::Top) -> &'a M
    where
        Self: 'a,
    {
        self.0.model(top).as_ref().expect(IS_PRESENT)
    }

    fn model_mut<'a>(self, top: &'a mut P::Top) -> &'a mut M
    where
        Self: 'a,
    {
        self.0.model_mut(top).as_mut().expect(IS_PRESENT)
    }

    fn node<'a>(self, root: &'a mut P::Root) -> &'a mut M::Node
    where
        Self: 'a,
    {
        self.0.node(root).as_mut().expect(IS_PRESENT)
    }

    fn spare<'a>(self, root: &'a mut P::Root) -> &'a mut Spare<M::Outputs>
    where
        Self: 'a,
    {
        self.0.spare(root)
    }

    fn send<const KEY: u64, A: Active<Time = TimeAt<Self>>>(
        outlet: &mut Outlet<'_, '_, Self, A>,
        value: PortValue<M::Outputs>,
    ) -> bool {
        P::send::<KEY, A>(&mut outlet.at(outlet.place.0), value)
    }

    #[inline]
    fn show<'a>(out: &'a M::Outputs, port: &str, nth: usize) -> Option<&'a dyn Debug> {
        P::show(out, port, nth)
    }

    fn influence<const LATER: bool, S: Plans<Time = TimeAt<Self>>, const INLINES: bool>(
        self,
        top: &mut P::Top,
        root: &mut P::Root,
        round: &mut LoneRound<'_, S, INLINES>,
    ) {
        self.0.influence::<LATER, S, INLINES>(top, root, round);
    }
}
