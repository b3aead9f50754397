//! The flat simulator. `docs/architecture.md` is its map, and `run/general.rs` has a whole round.
//!
//! Nothing here is public API. Items are `pub` only where generated code or a public trait's
//! hidden part has to name them. Each module imports only those above it.

// What generated port structs implement.
pub(crate) mod ports;

// When each atomic fires next.
pub(crate) mod agenda;

// The couplings as data.
pub(crate) mod couplings;

// What each walk over the tree carries with it.
pub(crate) mod walks;

// The traits of the tree, and what `coupled!` generates.
pub(crate) mod tree;

// How a message gets from an output to a bag.
pub(crate) mod routing;

// What each kind of node does in each walk.
pub(crate) mod nodes;

// The event loop.
pub(crate) mod run;
