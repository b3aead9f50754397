//! Jobs that are being held, each until its own instant.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Ordering;

use devs_core::Time;

/// A heap entry: the lowest key comes out first, and among equal keys the lowest ticket.
#[derive(Clone)]
pub(crate) struct Ranked<K, J> {
    /// Never NaN.
    pub(crate) key: K,
    pub(crate) ticket: u64,
    pub(crate) job: J,
}

impl<K: PartialOrd, J> Ord for Ranked<K, J> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let by_key = other.key.partial_cmp(&self.key).unwrap_or(Ordering::Equal);
        by_key.then(other.ticket.cmp(&self.ticket))
    }
}

impl<K: PartialOrd, J> PartialOrd for Ranked<K, J> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<K: PartialOrd, J> PartialEq for Ranked<K, J> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<K: PartialOrd, J> Eq for Ranked<K, J> {}

#[derive(Clone)]
pub(crate) struct Departures<J, T> {
    /// All that share the earliest instant, in order of entry. They are kept out of the heap
    /// because `output` must list them without changing anything.
    soonest: Vec<Ranked<T, J>>,
    later: BinaryHeap<Ranked<T, J>>,
    tickets: u64,
}

impl<J, T: Time> Departures<J, T> {
    pub(crate) fn new() -> Self {
        Self { soonest: Vec::new(), later: BinaryHeap::new(), tickets: 0 }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.soonest.len() + self.later.len()
    }

    #[inline]
    pub(crate) fn next_time(&self) -> T {
        self.soonest.first().map_or(T::INFINITY, |entry| entry.key)
    }

    #[inline]
    pub(crate) fn soonest(&self) -> impl Iterator<Item = &J> {
        self.soonest.iter().map(|entry| &entry.job)
    }

    #[inline]
    pub(crate) fn add(&mut self, due: T, job: J) {
        let entry = Ranked { key: due, ticket: self.tickets, job };
        self.tickets += 1;
        if due > self.next_time() {
            return self.later.push(entry);
        }
        if due < self.next_time() {
            while let Some(overtaken) = self.soonest.pop() {
                self.later.push(overtaken);
            }
        }
        self.soonest.push(entry);
    }

    #[inline]
    pub(crate) fn remove_soonest(&mut self) {
        self.soonest.clear();
        while self.later.peek().is_some_and(|entry| entry.key <= self.next_time()) {
            self.soonest.extend(self.later.pop());
        }
    }
}
