//! Who hears whom, in both directions.
//!
//! A link holds the difference between two cells' numbers. So the cells of a grid that are of one
//! kind and equally near its edges share one [`Site`], and a cell costs only the site's number.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::Grid;
use super::grid::CHECK;
use super::neighbourhood::{Link, Stencil};
use super::woken::{Span, Woken};
use crate::ParameterError;

/// Building visits each link.
const MAX_LINKS: u64 = 1 << 32;
/// For the links that no two cells share, counted at both ends.
pub(super) const MAX_STORED_LINKS: usize = 1 << 27;

#[derive(Default)]
pub(super) struct Wiring {
    /// For each cell, its position in `sites`.
    site_of: Vec<u32>,
    sites: Vec<Site>,
    /// What to add to a cell's number, wrapping, to get that of a cell that hears it.
    listeners: Vec<u32>,
}

pub(super) struct Site {
    pub(super) kind: u32,
    links: Range<u32>,
    listeners: Range<u32>,
}

impl Site {
    /// Where its links are in the list that came with the wiring.
    #[inline(always)]
    pub(super) fn links(&self) -> Range<usize> {
        self.links.start as usize..self.links.end as usize
    }
}

impl Wiring {
    /// The same for cells that share a site.
    #[inline(always)]
    pub(super) fn site_number(&self, cell: u32) -> u32 {
        self.site_of[cell as usize]
    }

    #[inline(always)]
    pub(super) fn site(&self, cell: u32) -> &Site {
        &self.sites[self.site_number(cell) as usize]
    }

    pub(super) fn listeners(&self, cell: u32) -> impl Iterator<Item = u32> {
        let Range { start, end } = self.site(cell).listeners;
        self.listeners[start as usize..end as usize].iter().map(move |&far| cell.wrapping_add(far))
    }

    /// Wakes those who hear any of `cells`, which share one site.
    fn wake(&self, (first, bits): Span, woken: &mut Woken) {
        let Range { start, end } = self.site(first).listeners;
        for &far in &self.listeners[start as usize..end as usize] {
            woken.add((first.wrapping_add(far), bits));
        }
    }

    /// `heard` has the links of each cell, in rising order.
    pub(super) fn of_graph(kinds: &[u32], heard: &[Vec<Link>]) -> (Self, Vec<Link>) {
        let mut listeners = vec![Vec::new(); kinds.len()];
        for (cell, links) in (0..).zip(heard) {
            links.iter().for_each(|link| listeners[link.0 as usize].push((cell, 0)));
        }
        let (mut wiring, mut all_links, mut pattern) = Default::default();
        for (cell, ((&kind, links), listeners)) in
            (0..).zip(kinds.iter().zip(heard).zip(&listeners))
        {
            Pattern::set(&mut pattern, cell, kind, links, listeners);
            Self::add_site(&mut wiring, &pattern, &mut all_links);
            wiring.site_of.push(cell);
        }
        (wiring, all_links)
    }

    /// `kinds` has a position in `stencils` for each cell.
    pub(super) fn of_grid(
        grid: &Grid,
        kinds: &[u32],
        stencils: &[Stencil],
    ) -> Result<(Self, Vec<Link>), ParameterError> {
        let hearers = Hearers::new(grid, kinds, stencils)?;
        let mut irregular = &hearers.irregular[..];
        let mut at: Vec<_> = grid.axes.iter().map(|axis| axis.start).collect();
        Self::of_each(kinds.len() as u32, |cell, links, listeners| {
            let kind = kinds[cell as usize];
            stencils[kind as usize].resolve(grid, cell, &at, links);
            hearers.mirror.resolve(grid, cell, &at, listeners);
            listeners.retain(|listener| hearers.is_usual[kinds[listener.0 as usize] as usize]);
            while let [(heard, listener), rest @ ..] = irregular
                && *heard == cell
            {
                listeners.push((*listener, 0));
                irregular = rest;
            }
            grid.step(&mut at);
            kind
        })
    }

    /// `describe` is called for each cell in order. It sets the links and the listeners, and returns
    /// the kind.
    pub(super) fn of_each(
        cells: u32,
        mut describe: impl FnMut(u32, &mut Vec<Link>, &mut Vec<Link>) -> u32,
    ) -> Result<(Self, Vec<Link>), ParameterError> {
        let mut wiring = Self { site_of: Vec::with_capacity(cells as usize), ..Self::default() };
        let (mut all_links, mut links, mut listeners) = (Vec::new(), Vec::new(), Vec::new());
        let (mut known, mut pattern, mut last) = (BTreeMap::new(), Pattern::default(), None);
        for cell in 0..cells {
            let kind = describe(cell, &mut links, &mut listeners);
            pattern.set(cell, kind, &links, &listeners);
            let site = match &last {
                Some((same, site)) if *same == pattern => *site,
                _ => {
                    let new = || wiring.add_site(&pattern, &mut all_links);
                    let site = *known.entry(pattern.clone()).or_insert_with(new);
                    last = Some((pattern.clone(), site));
                    site
                }
            };
            wiring.site_of.push(site);
            check_stored((all_links.len() + wiring.listeners.len()) as u64)?;
        }
        Ok((wiring, all_links))
    }

    fn add_site(&mut self, pattern: &Pattern, all_links: &mut Vec<Link>) -> u32 {
        let starts = (all_links.len() as u32, self.listeners.len() as u32);
        all_links.extend(&pattern.links);
        self.listeners.extend(&pattern.listeners);
        self.sites.push(Site {
            kind: pattern.kind,
            links: starts.0..all_links.len() as u32,
            listeners: starts.1..self.listeners.len() as u32,
        });
        self.sites.len() as u32 - 1
    }
}

/// Wakes the listeners of cells that publish. Cells of one site that come one after another, as a
/// front on a grid brings them, are taken together.
pub(super) struct Crier<'a> {
    wiring: &'a Wiring,
    woken: &'a mut Woken,
    site: u32,
    waiting: Span,
}

impl<'a> Crier<'a> {
    pub(super) fn new(wiring: &'a Wiring, woken: &'a mut Woken) -> Self {
        Self { wiring, woken, site: u32::MAX, waiting: (0, 0) }
    }

    #[inline(always)]
    pub(super) fn announce(&mut self, cell: u32) {
        let (site, far) = (self.wiring.site_number(cell), cell.wrapping_sub(self.waiting.0));
        if site == self.site && far < u32::BITS {
            self.waiting.1 |= 1 << far;
        } else {
            self.flush();
            (self.site, self.waiting) = (site, (cell, 1));
        }
    }

    #[inline(always)]
    pub(super) fn flush(&mut self) {
        if self.waiting.1 != 0 {
            self.wiring.wake(self.waiting, self.woken);
        }
    }
}

/// What a site stands for.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Pattern {
    kind: u32,
    links: Vec<Link>,
    listeners: Vec<u32>,
}

impl Pattern {
    fn set(&mut self, cell: u32, kind: u32, links: &[Link], listeners: &[Link]) {
        self.kind = kind;
        self.links.clear();
        self.links.extend(links.iter().map(|link| (link.0.wrapping_sub(cell), link.1)));
        self.listeners.clear();
        self.listeners.extend(listeners.iter().map(|listener| listener.0.wrapping_sub(cell)));
    }
}

/// Finds who hears a cell of a grid, without a list of all links.
struct Hearers {
    /// For each kind, whether it has the offsets of the commonest.
    is_usual: Vec<bool>,
    /// Those offsets, turned round.
    mirror: Stencil,
    /// All other links, as the cell heard and its listener, in order.
    irregular: Vec<(u32, u32)>,
}

impl Hearers {
    fn new(grid: &Grid, kinds: &[u32], stencils: &[Stencil]) -> Result<Self, ParameterError> {
        let mut counts = vec![0_u64; stencils.len()];
        kinds.iter().for_each(|&kind| counts[kind as usize] += 1);
        let usual = &stencils[(0..counts.len()).max_by_key(|&kind| counts[kind]).unwrap_or(0)];
        let is_usual: Vec<_> =
            stencils.iter().map(|other| other.offsets.keys().eq(usual.offsets.keys())).collect();
        let (mut total, mut stored) = (0, 0);
        for ((stencil, count), &is_usual) in stencils.iter().zip(counts).zip(&is_usual) {
            let (relative, absolute) =
                (stencil.offsets.len() as u64, stencil.absolute.len() as u64);
            total += count * (relative + absolute);
            stored += count * if is_usual { absolute } else { relative + absolute };
        }
        if total > MAX_LINKS {
            return Err(CHECK.refuse("kinds", total, "make at most 4294967296 links"));
        }
        check_stored(stored)?;
        let (mut irregular, mut links) = (Vec::new(), Vec::new());
        grid.for_each(|cell, at| {
            let kind = kinds[cell as usize] as usize;
            if is_usual[kind] {
                irregular.extend(stencils[kind].absolute.keys().map(|&heard| (heard, cell)));
            } else {
                stencils[kind].resolve(grid, cell, at, &mut links);
                irregular.extend(links.iter().map(|link| (link.0, cell)));
            }
            Ok(())
        })?;
        irregular.sort_unstable();
        Ok(Self { is_usual, mirror: Stencil::mirror_of([usual], grid), irregular })
    }
}

fn check_stored(links: u64) -> Result<(), ParameterError> {
    if links <= MAX_STORED_LINKS as u64 {
        return Ok(());
    }
    Err(CHECK.refuse("kinds", links, "make at most 134217728 links that follow no common pattern"))
}
