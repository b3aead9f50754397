//! The steps that generated code takes to move one message along the couplings of one model.

use core::marker::PhantomData;
use core::mem;

use super::bus::Bus;
use super::component::{Component, Nodes};
use super::links::{Fan, Target};
use super::network::INLINE_WEIGHT;
use super::node::{Base, Node};
use super::ports::{Envelope, HasPort, RawPorts, Side};
use super::wiring::{Child, ElementOf, NodeOf, PlaceOf, Sent, TimeOf, Wiring};
use crate::bag::RawBag;
use crate::checks::{Copies, FansOut};
use crate::{HasPorts, Model};

/// One coupled model during the output phase.
pub struct Hop<'a, W: Wiring, P: PlaceOf<W>, B> {
    pub(crate) model: &'a W::Model,
    pub(crate) base: Base,
    pub(crate) place: P,
    pub(crate) root: &'a mut P::Root,
    pub(crate) bus: &'a mut B,
}

impl<'a, W: Wiring, P: PlaceOf<W>, B: Bus<Time = TimeOf<W>>> Hop<'a, W, P, B> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn model(&self) -> &'a W::Model {
        self.model
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn count<K>(&mut self) -> usize
    where
        W: Child<K>,
    {
        self.place.node(self.root).slots.slot().0.count()
    }

    /// For a coupling that gives a message a new index, which must be coupled whatever other routes
    /// the original takes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn require(&mut self, arrived: bool) -> bool {
        if !arrived {
            self.bus.fail_uncoupled();
        }
        true
    }

    /// The targets that `table` has for a source. What the coupling does not pick is `None`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fan(&mut self, table: usize, element: Option<usize>, index: Option<usize>) -> Fan {
        self.place.node(self.root).tables.as_ref()[table].fan(element, index)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn follow(&mut self, table: usize, fan: &mut Fan) -> Option<Target> {
        fan.next(|at| self.place.node(self.root).tables.as_ref()[table].target(at))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn to_child<K, const KEY: u64, G: RawBag>(
        &mut self,
        port: Tap<G, impl Seals<G, <ElementOf<W, K> as HasPorts>::Inputs>>,
        element: usize,
        item: G::Item,
    ) -> bool
    where
        W: Child<K>,
    {
        let network = self.place.node(self.root);
        let start = network.base_of::<K>(self.base);
        let nodes = &mut network.slots.slot_mut().0;
        let (base, envelope) =
            (start.plus(nodes.starts().of(element)), (port.0)(item, PhantomData));
        let (node, model) = (nodes.get_mut(element), W::field(self.model).elements().get(element));
        if const { NodeOf::<W, K>::WEIGHT > INLINE_WEIGHT } {
            call_accept::<_, B, KEY>(node, model, base, envelope, self.bus)
        } else {
            node.accept::<KEY, B>(model, base, envelope, self.bus)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn to_output<const KEY: u64, G: RawBag>(
        &mut self,
        port: Tap<G, impl Seals<G, <W::Model as HasPorts>::Outputs>>,
        item: G::Item,
    ) -> bool {
        self.place.send::<KEY, B>(self.root, (port.0)(item, PhantomData), self.bus)
    }
}

#[inline(never)]
fn call_accept<M: Model, B: Bus<Time = M::Time>, const KEY: u64>(
    node: &mut M::Node,
    model: Option<&M>,
    base: Base,
    envelope: Envelope<M::Inputs>,
    bus: &mut B,
) -> bool {
    node.accept::<KEY, B>(model, base, envelope, bus)
}

impl<W: Child<K>, K> Sent<W, K> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open<G: RawBag>(
        self,
        port: Tap<G, impl Opens<G, <ElementOf<W, K> as HasPorts>::Outputs>>,
    ) -> Parcel<G> {
        port.open(self.0)
    }
}

/// A port with the bag `B`, as the function that makes or opens its envelopes.
///
/// The function is the only place that asks whether the port exists, so a missing one is one error.
pub struct Tap<B, F>(F, PhantomData<B>);

super::node::always_copy!([B, F: Copy] Tap<B, F>);

pub trait Seals<B: RawBag, P: RawPorts>: Fn(B::Item, PhantomData<B>) -> Envelope<P> {}

impl<B: RawBag, P: RawPorts, F: Fn(B::Item, PhantomData<B>) -> Envelope<P>> Seals<B, P> for F {}

pub trait Opens<B: RawBag, P: RawPorts>:
    Fn(Envelope<P>, PhantomData<B>) -> Option<B::Item>
{
}

impl<B: RawBag, P: RawPorts, F: Fn(Envelope<P>, PhantomData<B>) -> Option<B::Item>> Opens<B, P>
    for F
{
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn tap<B, From, To, F: Fn(From, PhantomData<B>) -> To>(function: F) -> Tap<B, F> {
    Tap(function, PhantomData)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn seal<M: HasPort<S, N, B>, S: Side, N, B: RawBag>(
    item: B::Item,
    _: PhantomData<B>,
) -> Envelope<S::Of<M>> {
    M::seal(item)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn open<M: HasPort<S, N, B>, S: Side, N, B: RawBag>(
    envelope: Envelope<S::Of<M>>,
    _: PhantomData<B>,
) -> Option<B::Item> {
    M::open(envelope)
}

impl<B: RawBag, F> Tap<B, F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open<E>(self, envelope: E) -> Parcel<B>
    where
        F: Fn(E, PhantomData<B>) -> Option<B::Item>,
    {
        Parcel((self.0)(envelope, PhantomData))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn bag(self) -> PhantomData<B> {
        PhantomData
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn takes_item(self) -> PhantomData<B::Item> {
        PhantomData
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn takes_payload(self) -> PhantomData<B::Payload> {
        PhantomData
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn at(self, index: usize, payload: B::Payload) -> B::Item {
        B::item(Some(index), payload)
    }
}

/// A message on its way through the couplings of one port. The last of them moves it out.
pub struct Parcel<B: RawBag>(Option<B::Item>);

const TAKEN_LAST: &str = "only a port's last coupling takes the message";

impl<B: RawBag> Parcel<B> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn item(&self) -> &B::Item {
        self.0.as_ref().expect(TAKEN_LAST)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn payload(&self) -> &B::Payload {
        B::payload(self.item())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn index(&self) -> Option<usize> {
        B::index(self.item())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take(&mut self) -> B::Item {
        self.0.take().expect(TAKEN_LAST)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn without_index(&self, item: B::Item) -> B::Payload {
        B::into_payload(item)
    }
}

pub struct Shared<'a, T, B: RawBag>(&'a mut Parcel<B>, PhantomData<T>);

/// The argument of [`share`], which is what the compiler underlines if `T` is not `Clone`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn shared<B: RawBag>(parcel: &mut Parcel<B>) -> Shared<'_, B::Payload, B> {
    Shared(parcel, PhantomData)
}

/// A copy of the message, or the message itself for its last use.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn share<T, B: RawBag<Payload = T>>(shared: Shared<'_, T, B>, is_last: bool) -> B::Item
where
    Copies: FansOut<T>,
{
    let parcel = shared.0;
    if mem::needs_drop::<T>() && is_last {
        parcel.take()
    } else {
        B::item(parcel.index(), Copies::copy(parcel.payload()))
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn note(&mut self, arrived: bool) {
        self.any |= arrived;
        self.all &= arrived;
    }

    /// A message with an index needs one route that takes it. A message without may have no
    /// route, but a coupling that gives it an index must give one that is coupled.
    #[cfg_attr(not(debug_assertions), inline(always))]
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
