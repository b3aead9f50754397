//! The queue of a large model: a tournament tree over the atomics that have a planned event.
//!
//! Changing a time replays the matches on the path from its leaf to the root. That path is known
//! in advance, so its loads overlap, and each match is a conditional move. A binary heap has to
//! wait for each comparison to know what to load next. The cost does not depend on how times are
//! distributed, and a changed plan leaves no stale entry behind.

use alloc::vec;
use alloc::vec::Vec;
use core::hint::select_unpredictable;

/// In place of an atomic's number: several atomics share this time.
const TIE: u32 = u32::MAX;

const FEWEST_LEAVES: usize = 16;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Entry {
    key: u64,
    id: u32,
}

impl Entry {
    #[inline(always)]
    fn against(self, other: Self) -> Self {
        let (key, other_key) = (self.key, other.key);
        let id = select_unpredictable(other_key < key, other.id, self.id);
        Self {
            key: select_unpredictable(other_key < key, other_key, key),
            id: select_unpredictable(other_key == key, TIE, id),
        }
    }
}

/// Node 1 is the root, node `n` has the children `2n` and `2n + 1`, and the leaves are the upper
/// half. An atomic gets a leaf when it first plans an event and keeps it while passive, until the
/// leaves run out. So the height follows the number of active atomics, not the model's size.
#[derive(Clone)]
pub(crate) struct Tournament {
    /// Node `n` is `pairs[n / 2][n % 2]`: one bounds check covers both players of a match.
    pairs: Vec<[Entry; 2]>,
    /// Each atomic's leaf, or zero.
    leaves: Vec<u32>,
    next_leaf: usize,
    /// The key of infinity.
    never: u64,
    /// While set, only leaves are kept up to date.
    deferred: bool,
}

impl Tournament {
    pub(crate) fn new(
        atomics: usize,
        never: u64,
        planned: impl Iterator<Item = (u32, u64)>,
    ) -> Self {
        let leaves = vec![0; atomics];
        let mut tree = Self { pairs: Vec::new(), leaves, next_leaf: 0, never, deferred: false };
        tree.pairs.extend(planned.map(|(id, key)| [Entry { key, id }; 2]));
        tree.reseat();
        tree.pairs.shrink_to_fit();
        tree
    }

    /// The earliest key.
    #[inline(always)]
    pub(crate) fn earliest(&self) -> u64 {
        self.pairs[0][1].key
    }

    /// The atomic with the earliest key, unless there are several.
    #[inline(always)]
    pub(crate) fn sole_winner(&self) -> Option<usize> {
        let id = self.pairs[0][1].id;
        (id != TIE).then_some(id as usize)
    }

    /// Calls `found` with every atomic that has the earliest key, all of which are about to be
    /// replanned. If they are many, matches wait for [`settle`](Self::settle).
    pub(crate) fn winners(&mut self, found: &mut impl FnMut(usize)) {
        let count = self.winners_below(1, self.earliest(), found);
        self.deferred = count * self.pairs.len().ilog2() as usize > self.pairs.len();
    }

    fn winners_below(&self, node: usize, key: u64, found: &mut impl FnMut(usize)) -> usize {
        let entry = self.pairs[node / 2][node % 2];
        if entry.key != key {
            0
        } else if entry.id == TIE {
            self.winners_below(2 * node, key, found) + self.winners_below(2 * node + 1, key, found)
        } else {
            found(entry.id as usize);
            1
        }
    }

    #[inline(always)]
    pub(crate) fn settle(&mut self) {
        if self.deferred {
            self.deferred = false;
            self.replay_all();
        }
    }

    #[inline(always)]
    pub(crate) fn key_of(&self, id: usize) -> u64 {
        match self.leaves.get(id).map(|&leaf| leaf as usize) {
            None | Some(0) => self.never,
            Some(leaf) => self.pairs.get(leaf / 2).map_or(self.never, |pair| pair[leaf % 2].key),
        }
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, id: usize, key: u64, never: u64) {
        let leaf = self.leaves[id] as usize;
        if leaf != 0 {
            self.replay(leaf, Entry { key, id: id as u32 });
        } else if key != never {
            self.enter(id, key);
        }
    }

    #[inline(never)]
    fn replay(&mut self, leaf: usize, mut entry: Entry) {
        let (mut node, pairs) = (leaf, self.pairs.as_mut_slice());
        if !self.deferred {
            while node > 1 {
                let pair = &mut pairs[node / 2];
                pair[node % 2] = entry;
                entry = entry.against(pair[1 - node % 2]);
                node /= 2;
            }
        }
        pairs[node / 2][node % 2] = entry;
    }

    #[cold]
    #[inline(never)]
    fn enter(&mut self, id: usize, key: u64) {
        if self.next_leaf == 2 * self.pairs.len() {
            self.evict_passive();
            self.reseat();
        }
        self.leaves[id] = self.next_leaf as u32;
        self.next_leaf += 1;
        self.replay(self.next_leaf - 1, Entry { key, id: id as u32 });
    }

    /// Leaves one pair for each atomic that is not passive, with its entry first.
    fn evict_passive(&mut self) {
        let (width, mut kept) = (self.pairs.len(), 0);
        let leaves = self.pairs.as_flattened_mut();
        for leaf in width..2 * width {
            let entry = leaves[leaf];
            self.leaves[entry.id as usize] = 0;
            if entry.key != self.never {
                leaves[kept] = entry;
                kept += 1;
            }
        }
        // Backwards, so that no entry is overwritten before it has moved.
        (0..kept).rev().for_each(|at| leaves[2 * at] = leaves[at]);
        self.pairs.truncate(kept);
    }

    /// Builds the tree from one entry in each pair, with as many leaves again to spare.
    fn reseat(&mut self) {
        let active = self.pairs.len();
        let width = (2 * active).max(FEWEST_LEAVES).next_power_of_two().min(self.leaves.len());
        let vacant = Entry { key: self.never, id: TIE };
        self.pairs.reserve_exact(width - active);
        self.pairs.resize(width, [vacant; 2]);
        let nodes = self.pairs.as_flattened_mut();
        for at in (0..active).rev() {
            let entry = core::mem::replace(&mut nodes[2 * at], vacant);
            nodes[2 * at + 1] = vacant;
            nodes[width + at] = entry;
            self.leaves[entry.id as usize] = (width + at) as u32;
        }
        self.next_leaf = width + active;
        self.replay_all();
    }

    fn replay_all(&mut self) {
        for node in (1..self.pairs.len()).rev() {
            let [left, right] = self.pairs[node];
            self.pairs[node / 2][node % 2] = left.against(right);
        }
    }
}
