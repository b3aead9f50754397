//! The one schedule over all atomics, in a form for small models and a form for large ones.

mod large;
mod layered_set;
mod small;
mod tournament;

pub(crate) use large::{Large, members};
pub(crate) use layered_set::LayeredSet;
pub(crate) use small::{LANES, SMALL, Small};

use core::ops::Range;

use super::node::Base;
use crate::Time;

/// The planned instant of an atomic between rounds, in whichever schedule the model has.
pub(crate) fn planned_time<T: Time>(
    small: &Small<T>,
    large: Option<&Large>,
    waiting: &LayeredSet,
    now: T,
    id: usize,
) -> T {
    match large {
        Some(large) => large.planned(id, now, waiting),
        None => small.times[id],
    }
}

/// The atomics that are active in one round, in ascending order, and their plans.
///
/// The output phase visits those that fire. The transition phase visits those and the woken.
/// Every atomic given is the current one, except in [`wake`](Self::wake).
pub trait Cursor<T> {
    /// Whether an atomic's bags are emptied when it is next woken, and not after its transition.
    /// In a small model the optimizer then knows what they hold. In a large one it is cheaper to
    /// let a bag that holds something show that its atomic is awake already.
    const EMPTIES_ON_WAKING: bool;

    /// The atomic to visit next.
    fn current(&self) -> usize;

    /// Whether an atomic of `span` is still to be visited. None before `span` is.
    fn has_more(&self, span: Range<Base>) -> bool;

    /// Moves on, in the output phase.
    fn emitted(&mut self, id: usize);

    /// Notes that an atomic has input. Returns whether its bags have to be emptied first.
    fn wake(&mut self, at: Base) -> bool;

    /// Goes from the output phase to the transition phase.
    fn start_transitions(&mut self);

    /// Whether an atomic that has input also fires.
    fn fires(&self, at: Base) -> bool;
    fn has_input(&self, at: Base) -> bool;

    /// The planned instant of an atomic that does not fire. It has no side effect, so it costs
    /// nothing unless the model asks for it.
    fn planned(&self, id: usize, now: T) -> T;

    fn plan(&mut self, id: usize, time: T, now: T, fired: bool);

    /// Moves on, in the transition phase.
    fn transited(&mut self, id: usize);
}
