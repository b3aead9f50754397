//! One message in generated code, and the handles by which that code names a port.

use core::marker::PhantomData;
use core::mem;

use devs_macros::inlined;

use crate::HasPorts;
use crate::bag::RawBag;
use crate::checks::{Copies, FansOut};
use crate::engine::ports::{HasPort, Output, PortValue, RawPorts, Side};
use crate::engine::tree::node::always_copy;
use crate::engine::tree::wiring::{Child, ElementOf, Sent, Shown};

#[inlined]
impl<W: Child<K>, K> Sent<W, K> {
    pub fn open<G: RawBag>(
        self,
        port: Handle<G, impl Opens<G, <ElementOf<W, K> as HasPorts>::Outputs>>,
    ) -> InTransit<G> {
        port.open(self.0)
    }

    /// For a coupling from an output that is `like` the output `TO`.
    pub fn recast<const TO: u64>(self) -> Option<Self> {
        <ElementOf<W, K> as HasPorts>::Outputs::recast::<TO>(self.0).map(|value| Self(value, ()))
    }
}

impl<'a, W: Child<K>, K> Shown<'a, W, K> {
    /// The `nth` message on the output named `N`. `M` is the element's type.
    #[inline]
    pub fn get<M, N, B>(&self, nth: usize) -> Option<&'a B::Payload>
    where
        M: HasPort<Output, N, B, Outputs = <ElementOf<W, K> as HasPorts>::Outputs> + 'a,
        B: RawBag + 'a,
    {
        M::bag(self.0).nth_payload(nth)
    }
}

/// A port with the bag `B`, as the function that makes or opens its port values.
///
/// The function is the only place that asks whether the port exists, so a missing one is one error.
pub struct Handle<B, F>(pub(super) F, PhantomData<B>);

always_copy!([B, F: Copy] Handle<B, F>);

pub trait Seals<B: RawBag, P: RawPorts>: Fn(B::Item, PhantomData<B>) -> PortValue<P> {}

impl<B: RawBag, P: RawPorts, F: Fn(B::Item, PhantomData<B>) -> PortValue<P>> Seals<B, P> for F {}

pub trait Opens<B: RawBag, P: RawPorts>:
    Fn(PortValue<P>, PhantomData<B>) -> Option<B::Item>
{
}

impl<B: RawBag, P: RawPorts, F: Fn(PortValue<P>, PhantomData<B>) -> Option<B::Item>> Opens<B, P>
    for F
{
}

#[inlined]
pub fn handle<B, From, To, F: Fn(From, PhantomData<B>) -> To>(function: F) -> Handle<B, F> {
    Handle(function, PhantomData)
}

#[inlined]
pub fn seal<M: HasPort<S, N, B>, S: Side, N, B: RawBag>(
    item: B::Item,
    _: PhantomData<B>,
) -> PortValue<S::Of<M>> {
    M::seal(item)
}

#[inlined]
pub fn open<M: HasPort<S, N, B>, S: Side, N, B: RawBag>(
    value: PortValue<S::Of<M>>,
    _: PhantomData<B>,
) -> Option<B::Item> {
    M::open(value)
}

#[inlined]
impl<B: RawBag, F> Handle<B, F> {
    pub fn open<E>(self, value: E) -> InTransit<B>
    where
        F: Fn(E, PhantomData<B>) -> Option<B::Item>,
    {
        InTransit((self.0)(value, PhantomData))
    }

    pub fn bag(self) -> PhantomData<B> {
        PhantomData
    }

    pub fn takes_item(self) -> PhantomData<B::Item> {
        PhantomData
    }

    pub fn takes_payload(self) -> PhantomData<B::Payload> {
        PhantomData
    }

    pub fn at(self, index: usize, payload: B::Payload) -> B::Item {
        B::item(Some(index), payload)
    }
}

/// A message on its way through the couplings of one port. The last of them moves it out.
pub struct InTransit<B: RawBag>(Option<B::Item>);

const TAKEN_LAST: &str = "only a port's last coupling takes the message";

#[inlined]
impl<B: RawBag> InTransit<B> {
    pub fn item(&self) -> &B::Item {
        self.0.as_ref().expect(TAKEN_LAST)
    }

    pub fn payload(&self) -> &B::Payload {
        B::payload(self.item())
    }

    pub fn index(&self) -> Option<usize> {
        B::index(self.item())
    }

    pub fn take(&mut self) -> B::Item {
        self.0.take().expect(TAKEN_LAST)
    }

    pub fn without_index(&self, item: B::Item) -> B::Payload {
        B::into_payload(item)
    }
}

pub struct Shared<'a, T, B: RawBag>(&'a mut InTransit<B>, PhantomData<T>);

/// The argument of [`share`], which is what the compiler underlines if `T` is not `Clone`.
#[inlined]
pub fn shared<B: RawBag>(message: &mut InTransit<B>) -> Shared<'_, B::Payload, B> {
    Shared(message, PhantomData)
}

/// A copy of the message, or the message itself for its last use.
#[inlined]
pub fn share<T, B: RawBag<Payload = T>>(shared: Shared<'_, T, B>, is_last: bool) -> B::Item
where
    Copies: FansOut<T>,
{
    let message = shared.0;
    if mem::needs_drop::<T>() && is_last {
        message.take()
    } else {
        B::item(message.index(), Copies::copy(message.payload()))
    }
}
