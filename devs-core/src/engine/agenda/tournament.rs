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

/// A key, and the atomic that has it.
type Entry = (u64, u32);

#[inline(always)]
pub(super) fn winner((key, id): Entry, (other_key, other_id): Entry) -> Entry {
    let id = select_unpredictable(other_key < key, other_id, id);
    (
        select_unpredictable(other_key < key, other_key, key),
        select_unpredictable(other_key == key, TIE, id),
    )
}

/// Two sibling nodes, side by side: one cache line and one bounds check for each match.
#[derive(Clone, Copy)]
struct Match {
    keys: [u64; 2],
    ids: [u32; 2],
}

impl Match {
    #[inline(always)]
    fn get(&self, node: usize) -> Entry {
        (self.keys[node % 2], self.ids[node % 2])
    }

    #[inline(always)]
    fn put(&mut self, node: usize, entry: Entry) {
        (self.keys[node % 2], self.ids[node % 2]) = entry;
    }
}

/// Node 1 is the root, node `n` has the children `2n` and `2n + 1`, and the leaves are the upper
/// half. An atomic gets a leaf when it first plans an event and keeps it while passive, until the
/// leaves run out. So the height follows the number of active atomics, not the model's size.
#[derive(Clone)]
pub(crate) struct Tournament {
    /// Node `n` is in match `n / 2`.
    matches: Vec<Match>,
    /// Each atomic's leaf, or zero. Empty once every atomic has one: they are then in order.
    leaves: Vec<u32>,
    next_leaf: usize,
    /// The key of infinity.
    never: u64,
    /// While set, only leaves are kept up to date.
    deferred: bool,
    /// The entries that move when the tree is rebuilt.
    moving: Vec<Entry>,
}

impl Tournament {
    pub(crate) fn new(atomics: usize, never: u64, planned: Vec<Entry>) -> Self {
        let (matches, leaves) = (Vec::new(), vec![0; atomics]);
        let mut tree =
            Self { matches, leaves, next_leaf: 0, never, deferred: false, moving: planned };
        tree.rebuild();
        tree
    }

    /// The earliest key, and its atomic unless there are several.
    #[inline(always)]
    pub(crate) fn root(&self) -> (u64, Option<usize>) {
        let (key, id) = self.matches[0].get(1);
        (key, (id != TIE).then_some(id as usize))
    }

    /// Calls `found` with every atomic that has the earliest key, all of which are about to be
    /// replanned. If they are many, matches wait for [`settle`](Self::settle).
    pub(crate) fn winners(&mut self, found: &mut impl FnMut(usize)) {
        let count = self.winners_below(1, self.root().0, found);
        self.deferred = count * self.matches.len().ilog2() as usize > self.matches.len();
    }

    fn winners_below(&self, node: usize, key: u64, found: &mut impl FnMut(usize)) -> usize {
        match self.matches[node / 2].get(node) {
            (other, _) if other != key => 0,
            (_, TIE) => {
                self.winners_below(2 * node, key, found)
                    + self.winners_below(2 * node + 1, key, found)
            }
            (_, id) => {
                found(id as usize);
                1
            }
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
    fn leaf(&self, id: usize) -> usize {
        self.leaves.get(id).map_or(self.matches.len() + id, |&leaf| leaf as usize)
    }

    #[inline(always)]
    pub(crate) fn key_of(&self, id: usize) -> u64 {
        match self.leaf(id) {
            0 => self.never,
            leaf => self.matches.get(leaf / 2).map_or(self.never, |pair| pair.get(leaf).0),
        }
    }

    /// `fired` is a hint: such an atomic was the winner, so every match above it changes.
    #[inline(always)]
    pub(crate) fn set(&mut self, id: usize, key: u64, fired: bool) {
        match self.leaf(id) {
            0 if key == self.never => {}
            0 => self.enter(id, key),
            leaf if fired => self.replay::<false>(leaf, key, id as u32),
            leaf => self.replay::<true>(leaf, key, id as u32),
        }
    }

    /// Any other change usually stops mattering within a few levels, so `MAY_STOP` looks for that.
    #[inline(never)]
    fn replay<const MAY_STOP: bool>(&mut self, leaf: usize, key: u64, id: u32) {
        let (mut node, mut entry, matches) = (leaf, (key, id), self.matches.as_mut_slice());
        if self.deferred {
            return matches[leaf / 2].put(leaf, entry);
        }
        loop {
            let pair = &mut matches[node / 2];
            if MAY_STOP && pair.get(node) == entry {
                return;
            }
            pair.put(node, entry);
            if node == 1 {
                return;
            }
            entry = winner(entry, pair.get(node ^ 1));
            node /= 2;
        }
    }

    #[cold]
    #[inline(never)]
    fn enter(&mut self, id: usize, key: u64) {
        let width = self.matches.len();
        if self.next_leaf == 2 * width {
            for leaf in width..2 * width {
                let entry = self.matches[leaf / 2].get(leaf);
                self.leaves[entry.1 as usize] = 0;
                self.moving.extend(Some(entry).filter(|entry| entry.0 != self.never));
            }
            self.rebuild();
        }
        if let Some(leaf) = self.leaves.get_mut(id) {
            *leaf = self.next_leaf as u32;
            self.next_leaf += 1;
        }
        self.replay::<true>(self.leaf(id), key, id as u32);
    }

    /// Builds the tree from `moving`, with at least as many leaves again to spare.
    fn rebuild(&mut self) {
        let atomics = self.leaves.len();
        let width = (2 * self.moving.len()).max(FEWEST_LEAVES).next_power_of_two().min(atomics);
        self.matches.clear();
        self.matches.reserve_exact(width);
        self.matches.resize(width, Match { keys: [self.never; 2], ids: [TIE; 2] });
        if width == atomics {
            // With a leaf for every atomic, there is never another rebuild.
            self.leaves = Vec::new();
            for entry in core::mem::take(&mut self.moving) {
                let leaf = self.leaf(entry.1 as usize);
                self.matches[leaf / 2].put(leaf, entry);
            }
        }
        self.next_leaf = width + self.moving.len();
        for (leaf, entry) in (width..).zip(self.moving.drain(..)) {
            self.matches[leaf / 2].put(leaf, entry);
            self.leaves[entry.1 as usize] = leaf as u32;
        }
        self.replay_all();
    }

    fn replay_all(&mut self) {
        for node in (1..self.matches.len()).rev() {
            let pair = self.matches[node];
            self.matches[node / 2].put(node, winner(pair.get(0), pair.get(1)));
        }
    }
}
