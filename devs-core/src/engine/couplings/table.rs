//! The table of one coupling that is decided when the simulator is built.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use devs_macros::inlined;

use super::declared::Link;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Target {
    element: u32,
    index: u32,
}

#[inlined]
impl Target {
    pub fn element(self) -> usize {
        self.element as usize
    }

    pub fn index(self) -> usize {
        self.index as usize
    }

    /// Stored targets count their element from the source's, so that the sources of a regular
    /// structure can share them.
    fn seen_from(self, source: u32) -> Self {
        Self { element: self.element.wrapping_add(source), ..self }
    }
}

/// The targets of one source: the one target itself, or where they start and end in `lists`.
type Row = [u32; 2];

/// The row of a source without a target, in either form. No two elements are this far apart.
const NO_TARGET: Row = [1 << 31; 2];

/// Below this many sources a table fits the cache anyway, and sharing rows would only add a step.
const FEWEST_SHARING: usize = 1024;

/// Maps a source to its targets, in the order in which they were coupled.
///
/// A source's key is `element * width + index - low`. `shift` computes the targets of the first
/// keys, and the rest are in one of three layouts:
///
/// | keys | layout | memory for each |
/// |---|---|---|
/// | dense, with few different rows, as in a grid | `patterns` into `shared` | a byte |
/// | dense | `rows` | a row |
/// | sparse | `keys` beside `shared` | a key and a row |
#[derive(Clone, Default)]
pub struct Table {
    width: u64,
    low: u64,
    shift: Shift,
    rows: Box<[Row]>,
    patterns: Box<[u8]>,
    keys: Box<[u64]>,
    shared: Box<[Row]>,
    /// Empty if no source has two targets.
    lists: Box<[Target]>,
}

/// The first keys of a table, as long as they have one target each and those are consecutive, as
/// in a line, a ring or a one-to-one pairing.
#[derive(Clone, Copy, Default)]
struct Shift {
    len: u64,
    first: Target,
    /// All ones where the element or the index counts up, and zero where it stays.
    counts: Target,
}

fn target_of(link: &Link) -> Target {
    Target { element: link[2], index: link[3] }
}

impl Shift {
    /// `sources` yields each key with its links.
    fn of<'a>(sources: impl Iterator<Item = (u64, &'a [Link])> + Clone) -> Self {
        let mut targets = sources.clone().map(|(_, links)| target_of(&links[0]));
        let first = targets.next().unwrap_or_default();
        let second = targets.next().unwrap_or(first);
        let mask = |from: u32, to: u32| if from == to { 0 } else { u32::MAX };
        let counts = Target {
            element: mask(first.element, second.element),
            index: mask(first.index, second.index),
        };
        let shift = Self { len: 0, first, counts };
        let follows = |(expected, (key, links)): &(u64, (u64, &[Link]))| {
            key == expected && matches!(links, [link] if target_of(link) == shift.target(*key))
        };
        Self { len: (0..).zip(sources).take_while(follows).count() as u64, ..shift }
    }

    #[inlined]
    fn target(&self, key: u64) -> Target {
        Target {
            element: self.first.element.wrapping_add(key as u32 & self.counts.element),
            index: self.first.index.wrapping_add(key as u32 & self.counts.index),
        }
    }
}

/// Makes rows, and gives equal ones the same number while there are at most 256 kinds.
struct Rows {
    has_lists: bool,
    lists: Vec<Target>,
    kinds: Vec<Row>,
    numbers: BTreeMap<Vec<Target>, u8>,
    targets: Vec<Target>,
}

impl Rows {
    fn add(&mut self, links: &[Link]) -> (Row, Option<u8>) {
        self.targets.clear();
        self.targets
            .extend(links.iter().map(|link| target_of(link).seen_from(link[0].wrapping_neg())));
        let number = u8::try_from(self.kinds.len()).ok();
        if let Some(&known) = number.and_then(|_| self.numbers.get(&self.targets)) {
            return (self.kinds[usize::from(known)], Some(known));
        }
        let row = if self.has_lists {
            self.lists.extend_from_slice(&self.targets);
            [self.lists.len() - links.len(), self.lists.len()].map(|at| at as u32)
        } else {
            [self.targets[0].element, self.targets[0].index]
        };
        if let Some(number) = number {
            self.kinds.push(row);
            self.numbers.insert(self.targets.clone(), number);
        }
        (row, number)
    }
}

impl Table {
    /// `links` are sorted by source.
    pub(super) fn new(links: &[Link]) -> Self {
        let (Some(first), Some(last)) = (links.first(), links.last()) else {
            return Self::default();
        };
        let width = links.iter().map(|link| u64::from(link[1]) + 1).max().unwrap_or(1);
        let low = u64::from(first[0]) * width + u64::from(first[1]);
        let key = |link: &Link| u64::from(link[0]) * width + u64::from(link[1]) - low;
        let sources =
            |links| <[Link]>::chunk_by(links, |a, b| a[..2] == b[..2]).map(|of| (key(&of[0]), of));
        let shift = Shift::of(sources(links));
        let (rest, span) = (&links[shift.len as usize..], key(last) + 1 - shift.len);
        let mut table = Self { width, low, shift, ..Self::default() };
        let mut made = Rows {
            has_lists: sources(rest).any(|(_, links)| links.len() > 1),
            lists: Vec::new(),
            kinds: vec![NO_TARGET],
            numbers: BTreeMap::new(),
            targets: Vec::new(),
        };
        if span > 4 * rest.len() as u64 {
            table.keys = sources(rest).map(|(key, _)| key).collect();
            table.shared = sources(rest).map(|(_, links)| made.add(links).0).collect();
        } else {
            let mut rows = vec![NO_TARGET; span as usize];
            let mut patterns = (rows.len() >= FEWEST_SHARING).then(|| vec![0; rows.len()]);
            for (key, links) in sources(rest) {
                let (at, (row, number)) = ((key - shift.len) as usize, made.add(links));
                rows[at] = row;
                match (&mut patterns, number) {
                    (Some(patterns), Some(number)) => patterns[at] = number,
                    _ => patterns = None,
                }
            }
            match patterns {
                Some(patterns) => {
                    (table.patterns, table.shared) = (patterns.into(), made.kinds.into())
                }
                None => table.rows = rows.into(),
            }
        }
        table.lists = made.lists.into();
        table
    }

    /// Every link, by source.
    pub(crate) fn links(&self) -> Vec<Link> {
        let dense = self.shift.len + self.rows.len().max(self.patterns.len()) as u64;
        let mut links = Vec::new();
        for key in (0..dense).chain(self.keys.iter().copied()).map(|key| key + self.low) {
            let (element, index) = ((key / self.width) as u32, (key % self.width) as u32);
            let mut targets = self.targets(Some(element as usize), Some(index as usize));
            while let Some(target) = self.next(&mut targets) {
                links.push([element, index, target.element, target.index]);
            }
        }
        links
    }

    #[inline(never)]
    fn search(&self, key: u64) -> Row {
        self.keys.binary_search(&key).map_or(NO_TARGET, |at| self.shared[at])
    }
}

/// The lookups take what the coupling picks of its source, and `None` for what it does not.
#[inlined]
impl Table {
    /// For a coupling that is known to give no source two targets.
    pub(crate) fn target(&self, element: Option<usize>, index: Option<usize>) -> Option<Target> {
        let (source, key) = (element.unwrap_or(0), self.key(element, index)?);
        if key < self.shift.len {
            return Some(self.shift.target(key));
        }
        only_target(self.row(key), source)
    }

    pub(crate) fn targets(&self, element: Option<usize>, index: Option<usize>) -> Targets {
        let source = element.unwrap_or(0);
        let (first, [start, end]) = match self.key(element, index) {
            None => (None, [0; 2]),
            Some(key) if key < self.shift.len => (Some(self.shift.target(key)), [0; 2]),
            Some(key) => match self.row(key) {
                row if self.lists.is_empty() => (only_target(row, source), [0; 2]),
                row => (None, row),
            },
        };
        Targets { first, rest: start as usize..end as usize, source: source as u32 }
    }

    pub(crate) fn next(&self, targets: &mut Targets) -> Option<Target> {
        match targets.first.take() {
            None => Some(self.lists[targets.rest.next()?].seen_from(targets.source)),
            first => first,
        }
    }

    fn key(&self, element: Option<usize>, index: Option<usize>) -> Option<u64> {
        let element = element.unwrap_or(0) as u64;
        let key = match index {
            None => element,
            Some(index) if (index as u64) < self.width => element * self.width + index as u64,
            Some(_) => return None,
        };
        Some(key.wrapping_sub(self.low))
    }

    /// Tests of lengths, where a `match` on the layout would be an indirect jump.
    fn row(&self, key: u64) -> Row {
        let at = usize::try_from(key - self.shift.len).unwrap_or(usize::MAX);
        if let Some(&row) = self.rows.get(at) {
            row
        } else if let Some(&pattern) = self.patterns.get(at) {
            self.shared[usize::from(pattern)]
        } else if self.keys.is_empty() {
            NO_TARGET
        } else {
            self.search(key)
        }
    }
}

#[inlined]
fn only_target([element, index]: Row, source: usize) -> Option<Target> {
    (element != NO_TARGET[0]).then_some(Target { element, index }.seen_from(source as u32))
}

/// The targets of one source. It borrows nothing, since delivering to them changes the tree.
pub struct Targets {
    first: Option<Target>,
    rest: Range<usize>,
    source: u32,
}

#[inlined]
impl Targets {
    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::Stream;

    #[test]
    fn every_layout_gives_back_its_links() {
        let rng = &mut Stream::new(0, 0, "tables");
        let mut layouts = [0; 4];
        for _ in 0..150 {
            let mut pick = |choices: &[u32]| choices[rng.random_range(0..choices.len())];
            let [sources, step, indices] =
                [&[1, 40, 1_500][..], &[1, 1, 2, 90], &[1, 3]].map(&mut pick);
            let [fan, spread, regular] = [&[1, 1, 3][..], &[1, 4, 5_000], &[0, 20]].map(&mut pick);
            let mut links = Vec::new();
            for (source, index) in (0..sources).flat_map(|s| (0..indices).map(move |i| (s, i))) {
                let (element, is_regular) = (7 + source * step, source < regular);
                for turn in 0..if is_regular { 1 } else { rng.random_range(0..=fan) } {
                    let offset = if is_regular { 0 } else { rng.random_range(0..spread) };
                    links.push([element, index, element - 5 + offset, turn]);
                }
            }
            let table = Table::new(&links);
            assert_eq!(table.links(), links);
            assert!(table.target(Some(6), Some(0)).is_none());
            let sizes = [
                table.shift.len as usize,
                table.rows.len(),
                table.patterns.len(),
                table.keys.len(),
            ];
            (0..4).for_each(|layout| layouts[layout] += usize::from(sizes[layout] > 0));
        }
        assert!(!layouts.contains(&0), "{layouts:?}");
    }
}
