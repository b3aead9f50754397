//! The table of one coupling that is decided when the simulator is built.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

/// Source element, source index, target element, target index; zero where nothing is picked.
pub(crate) type Link = [u32; 4];

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Target {
    element: u32,
    index: u32,
}

impl Target {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn element(self) -> usize {
        self.element as usize
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn index(self) -> usize {
        self.index as usize
    }
}

/// Maps a source to its targets, in the order in which they were coupled.
///
/// A source's key is `element * width + index - low`. Where consecutive keys have one target each,
/// `shift` computes it for the first of them, and `targets` lists it for the rest.
#[derive(Clone, Default)]
pub struct Links {
    width: u64,
    low: u64,
    shift: Shift,
    targets: Box<[Target]>,
    /// For other dense keys: where the targets of each start.
    rows: Box<[u32]>,
    /// For sparse keys: that of each target.
    keys: Box<[u64]>,
}

/// The first keys of a table, as long as their targets are consecutive, as in a line, a ring or a
/// one-to-one pairing. Computing a target spares a large model its memory, and a cache miss for
/// each message.
#[derive(Clone, Copy, Default)]
struct Shift {
    len: u64,
    first: Target,
    /// All ones where the element or the index counts up, and zero where it stays.
    counts: Target,
}

impl Shift {
    fn of(targets: &[Target]) -> Self {
        let Some((&first, rest)) = targets.split_first() else { return Self::default() };
        let second = rest.first().unwrap_or(&first);
        let mask = |from: u32, to: u32| if from == to { 0 } else { u32::MAX };
        let counts = Target {
            element: mask(first.element, second.element),
            index: mask(first.index, second.index),
        };
        let shift = Self { len: 0, first, counts };
        let len =
            (0..).zip(targets).take_while(|&(key, target)| shift.target(key) == *target).count();
        Self { len: len as u64, ..shift }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn target(&self, key: u64) -> Target {
        Target {
            element: self.first.element.wrapping_add(key as u32 & self.counts.element),
            index: self.first.index.wrapping_add(key as u32 & self.counts.index),
        }
    }
}

impl Links {
    pub(crate) fn new(mut links: Vec<Link>) -> Self {
        links.sort_by_key(|link| (link[0], link[1]));
        let (Some(first), Some(last)) = (links.first(), links.last()) else {
            return Self::default();
        };
        let width = links.iter().map(|link| u64::from(link[1]) + 1).max().unwrap_or(1);
        let low = u64::from(first[0]) * width + u64::from(first[1]);
        let key = |link: &Link| u64::from(link[0]) * width + u64::from(link[1]) - low;
        let mut table = Self {
            targets: links.iter().map(|link| Target { element: link[2], index: link[3] }).collect(),
            width,
            low,
            ..Self::default()
        };
        if links.iter().map(key).eq(0..links.len() as u64) {
            table.shift = Shift::of(&table.targets);
            table.targets = table.targets[table.shift.len as usize..].into();
        } else if key(last) <= 4 * links.len() as u64 {
            let mut rows = alloc::vec![0; key(last) as usize + 2];
            links.iter().for_each(|link| rows[key(link) as usize + 1] += 1);
            (1..rows.len()).for_each(|row| rows[row] += rows[row - 1]);
            table.rows = rows.into();
        } else {
            table.keys = links.iter().map(key).collect();
        }
        table
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn fan(&self, element: Option<usize>, index: Option<usize>) -> Fan {
        let element = element.unwrap_or(0) as u64;
        let key = match index {
            None => element,
            Some(index) if (index as u64) < self.width => element * self.width + index as u64,
            Some(_) => return Fan { first: None, rest: 0..0 },
        }
        .wrapping_sub(self.low);
        if key < self.shift.len {
            return Fan { first: Some(self.shift.target(key)), rest: 0..0 };
        }
        let row = usize::try_from(key - self.shift.len).unwrap_or(usize::MAX);
        // Tests of lengths, where a `match` on the layout would be an indirect jump.
        if self.targets.is_empty() {
            Fan { first: None, rest: 0..0 }
        } else if !self.rows.is_empty() {
            match (self.rows.get(row), self.rows.get(row.wrapping_add(1))) {
                (Some(&start), Some(&end)) => {
                    Fan { first: None, rest: start as usize..end as usize }
                }
                _ => Fan { first: None, rest: 0..0 },
            }
        } else if self.keys.is_empty() {
            Fan { first: self.targets.get(row).copied(), rest: 0..0 }
        } else {
            Fan { first: None, rest: search(&self.keys, key) }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn target(&self, at: usize) -> Target {
        self.targets[at]
    }

    /// Every link, by source.
    pub(crate) fn iter(&self) -> impl Iterator<Item = [usize; 4]> {
        let shifted = (0..self.shift.len).map(|key| self.shift.target(key));
        shifted.chain(self.targets.iter().copied()).enumerate().map(|(at, target)| {
            let key = match self.keys.get(at) {
                Some(&key) => key,
                None if self.rows.is_empty() => at as u64,
                None => self.rows.partition_point(|&start| start as usize <= at) as u64 - 1,
            } + self.low;
            let (element, index) = ((key / self.width) as usize, (key % self.width) as usize);
            [element, index, target.element(), target.index()]
        })
    }
}

#[inline(never)]
fn search(keys: &[u64], key: u64) -> Range<usize> {
    keys.partition_point(|&other| other < key)..keys.partition_point(|&other| other <= key)
}

/// The targets of one source. It borrows nothing, since delivering to them changes the tree.
pub struct Fan {
    first: Option<Target>,
    rest: Range<usize>,
}

impl Fan {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn next(&mut self, target: impl FnOnce(usize) -> Target) -> Option<Target> {
        match self.first.take() {
            None => self.rest.next().map(target),
            first => first,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }
}
