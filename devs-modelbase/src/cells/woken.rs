//! The cells whose rule is to run in this round.

use alloc::vec;
use alloc::vec::Vec;
use core::mem;

/// Up to 32 cells with near numbers: the first, and a bit for it and for each that follows.
pub(super) type Span = (u32, u32);

/// A bit for each cell. A span is woken at once, and the cells come out in the order
/// in which they lie in memory.
#[derive(Clone)]
pub(super) struct Woken {
    words: Vec<u64>,
    /// The positions of the words that are not zero.
    used: Vec<u32>,
}

impl Woken {
    pub(super) fn new(cells: usize) -> Self {
        Self { words: vec![0; cells.div_ceil(64)], used: Vec::new() }
    }

    #[inline]
    pub(super) fn add(&mut self, (first, bits): Span) {
        let (bits, shift) = (u64::from(bits), first % 64);
        self.set(first / 64, bits << shift);
        if bits << shift >> shift != bits {
            self.set(first / 64 + 1, bits >> (64 - shift));
        }
    }

    #[inline]
    fn set(&mut self, position: u32, bits: u64) {
        let word = &mut self.words[position as usize];
        if mem::replace(word, *word | bits) == 0 {
            self.used.push(position);
        }
    }

    /// Takes them all out, in rising order.
    #[inline(always)]
    pub(super) fn drain(&mut self, mut visit: impl FnMut(u32)) {
        sort(&mut self.used);
        for position in self.used.drain(..) {
            let mut word = mem::take(&mut self.words[position as usize]);
            while word != 0 {
                visit(64 * position + word.trailing_zeros());
                word &= word - 1;
            }
        }
    }
}

/// Not generic, so that it is not compiled again for each rule.
fn sort(positions: &mut [u32]) {
    positions.sort_unstable();
}
