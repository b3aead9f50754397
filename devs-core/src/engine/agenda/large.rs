//! The schedule of a large model: a queue for later instants, and bit sets for this one.
//!
//! The sets come with lists of their non-zero words. A sparse round then costs a short list, a
//! dense round goes a word at a time, and a zero-delay event never touches the queue.

use alloc::vec;
use alloc::vec::Vec;
use core::mem;
use core::ops::Range;

use super::tournament::Tournament;
use super::{Cursor, LayeredSet};
use crate::Time;
use crate::engine::node::Base;

/// Sixty-four atomics.
#[derive(Clone, Copy, Default)]
struct Word {
    /// Those that fire this round; once the word's transitions are made, the next round.
    firing: u64,
    woken: u64,
}

/// An atomic that is due now is in `firing`, or waits to be selected. Its key in the queue is
/// stale until it plans a later instant, so the queue is read only when nothing is due.
#[derive(Clone)]
pub(crate) struct Large {
    words: Vec<Word>,
    /// The words that have a part in this round. Empty between rounds.
    active: Vec<u32>,
    /// The words with atomics that fire in the next round, ascending.
    due: Vec<u32>,
    queue: Tournament,
}

impl Large {
    pub(crate) fn new<T: Time>(atomics: usize, planned: &[(u32, T)]) -> Self {
        let words = atomics.div_ceil(64);
        let keys = planned.iter().map(|&(id, time)| (time.key(), id)).collect();
        Self {
            words: vec![Word::default(); words],
            active: Vec::with_capacity(words),
            due: Vec::with_capacity(words),
            queue: Tournament::new(atomics, T::INFINITY.key(), keys),
        }
    }

    #[inline(always)]
    pub(crate) fn next_time<T: Time>(&self, now: T, waiting: &LayeredSet) -> T {
        if self.due.is_empty() && waiting.is_empty() {
            T::from_key(self.queue.root().0)
        } else {
            now
        }
    }

    /// The planned instant of an atomic, between rounds.
    pub(crate) fn planned<T: Time>(&self, id: usize, now: T, waiting: &LayeredSet) -> T {
        let is_due = self.words[id / 64].firing >> (id % 64) & 1 == 1 || waiting.contains(id);
        if is_due { now } else { T::from_key(self.queue.key_of(id)) }
    }

    /// Marks the atomics of the next instant as firing. Returns whether there may be several.
    #[inline(always)]
    pub(crate) fn gather(&mut self, waiting: &LayeredSet) -> bool {
        if !self.due.is_empty() || !waiting.is_empty() {
            mem::swap(&mut self.active, &mut self.due);
        } else if let Some(id) = self.queue.root().1 {
            self.words[id / 64].firing = 1 << (id % 64);
            self.active.push((id / 64) as u32);
            return false;
        } else {
            self.gather_tie();
        }
        true
    }

    #[inline(never)]
    fn gather_tie(&mut self) {
        let Self { words, active, queue, .. } = self;
        queue.winners(&mut |id| fire(words, active, id));
        active.sort_unstable();
    }

    /// The atomics that fire, during the output phase.
    pub(crate) fn firing(&self) -> impl Iterator<Item = usize> {
        self.active.iter().flat_map(|&word| {
            members(self.words[word as usize].firing).map(move |bit| 64 * word as usize + bit)
        })
    }

    /// Moves the atomics that would fire to `waiting`.
    pub(crate) fn hold_back(&mut self, waiting: &mut LayeredSet) {
        self.firing().for_each(|id| waiting.insert(id));
        self.active.drain(..).for_each(|word| self.words[word as usize].firing = 0);
    }

    /// Lets these atomics, in ascending order, fire after all.
    pub(crate) fn release(&mut self, chosen: &[u32]) {
        chosen.iter().for_each(|&id| fire(&mut self.words, &mut self.active, id as usize));
    }

    /// A cursor at the start of the output phase, over the first `listed` active words.
    #[inline(always)]
    pub(crate) fn cursor<'a>(
        &'a mut self,
        listed: usize,
        waiting: &'a mut LayeredSet,
    ) -> LargeCursor<'a> {
        let mut cursor = LargeCursor {
            words: &mut self.words,
            active: &mut self.active,
            due: &mut self.due,
            queue: &mut self.queue,
            waiting,
            listed,
            position: 0,
            first: 0,
            pending: 0,
            current: usize::MAX,
            word: Word::default(),
            again: 0,
        };
        cursor.next_output_word();
        cursor
    }

    #[inline(always)]
    pub(crate) fn active_words(&self) -> usize {
        self.active.len()
    }

    #[inline(always)]
    pub(crate) fn end_round(&mut self) {
        self.active.clear();
        self.queue.settle();
    }
}

fn fire(words: &mut [Word], active: &mut Vec<u32>, id: usize) {
    let word = &mut words[id / 64];
    if word.firing == 0 {
        active.push((id / 64) as u32);
    }
    word.firing |= 1 << (id % 64);
}

/// The positions of the set bits.
pub(crate) fn members(mut bits: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

pub(crate) struct LargeCursor<'a> {
    words: &'a mut [Word],
    active: &'a mut Vec<u32>,
    due: &'a mut Vec<u32>,
    queue: &'a mut Tournament,
    waiting: &'a mut LayeredSet,
    /// How many of `active` fire. They are in order; woken words follow in any order.
    listed: usize,
    /// The next entry of `active`.
    position: usize,
    /// The first atomic of the current word.
    first: usize,
    /// What is left of the current word.
    pending: u64,
    /// Its lowest atomic; beyond all atomics at the end of a phase.
    current: usize,
    /// The current word, taken out of `words` for its transitions.
    word: Word,
    /// The atomics of the current word that have planned a zero delay.
    again: u64,
}

impl LargeCursor<'_> {
    #[inline(always)]
    fn enter(&mut self, word: usize, pending: u64) {
        self.position += 1;
        (self.first, self.pending) = (64 * word, pending);
        self.current = self.first + pending.trailing_zeros() as usize;
    }

    #[inline(always)]
    fn next_output_word(&mut self) {
        if self.position < self.listed {
            let word = self.active[self.position] as usize;
            self.enter(word, self.words[word].firing);
        } else {
            self.current = usize::MAX;
        }
    }

    #[inline(always)]
    fn next_transition_word(&mut self) {
        if let Some(&word) = self.active.get(self.position) {
            self.word = mem::take(&mut self.words[word as usize]);
            self.enter(word as usize, self.word.firing | self.word.woken);
        } else {
            self.current = usize::MAX;
        }
    }

    /// Steps to the next atomic of this word, if it has one.
    #[inline(always)]
    fn step(&mut self) -> bool {
        self.pending &= self.pending - 1;
        if self.pending != 0 {
            self.current = self.first + self.pending.trailing_zeros() as usize;
        }
        self.pending != 0
    }
}

impl<T: Time> Cursor<T> for LargeCursor<'_> {
    const EMPTIES_ON_WAKING: bool = false;

    #[inline(always)]
    fn current(&self) -> usize {
        self.current
    }

    #[inline(always)]
    fn has_more(&self, span: Range<Base>) -> bool {
        self.current < span.end.id
    }

    #[inline(always)]
    fn emitted(&mut self, _: usize) {
        if !self.step() {
            self.next_output_word();
        }
    }

    #[inline(always)]
    fn wake(&mut self, Base { id, .. }: Base) -> bool {
        let word = &mut self.words[id / 64];
        let woken = word.woken;
        word.woken = woken | 1 << (id % 64);
        if woken == 0 && word.firing == 0 {
            self.active.push((id / 64) as u32);
        }
        false
    }

    #[inline(always)]
    fn start_transitions(&mut self) {
        match self.active.as_mut_slice() {
            [] | [_] => {}
            [a, b] => (*a, *b) = ((*a).min(*b), (*a).max(*b)),
            words => words.sort_unstable(),
        }
        self.position = 0;
        self.next_transition_word();
    }

    #[inline(always)]
    fn fires(&self, Base { id, .. }: Base) -> bool {
        self.word.firing & 1 << (id % 64) != 0
    }

    #[inline(always)]
    fn has_input(&self, Base { id, .. }: Base) -> bool {
        self.word.woken & 1 << (id % 64) != 0
    }

    #[inline(always)]
    fn planned(&self, id: usize, now: T) -> T {
        if self.waiting.contains(id) { now } else { T::from_key(self.queue.key_of(id)) }
    }

    #[inline(always)]
    fn plan(&mut self, id: usize, time: T, now: T, fired: bool) {
        if !fired && !self.waiting.is_empty() {
            self.waiting.remove(id);
        }
        if time.key() != now.key() {
            self.queue.set(id, time.key(), fired);
        } else {
            self.again |= 1 << (id % 64);
        }
    }

    #[inline(always)]
    fn transited(&mut self, _: usize) {
        if !self.step() {
            if self.again != 0 {
                self.words[self.first / 64].firing = mem::take(&mut self.again);
                self.due.push((self.first / 64) as u32);
            }
            self.next_transition_word();
        }
    }
}
