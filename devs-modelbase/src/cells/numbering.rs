//! From a cell's position in the model's lists to its number.

use alloc::vec::Vec;
use core::ops::Range;

/// A whole model has each cell at its number. A strip has its own cells, and around them the *halo*:
/// those of other strips that they hear. All are in order of their numbers.
pub(super) struct Numbering {
    /// By their numbers.
    pub(super) own: Range<u32>,
    halo: Vec<u32>,
    /// How many of the halo come before `own`.
    below: u32,
}

impl Numbering {
    pub(super) fn new(own: Range<u32>, halo: Vec<u32>) -> Self {
        Self { below: halo.partition_point(|&cell| cell < own.start) as u32, own, halo }
    }

    /// The positions of the cells in `own`.
    pub(super) fn own_positions(&self) -> Range<u32> {
        self.below..self.below + self.own.len() as u32
    }

    pub(super) fn count(&self) -> u32 {
        (self.own.len() + self.halo.len()) as u32
    }

    #[inline(always)]
    pub(super) fn number(&self, position: u32) -> u32 {
        let (nth, count) = (position.wrapping_sub(self.below), self.own.end - self.own.start);
        match position < self.below {
            _ if nth < count => self.own.start + nth,
            true => self.halo[position as usize],
            false => self.halo[(position - count) as usize],
        }
    }

    #[inline]
    pub(super) fn position(&self, number: u32) -> Option<u32> {
        if self.own.contains(&number) {
            return Some(self.below + (number - self.own.start));
        }
        let nth = self.halo.binary_search(&number).ok()? as u32;
        Some(if nth < self.below { nth } else { nth + self.own.len() as u32 })
    }
}
