//! The steps that generated code takes to move one message along the couplings of one model.

use core::marker::PhantomData;
use core::mem;

use super::bus::Bus;
use super::component::Nodes;
use super::links::{Fan, Target};
use super::network::INLINE_WEIGHT;
use super::node::Node;
use super::ports::{Envelope, HasPort, Input, Output, RawPorts, Side};
use super::wiring::{Child, ElementOf, NodeOf, PlaceOf, Sent, TimeOf, Wiring};
use crate::bag::RawBag;
use crate::checks::FansOut;
use crate::{HasPorts, Model};

/// One coupled model during the output phase.
pub struct Hop<'a, W: Wiring, P: PlaceOf<W>, B> {
    pub(crate) model: &'a W::Model,
    pub(crate) base: usize,
    pub(crate) place: P,
    pub(crate) root: &'a mut P::Root,
    pub(crate) bus: &'a mut B,
}

impl<'a, W: Wiring, P: PlaceOf<W>, B: Bus<Time = TimeOf<W>>> Hop<'a, W, P, B> {
    #[inline(always)]
    pub fn model(&self) -> &'a W::Model {
        self.model
    }

    #[inline(always)]
    pub fn count<K>(&mut self) -> usize
    where
        W: Child<K>,
    {
        self.place.node(self.root).slots.slot().0.count()
    }

    /// The targets that `table` has for a source. What the coupling does not pick is `None`.
    #[inline(always)]
    pub fn fan(&mut self, table: usize, element: Option<usize>, index: Option<usize>) -> Fan {
        self.place.node(self.root).tables.as_ref()[table].fan(element, index)
    }

    #[inline(always)]
    pub fn follow(&mut self, table: usize, fan: &mut Fan) -> Option<Target> {
        fan.next(|at| self.place.node(self.root).tables.as_ref()[table].target(at))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn to_child<K, const KEY: u64, H: Handle<ElementOf<W, K>, Input>>(
        &mut self,
        port: H,
        element: usize,
        item: <H::Bag as RawBag>::Item,
    ) -> bool
    where
        W: Child<K>,
    {
        use super::component::Component;

        let network = self.place.node(self.root);
        let start = self.base + network.start::<K>();
        let nodes = &mut network.slots.slot_mut().0;
        let (base, envelope) = (start + nodes.start(element), port.seal(item));
        let (node, model) = (nodes.get_mut(element), &W::field(self.model).elements()[element]);
        if const { NodeOf::<W, K>::WEIGHT > INLINE_WEIGHT } {
            call_accept::<_, B, KEY>(node, model, base, envelope, self.bus)
        } else {
            node.accept::<KEY, B>(model, base, envelope, self.bus)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn to_output<const KEY: u64, H: Handle<W::Model, Output>>(
        &mut self,
        port: H,
        item: <H::Bag as RawBag>::Item,
    ) -> bool {
        self.place.send::<KEY, B>(self.root, port.seal(item), self.bus)
    }
}

#[inline(never)]
fn call_accept<M: Model, B: Bus<Time = M::Time>, const KEY: u64>(
    node: &mut M::Node,
    model: &M,
    base: usize,
    envelope: Envelope<M::Inputs>,
    bus: &mut B,
) -> bool {
    node.accept::<KEY, B>(model, base, envelope, bus)
}

impl<W: Child<K>, K> Sent<W, K> {
    #[inline(always)]
    pub fn open<H: Handle<ElementOf<W, K>, Output>>(self, port: H) -> Parcel<H::Bag> {
        port.open(self.0)
    }
}

/// Proof that `M` has a port on side `S`. It is asked for once, so a missing port is one error.
pub trait Handle<M: HasPorts, S: Side>: Copy {
    type Bag: RawBag;

    fn seal(self, item: <Self::Bag as RawBag>::Item) -> Envelope<S::Of<M>>;
    fn open(self, envelope: Envelope<S::Of<M>>) -> Parcel<Self::Bag>;

    #[inline(always)]
    fn bag(self) -> PhantomData<Self::Bag> {
        PhantomData
    }

    #[inline(always)]
    fn takes_item(self) -> PhantomData<<Self::Bag as RawBag>::Item> {
        PhantomData
    }

    #[inline(always)]
    fn takes_payload(self) -> PhantomData<<Self::Bag as RawBag>::Payload> {
        PhantomData
    }

    #[inline(always)]
    fn at(
        self,
        index: usize,
        payload: <Self::Bag as RawBag>::Payload,
    ) -> <Self::Bag as RawBag>::Item {
        Self::Bag::item(Some(index), payload)
    }
}

struct Found<N, B>(PhantomData<fn() -> (N, B)>);

super::node::always_copy!([N, B] Found<N, B>);

#[inline(always)]
pub fn handle<M: HasPort<S, N, B>, S: Side, N, B: RawBag>() -> impl Handle<M, S, Bag = B> {
    Found::<N, B>(PhantomData)
}

impl<M: HasPort<S, N, B>, S: Side, N, B: RawBag> Handle<M, S> for Found<N, B> {
    type Bag = B;

    #[inline(always)]
    fn seal(self, item: B::Item) -> Envelope<S::Of<M>> {
        M::seal(item)
    }

    #[inline(always)]
    fn open(self, envelope: Envelope<S::Of<M>>) -> Parcel<B> {
        Parcel(M::open(envelope))
    }
}

/// A message on its way through the couplings of one port. The last of them moves it out.
pub struct Parcel<B: RawBag>(Option<B::Item>);

const TAKEN_LAST: &str = "only a port's last coupling takes the message";

impl<B: RawBag> Parcel<B> {
    #[inline(always)]
    pub fn item(&self) -> &B::Item {
        self.0.as_ref().expect(TAKEN_LAST)
    }

    #[inline(always)]
    pub fn payload(&self) -> &B::Payload {
        B::payload(self.item())
    }

    #[inline(always)]
    pub fn index(&self) -> Option<usize> {
        B::index(self.item())
    }

    #[inline(always)]
    pub fn take(&mut self) -> B::Item {
        self.0.take().expect(TAKEN_LAST)
    }

    /// A copy, or the message itself for its last use.
    #[inline(always)]
    pub fn share(&mut self, is_last: bool) -> B::Item
    where
        B::Payload: FansOut,
    {
        if mem::needs_drop::<B::Item>() && is_last {
            self.take()
        } else {
            B::item(self.index(), self.payload().copy())
        }
    }

    #[inline(always)]
    pub fn without_index(&self, item: B::Item) -> B::Payload {
        B::into_payload(item)
    }
}

/// Whether the routes that a message took from one port ended somewhere.
#[derive(Clone, Copy)]
pub struct Reach {
    any: bool,
    all: bool,
}

impl Reach {
    pub const NO_ROUTE: Self = Self { any: false, all: true };

    #[inline(always)]
    pub fn note(&mut self, arrived: bool) {
        self.any |= arrived;
        self.all &= arrived;
    }

    /// A message with an index needs one route that takes it. A message without may have no
    /// route, but a coupling that gives it an index must give one that is coupled.
    #[inline(always)]
    pub(crate) fn settle<P: RawPorts, const KEY: u64>(
        self,
        index: Option<usize>,
        bus: &mut impl Bus,
    ) -> bool {
        let Some(index) = index else { return self.all };
        if !self.any && self.all {
            bus.miss(P::PORTS, KEY, index);
        }
        self.any
    }
}
