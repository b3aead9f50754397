//! Which atomics belong to which member of which population.
//!
//! In its holder's depth-first numbers a population counts as one: its *gate*, which never fires.
//! Each member has a block of numbers of its own beyond all fixed ones, which is used again once it has
//! left. So a number there says nothing of the order, and the way to it leads through gates.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::mem;

/// In place of a gate.
const VACANT: u32 = u32::MAX;

/// A member. Each number of its block has a seat, of which the later ones only tell `first`.
#[derive(Clone, Copy)]
pub(crate) struct Seat {
    /// Its number in the population, as users know it.
    pub(crate) number: usize,
    pub(crate) gate: u32,
    pub(crate) slot: u32,
    pub(crate) first: u32,
    pub(crate) size: u32,
}

#[derive(Clone, Default)]
pub struct Census {
    /// The numbers below this are outside every population.
    pub(crate) fixed: usize,
    seats: Vec<Seat>,
    /// The vacant blocks of one number, and the others by size.
    vacant_singles: Vec<u32>,
    vacant: BTreeMap<u32, Vec<u32>>,
    pub(crate) members: usize,
    /// The numbers that members have.
    pub(crate) seated: usize,
    /// The members that leave after this round, and the gates where some join or drops are counted.
    pub(crate) leaving: Vec<usize>,
    pub(crate) called: Vec<usize>,
    /// The atomic that a general round is walking to.
    pub(crate) goal: usize,
    /// For sorting: each entry, with its member's gate and number.
    ranked: Vec<(u32, usize, usize)>,
}

impl Census {
    pub(crate) fn new(fixed: usize) -> Self {
        Self { fixed, ..Self::default() }
    }

    /// The number after the last that was ever seated.
    #[inline]
    pub(crate) fn end(&self) -> usize {
        self.fixed + self.seats.len()
    }

    #[inline]
    pub(crate) fn has_changes(&self) -> bool {
        !self.leaving.is_empty() || !self.called.is_empty()
    }

    /// The seat of a member's first number.
    #[inline(always)]
    pub(crate) fn seat(&self, first: usize) -> &Seat {
        &self.seats[first - self.fixed]
    }

    /// The nearest member that holds `id`, which is not fixed.
    #[inline(always)]
    pub(crate) fn holder(&self, id: usize) -> &Seat {
        self.seat(self.seat(id).first as usize)
    }

    /// Whether `id` is fixed or in a member that is still there.
    #[inline]
    pub(crate) fn is_present(&self, id: usize) -> bool {
        id < self.fixed || self.holder(id).gate != VACANT
    }

    /// `id`, and then the gates on the way out from it.
    #[inline]
    pub(crate) fn way_out(&self, id: usize) -> impl Iterator<Item = usize> {
        core::iter::successors(Some(id), |&id| {
            (id >= self.fixed).then(|| self.holder(id).gate as usize)
        })
    }

    /// The first step on the way to `goal`: a fixed number.
    #[inline]
    pub(crate) fn first_step(&self, mut goal: usize) -> usize {
        while goal >= self.fixed {
            goal = self.holder(goal).gate as usize;
        }
        goal
    }

    /// The step after `gate` on the way to `goal`: a number in one of its members.
    #[inline]
    pub(crate) fn step_after(&self, gate: usize, mut goal: usize) -> usize {
        while let outer = self.holder(goal).gate as usize
            && outer != gate
        {
            goal = outer;
        }
        goal
    }

    /// Finds a block for a member of `size` numbers, at least one, and returns its first.
    #[inline]
    pub(crate) fn admit(&mut self, gate: usize, number: usize, slot: usize, size: usize) -> usize {
        let vacant = match size {
            1 => self.vacant_singles.pop(),
            _ => self.vacant.get_mut(&(size as u32)).and_then(Vec::pop),
        };
        let first = vacant.unwrap_or(self.end() as u32);
        let seat = Seat { number, gate: gate as u32, slot: slot as u32, first, size: size as u32 };
        match vacant {
            Some(_) => self.seats[first as usize - self.fixed] = seat,
            None => self.seats.resize(self.seats.len() + size, seat),
        }
        self.members += 1;
        self.seated += size;
        first as usize
    }

    #[inline]
    pub(crate) fn vacate(&mut self, first: usize) {
        let seat = &mut self.seats[first - self.fixed];
        seat.gate = VACANT;
        match seat.size {
            1 => self.vacant_singles.push(seat.first),
            size => self.vacant.entry(size).or_default().push(seat.first),
        }
        self.members -= 1;
        self.seated -= seat.size as usize;
    }

    #[inline]
    pub(crate) fn move_to(&mut self, first: usize, slot: usize) {
        self.seats[first - self.fixed].slot = slot as u32;
    }

    /// Whether so many numbers are vacant that numbering the whole model anew pays.
    #[inline]
    pub(crate) fn is_sparse(&self) -> bool {
        self.seats.len() > 4 * (self.fixed + self.seated) + 4096
    }

    /// Sorts entries into declaration order. An entry is a number, shifted left by `tag_bits`.
    #[inline]
    pub(crate) fn sort(&mut self, entries: &mut [usize], tag_bits: u32) {
        if entries.len() > 1 && !self.seats.is_empty() {
            self.sort_several(entries, tag_bits);
        }
    }

    fn sort_several(&mut self, entries: &mut [usize], tag_bits: u32) {
        let mut ranked = mem::take(&mut self.ranked);
        ranked.extend(entries.iter().map(|&entry| {
            let (gate, number) = self.rank(entry >> tag_bits);
            (gate, number, entry)
        }));
        ranked.sort_unstable_by(|one, other| match one.0 == other.0 {
            true => one.cmp(other),
            false => self.compare(one.2 >> tag_bits, other.2 >> tag_bits),
        });
        entries.iter_mut().zip(ranked.drain(..)).for_each(|(entry, ranked)| *entry = ranked.2);
        self.ranked = ranked;
    }

    /// The gate and the number of the nearest member that holds `id`.
    fn rank(&self, id: usize) -> (u32, usize) {
        if id < self.fixed { (VACANT, 0) } else { (self.holder(id).gate, self.holder(id).number) }
    }

    fn compare(&self, one: usize, other: usize) -> Ordering {
        let [depth, other_depth] = [one, other].map(|id| self.way_out(id).count());
        let ways = (self.way_out(one).skip(depth.saturating_sub(other_depth)))
            .zip(self.way_out(other).skip(other_depth.saturating_sub(depth)));
        let mut ranks = ways.map(|(one, other)| ((self.rank(one), one), (self.rank(other), other)));
        let fork = ranks.find(|(one, other)| one.0.0 == other.0.0);
        // A gate comes before what is behind it.
        fork.map_or(Ordering::Equal, |(one, other)| one.cmp(&other)).then(depth.cmp(&other_depth))
    }
}
