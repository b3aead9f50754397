//! A tournament tree over the atomics that have a planned event.
//!
//! Changing a time replays the matches on the path up from its leaf. That path is known in
//! advance, so its loads overlap, and each match is a conditional move. A binary heap has to wait
//! for each comparison to know what to load next. The cost does not depend on how times are
//! distributed, and a changed plan leaves no stale entry behind.
//!
//! The last three levels are not stored but played when the winner is wanted: once a round, and
//! not once a change. So a model of up to eight atomics has no tree at all, and a larger one grows
//! it a level at a time.

use alloc::vec;
use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::mem;

use devs_macros::inlined;

/// In place of an atomic's number: several atomics share this time.
const TIE: u32 = u32::MAX;

const FINALISTS: usize = 8;

/// A key, and the atomic that has it.
type Entry = (u64, u32);

#[inline(always)]
fn winner((key, id): Entry, (other_key, other_id): Entry) -> Entry {
    let id = select_unpredictable(other_key < key, other_id, id);
    (
        select_unpredictable(other_key < key, other_key, key),
        select_unpredictable(other_key == key, TIE, id),
    )
}

/// Nodes of the tree, side by side.
#[derive(Clone, Copy)]
struct Entries<const N: usize> {
    keys: [u64; N],
    ids: [u32; N],
}

impl<const N: usize> Entries<N> {
    fn vacant(never: u64) -> Self {
        Self { keys: [never; N], ids: [TIE; N] }
    }

    #[inline(always)]
    fn get(&self, node: usize) -> Entry {
        (self.keys[node % N], self.ids[node % N])
    }

    #[inline(always)]
    fn put(&mut self, node: usize, entry: Entry) {
        (self.keys[node % N], self.ids[node % N]) = entry;
    }
}

/// Node `n` has the children `2n` and `2n + 1`; the finalists are nodes 8 to 15, and the leaves
/// start at `width`. An atomic gets a leaf when it first plans an event and keeps it while passive,
/// until the leaves run out. So the height follows the number of active atomics, not the model's
/// size.
#[derive(Clone)]
pub(crate) struct Queue {
    finalists: Entries<FINALISTS>,
    /// The number of atomics if each is a finalist, and otherwise zero.
    flat: usize,
    /// The nodes from 16 on. Siblings share a cache line and a bounds check.
    matches: Vec<Entries<2>>,
    /// A power of two, so that every path up is equally long and its end is predicted.
    width: usize,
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

/// Where a node is in `matches`. A finalist is out of bounds, which ends a loop at no extra cost.
#[inline(always)]
fn match_of(node: usize) -> usize {
    (node / 2).wrapping_sub(FINALISTS)
}

#[inlined]
impl Queue {
    /// The earliest key, and its atomic unless there are several.
    pub(crate) fn first(&self) -> (u64, usize) {
        let Entries { keys, ids } = &self.finalists;
        let pair = |at: usize| winner((keys[at], at as u32), (keys[at + 1], at as u32 + 1));
        let (key, at) = winner(winner(pair(0), pair(2)), winner(pair(4), pair(6)));
        (key, ids.get(at as usize).map_or(TIE, |&id| id) as usize)
    }

    /// It cannot panic, so it costs nothing if its result is not used.
    pub(crate) fn key_of(&self, id: usize) -> u64 {
        match self.leaf(id) {
            0 => self.never,
            leaf => self.get(leaf).0,
        }
    }

    /// `fired` is a hint: such an atomic was the winner, so every match above it changes.
    pub(crate) fn set(&mut self, id: usize, key: u64, fired: bool) {
        if id < self.flat {
            self.finalists.keys[id % FINALISTS] = key;
        } else if fired {
            self.set_winner(id, key);
        } else {
            self.set_other(id, key);
        }
    }

    /// Every atomic's key, in a model of at most eight.
    pub(crate) fn flat_keys(&mut self) -> &mut [u64; FINALISTS] {
        &mut self.finalists.keys
    }

    pub(super) fn settle(&mut self) {
        if self.deferred {
            self.replay_all();
        }
    }

    fn leaf(&self, id: usize) -> usize {
        self.leaves.get(id).map_or(self.width + id, |&leaf| leaf as usize)
    }

    fn get(&self, node: usize) -> Entry {
        self.matches.get(match_of(node)).map_or(self.finalists.get(node), |pair| pair.get(node))
    }

    fn put(&mut self, node: usize, entry: Entry) {
        match self.matches.get_mut(match_of(node)) {
            Some(pair) => pair.put(node, entry),
            None => self.finalists.put(node, entry),
        }
    }

    /// With `MAY_STOP`, it looks for the level at which the change stops mattering.
    fn replay<const MAY_STOP: bool>(&mut self, id: usize, key: u64) {
        let (mut node, mut entry) = (self.leaf(id), (key, id as u32));
        if node == 0 {
            if key != self.never {
                self.enter(id, key);
            }
            return;
        }
        if self.deferred {
            return self.put(node, entry);
        }
        // One that had a zero delay was passive before, as a rule, and now is again.
        if self.matches.get(match_of(node)).is_some_and(|pair| pair.get(node).0 == key) {
            return;
        }
        while let Some(pair) = self.matches.get_mut(match_of(node)) {
            if MAY_STOP && pair.get(node) == entry {
                return;
            }
            pair.put(node, entry);
            entry = winner(entry, pair.get(node ^ 1));
            node /= 2;
        }
        self.finalists.put(node, entry);
    }
}

impl Queue {
    pub(super) fn new(atomics: usize, never: u64, planned: Vec<Entry>) -> Self {
        let mut queue = Self {
            finalists: Entries::vacant(never),
            flat: if atomics <= FINALISTS { atomics } else { 0 },
            matches: Vec::new(),
            width: 0,
            leaves: vec![0; atomics],
            next_leaf: 0,
            never,
            deferred: false,
            moving: planned,
        };
        queue.rebuild();
        queue
    }

    /// Goes from `atomics` to `room` of them.
    pub(super) fn grow(&mut self, atomics: usize, room: usize) {
        let entries = (0..atomics).map(|id| (self.key_of(id), id as u32));
        *self =
            Self::new(room, self.never, entries.filter(|entry| entry.0 != self.never).collect());
    }

    #[inline]
    pub(super) fn cancel(&mut self, id: usize) {
        if self.key_of(id) != self.never {
            self.set(id, self.never, false);
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.finalists.keys == [self.never; FINALISTS]
    }

    /// The atomics that have this key, in a model of at most eight.
    pub(super) fn flat_set_at(&self, key: u64) -> Option<u64> {
        let add = |set: u64, &other: &u64| 2 * set + u64::from(other == key);
        (self.flat > 0).then(|| self.finalists.keys.iter().rev().fold(0, add))
    }

    /// Calls `found` with every atomic that has the earliest key, `key`. All of them are about to
    /// plan again.
    pub(super) fn for_each_at(&mut self, key: u64, found: &mut impl FnMut(usize)) {
        let mut count = 0;
        for (at, _) in self.finalists.keys.iter().enumerate().filter(|(_, other)| **other == key) {
            count += self.search(FINALISTS + at, key, found);
        }
        self.expect_changes(count);
    }

    /// If the changes are many, matches wait for [`settle`](Self::settle) and are played once.
    pub(super) fn expect_changes(&mut self, count: usize) {
        self.deferred = count * (self.width / FINALISTS).ilog2() as usize > self.matches.len();
    }

    #[inline(always)]
    fn search(&self, node: usize, key: u64, found: &mut impl FnMut(usize)) -> usize {
        match self.get(node) {
            (other, _) if other != key => 0,
            (_, TIE) => self.search_below(node, key, found),
            (_, id) => {
                found(id as usize);
                1
            }
        }
    }

    fn search_below(&self, node: usize, key: u64, found: &mut impl FnMut(usize)) -> usize {
        self.search(2 * node, key, found) + self.search(2 * node + 1, key, found)
    }

    #[inline(never)]
    fn set_winner(&mut self, id: usize, key: u64) {
        self.replay::<false>(id, key);
    }

    /// Any other change usually stops mattering within a few levels. In a low tree, finding out
    /// costs more than going on.
    #[inline(never)]
    fn set_other(&mut self, id: usize, key: u64) {
        if self.width <= 128 { self.replay::<false>(id, key) } else { self.replay::<true>(id, key) }
    }

    #[cold]
    #[inline(never)]
    fn enter(&mut self, id: usize, key: u64) {
        if self.next_leaf == 2 * self.width {
            for leaf in self.width..2 * self.width {
                let entry = self.get(leaf);
                self.leaves[entry.1 as usize] = 0;
                self.moving.extend(Some(entry).filter(|entry| entry.0 != self.never));
            }
            self.rebuild();
        }
        if let Some(leaf) = self.leaves.get_mut(id) {
            *leaf = self.next_leaf as u32;
            self.next_leaf += 1;
        }
        self.set_other(id, key);
    }

    /// Builds the tree from `moving`, with at least half as many leaves again to spare.
    fn rebuild(&mut self) {
        let (atomics, deferred) = (self.leaves.len(), self.deferred);
        let wanted = (self.moving.len() * 3 / 2 + 1).min(atomics);
        self.width = wanted.max(FINALISTS).next_power_of_two();
        let matches = (self.width + self.width.min(atomics)).div_ceil(2).saturating_sub(FINALISTS);
        self.finalists = Entries::vacant(self.never);
        self.matches.clear();
        self.matches.reserve_exact(matches);
        self.matches.resize(matches, Entries::vacant(self.never));
        let mut moving = mem::take(&mut self.moving);
        if self.width >= atomics {
            // With a leaf for every atomic, there is never another rebuild.
            self.leaves = Vec::new();
            (0..atomics).for_each(|id| self.put(self.width + id, (self.never, id as u32)));
            moving.into_iter().for_each(|entry| self.put(self.leaf(entry.1 as usize), entry));
        } else {
            self.next_leaf = self.width + moving.len();
            for (leaf, entry) in (self.width..).zip(moving.drain(..)) {
                self.put(leaf, entry);
                self.leaves[entry.1 as usize] = leaf as u32;
            }
            self.moving = moving;
        }
        self.replay_all();
        self.deferred = deferred;
    }

    fn replay_all(&mut self) {
        self.deferred = false;
        for at in (0..self.matches.len()).rev() {
            let pair = self.matches[at];
            self.put(at + FINALISTS, winner(pair.get(0), pair.get(1)));
        }
    }
}
