//! The states that were found, each kept once, as rows of numbers.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::grains::NEVER;

/// The columns of a row. Its times count from its last round, or from a tick that brought nothing.
/// After each atomic's remaining time come the elapsed times that are tracked.
pub(super) const MODEL: usize = 0;
pub(super) const TO_TICK: usize = 1;
pub(super) const REMAINING: usize = 2;

pub(super) struct States {
    atomics: usize,
    width: usize,
    len: usize,
    cells: Vec<u64>,
    /// For each model, the first state that had it. Most have only one, and this spares them the
    /// cache misses of the table.
    firsts: Vec<u32>,
    /// Each with the hash of its row, so that the table grows without reading any.
    others: HashTable<(u32, u32)>,
}

impl States {
    pub(super) fn new(atomics: usize, tracked: usize) -> Self {
        let width = REMAINING + atomics + tracked;
        Self {
            atomics,
            width,
            len: 0,
            cells: Vec::new(),
            firsts: Vec::new(),
            others: HashTable::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(super) fn row(&self, state: usize) -> &[u64] {
        &self.cells[state * self.width..][..self.width]
    }

    #[inline]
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
    /// Models are numbered in the order in which they turn up.
    pub(super) fn intern(&mut self, row: &[u64], most: usize) -> Option<usize> {
        let Self { cells, firsts, others, width, len, .. } = self;
        let row_of = |&state: &u32| &cells[state as usize * *width..][..*width];
        let new = (*len < most).then_some(*len as u32);
        match firsts.get(row[MODEL] as usize) {
            None => firsts.push(new?),
            Some(first) if row_of(first) == row => return Some(*first as usize),
            Some(_) => {
                let hash = FxBuildHasher.hash_one(row) as u32;
                let is_same = |(state, own): &(u32, u32)| *own == hash && row_of(state) == row;
                if let Some(&(known, _)) = others.find(widened(hash), is_same) {
                    return Some(known as usize);
                }
                others.insert_unique(widened(hash), (new?, hash), |other| widened(other.1));
            }
        }
        cells.extend_from_slice(row);
        *len += 1;
        Some(*len - 1)
    }

    /// Frees what only `intern` needs.
    pub(super) fn close(&mut self) {
        (self.firsts, self.others) = Default::default();
    }
}

/// The table reads both ends of a hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
