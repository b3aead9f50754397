//! What a checkpoint holds beside the model's value.

use alloc::boxed::Box;
use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Debug;
use core::mem;

use serde::{Deserialize, Serialize};

use super::Error;
use crate::engine::agenda::Agenda;
use crate::engine::couplings::declared::CouplingInfo;
use crate::engine::couplings::runs::Runs;
use crate::engine::couplings::table::Table;
use crate::engine::run::{Control, Settings};
use crate::engine::walks::resume::{Record, Records};
use crate::engine::walks::ties::Ties;
use crate::engine::walks::tour::{ProbeTimes, Site, Tourable, Visitor};
use crate::measure::Setup;
use crate::names::top_name;
use crate::random::Seed;
use crate::{Port, Stop, Stream};

/// The first thing in the content.
#[derive(Serialize, Deserialize)]
pub(super) struct Identity {
    pub(super) model: String,
    pub(super) time: u8,
}

impl Identity {
    pub(super) fn check(&self, saved: &Self) -> Result<(), Error> {
        if saved.model != self.model {
            return Err(Error::new(format!(
                "the checkpoint is of another model: it holds a `{}`, not a `{}`",
                saved.model, self.model
            )));
        }
        if saved.time != self.time {
            return Err(Error::foreign("it counts time in another type"));
        }
        Ok(())
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Run {
    /// The seed and the replication that it began with, and what its streams now follow from.
    origin: [u64; 2],
    seed: u64,
    is_classic: bool,
    random_ties: Option<Stream>,
    measure: Option<Setup>,
    pub(super) now: u64,
    pub(super) rounds: u64,
    /// An `init` has asked to stop, and no run has reported it.
    stops: bool,
    /// What the code of the models says and their values do not.
    pub(super) outline: Vec<String>,
    atomics: Vec<Record>,
    tables: Vec<Vec<Runs>>,
    readings: Vec<Vec<u8>>,
}

impl Run {
    pub(super) fn of(
        model: &dyn Tourable,
        control: &Control,
        (now, rounds): (u64, u64),
    ) -> Result<Self, Error> {
        let mut recorder = Recorder {
            agenda: &control.agenda,
            now,
            levels: alloc::vec![Level::default()],
            level: 0,
            open: Vec::new(),
            path: String::new(),
            unsent: Vec::new(),
        };
        model.tour(&mut recorder);
        if let Some(path) = recorder.unsent.first() {
            return Err(Error::new(format!(
                "the probe on `{path}` has a reading on its way that cannot be saved; make one more \
                 step first, or make the message of `before_external` `Serialize` and \
                 `Deserialize` and couple it in the model that holds the probe"
            )));
        }
        let mut run = Self {
            origin: control.origin,
            seed: control.build.seed.0,
            is_classic: control.classic.all,
            random_ties: if let Ties::Random(stream) = &control.ties {
                Some(stream.clone())
            } else {
                None
            },
            measure: control.build.measure.clone(),
            now,
            rounds,
            stops: control.watchdog.stop.is_some(),
            outline: outline(model),
            atomics: Vec::new(),
            tables: Vec::new(),
            readings: Vec::new(),
        };
        for Level { atomics, tables, readings } in recorder.levels {
            run.atomics.extend(atomics);
            run.tables.extend(tables.into_iter().filter(|tables| !tables.is_empty()));
            run.readings.extend(readings);
        }
        Ok(run)
    }

    /// Refuses settings that the restored run would not follow.
    pub(super) fn check(&self, settings: &Settings) -> Result<(), Error> {
        let given = [("seed", settings.seed), ("replication", settings.replication)];
        for ((name, given), saved) in given.into_iter().zip(self.origin) {
            if let Some(given) = given.filter(|&given| given != saved) {
                return Err(Error::new(format!(
                    "the checkpoint is of a run with {name} {saved}, not {given}; for fresh random \
                     numbers, restore it and call `reseed`"
                )));
            }
        }
        let lacks = [
            ("Classic semantics", settings.classic && !self.is_classic),
            ("random ties", settings.random_ties && self.random_ties.is_none()),
            ("meters", settings.measure.is_some() && self.measure.is_none()),
        ];
        match lacks.iter().find(|(_, lacks)| *lacks) {
            Some((what, _)) => {
                Err(Error::new(format!("the checkpoint is of a run without {what}")))
            }
            None => Ok(()),
        }
    }

    /// Sets what the walk from the top does not, and returns what it needs.
    pub(super) fn install(&mut self, control: &mut Control) -> Box<Records> {
        (control.origin, control.build.seed) = (self.origin, Seed(self.seed));
        (control.classic.all, control.build.measure) = (self.is_classic, self.measure.take());
        control.set_ties(self.random_ties.take().map_or(Ties::Declared, Ties::Random));
        control.watchdog.stop = self.stops.then_some(Stop::Model);
        Box::new(Records {
            atomics: mem::take(&mut self.atomics).into_iter(),
            tables: mem::take(&mut self.tables).into_iter(),
            readings: mem::take(&mut self.readings).into_iter(),
        })
    }
}

/// All that is inside equally many populations.
#[derive(Default)]
struct Level {
    atomics: Vec<Record>,
    tables: Vec<Vec<Runs>>,
    readings: Vec<Vec<u8>>,
}

struct Recorder<'a> {
    agenda: &'a Agenda,
    now: u64,
    levels: Vec<Level>,
    level: usize,
    /// Where the tables go of the coupled models that the tour is in.
    open: Vec<usize>,
    /// Of the last atomic.
    path: String,
    /// The probed models whose readings have not been saved.
    unsent: Vec<String>,
}

impl Visitor for Recorder<'_> {
    fn atomic(&mut self, site: &Site<'_>, id: usize, _: Option<&dyn Debug>, last: u64) {
        let planned = self.agenda.planned(id, self.now);
        self.levels[self.level].atomics.push(Record { last, planned, stream: None, probe: None });
        self.path.replace_range(.., site.path);
    }

    fn kept(&mut self, stream: Option<&Stream>, probe: Option<ProbeTimes>) {
        if let Some(record) = self.levels[self.level].atomics.last_mut() {
            (record.stream, record.probe) = (stream.cloned(), probe.map(|(times, _)| times));
        }
        self.unsent.extend(probe.filter(|(_, waits)| *waits).map(|_| self.path.clone()));
    }

    fn readings(&mut self, encoded: Vec<u8>) {
        if !encoded.is_empty() {
            self.unsent.pop();
        }
        self.levels[self.level].readings.push(encoded);
    }

    fn population(&mut self, _: &Site<'_>, _: usize, _: &'static [Port]) {
        self.level += 1;
        self.levels.resize_with(self.levels.len().max(self.level + 1), Level::default);
    }

    fn leave_population(&mut self) {
        self.level -= 1;
    }

    fn enter(&mut self, _: &Site<'_>, _: bool) {
        let tables = &mut self.levels[self.level].tables;
        self.open.push(tables.len());
        tables.push(Vec::new());
    }

    fn leave(&mut self, _: &'static [CouplingInfo], tables: &[Table]) {
        if let Some(at) = self.open.pop() {
            self.levels[self.level].tables[at] =
                tables.iter().map(|table| Runs::of(&table.links())).collect();
        }
    }
}

/// Sorted lines, a few for each type of model.
pub(super) fn outline(model: &dyn Tourable) -> Vec<String> {
    let mut outliner = Outliner::default();
    model.tour(&mut outliner);
    let line = |(owner, fact): &(&'static str, Fact)| match fact {
        Fact::Part(field, kind) => format!("{}.{field}: {}", top_name(owner), top_name(kind)),
        Fact::Is(what) => format!("{}: {what}", top_name(owner)),
        Fact::Coupling(position, text) => {
            format!("{}, coupling {}: {}", top_name(owner), position + 1, text.replace(' ', ""))
        }
    };
    outliner.facts.iter().map(line).collect::<BTreeSet<_>>().into_iter().collect()
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Fact {
    Part(&'static str, &'static str),
    Is(&'static str),
    Coupling(usize, &'static str),
}

#[derive(Default)]
struct Outliner {
    facts: BTreeSet<(&'static str, Fact)>,
    /// The types of the coupled models that the tour is in, and of the last model.
    open: Vec<&'static str>,
    last: &'static str,
}

impl Outliner {
    fn meet(&mut self, site: &Site<'_>) {
        self.last = site.outline.type_name;
        if let Some(&owner) = self.open.last() {
            self.facts.insert((owner, Fact::Part(site.part.field, self.last)));
        }
    }

    fn note(&mut self, what: &'static str, holds: bool) {
        self.facts.extend(holds.then_some((self.last, Fact::Is(what))));
    }
}

impl Visitor for Outliner {
    fn atomic(&mut self, site: &Site<'_>, _: usize, _: Option<&dyn Debug>, _: u64) {
        self.meet(site);
    }

    fn kept(&mut self, stream: Option<&Stream>, _: Option<ProbeTimes>) {
        self.note("random", stream.is_some());
    }

    fn readings(&mut self, _: Vec<u8>) {
        self.note("saves its probe's readings", true);
    }

    fn enter(&mut self, site: &Site<'_>, has_select: bool) {
        self.meet(site);
        self.note("select", has_select);
        self.open.push(self.last);
    }

    fn leave(&mut self, couplings: &'static [CouplingInfo], _: &[Table]) {
        let owner = self.open.pop().unwrap_or_default();
        let facts = couplings.iter().enumerate().map(|(at, info)| Fact::Coupling(at, info.text));
        self.facts.extend(facts.map(|fact| (owner, fact)));
    }
}
