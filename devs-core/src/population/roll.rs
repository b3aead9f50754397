//! From a member's number to its slot.

use alloc::vec::Vec;

use super::trim;

const LEFT: u32 = u32::MAX;

/// Numbers are given out in a row, so the latest are an array. Once most entries are of members
/// that have left, the living of its older half move to a sorted list. So a birth and a death cost the same in
/// a population of any size, its memory follows the living, and its order needs no sorting.
#[derive(Clone)]
pub(super) struct Roll {
    early: Vec<(usize, u32)>,
    first_recent: usize,
    recent: Vec<u32>,
}

impl Roll {
    pub(super) const fn new() -> Self {
        Self { early: Vec::new(), first_recent: 0, recent: Vec::new() }
    }

    /// `numbers` ascend, and are below `next`.
    #[cfg(feature = "serde")]
    pub(super) fn of(numbers: &[usize], next: usize) -> Self {
        let early = numbers.iter().copied().zip(0..).collect();
        Self { early, first_recent: next, recent: Vec::new() }
    }

    #[inline]
    pub(super) fn next(&self) -> usize {
        self.first_recent + self.recent.len()
    }

    #[inline]
    pub(super) fn enter(&mut self, slot: usize) -> usize {
        self.recent.push(slot as u32);
        self.next() - 1
    }

    #[inline]
    pub(super) fn slot_of(&self, number: usize) -> Option<usize> {
        let slot = match number.checked_sub(self.first_recent) {
            Some(recent) => *self.recent.get(recent)?,
            None => self.early[self.search(number)?].1,
        };
        (slot != LEFT).then_some(slot as usize)
    }

    /// Strikes one of the `living` off, and returns its slot.
    #[inline]
    pub(super) fn strike(&mut self, number: usize, living: usize) -> Option<usize> {
        if self.early.len() + self.recent.len() > 6 * living + 256 {
            self.compact();
        }
        let slot = core::mem::replace(self.entry(number)?, LEFT);
        (slot != LEFT).then_some(slot as usize)
    }

    #[inline]
    pub(super) fn move_to(&mut self, number: usize, slot: usize) {
        if let Some(entry) = self.entry(number) {
            *entry = slot as u32;
        }
    }

    /// Each number with its slot, ascending.
    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = (usize, usize)> + Clone {
        let recent = (self.first_recent..self.next()).zip(self.recent.iter().copied());
        let entries = self.early.iter().copied().chain(recent);
        entries.filter(|(_, slot)| *slot != LEFT).map(|(number, slot)| (number, slot as usize))
    }

    #[inline]
    fn entry(&mut self, number: usize) -> Option<&mut u32> {
        match number.checked_sub(self.first_recent) {
            Some(recent) => self.recent.get_mut(recent),
            None => self.search(number).map(|at| &mut self.early[at].1),
        }
    }

    fn search(&self, number: usize) -> Option<usize> {
        self.early.binary_search_by_key(&number, |(number, _)| *number).ok()
    }

    #[cold]
    fn compact(&mut self) {
        let (older, is_living) = (self.recent.len() / 2, |(_, slot): &_| *slot != LEFT);
        let numbers = self.first_recent..self.first_recent + older;
        self.early.retain(is_living);
        self.first_recent = numbers.end;
        self.early.extend(numbers.zip(self.recent.drain(..older)).filter(is_living));
        trim(&mut self.early);
        trim(&mut self.recent);
    }
}
