//! The one schedule over all atomics. It knows them by number, and times by their integer keys.
//!
//! A planned event is in one of three places:
//!
//! | place | holds |
//! |---|---|
//! | the queue | most events |
//! | the due set | the atomics of the very next round, if the last round showed who they are: those with a zero delay, or many with one delay |
//! | the waiting set | imminent atomics that Classic DEVS has passed over |
//!
//! The key that the queue has for a member of either set is stale until it plans again, so the
//! queue is read only while both are empty.

mod cursor;
mod growth;
mod layered_set;
mod queue;

use alloc::vec;
use alloc::vec::Vec;
use core::mem;

use devs_macros::inlined;

use cursor::{Cohort, Word, members};
pub(crate) use cursor::{Cursor, TURN_BITS};
pub(crate) use layered_set::LayeredSet;
pub(crate) use queue::Queue;

/// In place of an atomic's number: none, or several.
pub(crate) const NOBODY: usize = u32::MAX as usize;

/// The sets are bit words with a list of those that are not zero. A sparse round then costs a
/// short list, and a dense round goes a word at a time.
#[derive(Clone)]
pub(crate) struct Agenda {
    pub(crate) queue: Queue,
    words: Vec<Word>,
    /// The words that have a part in this round. Empty between rounds.
    active: Vec<u32>,
    /// The words of the due set, ascending, and its instant.
    due: Vec<u32>,
    due_at: u64,
    cohort: Cohort,
    /// It has no room unless the model is Classic.
    pub(crate) waiting: LayeredSet,
}

impl Agenda {
    /// `planned` has the key and the number of each atomic that is not passive.
    pub(crate) fn new(atomics: usize, never: u64, planned: Vec<(u64, u32)>, classic: bool) -> Self {
        let words = atomics.div_ceil(64);
        Self {
            queue: Queue::new(atomics, never, planned),
            words: vec![Word::default(); words],
            active: Vec::with_capacity(words),
            due: Vec::with_capacity(words),
            due_at: 0,
            cohort: Cohort::new(words),
            waiting: LayeredSet::new(if classic { atomics } else { 0 }),
        }
    }

    /// The instant of the next round, and its imminent atomic if there is just one.
    #[inline]
    pub(crate) fn next(&self, now: u64) -> (u64, usize) {
        match self.due[..] {
            _ if !self.waiting.is_empty() => (now, NOBODY),
            [] => self.queue.first(),
            [word] if self.words[word as usize].firing.is_power_of_two() => {
                let bit = self.words[word as usize].firing.trailing_zeros();
                (self.due_at, (64 * word + bit) as usize)
            }
            _ => (self.due_at, NOBODY),
        }
    }

    /// The planned instant of an atomic, between rounds.
    #[inline]
    pub(crate) fn planned(&self, id: usize, now: u64) -> u64 {
        if self.waiting.contains(id) {
            now
        } else if self.words[id / 64].firing >> (id % 64) & 1 == 1 {
            self.due_at
        } else {
            self.queue.key_of(id)
        }
    }

    /// Marks the imminent atomics as firing, given what [`next`](Self::next) returned.
    #[inline]
    pub(crate) fn gather(&mut self, (key, lone): (u64, usize)) {
        let Self { queue, words, active, due, waiting, .. } = self;
        if !due.is_empty() || !waiting.is_empty() {
            mem::swap(active, due);
        } else if lone != NOBODY {
            insert(words, active, lone);
        } else {
            gather_tie(queue, key, words, active);
        }
    }

    /// The atomics that fire, during the output phase.
    pub(crate) fn firing(&self) -> impl Iterator<Item = usize> {
        self.active.iter().flat_map(|&word| members(word, self.words[word as usize].firing))
    }

    #[inline]
    pub(crate) fn any_fires(&self) -> bool {
        !self.active.is_empty()
    }

    /// Moves the atomics that would fire to the waiting set.
    pub(crate) fn hold_back(&mut self) {
        for word in self.active.drain(..) {
            let firing = mem::take(&mut self.words[word as usize].firing);
            self.waiting.insert_word(word as usize, firing);
        }
    }

    /// Lets these atomics, in ascending order, fire after all.
    pub(crate) fn release(&mut self, chosen: &[u32]) {
        chosen.iter().for_each(|&id| insert(&mut self.words, &mut self.active, id as usize));
    }

    /// Moves the due set to the queue, to make way for an earlier round.
    pub(crate) fn postpone(&mut self) {
        for word in self.due.drain(..) {
            let due = mem::take(&mut self.words[word as usize].firing);
            members(word, due).for_each(|id| self.queue.set(id, self.due_at, false));
        }
    }

    /// Forgets every plan, between rounds, and takes one key for each atomic.
    #[cfg(feature = "check")]
    pub(crate) fn replace_plans(&mut self, keys: impl Iterator<Item = u64>) {
        self.due.drain(..).for_each(|word| self.words[word as usize].firing = 0);
        while !self.waiting.is_empty()
            && let Some(id) = self.waiting.first_from(0)
        {
            self.waiting.remove(id);
        }
        keys.enumerate().for_each(|(id, key)| self.queue.set(id, key, false));
    }

    /// Empties a due set that holds one atomic, `id`, or none. Returns it, or [`NOBODY`].
    #[inline]
    pub(crate) fn take_due(&mut self, id: usize) -> usize {
        let Some(word) = self.due.pop() else { return NOBODY };
        self.words[word as usize].firing = 0;
        id
    }

    /// Adds an atomic with a zero delay to the due set, between general rounds.
    #[cold]
    pub(crate) fn make_due(&mut self, id: usize, now: u64) {
        insert(&mut self.words, &mut self.due, id);
        // Atomics come in ascending order, but for one that is put back.
        if self.due.last_chunk().is_some_and(|[before, last]| before > last) {
            self.due.sort_unstable();
        }
        self.due_at = now;
    }

    /// Gives up a round after a fault. Those that were to fire stay due, for whoever inspects them.
    #[cold]
    pub(crate) fn abandon_round(&mut self, now: u64) {
        self.due.append(&mut self.active);
        self.due_at = now;
    }

    #[inline]
    pub(crate) fn end_round(&mut self, now: u64) {
        self.active.clear();
        self.due_at = now;
        self.queue.settle();
        if !self.cohort.members.is_empty() {
            self.place_cohort();
        }
        if self.waiting.len() == 1 && self.due.is_empty() {
            self.end_waiting();
        }
    }

    /// The last atomic that waits has nobody to be selected against, so it can have a lone round.
    fn end_waiting(&mut self) {
        if let Some(id) = self.waiting.first_from(0) {
            self.waiting.remove(id);
            insert(&mut self.words, &mut self.due, id);
        }
    }

    /// Makes the cohort the due set if nothing comes before it or with it, and else queues it.
    fn place_cohort(&mut self) {
        let Cohort { key, members: cohort } = &mut self.cohort;
        let count = cohort.iter().map(|(_, bits)| bits.count_ones() as usize).sum();
        if count > 1
            && self.due.is_empty()
            && self.waiting.is_empty()
            && *key < self.queue.first().0
        {
            self.due_at = *key;
            for (word, bits) in cohort.drain(..) {
                self.words[word as usize].firing = bits;
                self.due.push(word);
            }
        } else {
            self.queue.expect_changes(count);
            let ids = cohort.drain(..).flat_map(|(word, bits)| members(word, bits));
            ids.for_each(|id| self.queue.set(id, *key, false));
            self.queue.settle();
        }
    }
}

#[inlined]
impl Agenda {
    pub(crate) fn has_due(&self) -> bool {
        !self.due.is_empty()
    }

    /// A cursor at the start of the output phase.
    pub(crate) fn cursor(&mut self, now: u64) -> Cursor<'_> {
        let Self { queue, words, active, due, cohort, waiting, .. } = self;
        Cursor::new(now, queue, words, [active, due], cohort, waiting)
    }
}

fn gather_tie(queue: &mut Queue, key: u64, words: &mut [Word], active: &mut Vec<u32>) {
    if let Some(firing) = queue.flat_set_at(key) {
        words[0].firing = firing;
        active.push(0);
    } else {
        queue.for_each_at(key, &mut |id| insert(words, active, id));
        active.sort_unstable();
    }
}

#[inline]
fn insert(words: &mut [Word], listed: &mut Vec<u32>, id: usize) {
    let word = &mut words[id / 64];
    if word.firing == 0 {
        listed.push((id / 64) as u32);
    }
    word.firing |= 1 << (id % 64);
}
