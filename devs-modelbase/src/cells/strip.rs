//! Some cells of a model that `devs-lab` runs on several threads.
//!
//! A strip is the ordinary model of its own cells, with a silent copy of each cell that they hear
//! elsewhere. When a cell queues a state, its copies queue it too, and so publish it on time. The
//! news takes until the end of the window, which the least delay allows for. But a state with an
//! inertial delay also replaces those that are due sooner. So their times are *fences*, which no
//! window may cross.

mod plan;

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::ops::Range;

use devs_core::Time;

pub use plan::Plan;

use super::build::Structure;
use super::edge::Edge;
use super::model::{after, flaw_of};
use super::pending::Instant;
use super::{Cells, DelayType, Rule};

/// Cells with consecutive numbers, as a part of a parallel run.
pub struct Strip<R: Rule>(Cells<R>);

impl<R: Rule> Strip<R> {
    /// The numbers of its cells.
    pub fn numbers(&self) -> Range<usize> {
        let own = &self.0.structure.numbering.own;
        own.start as usize..own.end as usize
    }

    /// The present state of each, in order.
    pub fn states(&self) -> &[R::State] {
        let own = self.0.structure.numbering.own_positions();
        &self.0.states[own.start as usize..own.end as usize]
    }

    /// How often a state of its cells has changed.
    pub fn changes(&self) -> u64 {
        self.0.changes
    }
}

impl<R: Rule> Debug for Strip<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Strip").field("numbers", &self.numbers()).finish_non_exhaustive()
    }
}

/// A cell, by its number, has queued a state for a time.
type News<R> = (u32, <R as Rule>::State, <R as Rule>::Time, DelayType);

/// The name of a cell, and what is wrong with it.
type Fault = (String, String);

/// A strip, and what it takes to run it.
pub struct Runner<R: Rule> {
    strip: Strip<R>,
    edge: Edge<R::Time>,
    /// The position of each cell that may be heard elsewhere, with a strip that may hear it; in order.
    exports: Vec<(u32, u32)>,
    /// One whose state has been replaced stays, and costs only a window.
    fences: BTreeSet<Instant<R::Time>>,
    now: R::Time,
}

impl<R: Rule> Runner<R> {
    pub fn strip(&self) -> &Strip<R> {
        &self.strip
    }

    /// Of the last round.
    pub fn now(&self) -> R::Time {
        self.now
    }

    /// Its first cell and its last.
    pub fn name(&self) -> String {
        let (layout, own) = (&self.strip.0.structure.layout, self.strip.numbers());
        format!("{} to {}", layout.name(own.start), layout.name(own.end.max(1) - 1))
    }

    /// When one of its own cells next publishes.
    pub fn next(&self) -> R::Time {
        let Cells { pending, has_started, structure, .. } = &self.strip.0;
        let own = structure.numbering.own_positions();
        let mut instants = pending.by_instant();
        let due =
            instants.find_map(|(due, mut all)| all.any(|it| own.contains(&it.0)).then_some(due));
        if *has_started { due.unwrap_or(R::Time::INFINITY) } else { R::Time::ZERO }
    }

    pub fn fences(&self) -> impl Iterator<Item = R::Time> {
        self.fences.iter().map(|fence| fence.0)
    }

    /// Takes in `news`, and makes the rounds before `bound`. `send` gets the news for a strip.
    pub fn run(
        &mut self,
        news: impl Iterator<Item = News<R>>,
        bound: R::Time,
        mut send: impl FnMut(usize, News<R>),
    ) -> Result<(), Fault> {
        let cells = &mut self.strip.0;
        for (cell, state, due, delay_type) in news {
            if let Some(copy) = cells.structure.numbering.position(cell) {
                cells.pending.add(copy, state, due, delay_type);
            }
        }
        loop {
            let cells = &self.strip.0;
            let next = if cells.has_started { cells.pending.next_time() } else { R::Time::ZERO };
            if next >= bound {
                break;
            }
            self.now = next;
            self.round(&mut send)?;
        }
        while self.fences.first().is_some_and(|fence| fence.0 < bound) {
            self.fences.pop_first();
        }
        Ok(())
    }

    fn round(&mut self, send: &mut impl FnMut(usize, News<R>)) -> Result<(), Fault> {
        let Self { strip: Strip(cells), exports, edge, fences, now } = self;
        cells.publish(*now);
        let bad_delay = cells.run_rules(&[], *now, edge);
        let Structure { rules, wiring, numbering, layout, .. } = &*cells.structure;
        let (mut exports, mut last_fence) = (&exports[..], None);
        for (position, due) in edge.queued.drain(..) {
            // The cells come in order, and often next to each other.
            if exports.get(1).is_some_and(|export| export.0 < position) {
                exports = &exports[exports.partition_point(|export| export.0 < position)..];
            }
            let delay_type = rules[wiring.site(position).kind as usize].1;
            let from_here = exports.iter().skip_while(|export| export.0 < position);
            for &(_, strip) in from_here.take_while(|export| export.0 == position) {
                let state = cells.states[position as usize].clone();
                send(strip as usize, (numbering.number(position), state, due, delay_type));
                if delay_type == DelayType::Inertial && last_fence.replace(due) != Some(due) {
                    fences.insert(Instant(due));
                }
            }
        }
        let (Some((position, delay)), least) = (bad_delay, edge.least_delay) else { return Ok(()) };
        let flaw = match after(*now, delay) {
            None => flaw_of(delay).into(),
            Some(_) if delay < least => format!("less than the least delay, {least}"),
            Some(_) => "lost in rounding".into(),
        };
        let name = layout.name(numbering.number(position) as usize);
        Err((name, format!("its delay is {delay}, which is {flaw}")))
    }
}
