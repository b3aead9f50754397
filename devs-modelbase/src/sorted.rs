//! An ordered collection from which any entry can be taken.

use alloc::collections::{BTreeMap, VecDeque};
use core::cmp::Ordering;

/// A place in a [`Sorted`]: the lowest key first, and among equal keys the lowest ticket.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Rank<K> {
    /// Never NaN.
    pub(crate) key: K,
    pub(crate) ticket: u64,
}

impl<K: PartialOrd> Rank<K> {
    #[inline(always)]
    fn precedes(&self, other: &Self) -> bool {
        self.key < other.key || self.key == other.key && self.ticket < other.ticket
    }
}

impl<K: PartialOrd> Eq for Rank<K> {}

impl<K: PartialOrd> Ord for Rank<K> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let by_key = self.key.partial_cmp(&other.key).unwrap_or(Ordering::Equal);
        by_key.then(self.ticket.cmp(&other.ticket))
    }
}

impl<K: PartialOrd> PartialOrd for Rank<K> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Up to this many entries are searched and shifted one by one, which beats a tree.
const FEW: usize = 32;

/// Every entry of `few` precedes every entry of `many`, and `few` is empty only if both are.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound = "V: crate::saved::Saved, K: crate::saved::Saved + PartialOrd")
)]
pub(crate) struct Sorted<K, V> {
    few: VecDeque<(Rank<K>, V)>,
    many: BTreeMap<Rank<K>, V>,
}

impl<K: PartialOrd + Copy, V> Sorted<K, V> {
    pub(crate) fn new() -> Self {
        Self { few: VecDeque::new(), many: BTreeMap::new() }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.few.len() + self.many.len()
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.few.is_empty()
    }

    /// The first value, if no other has its key.
    #[inline(always)]
    pub(crate) fn lone_first(&self) -> Option<&V> {
        let (first, value) = self.few.front()?;
        let is_lone =
            self.few.get(1).map_or(self.many.is_empty(), |(next, _)| next.key > first.key);
        is_lone.then_some(value)
    }

    #[inline(always)]
    pub(crate) fn first(&self) -> Option<(Rank<K>, &V)> {
        self.few.front().map(|(rank, value)| (*rank, value))
    }

    /// Takes out the first value that has this key and `fits`.
    #[inline]
    pub(crate) fn take(&mut self, key: K, fits: impl Fn(&V) -> bool) -> Option<V> {
        if let Some(place) =
            self.few.iter().position(|(rank, value)| rank.key == key && fits(value))
        {
            return Some(self.remove_from_few(place));
        }
        let mut namesakes =
            self.many.range(Rank { key, ticket: 0 }..=Rank { key, ticket: u64::MAX });
        let rank = *namesakes.find(|(_, value)| fits(value))?.0;
        self.many.remove(&rank)
    }

    /// Swapping a few entries beats the general shifting of a ring.
    #[inline(always)]
    fn remove_from_few(&mut self, place: usize) -> V {
        (0..place).rev().for_each(|before| self.few.swap(before, before + 1));
        self.pop_first().expect("it holds `place`").1
    }

    #[inline]
    pub(crate) fn get(&self, rank: Rank<K>) -> Option<&V> {
        let among_few = self.few.iter().find(|(other, _)| *other == rank);
        among_few.map(|(_, value)| value).or_else(|| self.many.get(&rank))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Rank<K>, &V)> {
        let few = self.few.iter().map(|(rank, value)| (*rank, value));
        few.chain(self.many.iter().map(|(rank, value)| (*rank, value)))
    }

    /// The entries whose key is at least `key`.
    pub(crate) fn from(&self, key: K) -> impl Iterator<Item = (Rank<K>, &V)> {
        let few = self.few.iter().skip_while(move |(rank, _)| rank.key < key);
        let many = self.many.range(Rank { key, ticket: 0 }..);
        few.map(|(rank, value)| (*rank, value)).chain(many.map(|(rank, value)| (*rank, value)))
    }

    /// Visits the values whose key is at most `key`.
    #[inline]
    pub(crate) fn up_to(&self, key: K, mut visit: impl FnMut(&V)) {
        for (rank, value) in &self.few {
            if rank.key > key {
                return;
            }
            visit(value);
        }
        if !self.many.is_empty() {
            self.many.iter().take_while(|(rank, _)| rank.key <= key).for_each(|(_, v)| visit(v));
        }
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, rank: Rank<K>, value: V) {
        if self.few.len() == FEW || !self.many.is_empty() {
            return self.insert_among_many(rank, value);
        }
        self.insert_among_few(rank, value);
    }

    #[inline(always)]
    fn insert_among_few(&mut self, rank: Rank<K>, value: V) {
        if self.few.is_empty() {
            return self.few.push_back((rank, value));
        }
        let mut place = self.few.len();
        while place > 0 && rank.precedes(&self.few[place - 1].0) {
            place -= 1;
        }
        if place == self.few.len() {
            self.few.push_back((rank, value));
        } else {
            self.few.insert(place, (rank, value));
        }
    }

    #[inline(never)]
    fn insert_among_many(&mut self, rank: Rank<K>, value: V) {
        if self.few.back().is_none_or(|(last, _)| last.precedes(&rank)) {
            self.many.insert(rank, value);
            return;
        }
        if self.few.len() == FEW {
            self.many.extend(self.few.pop_back());
        }
        self.insert_among_few(rank, value);
    }

    #[inline(always)]
    pub(crate) fn pop_first(&mut self) -> Option<(Rank<K>, V)> {
        let first = self.few.pop_front();
        self.refill();
        first
    }

    #[inline(always)]
    fn refill(&mut self) {
        if !self.many.is_empty() && self.few.is_empty() {
            self.refill_from_many();
        }
    }

    #[cold]
    fn refill_from_many(&mut self) {
        self.few.extend(core::iter::from_fn(|| self.many.pop_first()).take(FEW / 2));
    }

    #[inline]
    pub(crate) fn remove(&mut self, rank: Rank<K>) -> Option<V> {
        match self.few.iter().position(|(other, _)| *other == rank) {
            Some(place) => Some(self.remove_from_few(place)),
            None => self.many.remove(&rank),
        }
    }
}

impl<T: devs_core::Time, V> Sorted<T, V> {
    /// The earliest instant, or infinity.
    #[inline(always)]
    pub(crate) fn earliest(&self) -> T {
        self.first().map_or(T::INFINITY, |(rank, _)| rank.key)
    }
}
