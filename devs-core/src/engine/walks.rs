//! What each walk over the tree carries with it. None of these knows a node.

pub(crate) mod build;
pub(crate) mod census;
pub(crate) mod change;
pub(crate) mod notes;
pub(crate) mod resume;
pub(crate) mod roster;
pub(crate) mod round;
pub(crate) mod select;
pub(crate) mod ties;
pub(crate) mod tour;
pub(crate) mod watchdog;
