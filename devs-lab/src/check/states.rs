//! The states that were found, each kept once, as rows of numbers.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use super::grains::NEVER;

/// The columns of a row. Its times count from its last round, or from a tick that brought nothing.
/// After each atomic's remaining time come the elapsed times that are tracked.
pub(super) const MODEL: usize = 0;
pub(super) const TO_TICK: usize = 1;
pub(super) const REMAINING: usize = 2;

pub(super) struct States {
    atomics: usize,
    width: usize,
    cells: Vec<u64>,
    index: HashTable<u32>,
}

impl States {
    pub(super) fn new(atomics: usize, tracked: usize) -> Self {
        let width = REMAINING + atomics + tracked;
        Self { atomics, width, cells: Vec::new(), index: HashTable::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len() / self.width
    }

    pub(super) fn row(&self, state: usize) -> &[u64] {
        &self.cells[state * self.width..][..self.width]
    }

    pub(super) fn model(&self, state: usize) -> usize {
        self.row(state)[MODEL] as usize
    }

    pub(super) fn remaining(&self, state: usize) -> &[u64] {
        &self.row(state)[REMAINING..][..self.atomics]
    }

    /// Whether nothing is planned.
    pub(super) fn rests(&self, state: usize) -> bool {
        self.remaining(state).iter().all(|&remaining| remaining == NEVER)
    }

    /// The number of the state with this row. `None` if it is new, and there are `most` already.
    pub(super) fn intern(&mut self, row: &[u64], most: usize) -> Option<usize> {
        let hash = |row: &[u64]| FixedState::default().hash_one(row);
        let (own, count) = (hash(row), self.len());
        let Self { cells, index, width, .. } = self;
        let row_of = |&state: &u32| &cells[state as usize * *width..][..*width];
        if let Some(&known) = index.find(own, |state| row_of(state) == row) {
            return Some(known as usize);
        }
        (count < most).then_some(())?;
        index.insert_unique(own, count as u32, |state| hash(row_of(state)));
        cells.extend_from_slice(row);
        Some(count)
    }

    /// Frees what only `intern` needs.
    pub(super) fn close(&mut self) {
        self.index = HashTable::new();
    }
}
