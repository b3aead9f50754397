//! The one schedule over all atomics, in a form for small models and a form for large ones.

mod large;
mod layered_set;
mod small;
mod tournament;

pub(crate) use large::{Large, members};
pub(crate) use layered_set::LayeredSet;
pub(crate) use small::{SMALL, Small};

/// The atomics that are active in one round, in ascending order, and their plans.
///
/// The output phase visits those that fire. The transition phase visits those and the woken.
/// Every `id` given is that of the current atomic, except in [`wake`](Self::wake).
pub trait Cursor<T> {
    /// The atomic to visit next.
    fn current(&self) -> usize;

    /// Whether an atomic below `end` is still to be visited.
    fn is_before(&self, end: usize) -> bool;

    /// Moves on, in the output phase.
    fn emitted(&mut self, id: usize);

    /// Notes that an atomic has input.
    fn wake(&mut self, id: usize);

    /// Goes from the output phase to the transition phase.
    fn start_transitions(&mut self);

    fn fires(&self, id: usize) -> bool;
    fn has_input(&self, id: usize) -> bool;

    /// The planned instant of an atomic that does not fire. It has no side effect, so it costs
    /// nothing unless the model asks for it.
    fn planned(&self, id: usize, now: T) -> T;

    fn plan(&mut self, id: usize, time: T, now: T, fired: bool);

    /// Moves on, in the transition phase.
    fn transited(&mut self, id: usize);
}
