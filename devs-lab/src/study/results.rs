//! What a study found.

use std::collections::HashSet;
use std::fmt;

use super::design::Design;
use super::metrics::Series;
use super::params::Point;
use super::schedule::Outcome;
use super::{Estimate, Param, Precision, Settings};

/// The results of a [`Study`](crate::Study). `Display` writes them as a table.
#[derive(Debug, Clone)]
pub struct Results {
    pub(crate) design: Design,
    scenarios: Vec<Scenario>,
    metric_names: Vec<String>,
}

impl Results {
    pub(crate) fn new(design: &Design, mut scenarios: Vec<Scenario>) -> Self {
        for scenario in &mut scenarios {
            let missed = |p: &&Precision| p.shortfall(scenario.metric(&p.metric)).is_some();
            scenario.missed = design.settings.precision.iter().filter(missed).cloned().collect();
        }
        Self { design: design.clone(), metric_names: Scenario::metric_names(&scenarios), scenarios }
    }

    /// Every combination of parameter values, the last parameter varying fastest.
    pub fn scenarios(&self) -> &[Scenario] {
        &self.scenarios
    }

    /// The name of every metric, in the order in which they were first recorded.
    pub fn metric_names(&self) -> impl Iterator<Item = &str> {
        self.metric_names.iter().map(String::as_str)
    }

    /// Every replication that failed or panicked. None of them is part of any estimate.
    pub fn failures(&self) -> impl Iterator<Item = &Failure> {
        self.scenarios.iter().flat_map(Scenario::failures)
    }

    /// The scenario that the one at `index` is compared with, unless it is a baseline itself or
    /// the study has none.
    pub(crate) fn baseline_of(&self, index: usize) -> Option<&Scenario> {
        let (name, text) = self.design.settings.baseline.as_ref()?;
        let position = self.design.params.position(name).ok()?;
        let (param, faster) = self.design.params.declared()[position..].split_first()?;
        let stride: usize = faster.iter().map(|param| param.values.len()).product();
        let own = index / stride % param.values.len();
        let wanted = param.values.iter().position(|value| *value.text == **text)?;
        (own != wanted).then(|| &self.scenarios[index - own * stride + wanted * stride])
    }
}

/// The results for one combination of parameter values.
#[derive(Debug, Clone)]
pub struct Scenario {
    pub(crate) point: Point,
    seed: u64,
    level: f64,
    replications: u64,
    /// A replication without a value holds `None`, so that an index is a replication's number.
    metrics: Vec<Series>,
    failures: Vec<Failure>,
    missed: Vec<Precision>,
}

impl Scenario {
    pub(crate) fn new(point: Point, settings: &Settings) -> Self {
        Self {
            point,
            seed: settings.seed,
            level: settings.level,
            replications: 0,
            metrics: Vec::new(),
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
            Vec::new()
        });
        for (usual, Series { name, values }) in observed.into_iter().enumerate() {
            let known = match self.metrics.get(usual) {
                Some(series) if series.name == name => Some(usual),
                _ => self.metrics.iter().position(|series| series.name == name),
            };
            let position = known.unwrap_or_else(|| {
                self.metrics.push(Series { name, values: vec![None; before] });
                self.metrics.len() - 1
            });
            self.metrics[position].values.extend(values);
        }
        for series in self.metrics.iter_mut().filter(|series| series.values.len() == before) {
            series.values.push(None);
        }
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
    pub fn metric(&self, name: &str) -> Option<Estimate> {
        Estimate::of_valid(self.observations(name).iter().flatten().copied(), self.level)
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
    /// are none.
    pub fn difference(&self, other: &Self, name: &str) -> Option<Estimate> {
        let pairs = self.observations(name).iter().zip(other.observations(name));
        Estimate::of_valid(pairs.filter_map(|(&own, &other)| Some(own? - other?)), self.level)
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
