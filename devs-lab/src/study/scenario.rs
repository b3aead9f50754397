//! What a study found for one combination of parameter values.

use std::collections::HashSet;
use std::fmt;

use super::bins::Bins;
use super::estimate::HEADROOM;
use super::metrics::{Observed, Series};
use super::params::Point;
use super::periods::Periods;
use super::ratio::Groups;
use super::schedule::Outcome;
use super::unfinished::Unfinished;
use super::{Estimate, Param, Precision, Settings};

/// The results for one combination of parameter values.
#[derive(Debug, Clone)]
pub struct Scenario {
    pub(crate) point: Point,
    seed: u64,
    level: f64,
    is_batched: bool,
    replications: u64,
    /// A replication without a value holds `None`, so that an index is a replication's number.
    /// The weights fall short of the values as soon as one value has none.
    metrics: Vec<Series>,
    /// Without `has_period` these are only for the report.
    pub(crate) periods: Periods,
    has_period: bool,
    pub(crate) histograms: Vec<Bins>,
    pub(crate) unfinished: Vec<Unfinished>,
    /// Each holds if it does for any replication.
    pub(crate) stopped_early: bool,
    pub(crate) ignored_warmup: bool,
    failures: Vec<Failure>,
    missed: Vec<Precision>,
}

impl Scenario {
    pub(crate) fn new(point: Point, settings: &Settings) -> Self {
        Self {
            point,
            seed: settings.seed,
            level: settings.level,
            is_batched: settings.batches.is_some(),
            replications: 0,
            metrics: Vec::new(),
            periods: Periods::default(),
            has_period: settings.period.is_some(),
            histograms: Vec::new(),
            unfinished: Vec::new(),
            stopped_early: false,
            ignored_warmup: false,
            failures: Vec::new(),
            missed: Vec::new(),
        }
    }

    /// Adds the next replication.
    pub(crate) fn push(&mut self, outcome: Outcome) {
        let replication = self.replications;
        let before = replication as usize;
        self.replications += 1;
        let observed = outcome.unwrap_or_else(|cause| {
            let scenario = self.point.to_string();
            self.failures.push(Failure { scenario, seed: self.seed, replication, cause });
            Observed::default()
        });
        self.stopped_early |= observed.stopped_early;
        self.ignored_warmup |= observed.ignored_warmup;
        self.periods.push(observed.periods, observed.at_rest);
        for (usual, new) in observed.unfinished.into_iter().enumerate() {
            let is_same = |known: &Unfinished| known.part == new.part;
            let place = self.unfinished.get(usual).is_some_and(is_same).then_some(usual);
            match place.or_else(|| self.unfinished.iter().position(is_same)) {
                Some(place) => self.unfinished[place].add(&new),
                None => self.unfinished.push(new),
            }
        }
        self.histograms.extend(observed.histograms);
        for (usual, Series { name, values, weights }) in observed.metrics.into_iter().enumerate() {
            let known = match self.metrics.get(usual) {
                Some(series) if series.name == name => Some(usual),
                _ => self.metrics.iter().position(|series| series.name == name),
            };
            let position = known.unwrap_or_else(|| {
                self.metrics.push(Series {
                    name,
                    values: vec![None; before],
                    weights: vec![0.0; before],
                });
                self.metrics.len() - 1
            });
            self.metrics[position].values.extend(values);
            self.metrics[position].weights.extend(weights);
        }
        for series in self.metrics.iter_mut().filter(|series| series.values.len() == before) {
            series.values.push(None);
            series.weights.push(0.0);
        }
    }

    /// Notes which of `precisions` it misses, once it has all its replications.
    pub(crate) fn judge(&mut self, precisions: &[Precision]) {
        let is_missed = |p: &&Precision| p.shortfall(self.metric(&p.metric)).is_some();
        self.missed = precisions.iter().filter(is_missed).cloned().collect();
    }

    /// The observations of a metric that is a mean, with their weights.
    pub(crate) fn groups(&self, name: &str) -> Option<Groups<'_>> {
        let series = self.metrics.iter().find(|series| series.name == name)?;
        Groups::new(&series.values, &series.weights)
    }

    fn batches(&self, name: &str) -> Option<Groups<'_>> {
        self.is_batched.then(|| self.groups(name))?
    }

    pub(crate) fn all_failed(&self) -> bool {
        self.failures.len() as u64 == self.replications
    }

    /// Whether any replication recorded this name, if only as `None`.
    pub(crate) fn records(&self, name: &str) -> bool {
        !self.observations(name).is_empty()
    }

    pub(crate) fn metric_names(scenarios: &[Self]) -> Vec<String> {
        let mut seen = HashSet::new();
        let names = scenarios.iter().flat_map(|scenario| &scenario.metrics).map(|m| &m.name);
        names.filter(|&name| seen.insert(name)).cloned().collect()
    }

    /// A parameter's value in this scenario.
    ///
    /// # Panics
    ///
    /// If `param` belongs to another study.
    #[track_caller]
    pub fn param<T: Clone + 'static>(&self, param: Param<T>) -> T {
        self.point.get(param)
    }

    /// Every parameter's name and the text of its value, in order of declaration.
    pub fn params(&self) -> impl Iterator<Item = (&str, &str)> {
        self.point.settings().iter().map(|setting| (&*setting.name, &*setting.value.text))
    }

    /// How many replications ran, those that failed included.
    pub fn replications(&self) -> u64 {
        self.replications
    }

    /// A metric's mean and interval. `None` if no replication had data under that name.
    ///
    /// Replications weigh the same, and batches as much as their counts.
    pub fn metric(&self, name: &str) -> Option<Estimate> {
        if let Some(batches) = self.batches(name).filter(|batches| !batches.are_even()) {
            return batches.estimate(self.level);
        }
        Estimate::of_multiples(self.observations(name).iter().flatten().copied(), 1.0, self.level)
    }

    /// A metric's mean and interval in each [period](crate::Study::period) from time 0, over the
    /// replications that had data then; `None` where none had. Empty if the study has no period, or
    /// the metric is a plain figure of the measure function.
    pub fn by_period(&self, name: &str) -> Vec<Option<Estimate>> {
        if self.has_period { self.course(name) } else { Vec::new() }
    }

    pub(crate) fn course(&self, name: &str) -> Vec<Option<Estimate>> {
        let periods = if self.periods.has(name) { self.periods.count() } else { 0 };
        (0..periods).map(|period| self.periods.estimate(name, period, self.level)).collect()
    }

    /// A metric's value in each replication, or in each batch: `None` where there was no data or
    /// a failure. Empty if the name was never recorded.
    pub fn observations(&self, name: &str) -> &[Option<f64>] {
        let series = self.metrics.iter().find(|series| series.name == name);
        series.map_or(&[], |series| &series.values)
    }

    /// This scenario's metric minus that of `other`, paired replication by replication.
    ///
    /// The two share their random numbers, so the interval is usually much narrower than their
    /// own intervals suggest. Only replications in which both have data count; `None` if there
    /// are none. Under batch means it is the difference of the two means, paired batch by batch.
    pub fn difference(&self, other: &Self, name: &str) -> Option<Estimate> {
        if let Some((own, theirs)) = self.batches(name).zip(other.batches(name))
            && self.observations(name).len() == other.observations(name).len()
            && !(own.are_even() && theirs.are_even())
        {
            return own.difference(theirs, self.level);
        }
        let pairs = self.observations(name).iter().zip(other.observations(name));
        let differences =
            pairs.filter_map(|(&own, &other)| Some(own? / HEADROOM - other? / HEADROOM));
        Estimate::of_multiples(differences, HEADROOM, self.level)
    }

    /// The replications that failed or panicked.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }

    /// The precisions that were still not reached when the study gave up on this scenario.
    pub fn missed_precisions(&self) -> &[Precision] {
        &self.missed
    }
}

/// A replication that ended in an error or a panic. Its text names the scenario, the seed, the
/// replication and the cause.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Failure {
    scenario: String,
    seed: u64,
    replication: u64,
    cause: String,
}

impl Failure {
    /// The study's seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The replication's number, from 0.
    pub fn replication(&self) -> u64 {
        self.replication
    }

    /// The text of the error or the panic.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { scenario, seed, replication, cause } = self;
        write!(f, "scenario {scenario}, seed {seed}, replication {replication} failed: {cause}")
    }
}

impl std::error::Error for Failure {}
