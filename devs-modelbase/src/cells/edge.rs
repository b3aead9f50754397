//! What a strip asks of a round beyond what a whole model does.

use alloc::vec::Vec;
use core::ops::Range;

use devs_core::Time;

pub(super) struct Edge<T> {
    /// Zero in a whole model.
    pub(super) least_delay: T,
    /// The first and the count of a run of positions that no other strip hears.
    inland: (u32, u32),
    /// Each cell outside that run that has queued a state, with its time; in order.
    pub(super) queued: Vec<(u32, T)>,
}

impl<T: Time> Edge<T> {
    pub(super) fn new(least_delay: T, inland: Range<u32>) -> Self {
        Self { least_delay, inland: (inland.start, inland.len() as u32), queued: Vec::new() }
    }

    pub(super) fn none() -> Self {
        Self::new(T::ZERO, 0..u32::MAX)
    }

    /// Whether a cell may have this delay, which leads from `now` to `due`.
    #[inline]
    pub(super) fn allows(&self, now: T, delay: T, due: T) -> bool {
        self.least_delay == T::ZERO || (delay >= self.least_delay && due > now)
    }

    #[inline(always)]
    pub(super) fn note(&mut self, position: u32, due: T) {
        if position.wrapping_sub(self.inland.0) >= self.inland.1 {
            self.push(position, due);
        }
    }

    #[cold]
    #[inline(never)]
    fn push(&mut self, position: u32, due: T) {
        self.queued.push((position, due));
    }
}
