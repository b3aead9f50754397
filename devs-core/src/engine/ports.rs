//! What generated port structs implement, and how a port is named in a type.

use alloc::string::String;
use core::fmt::Debug;

use crate::bag::RawBag;
use crate::{HasPorts, Port};

/// Receives a port's number, a message's index and the message.
pub type MessageVisitor<'a> = dyn FnMut(usize, Option<usize>, Option<&dyn Debug>) + 'a;

/// A struct of bags.
#[doc(hidden)]
pub trait RawPorts: Default {
    /// A message and its port: an enum with a variant for each port.
    ///
    /// It travels with its port's [`key`] as a const parameter, so routing is resolved at compile
    /// time and the enum's tag is optimized away.
    type PortValue;

    /// A spill buffer for each port, kept between rounds.
    type Spare: Default;

    const PORTS: &'static [Port];

    fn holds_any(&self) -> bool;
    fn has_spilled(&mut self) -> bool;
    fn clear(&mut self);
    fn assume_empty(&mut self);
    fn swap_spare(&mut self, spare: &mut Self::Spare);

    /// As [`RawBag::deliver`].
    fn deliver<const KEY: u64>(
        &mut self,
        value: Self::PortValue,
        limit: &usize,
        is_lone: bool,
    ) -> Option<usize>;

    /// The index that a message on an indexed port carries.
    fn index<const KEY: u64>(value: &Self::PortValue) -> Option<usize>;

    /// Empties every bag into `sink`, in the order of the semantics.
    ///
    /// With `SINGLE`, no bag has spilled, so there is no loop.
    fn drain_into<const SINGLE: bool>(&mut self, sink: &mut impl Sink<Self::PortValue>);

    /// The same message as one of the port `TO`, if its own port is declared with the same type.
    #[inline(always)]
    fn recast<const TO: u64>(_value: Self::PortValue) -> Option<Self::PortValue> {
        None
    }

    /// Passes on a message whose port is only known at run time.
    fn forward(value: Self::PortValue, sink: &mut impl Sink<Self::PortValue>);

    fn visit(&self, visitor: &mut MessageVisitor<'_>);
    fn parse(&mut self, port: usize, index: Option<usize>, text: &str) -> Result<(), String>;
}

pub type PortValue<P> = <P as RawPorts>::PortValue;

pub(crate) type Spare<P> = <P as RawPorts>::Spare;

pub trait Sink<E> {
    fn take<const KEY: u64>(&mut self, value: E);
}

/// The compile-time identity of a port name. The macros refuse two names with one key in a model.
pub(crate) const fn key(name: &str) -> u64 {
    crate::random::fnv1a(name)
}

/// The port's place in a set of the first 64 ports; zero for a later one.
pub(crate) const fn bit_of(ports: &[Port], port_key: u64) -> u64 {
    let mut number = 0;
    while number < ports.len() && key(ports[number].name) != port_key {
        number += 1;
    }
    if number < 64 { 1 << number } else { 0 }
}

pub(crate) const fn is_blank(ports: &[Port], port_key: u64) -> bool {
    let number = bit_of(ports, port_key).trailing_zeros() as usize;
    number < 64 && number < ports.len() && ports[number].is_blank
}

#[cold]
pub(crate) fn name_of(ports: &[Port], port_key: u64) -> &'static str {
    ports.iter().map(Port::name).find(|name| key(name) == port_key).unwrap_or_default()
}

pub const fn port<B: RawBag>(name: &'static str, indexed: bool, kin: u64) -> Port {
    let is_blank = size_of::<B::Item>() == 0;
    Port { name, indexed, type_name: core::any::type_name::<B::Payload>, kin, is_blank }
}

/// A port name, by its key.
pub struct Name<const KEY: u64>;

/// The name `before_external` or `before_internal`. `Probed` adds these to every [`Name`] of its
/// model, which coherence allows only because they are a type of their own.
pub struct ProbeName<const KEY: u64>;

pub trait Side {
    type Of<M: HasPorts>: RawPorts;
}

pub struct Input;
pub struct Output;

impl Side for Input {
    type Of<M: HasPorts> = M::Inputs;
}

impl Side for Output {
    type Of<M: HasPorts> = M::Outputs;
}

/// The model has, on side `S`, a port named `N` with the bag `B`.
///
/// The bag is a parameter, not an associated type, so that a public model may have a private
/// message type.
pub trait HasPort<S: Side, N, B: RawBag>: HasPorts {
    fn seal(item: B::Item) -> PortValue<S::Of<Self>>;

    fn bag(ports: &S::Of<Self>) -> &B;

    /// `None` for a message of another port.
    fn open(value: PortValue<S::Of<Self>>) -> Option<B::Item>;
}
