//! The engine's tree, which mirrors the user's model and holds its bags and times.

pub(crate) mod component;
pub(crate) mod node;
pub(crate) mod wiring;
