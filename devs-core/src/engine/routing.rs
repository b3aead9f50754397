//! How a message gets from an atomic's output to the bags that it is coupled to.
//!
//! It climbs through [`Place::send`] to each coupled model that has a coupling for it, and descends
//! from there through `Node::accept`. The couplings themselves are generated code, which takes the
//! [`steps`] of this module.
//!
//! [`Place::send`]: super::tree::node::Place::send

pub(crate) mod influencees;
pub(crate) mod message;
pub(crate) mod places;
pub(crate) mod steps;
