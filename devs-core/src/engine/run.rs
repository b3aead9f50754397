//! The event loop. [`general`] has it, and the round of Parallel and Classic DEVS. [`lone`] is that
//! round cut down for when one atomic fires, and [`jump`] and [`race`] are its two loops.

mod announce;
mod assemble;
mod blame;
mod general;
mod jump;
mod lone;
mod race;
mod state;

pub(crate) use announce::listener;
#[cfg(feature = "serde")]
pub(crate) use state::Control;
pub(crate) use state::{Engine, Settings};
