//! A set of numbers that finds its next member in a few steps, however sparse it is.

use alloc::vec;
use alloc::vec::Vec;

/// Each layer has one bit for every word of the layer below, set while that word is not zero.
#[derive(Clone, Default)]
pub(crate) struct LayeredSet {
    layers: Vec<Vec<u64>>,
    len: usize,
}

impl LayeredSet {
    pub(crate) fn new(capacity: usize) -> Self {
        let (mut layers, mut bits) = (Vec::new(), capacity);
        while bits > 1 || (bits == 1 && layers.is_empty()) {
            bits = bits.div_ceil(64);
            layers.push(vec![0; bits]);
        }
        Self { layers, len: 0 }
    }

    /// Whether it has room for any member.
    pub(crate) fn has_room(&self) -> bool {
        !self.layers.is_empty()
    }

    pub(crate) fn grow(&mut self, capacity: usize) {
        let smaller = core::mem::replace(self, Self::new(capacity));
        let words = smaller.layers.first().into_iter().flatten().enumerate();
        words
            .filter(|(_, bits)| **bits != 0)
            .for_each(|(word, &bits)| self.insert_word(word, bits));
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn contains(&self, member: usize) -> bool {
        let word = self.layers.first().and_then(|layer| layer.get(member / 64));
        word.is_some_and(|word| word >> (member % 64) & 1 == 1)
    }

    /// Adds the members of one word of 64.
    pub(crate) fn insert_word(&mut self, mut word: usize, mut bits: u64) {
        self.len += (bits & !self.layers[0][word]).count_ones() as usize;
        for layer in &mut self.layers {
            layer[word] |= bits;
            (word, bits) = (word / 64, 1 << (word % 64));
        }
    }

    pub(crate) fn remove(&mut self, member: usize) {
        self.len -= usize::from(self.contains(member));
        let mut bit = member;
        for layer in &mut self.layers {
            layer[bit / 64] &= !(1 << (bit % 64));
            bit /= 64;
            if layer[bit] != 0 {
                break;
            }
        }
    }

    /// The least member that is not below `start`.
    pub(crate) fn first_from(&self, start: usize) -> Option<usize> {
        let mut bit = start;
        for (height, layer) in self.layers.iter().enumerate() {
            let ahead = layer.get(bit / 64)? >> (bit % 64);
            if ahead != 0 {
                let found = bit + ahead.trailing_zeros() as usize;
                let descend =
                    |bit: usize, layer: &Vec<u64>| 64 * bit + layer[bit].trailing_zeros() as usize;
                return Some(self.layers[..height].iter().rev().fold(found, descend));
            }
            bit = bit / 64 + 1;
        }
        None
    }
}
