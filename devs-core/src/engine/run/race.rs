//! The loop of lone rounds for a model of a few named atomics, whose times stay in registers.

use core::hint::{cold_path, select_unpredictable};
use core::mem;

use devs_macros::inlined;

use super::lone::{Limits, round};
use super::state::{Clock, TopOf, Tree};
use crate::Model;
use crate::engine::routing::places::Root;
use crate::engine::tree::node::{Lane, LaneSearch, Node};
use crate::engine::walks::watchdog::Watchdog;
use crate::time::RawTime;

pub(super) const FEW: usize = 4;

/// `keys` has each atomic's planned instant.
#[inline(never)]
pub(super) fn rounds<M: Model>(
    model: &mut M,
    tree: &mut Tree<M>,
    keys: &mut [u64],
    watchdog: &mut Watchdog,
    clock: &mut Clock<M::Time>,
    limits: Limits<M::Time>,
) {
    let keys = &mut keys[..FEW];
    let mut times = [0, 1, 2, 3].map(|id| M::Time::from_key(keys[id]));
    watchdog.alarm = false;
    if const { size_of::<Tree<M>>() <= 384 } {
        // A small tree is moved into registers too, where its bags cost nothing.
        let mut local = mem::replace(tree, Root::blank(Default::default()));
        times =
            Race { model, tree: &mut local, watchdog, now: clock.now, clock, times, limits }.run();
        mem::forget(mem::replace(tree, local));
    } else {
        times = Race { model, tree, watchdog, now: clock.now, clock, times, limits }.run();
    }
    (0..M::Node::LANES.min(FEW)).for_each(|id| keys[id] = times[id].key());
}

/// Finds the lane whose time is strictly the earliest. Where the choice of atomic is a choice of
/// code, branching on the times themselves lets the processor run ahead.
struct Race<'a, M: Model> {
    model: &'a mut M,
    tree: &'a mut Tree<M>,
    watchdog: &'a mut Watchdog,
    /// It lags behind `now` until it is needed.
    clock: &'a mut Clock<M::Time>,
    now: M::Time,
    times: [M::Time; FEW],
    limits: Limits<M::Time>,
}

#[inlined]
impl<M: Model> Race<'_, M> {
    fn run(mut self) -> [M::Time; FEW] {
        while M::Node::find_lane::<TopOf<M>>(&mut self) && !self.watchdog.alarm {}
        self.catch_up();
        self.times
    }

    fn catch_up(&mut self) {
        if self.now > self.clock.now {
            self.clock.tick(self.now);
        }
    }

    /// The earliest of the limit and the times of all atomics but `id`.
    fn rival_of(&self, id: usize) -> M::Time {
        let earlier = |least: M::Time, other: usize| {
            let time = self.times[other];
            if other == id || other >= M::Node::LANES {
                return least;
            }
            select_unpredictable(least < time, least, time)
        };
        earlier(earlier(earlier(earlier(self.limits.time, 3), 2), 1), 0)
    }
}

#[inlined]
impl<M: Model> LaneSearch<M, Tree<M>> for Race<'_, M> {
    fn takes<P: Lane<M, Tree<M>>>(&mut self) -> bool {
        let time = self.times[P::LANE % FEW];
        if time >= self.rival_of(P::LANE) {
            return false;
        }
        if time <= self.now {
            cold_path();
            self.catch_up();
            if self.clock.rounds + 1 >= self.limits.rounds {
                return false;
            }
            self.clock.rounds += 1;
        }
        self.now = time;
        self.times =
            round::<P, _, true>(self.model, self.tree, self.times, self.watchdog, time, P::LANE);
        true
    }
}
