//! Building one strip without the others.

use alloc::boxed::Box;
use alloc::collections::BTreeSet;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use devs_core::interior::Layout;
use devs_core::prelude::*;
use devs_core::{Stream, Time};

use super::{Runner, Strip};
use crate::ParameterError;
use crate::cells::build::{Parts, Ports, Structure, check_kind, stencils};
use crate::cells::edge::Edge;
use crate::cells::grid::CHECK;
use crate::cells::neighbourhood::{Link, Stencil};
use crate::cells::numbering::Numbering;
use crate::cells::wiring::Wiring;
use crate::cells::{Cells, DelayType, Grid, Kind, Rule};

type FirstState<S> = Box<dyn Fn(&[i32]) -> (usize, S) + Send + Sync>;

/// What each strip is built from.
pub struct Plan<R: Rule> {
    rules: Arc<[(R, DelayType)]>,
    layout: Arc<Layout>,
    grid: Option<Grid>,
    source: Source<R>,
}

enum Source<R: Rule> {
    Built(Cells<R>),
    Grid {
        cell: FirstState<R::State>,
        stencils: Vec<Stencil>,
        vicinities: Vec<R::Vicinity>,
        /// Leads to every cell that would hear one if it were of some kind.
        mirror: Stencil,
    },
}

impl<R: Rule> Plan<R> {
    /// Cells that have run start again from their present states.
    pub fn of(cells: Cells<R>) -> Self {
        let Structure { rules, layout, grid, .. } = &*cells.structure;
        let (rules, layout, grid) = (rules.clone(), layout.clone(), grid.clone());
        Self { rules, layout, grid, source: Source::Built(cells) }
    }

    pub fn grid(
        grid: &Grid,
        kinds: impl IntoIterator<Item = Kind<R>>,
        cell: FirstState<R::State>,
    ) -> Result<Self, ParameterError> {
        let Parts { rules, vicinities, traits } = Parts::new(kinds);
        let stencils = stencils(grid, &traits)?;
        let mirror = Stencil::mirror_of(&stencils, grid);
        Ok(Self {
            rules: rules.into(),
            layout: Arc::new(Layout::Grid(grid.axes.clone())),
            grid: Some(grid.clone()),
            source: Source::Grid { cell, stencils, vicinities, mirror },
        })
    }

    pub fn count(&self) -> usize {
        self.layout.count()
    }

    /// Several for each thread, since activity is rarely even; but thick enough that few cells lie at
    /// an edge, and small enough that building one takes little memory.
    pub fn strips_for(&self, threads: usize) -> usize {
        let layers = match &self.grid {
            Some(grid) => {
                grid.axes.iter().rev().map(Range::len).find(|&side| side > 1).unwrap_or(1)
            }
            None => self.count() / 64,
        };
        let each = (layers / (48 * threads)).clamp(1, 16).max(self.count() / (threads << 20));
        (each * threads).min(self.count()).max(1)
    }

    /// `origin` is the seed and the replication.
    pub fn strip(
        &self,
        number: usize,
        strips: usize,
        least_delay: R::Time,
        [seed, replication]: [u64; 2],
    ) -> Result<Runner<R>, ParameterError> {
        let start =
            |strip: usize| (strip as u64 * self.count() as u64).div_ceil(strips as u64) as u32;
        let strip_of = |cell: u32| (u64::from(cell) * strips as u64 / self.count() as u64) as u32;
        let own = start(number)..start(number + 1);
        let (mut at, mut links) = (Vec::new(), Vec::new());

        // Each link, as the cell that is heard and its listener.
        let (mut heard, mut exports) = (Vec::new(), Vec::new());
        let (mut kinds, mut states) = (Vec::new(), Vec::new());
        for cell in own.clone() {
            let (kind, state) = self.cell(cell, &mut at)?;
            self.links(cell, kind, &at, &mut links);
            heard.extend(links.iter().map(|link| (link.0, cell)));
            kinds.push(kind);
            states.push(state);
            if self.hearers(cell, &at, &mut links) {
                let others = links.iter().filter(|hearer| !own.contains(&hearer.0));
                exports.extend(others.map(|hearer| (cell, strip_of(hearer.0))));
            } else {
                let others = (0..strips as u32).filter(|&strip| strip != number as u32);
                exports.extend(others.map(|strip| (cell, strip)));
            }
        }
        heard.sort_unstable();
        let halo: BTreeSet<_> =
            heard.iter().map(|it| it.0).filter(|it| !own.contains(it)).collect();
        let numbering = Numbering::new(own.clone(), halo.into_iter().collect());
        let position = |cell| numbering.position(cell).expect("a cell that is heard has a copy");

        let mut copies = |positions: Range<u32>| -> Result<Vec<_>, ParameterError> {
            positions.map(|copy| Ok(self.cell(numbering.number(copy), &mut at)?.1)).collect()
        };
        let inside = numbering.own_positions();
        let mut all = copies(0..inside.start)?;
        all.reserve_exact((numbering.count() - inside.start) as usize);
        all.extend(states.into_iter().chain(copies(inside.end..numbering.count())?));

        let mut heard = &heard[..];
        let (wiring, links) = Wiring::of_each(numbering.count(), |place, links, listeners| {
            let cell = numbering.number(place);
            let kind = own.contains(&cell).then(|| kinds[(cell - own.start) as usize]);
            links.clear();
            if let Some(kind) = kind {
                self.locate(cell, &mut at);
                self.links(cell, kind, &at, links);
                links.iter_mut().for_each(|link| link.0 = position(link.0));
            }
            let own_listeners;
            (own_listeners, heard) =
                heard.split_at(heard.iter().take_while(|it| it.0 == cell).count());
            listeners.clear();
            listeners.extend(own_listeners.iter().map(|link| (position(link.1), 0)));
            kind.unwrap_or(0)
        })?;

        exports.iter_mut().for_each(|export| export.0 = position(export.0));
        exports.sort_unstable();
        exports.dedup();
        let structure = Structure {
            rules: self.rules.clone(),
            links: links.iter().map(|link| (link.0, self.vicinity(link.1).clone())).collect(),
            wiring,
            ports: Ports::default(),
            layout: self.layout.clone(),
            grid: self.grid.clone(),
            numbering,
        };
        let mut cells = Cells::new(structure, all);
        // The stream of a top model.
        cells.reseed(&mut Stream::new(seed, replication, ""));
        let (edge, fences) =
            (Edge::new(least_delay, longest_gap(&exports, inside)), BTreeSet::new());
        Ok(Runner { strip: Strip(cells), edge, exports, fences, now: R::Time::ZERO })
    }

    fn locate(&self, cell: u32, at: &mut Vec<i32>) {
        if let (Source::Grid { .. }, Some(grid)) = (&self.source, &self.grid) {
            grid.locate(cell, at);
        }
    }

    /// Its kind and its first state. Leaves its coordinates in `at`, if they are needed.
    fn cell(&self, cell: u32, at: &mut Vec<i32>) -> Result<(u32, R::State), ParameterError> {
        self.locate(cell, at);
        match &self.source {
            Source::Built(Cells { structure, states, .. }) => {
                Ok((structure.wiring.site(cell).kind, states[cell as usize].clone()))
            }
            Source::Grid { cell, .. } => {
                let (kind, state) = cell(at);
                Ok((check_kind(CHECK, kind, self.rules.len())?, state))
            }
        }
    }

    /// Leaves in `links` the cells that it hears, each with the number of its [vicinity](Self::vicinity).
    fn links(&self, cell: u32, kind: u32, at: &[i32], links: &mut Vec<Link>) {
        match (&self.source, &self.grid) {
            (Source::Built(Cells { structure, .. }), _) => {
                let link = |nth: usize| (cell.wrapping_add(structure.links[nth].0), nth as u32);
                links.clear();
                links.extend(structure.wiring.site(cell).links().map(link));
            }
            (Source::Grid { stencils, .. }, grid) => {
                grid.iter().for_each(|grid| stencils[kind as usize].resolve(grid, cell, at, links));
            }
        }
    }

    fn vicinity(&self, number: u32) -> &R::Vicinity {
        match &self.source {
            Source::Built(cells) => &cells.structure.links[number as usize].1,
            Source::Grid { vicinities, .. } => &vicinities[number as usize],
        }
    }

    /// Leaves in `hearers` all that may hear the cell. Returns false if any cell may.
    fn hearers(&self, cell: u32, at: &[i32], hearers: &mut Vec<Link>) -> bool {
        match (&self.source, &self.grid) {
            (Source::Built(cells), _) => {
                hearers.clear();
                hearers.extend(cells.structure.wiring.listeners(cell).map(|hearer| (hearer, 0)));
                true
            }
            (Source::Grid { stencils, mirror, .. }, grid) => {
                grid.iter().for_each(|grid| mirror.resolve(grid, cell, at, hearers));
                !stencils.iter().any(|stencil| stencil.absolute.contains_key(&cell))
            }
        }
    }
}

/// The longest run of `positions` without an export.
fn longest_gap(exports: &[(u32, u32)], positions: Range<u32>) -> Range<u32> {
    let starts = [positions.start].into_iter().chain(exports.iter().map(|export| export.0 + 1));
    let ends = exports.iter().map(|export| export.0).chain([positions.end]);
    starts.zip(ends).map(|(start, end)| start..end).max_by_key(Range::len).unwrap_or_default()
}
