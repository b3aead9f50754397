//! The table of one coupling that is decided when the simulator is built.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

/// Source element, source index, target element, target index; zero where nothing is picked.
pub(crate) type Link = [u32; 4];

#[derive(Clone, Copy)]
pub struct Target {
    element: u32,
    index: u32,
}

impl Target {
    #[inline(always)]
    pub fn element(self) -> usize {
        self.element as usize
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.index as usize
    }
}

/// Maps a source to its targets, in the order in which they were coupled.
///
/// A source's key is `element * width + index - low`.
#[derive(Clone, Default)]
pub struct Links {
    targets: Box<[Target]>,
    layout: Layout,
    width: u64,
    low: u64,
    rows: Box<[u32]>,
    keys: Box<[u64]>,
}

#[derive(Clone, Copy, Default)]
enum Layout {
    /// Consecutive keys have one target each, so a key is a position in `targets`.
    #[default]
    Direct,
    /// Keys are dense: `rows` has where the targets of each start.
    Rows,
    /// Keys are sparse: `keys` has that of each target.
    Search,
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
            return table;
        }
        if key(last) <= 4 * links.len() as u64 {
            let mut rows = alloc::vec![0; key(last) as usize + 2];
            links.iter().for_each(|link| rows[key(link) as usize + 1] += 1);
            (1..rows.len()).for_each(|row| rows[row] += rows[row - 1]);
            (table.layout, table.rows) = (Layout::Rows, rows.into());
        } else {
            (table.layout, table.keys) = (Layout::Search, links.iter().map(key).collect());
        }
        table
    }

    #[inline(always)]
    pub(crate) fn fan(&self, element: Option<usize>, index: Option<usize>) -> Fan {
        let element = element.unwrap_or(0) as u64;
        let key = match index {
            None => element,
            Some(index) if (index as u64) < self.width => element * self.width + index as u64,
            Some(_) => return Fan { first: None, rest: 0..0 },
        }
        .wrapping_sub(self.low);
        let row = usize::try_from(key).unwrap_or(usize::MAX);
        match self.layout {
            Layout::Direct => Fan { first: self.targets.get(row).copied(), rest: 0..0 },
            Layout::Rows => match (self.rows.get(row), self.rows.get(row.wrapping_add(1))) {
                (Some(&start), Some(&end)) => {
                    Fan { first: None, rest: start as usize..end as usize }
                }
                _ => Fan { first: None, rest: 0..0 },
            },
            Layout::Search => Fan { first: None, rest: search(&self.keys, key) },
        }
    }

    #[inline(always)]
    pub(crate) fn target(&self, at: usize) -> Target {
        self.targets[at]
    }

    /// Every link, by source.
    pub(crate) fn iter(&self) -> impl Iterator<Item = [usize; 4]> {
        self.targets.iter().enumerate().map(|(at, target)| {
            let key = match self.layout {
                Layout::Direct => at as u64,
                Layout::Rows => self.rows.partition_point(|&start| start as usize <= at) as u64 - 1,
                Layout::Search => self.keys[at],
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
    #[inline(always)]
    pub(crate) fn next(&mut self, target: impl FnOnce(usize) -> Target) -> Option<Target> {
        match self.first.take() {
            None => self.rest.next().map(target),
            first => first,
        }
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }
}
