//! The states that wait to be published.
//!
//! Those of one instant lie together in a batch, so that cells which keep step cost no search.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::mem;

use devs_core::Time;

use super::DelayType;

/// No cell, or no batch.
const NONE: u32 = u32::MAX;

/// A cell has at most one state for each instant.
#[derive(Clone)]
pub(super) struct Pending<S, T> {
    /// The position in `batches` for each instant at which something is due.
    instants: BTreeMap<Instant<T>, u32>,
    batches: Vec<Batch<S, T>>,
    /// The batches that are in no use.
    spare: Vec<u32>,
    /// The batch that was added to last, while it is in use.
    recent: u32,
    /// For each cell, where one of its states is.
    places: Vec<Place>,
    /// Where the others are, which few cells have.
    others: BTreeMap<(u32, Instant<T>), Place>,
}

#[derive(Clone)]
struct Batch<S, T> {
    due: T,
    /// The cell is `NONE` where its state has been replaced.
    entries: Vec<(u32, S)>,
    replaced: usize,
}

#[derive(Clone, Copy, PartialEq)]
struct Place {
    batch: u32,
    entry: u32,
}

const NOWHERE: Place = Place { batch: NONE, entry: 0 };

/// A time that is not NaN.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Instant<T>(pub(super) T);

impl<T: Time> Eq for Instant<T> {}

impl<T: Time> Ord for Instant<T> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.partial_cmp(&other.0).unwrap_or(Ordering::Equal)
    }
}

impl<T: Time> PartialOrd for Instant<T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<S, T: Time> Pending<S, T> {
    pub(super) fn new(cells: usize) -> Self {
        Self {
            instants: BTreeMap::new(),
            batches: Vec::new(),
            spare: Vec::new(),
            recent: NONE,
            places: vec![NOWHERE; cells],
            others: BTreeMap::new(),
        }
    }

    pub(super) fn next_time(&self) -> T {
        self.instants.first_key_value().map_or(T::INFINITY, |(instant, _)| instant.0)
    }

    /// The cells and states of each instant, soonest first. Within one they are in no order.
    pub(super) fn by_instant(&self) -> impl Iterator<Item = (T, impl Iterator<Item = &(u32, S)>)> {
        self.instants.values().map(|&batch| {
            let Batch { due, entries, .. } = &self.batches[batch as usize];
            (*due, entries.iter().filter(|entry| entry.0 != NONE))
        })
    }

    /// A state that is due at infinity replaces others, and is then forgotten.
    #[inline(always)]
    pub(super) fn add(&mut self, cell: u32, state: S, due: T, delay_type: DelayType) {
        let is_alone = self.places[cell as usize].batch == NONE && self.others.is_empty();
        if !is_alone {
            self.replace(cell, due, delay_type);
        }
        if self.batches.get(self.recent as usize).is_none_or(|batch| batch.due != due) {
            if !due.is_finite() {
                return;
            }
            self.recent = self.batch_for(due);
        }
        let entries = &mut self.batches[self.recent as usize].entries;
        let place = Place { batch: self.recent, entry: entries.len() as u32 };
        entries.push((cell, state));
        match &mut self.places[cell as usize] {
            free @ Place { batch: NONE, .. } => *free = place,
            _ => _ = self.others.insert((cell, Instant(due)), place),
        }
    }

    #[inline(never)]
    fn batch_for(&mut self, due: T) -> u32 {
        *self.instants.entry(Instant(due)).or_insert_with(|| {
            let batch = self.spare.pop().unwrap_or_else(|| {
                self.batches.push(Batch { due, entries: Vec::new(), replaced: 0 });
                self.batches.len() as u32 - 1
            });
            self.batches[batch as usize].due = due;
            batch
        })
    }

    /// Drops the cell's states that one for `due` replaces.
    #[inline(never)]
    fn replace(&mut self, cell: u32, due: T, delay_type: DelayType) {
        let (from, to) = match delay_type {
            DelayType::Inertial => (T::ZERO, T::INFINITY),
            DelayType::Transport => (due, due),
            DelayType::Hybrid => (due, T::INFINITY),
        };
        let place = self.places[cell as usize];
        if self.batches.get(place.batch as usize).is_some_and(|it| (from..=to).contains(&it.due)) {
            self.places[cell as usize] = NOWHERE;
            self.strike(place);
        }
        let doomed = (cell, Instant(from))..=(cell, Instant(to));
        while let Some((&key, &place)) = self.others.range(doomed.clone()).next() {
            self.others.remove(&key);
            self.strike(place);
        }
    }

    fn strike(&mut self, place: Place) {
        let batch = &mut self.batches[place.batch as usize];
        batch.entries[place.entry as usize].0 = NONE;
        batch.replaced += 1;
        // An instant at which nothing is left to publish must cause no round.
        if batch.replaced == batch.entries.len() {
            self.instants.remove(&Instant(batch.due));
            self.retire(place.batch);
        }
    }

    fn retire(&mut self, number: u32) {
        let batch = &mut self.batches[number as usize];
        let used = batch.entries.len();
        batch.entries.clear();
        // Or else every batch would come to be as large as the largest.
        if batch.entries.capacity() > 4 * used {
            batch.entries.shrink_to(2 * used);
        }
        batch.replaced = 0;
        self.spare.push(number);
        if self.recent == number {
            self.recent = NONE;
        }
    }

    /// Takes out the states of the soonest instant.
    #[inline(always)]
    pub(super) fn take_soonest(&mut self, mut publish: impl FnMut(u32, &mut S)) {
        let Some((due, batch)) = self.instants.pop_first() else { return };
        let mut entries = mem::take(&mut self.batches[batch as usize].entries);
        let places = &mut self.places[..];
        for (cell, state) in entries.iter_mut().filter(|entry| entry.0 != NONE) {
            match &mut places[*cell as usize] {
                place if place.batch == batch => *place = NOWHERE,
                _ => _ = self.others.remove(&(*cell, due)),
            }
            publish(*cell, state);
        }
        self.batches[batch as usize].entries = entries;
        self.retire(batch);
    }
}
