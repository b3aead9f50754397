//! The flat simulator.
//!
//! Nothing here is public API. Items are `pub` only where generated code or a public trait's
//! hidden part has to name them.
//!
//! The walks are inlined by force only in optimized builds. Without optimization, inlining adds
//! every callee's locals to the frames of a recursive model, which then overflows the stack.

pub(crate) mod agenda;
mod alone;
mod blame;
pub(crate) mod build;
pub(crate) mod bus;
pub(crate) mod component;
pub(crate) mod hop;
pub(crate) mod leaf;
pub(crate) mod links;
pub(crate) mod network;
pub(crate) mod node;
pub(crate) mod plan;
pub(crate) mod ports;
pub(crate) mod run;
pub(crate) mod select;
pub(crate) mod tour;
pub(crate) mod wiring;
mod wrappers;
