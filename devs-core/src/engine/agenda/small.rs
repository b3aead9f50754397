//! The schedule of a small model: times in an array, sets in one word.

use core::hint::select_unpredictable;

use super::Cursor;
use crate::Time;

/// Up to this many atomics, looking at every time beats keeping them in order.
pub(crate) const SMALL: usize = 16;

#[derive(Clone)]
pub(crate) struct Small<T> {
    pub(crate) times: [T; SMALL],
}

impl<T: Time> Small<T> {
    pub(crate) fn new(planned: &[(u32, T)]) -> Self {
        let mut times = [T::INFINITY; SMALL];
        planned.iter().for_each(|&(id, time)| times[id as usize] = time);
        Self { times }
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

    /// Whether atomic `id` is strictly earlier than all the others.
    #[inline(always)]
    pub(crate) fn is_alone(&self, id: usize, atomics: usize) -> bool {
        (0..atomics).all(|other| other == id || self.times[id] < self.times[other])
    }

    #[inline(always)]
    pub(crate) fn cursor(&mut self, firing: u32, woken: u32) -> SmallCursor<'_, T> {
        SmallCursor { times: &mut self.times, pending: firing, firing, woken }
    }
}

pub(crate) struct SmallCursor<'a, T> {
    times: &'a mut [T; SMALL],
    pending: u32,
    firing: u32,
    pub(crate) woken: u32,
}

impl<T: Time> Cursor<T> for SmallCursor<'_, T> {
    #[inline(always)]
    fn current(&self) -> usize {
        self.pending.trailing_zeros() as usize
    }

    #[inline(always)]
    fn is_before(&self, end: usize) -> bool {
        self.pending & ((1 << end) - 1) != 0
    }

    #[inline(always)]
    fn emitted(&mut self, id: usize) {
        self.pending &= !(1 << id);
    }

    #[inline(always)]
    fn wake(&mut self, id: usize) {
        self.woken |= 1 << id;
    }

    #[inline(always)]
    fn start_transitions(&mut self) {
        self.pending = self.firing | self.woken;
    }

    #[inline(always)]
    fn fires(&self, id: usize) -> bool {
        self.firing & (1 << id) != 0
    }

    #[inline(always)]
    fn has_input(&self, id: usize) -> bool {
        self.woken & (1 << id) != 0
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
        self.emitted(id);
    }
}
