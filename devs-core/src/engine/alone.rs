//! The event loop of a small model while its atomics fire one at a time.
//!
//! Each lane has its own copy of the round. Knowing the lane that fires, the optimizer also knows
//! which lanes it can wake and what their bags hold, and removes the rest of the walk. The loop
//! leaves every rare case to the general one, so it calls nothing and its state stays in registers.

use core::hint::cold_path;

use super::agenda::{LANES, SMALL, Small};
use super::node::Node;
use super::run::Machine;
use crate::{Model, Observer};

/// How many lanes get a round of their own: all or none.
pub(super) const fn specialized_lanes<M: Model, O: Observer<M::Time>>() -> usize {
    if M::Node::WEIGHT <= LANES && !O::PRESENT { M::Node::WEIGHT } else { 0 }
}

/// Whether the model has no collection and no option, so that each atomic's number is its lane.
const fn is_named<M: Model>() -> bool {
    matches!(M::Node::SIZE, Some(size) if size == M::Node::WEIGHT)
}

impl<M: Model, O: Observer<M::Time>> Machine<M, O> {
    /// Returns true if a round asked for control to be handed back. Otherwise the next round is a
    /// tie, is not before `bound`, or may be part of a zero-time loop.
    #[inline(never)]
    pub(super) fn run_alone(&mut self, small: &mut Small<M::Time>, bound: M::Time) -> bool {
        if const { is_named::<M>() } {
            // Every index is then a constant, so a local copy lives in registers.
            let (mut local, atomics) = (small.clone(), M::Node::WEIGHT);
            let pause = self.rounds_alone(&mut local, bound);
            small.times[..atomics].copy_from_slice(&local.times[..atomics]);
            pause
        } else {
            self.rounds_alone(small, bound)
        }
    }

    /// Records the clock, and the first round at its instant, which the loop does not do each time.
    #[inline(always)]
    fn catch_up(&mut self, now: M::Time) {
        if now > self.now {
            (self.now, self.rounds) = (now, 1);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn rounds_alone(&mut self, small: &mut Small<M::Time>, bound: M::Time) -> bool {
        let atomics = M::Node::SIZE.unwrap_or_else(|| self.top.node.size());
        let (mut now, mut live_bound) = (self.now, bound);

        macro_rules! by_lane {
            ($($lane:literal)*) => { loop {
                // Where the choice of atomic is a choice of code, branching on the times themselves
                // lets the processor run ahead. Elements of a collection need no branch at all.
                let (winner, lane) = if const { is_named::<M>() } { (0, 0) } else { small.sole_winner(atomics) };
                $(if const { $lane < specialized_lanes::<M, O>() }
                    && if const { is_named::<M>() } { small.is_alone($lane, atomics, live_bound) } else { lane == $lane }
                {
                    let id = if const { is_named::<M>() } { $lane } else { winner };
                    let time = small.times[id % SMALL];
                    if !const { is_named::<M>() } && time >= live_bound {
                        break;
                    }
                    if time <= now {
                        cold_path();
                        self.catch_up(now);
                        if self.rounds + 1 >= self.ledger.suspect_from {
                            break;
                        }
                        self.rounds += 1;
                    }
                    now = time;
                    live_bound = self.round(time, live_bound, small.sole_cursor(id, $lane), true);
                    continue;
                })*
                break;
            }};
        }

        const { assert!(LANES == 6, "list every lane below") };
        by_lane!(0 1 2 3 4 5);
        self.catch_up(now);
        live_bound < bound
    }
}
