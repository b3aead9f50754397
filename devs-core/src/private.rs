//! Everything that generated code uses. Not public API: it may change in any release.

pub use alloc::string::String;
pub use core::clone::Clone;
pub use core::convert::Infallible;
pub use core::default::Default;
pub use core::fmt;
pub use core::marker::PhantomData;
pub use core::option::Option::{self, None, Some};
pub use core::primitive::{bool, str, u8, u32, u64, usize};
pub use core::result::Result::{self, Ok};

pub use devs_macros::coupled;

pub use crate::bag::{RawBag, Spill};
pub use crate::checks::{
    choose, collection, couple, couple_filter, couple_with, indexed, offer, single, translate,
};
pub use crate::engine::bus::Bus;
pub use crate::engine::component::Component;
pub use crate::engine::hop::{Hop, Reach, Tap, open, seal, share, shared, tap};
pub use crate::engine::leaf::{Leaf, Plain};
pub use crate::engine::links::Links;
pub use crate::engine::network::Network;
pub use crate::engine::plan::Plan;
pub use crate::engine::ports::{
    Envelope, HasPort, Input, MessageVisitor, Name, Output, ProbeName, RawPorts, Side, Sink, port,
};
pub use crate::engine::wiring::{
    Action, Child, ComponentInfo, CouplingInfo, EndInfo, PlaceOf, Select, Sent, Slot, TimeOf, Walk,
    Wiring,
};
pub use crate::optional::{NotRead, NotShown, Read, ReadUnit, Show, debug_ports};
pub use crate::random::OwnStream;
pub use crate::{Atomic, Bag, Candidate, HasPorts, IndexedBag, Model, Port, Translation};

pub mod facts {
    pub use crate::checks::facts::{
        Facts, Gate, NoModel, Pass, Tagged, behaviour, component, port, time_tag,
    };
}

pub type ElementOf<C> = <C as Component>::Element;

/// Lets a macro put a type under a span of its choice.
pub type Same<T> = T;
