//! Everything that generated code and `devs-lab` use. Not public API: it may change in any release.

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
    whole,
};
pub use crate::engine::couplings::declared::{ComponentInfo, CouplingInfo, EndInfo, Pick, Select};
pub use crate::engine::couplings::plan::Plan;
pub use crate::engine::couplings::table::Table;
pub use crate::engine::nodes::atomic::AtomicNode;
pub use crate::engine::nodes::behaviour::Plain;
pub use crate::engine::ports::{
    HasPort, Input, MessageVisitor, Name, Output, PortValue, ProbeName, RawPorts, Side, Sink, port,
};
pub use crate::engine::routing::message::{Handle, handle, open, seal, share, shared};
pub use crate::engine::tree::component::Component;
pub use crate::engine::tree::node::Outlet;
pub use crate::engine::tree::wiring::{
    Action, Arrivals, Child, CoupledNode, PlaceOf, Routing, Search, Sent, Shown, Slot, TimeOf,
    Walk, Wiring,
};
pub use crate::engine::walks::round::Active;
pub use crate::optional::{NotRead, NotShown, Read, ReadUnit, Show, debug_ports};
pub use crate::random::OwnStream;
pub use crate::{Atomic, Bag, Candidate, HasPorts, IndexedBag, Model, Port, Translation};

pub mod facts {
    pub use crate::checks::facts::{
        Facts, Gate, NoModel, Pass, Tagged, behaviour, command, component, port, time_tag,
    };
}

#[cfg(feature = "serde")]
pub mod saving {
    pub use alloc::vec::Vec;

    pub use serde::Serialize;
    pub use serde::de::DeserializeOwned;

    pub use crate::checkpoint::Error;
    pub use crate::checkpoint::messages::{Codecs, NoCodec, SavedPorts, decode, encode, refusal};
    pub use crate::engine::tree::wiring::CodecOf;
}

pub use crate::__if_serde as if_serde;

/// Keeps generated code that only checkpoints need.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_serde {
    ($($code:tt)*) => { $($code)* };
}

/// Drops generated code that only checkpoints need.
#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_serde {
    ($($code:tt)*) => {};
}

pub mod check {
    pub use crate::engine::walks::notes::{Call, Delivery, Notes};
    pub use crate::engine::walks::ties::Script;
    pub use crate::engine::walks::tour::Hidden;
    #[cfg(feature = "check")]
    pub use crate::simulator::explorer::{Explorer, steer};
}

pub mod window {
    pub use crate::simulator::window::{Ending, number_from, open, run};
    pub use crate::time::RawTime;
}

pub type ElementOf<C> = <C as Component>::Element;
pub type WholeOf<C> = <C as Component>::Whole;

/// Lets a macro put a type under a span of its choice.
pub type Same<T> = T;
