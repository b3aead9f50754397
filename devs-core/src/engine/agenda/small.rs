//! The schedule of a small model: times in an array, sets in one word.

use core::hint::select_unpredictable;
use core::ops::Range;

use super::Cursor;
use super::tournament::winner;
use crate::Time;
use crate::engine::node::Base;

/// Up to this many atomics, looking at every time beats keeping them in order.
pub(crate) const SMALL: usize = 16;

/// Up to this many lanes, each gets a copy of the round for when one of its atomics fires alone.
pub(crate) const LANES: usize = 6;

#[derive(Clone)]
pub(crate) struct Small<T> {
    pub(crate) times: [T; SMALL],
    lanes: [u8; SMALL],
}

impl<T: Time> Small<T> {
    pub(crate) fn new(planned: &[(u32, T)], lanes: [u8; SMALL]) -> Self {
        let mut times = [T::INFINITY; SMALL];
        planned.iter().for_each(|&(id, time)| times[id as usize] = time);
        Self { times, lanes }
    }

    /// The earliest of the first `atomics` times, and the set that has it.
    #[inline(always)]
    pub(crate) fn earliest(&self, atomics: usize) -> (T, u32) {
        let times = &self.times[..atomics.min(SMALL)];
        let earlier = |a: u64, time: &T| select_unpredictable(time.key() < a, time.key(), a);
        let earliest = times.iter().fold(T::INFINITY.key(), earlier);
        let add = |set: u32, time: &T| 2 * set + u32::from(time.key() == earliest);
        (T::from_key(earliest), times.iter().rev().fold(0, add))
    }

    /// The one earliest atomic and its lane; after a tie, a lane that does not exist.
    #[inline(always)]
    pub(crate) fn sole_winner(&self, atomics: usize) -> (usize, usize) {
        let id = match atomics {
            ..=4 => knock_out::<T, 4>(&self.times),
            5..=8 => knock_out::<T, 8>(&self.times),
            _ => knock_out::<T, SMALL>(&self.times),
        } as usize;
        (id, self.lanes.get(id).map_or(LANES, |&lane| lane.into()))
    }

    /// Whether atomic `id` is strictly earlier than all the others, and than `bound`.
    #[inline(always)]
    pub(crate) fn is_alone(&self, id: usize, atomics: usize, bound: T) -> bool {
        let others = (0..atomics).rev().filter(|&other| other != id).map(|other| self.times[other]);
        self.times[id] < others.fold(bound, |a, b| select_unpredictable(a < b, a, b))
    }

    #[inline(always)]
    pub(crate) fn cursor(&mut self, firing: u32, woken: u32) -> SmallCursor<'_, T, false> {
        let (times, lanes) = (&mut self.times, Sets::default());
        SmallCursor { times, ids: Sets { pending: firing, firing, woken }, lanes, sole: None }
    }

    #[inline(always)]
    pub(crate) fn sole_cursor(&mut self, id: usize, lane: usize) -> SmallCursor<'_, T, true> {
        let only = |bit: usize| Sets { pending: 1 << bit, firing: 1 << bit, woken: 0 };
        SmallCursor { times: &mut self.times, ids: only(id), lanes: only(lane), sole: Some(id) }
    }
}

/// The earliest of the first `N` atomics, or a number beyond them all. A fixed count unrolls, and pairing keeps the
/// chain of dependent comparisons short.
#[inline(always)]
fn knock_out<T: Time, const N: usize>(times: &[T; SMALL]) -> u32 {
    let mut players: [_; N] = core::array::from_fn(|id| (times[id].key(), id as u32));
    let mut width = N / 2;
    while width > 0 {
        for at in 0..width {
            players[at] = winner(players[at], players[at + width]);
        }
        width /= 2;
    }
    players[0].1
}

#[derive(Default)]
struct Sets {
    pending: u32,
    firing: u32,
    woken: u32,
}

#[inline(always)]
fn has(set: u32, bit: usize) -> bool {
    set >> bit & 1 == 1
}

/// With `SOLE`, one atomic of a known lane fires, and sets of lanes are kept too. They tell nothing
/// that the sets of atomics do not, but they are constants, so the optimizer can act on them.
pub(crate) struct SmallCursor<'a, T, const SOLE: bool> {
    times: &'a mut [T; SMALL],
    ids: Sets,
    lanes: Sets,
    /// The atomic that fires, during the output phase.
    sole: Option<usize>,
}

impl<T> SmallCursor<'_, T, false> {
    pub(crate) fn woken(&self) -> u32 {
        self.ids.woken
    }
}

impl<T: Time, const SOLE: bool> Cursor<T> for SmallCursor<'_, T, SOLE> {
    const EMPTIES_ON_WAKING: bool = true;

    #[inline(always)]
    fn current(&self) -> usize {
        self.sole.unwrap_or(self.ids.pending.trailing_zeros() as usize)
    }

    #[inline(always)]
    fn has_more(&self, Range { start, end }: Range<Base>) -> bool {
        if SOLE && self.lanes.pending & ((1 << end.lane) - (1 << start.lane)) == 0 {
            return false;
        }
        self.sole.is_some() || self.ids.pending & ((1 << end.id) - 1) != 0
    }

    #[inline(always)]
    fn emitted(&mut self, id: usize) {
        self.ids.pending &= !(1 << id);
        self.lanes.pending = 0;
    }

    #[inline(always)]
    fn wake(&mut self, at: Base) -> bool {
        let is_first = (SOLE && !has(self.lanes.woken, at.lane)) || !has(self.ids.woken, at.id);
        self.ids.woken |= 1 << at.id;
        if SOLE {
            self.lanes.woken |= 1 << at.lane;
        }
        is_first
    }

    #[inline(always)]
    fn start_transitions(&mut self) {
        self.ids.pending = self.ids.firing | self.ids.woken;
        self.lanes.pending = self.lanes.firing | self.lanes.woken;
        self.sole = None;
    }

    #[inline(always)]
    fn fires(&self, at: Base) -> bool {
        // A lone atomic cannot wake itself, so one with input does not fire.
        !SOLE && has(self.ids.firing, at.id)
    }

    #[inline(always)]
    fn has_input(&self, at: Base) -> bool {
        if SOLE && has(self.lanes.firing, at.lane) != has(self.lanes.woken, at.lane) {
            return has(self.lanes.woken, at.lane);
        }
        has(self.ids.woken, at.id)
    }

    #[inline(always)]
    fn planned(&self, id: usize, _: T) -> T {
        self.times[id % SMALL]
    }

    #[inline(always)]
    fn plan(&mut self, id: usize, time: T, _: T, _: bool) {
        self.times[id % SMALL] = time;
    }

    #[inline(always)]
    fn transited(&mut self, id: usize) {
        self.ids.pending &= !(1 << id);
    }
}
