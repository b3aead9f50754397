//! The event loop: [`general`] has it, and the round of Parallel and Classic DEVS. [`lone`] is the
//! same round, cut down for when one atomic fires.

mod blame;
mod general;
mod lone;
mod state;

pub(crate) use blame::blame;
pub(crate) use state::{Engine, Settings};
