//! The atomics that are active in one general round, in ascending order, and their new plans.

use alloc::vec::Vec;
use core::mem;

use devs_macros::inlined;

use super::layered_set::LayeredSet;
use super::queue::Queue;

/// A round is dense if it fires this many words, or this many atomics of the first of several.
const DENSE: usize = 8;

/// A *turn* is an atomic's number, shifted left to make room for these flags.
pub(crate) const TURN_BITS: u32 = 2;
const FIRES: usize = 1;
const HAS_INPUT: usize = 2;

/// Sixty-four atomics.
#[derive(Clone, Copy, Default)]
pub(super) struct Word {
    /// Those that fire this round; once the word's transitions are made, the due set.
    pub(super) firing: u64,
    woken: u64,
}

/// The atomics of a dense round that plan one and the same later instant, as those of a clocked
/// model do. They stay out of the queue until the round's end shows whether they are next.
#[derive(Clone)]
pub(super) struct Cohort {
    pub(super) key: u64,
    /// Words by number, ascending.
    pub(super) members: Vec<(u32, u64)>,
}

impl Cohort {
    pub(super) fn new(words: usize) -> Self {
        Self { key: 0, members: Vec::with_capacity(words) }
    }
}

/// The atomics whose bits are set in a word.
pub(super) fn members(word: u32, mut bits: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| 64 * word as usize + bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// The output phase visits the atomics that fire. The transition phase visits those and the woken.
/// Every atomic given is the current one, except in [`wake`](Self::wake).
pub(crate) struct Cursor<'a> {
    words: &'a mut [Word],
    active: &'a mut Vec<u32>,
    due: &'a mut Vec<u32>,
    queue: &'a mut Queue,
    cohort: &'a mut Cohort,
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
    /// The atomics of the current word that have planned a zero delay, and the cohort's instant.
    again: u64,
    later: u64,
    /// Whether the next finite plan sets the cohort's instant.
    founds_cohort: bool,
    /// Whether the queue is known to hold no event, so that a passive atomic need not be looked up.
    is_queue_empty: bool,
}

#[inlined]
impl<'a> Cursor<'a> {
    pub(super) fn new(
        now: u64,
        queue: &'a mut Queue,
        words: &'a mut [Word],
        [active, due]: [&'a mut Vec<u32>; 2],
        cohort: &'a mut Cohort,
        waiting: &'a mut LayeredSet,
    ) -> Self {
        let is_dense = match active[..] {
            [] | [_] => false,
            [first, ..] => {
                active.len().max(words[first as usize].firing.count_ones() as usize) >= DENSE
            }
        };
        // No later instant is equal to this one.
        cohort.key = now;
        let mut cursor = Self {
            listed: active.len(),
            is_queue_empty: is_dense && queue.is_empty(),
            founds_cohort: is_dense,
            words,
            active,
            due,
            queue,
            cohort,
            waiting,
            position: 0,
            first: 0,
            pending: 0,
            current: usize::MAX,
            word: Word::default(),
            again: 0,
            later: 0,
        };
        cursor.next_output_word();
        cursor
    }

    /// The atomic to visit next.
    pub(crate) fn current(&self) -> usize {
        self.current
    }

    /// Makes a walk visit one atomic, and end.
    pub(crate) fn visit_only(&mut self, id: usize) {
        self.enter(id / 64, 1 << (id % 64));
        self.position = self.listed;
    }

    /// Moves on, in the output phase.
    pub(crate) fn end_output(&mut self) {
        if !self.step() {
            self.next_output_word();
        }
    }

    /// Notes that an atomic has input.
    pub(crate) fn wake(&mut self, id: usize) {
        let word = &mut self.words[id / 64];
        let was_active = word.woken | word.firing != 0;
        word.woken |= 1 << (id % 64);
        if !was_active {
            self.active.push((id / 64) as u32);
        }
    }

    /// Goes from the output phase to the transition phase.
    pub(crate) fn start_transitions(&mut self) {
        if self.active.len() > self.listed {
            sort(self.active);
        }
        self.position = 0;
        self.next_transition_word();
    }

    /// Whether an active atomic has this number or a higher one.
    pub(crate) fn any_from(&self, id: usize) -> bool {
        any_from(id, self.words, self.active)
    }

    /// Goes from the output phase to transitions that are made one by one, in any order.
    pub(crate) fn take_turns(&mut self, turns: &mut Vec<usize>) {
        list_turns(self.words, self.active, turns);
        self.founds_cohort = false;
    }

    /// Returns the atomic whose turn it is.
    pub(crate) fn start_turn(&mut self, turn: usize) -> usize {
        let all_if = |flag| if turn & flag == 0 { 0 } else { u64::MAX };
        self.word = Word { firing: all_if(FIRES), woken: all_if(HAS_INPUT) };
        turn >> TURN_BITS
    }

    pub(crate) fn fires(&self, id: usize) -> bool {
        self.word.firing & 1 << (id % 64) != 0
    }

    pub(crate) fn has_input(&self, id: usize) -> bool {
        self.word.woken & 1 << (id % 64) != 0
    }

    /// The planned instant of an atomic that does not fire. It has no side effect, so it costs
    /// nothing unless the model asks for it.
    pub(crate) fn planned(&self, id: usize, now: u64) -> u64 {
        if self.waiting.contains(id) { now } else { self.queue.key_of(id) }
    }

    pub(crate) fn plan(&mut self, id: usize, key: u64, [now, never]: [u64; 2], fired: bool) {
        if !fired && !self.waiting.is_empty() {
            self.waiting.remove(id);
        }
        // Infinity comes first, since the optimizer often knows when it is that.
        if key != never {
            if key == now {
                self.again |= 1 << (id % 64);
                return;
            }
            if self.founds_cohort {
                (self.cohort.key, self.founds_cohort) = (key, false);
            }
            if key != self.cohort.key {
                self.is_queue_empty = false;
                return self.queue.set(id, key, fired);
            }
            self.later |= 1 << (id % 64);
        }
        if !self.is_queue_empty {
            self.queue.set(id, never, fired);
        }
    }

    /// Moves on, in the transition phase.
    pub(crate) fn end_transition(&mut self) {
        if !self.step() {
            if self.again | self.later != 0 {
                let (word, plans) = (self.first / 64, [self.again, self.later]);
                file_plans(word, plans, self.words, self.due, self.cohort);
                (self.again, self.later) = (0, 0);
            }
            self.next_transition_word();
        }
    }

    fn enter(&mut self, word: usize, pending: u64) {
        self.position += 1;
        (self.first, self.pending) = (64 * word, pending);
        self.current = self.first + pending.trailing_zeros() as usize;
    }

    fn next_output_word(&mut self) {
        if self.position < self.listed {
            let word = self.active[self.position] as usize;
            self.enter(word, self.words[word].firing);
        } else {
            self.current = usize::MAX;
        }
    }

    fn next_transition_word(&mut self) {
        if let Some(&word) = self.active.get(self.position) {
            self.word = mem::take(&mut self.words[word as usize]);
            self.enter(word as usize, self.word.firing | self.word.woken);
        } else {
            self.current = usize::MAX;
        }
    }

    /// Steps to the next atomic of this word, if it has one.
    fn step(&mut self) -> bool {
        self.pending &= self.pending - 1;
        if self.pending != 0 {
            self.current = self.first + self.pending.trailing_zeros() as usize;
        }
        self.pending != 0
    }
}

// These are not inlined, so they are compiled here once and not in every user's crate.

#[inline(never)]
pub(super) fn any_from(id: usize, words: &[Word], active: &[u32]) -> bool {
    active.iter().any(|&at| {
        let Word { firing, woken } = words[at as usize];
        64 * (at as usize + 1) - (firing | woken).leading_zeros() as usize > id
    })
}

#[inline(never)]
fn list_turns(words: &mut [Word], active: &mut Vec<u32>, turns: &mut Vec<usize>) {
    for at in active.drain(..) {
        let Word { firing, woken } = mem::take(&mut words[at as usize]);
        let flag = |bits: u64, id: usize, flag| (bits >> (id % 64) & 1) as usize * flag;
        let turn = |id| id << TURN_BITS | flag(firing, id, FIRES) | flag(woken, id, HAS_INPUT);
        turns.extend(members(at, firing | woken).map(turn));
    }
}

#[inline(never)]
fn sort(words: &mut [u32]) {
    words.sort_unstable();
}

#[inline(never)]
fn file_plans(
    word: usize,
    [again, later]: [u64; 2],
    words: &mut [Word],
    due: &mut Vec<u32>,
    cohort: &mut Cohort,
) {
    if again != 0 {
        // Turns come back to a word.
        if words[word].firing == 0 {
            due.push(word as u32);
        }
        words[word].firing |= again;
    }
    if later != 0 {
        cohort.members.push((word as u32, later));
    }
}
