//! Atomics that come and go between rounds.

use super::cursor::Word;
use super::{Agenda, insert};

impl Agenda {
    /// Goes from `atomics` to `room` of them.
    pub(crate) fn grow(&mut self, atomics: usize, room: usize) {
        self.queue.grow(atomics, room);
        self.words.resize(room.div_ceil(64), Word::default());
        if self.waiting.has_room() {
            self.waiting.grow(room);
        }
    }

    /// Plans the first event of an atomic.
    #[inline]
    pub(crate) fn start(&mut self, id: usize, key: u64, now: u64) {
        if self.has_due() && now < self.due_at && key <= self.due_at {
            self.postpone();
        }
        if key == now && (self.has_due() || !self.waiting.is_empty()) {
            insert(&mut self.words, &mut self.due, id);
            self.due_at = now;
        } else {
            self.queue.set(id, key, false);
        }
    }

    /// Drops the plan of an atomic, wherever it is.
    #[inline]
    pub(crate) fn cancel(&mut self, id: usize) {
        self.words[id / 64].firing &= !(1 << (id % 64));
        if self.waiting.contains(id) {
            self.waiting.remove(id);
        }
        self.queue.cancel(id);
    }

    /// Whether the due set and the waiting set are empty.
    #[inline]
    pub(crate) fn is_all_queued(&self) -> bool {
        !self.has_due() && self.waiting.is_empty()
    }

    /// Puts the due set in order, after atomics have joined or left it in any order.
    #[inline]
    pub(crate) fn end_changes(&mut self) {
        if self.has_due() {
            self.tidy_due();
        }
    }

    fn tidy_due(&mut self) {
        self.due.retain(|&word| self.words[word as usize].firing != 0);
        self.due.sort_unstable();
        self.due.dedup();
    }

    /// Whether an atomic that fires has this number or a higher one.
    #[inline]
    pub(crate) fn any_fires_from(&self, id: usize) -> bool {
        super::cursor::any_from(id, &self.words, &self.active)
    }
}
