//! What a study is asked to do, apart from its model and parameters.

use std::path::PathBuf;

use devs_core::measure::Setup;

use super::estimate::check_level;
use super::parts::Wanted;
use super::{Params, Precision, StudyError};

/// Every observation is held in memory, so a slip of the keyboard is refused rather than tried.
const MAX_OBSERVATIONS: u64 = 10_000_000;

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub(crate) seed: u64,
    pub(crate) replications: u64,
    pub(crate) until: Option<f64>,
    pub(crate) warmup: f64,
    pub(crate) period: Option<f64>,
    pub(crate) wanted: Wanted,
    pub(crate) has_measure_function: bool,
    pub(crate) level: f64,
    pub(crate) batches: Option<u64>,
    pub(crate) precision: Vec<Precision>,
    pub(crate) max_replications: u64,
    /// A parameter's name and the text of its value.
    pub(crate) baseline: Option<(String, String)>,
    /// Whether the last parameter is the order of ties.
    pub(crate) compares_ties: bool,
    pub(crate) threads: Option<usize>,
    pub(crate) journal: Option<PathBuf>,
    /// How often a replication is saved beside the journal.
    #[cfg_attr(
        not(any(feature = "cli", feature = "serde")),
        expect(dead_code, reason = "none can be")
    )]
    pub(crate) checkpoints: Option<std::time::Duration>,
    #[cfg(feature = "cli")]
    pub(crate) about: Option<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 0,
            replications: 20,
            until: None,
            warmup: 0.0,
            period: None,
            wanted: Wanted::default(),
            has_measure_function: true,
            level: 0.95,
            batches: None,
            precision: Vec::new(),
            max_replications: 10_000,
            baseline: None,
            compares_ties: false,
            threads: None,
            journal: None,
            checkpoints: None,
            #[cfg(feature = "cli")]
            about: None,
        }
    }
}

impl Settings {
    /// The horizon of checked settings, which always have one.
    pub(crate) fn horizon(&self) -> f64 {
        self.until.unwrap_or(f64::INFINITY)
    }

    /// The period that was asked for, or else the one that the report's plots get.
    pub(crate) fn plotted_period(&self) -> Option<f64> {
        self.period.or(self.wanted.pictured_period(self.horizon()))
    }

    /// When a period starts and ends.
    pub(crate) fn bounds_of(&self, period: usize) -> (f64, f64) {
        let length = self.period.unwrap_or(f64::INFINITY);
        (period as f64 * length, self.horizon().min((period + 1) as f64 * length))
    }

    /// How many replications every scenario gets before any precision is looked at.
    pub(crate) fn first_replications(&self) -> u64 {
        if self.batches.is_some() { 1 } else { self.replications }
    }

    /// How many replications a scenario can come to.
    pub(crate) fn most_replications(&self) -> u64 {
        if self.precision.is_empty() { self.first_replications() } else { self.max_replications }
    }

    pub(crate) fn check(&self, scenarios: u64) -> Result<(), StudyError> {
        check_level(self.level)?;
        self.precision.iter().try_for_each(Precision::check)?;
        let problem = self.time_problem().or_else(|| self.count_problem(scenarios));
        match problem.or_else(|| self.period_problem(scenarios)) {
            Some(problem) => Err(StudyError::setting(problem)),
            None => Ok(()),
        }
    }

    fn time_problem(&self) -> Option<String> {
        let warmup = self.warmup;
        Some(match self.until {
            None => "the study has no end time; give `until` a time, or infinity for a model \
                     that ends by itself"
                .to_owned(),
            Some(until) if until.is_nan() || until <= 0.0 => {
                format!("`until` is {until}; it must be a time above 0")
            }
            Some(until) if !(0.0..until).contains(&warmup) => {
                format!("`warmup` is {warmup}; it must be at least 0 and before `until` ({until})")
            }
            Some(until) if until.is_infinite() && self.batches.is_some() => {
                "`batches` needs a finite `until` to divide".to_owned()
            }
            Some(_) => return None,
        })
    }

    fn period_problem(&self, scenarios: u64) -> Option<String> {
        let (period, until, most) = (self.period?, self.horizon(), Setup::MAX_PERIODS);
        let periods = if until.is_finite() { (until / period).ceil() } else { 1.0 };
        Some(if !(period > 0.0 && period.is_finite()) {
            format!("`period` is {period}; it must be a finite time above 0")
        } else if periods > most as f64 {
            format!("`period` is {period}, which cuts the time to {until} into more than {most}")
        } else if periods * (scenarios * self.first_replications()) as f64 > MAX_OBSERVATIONS as f64
        {
            format!(
                "{periods} periods in each replication exceed the limit of {MAX_OBSERVATIONS} \
                 observations in a study"
            )
        } else {
            return None;
        })
    }

    /// The arguments that say what is measured; none for a measure function alone.
    pub(crate) fn measure_arguments(&self) -> Vec<String> {
        self.wanted
            .arguments()
            .chain(self.period.map(|length| format!("--period={length}")))
            .collect()
    }

    fn count_problem(&self, scenarios: u64) -> Option<String> {
        let Self { replications, max_replications, .. } = *self;
        let sequential = !self.precision.is_empty();
        let each = self.batches.unwrap_or(replications);
        Some(if self.threads == Some(0) {
            "`threads` is 0; it must be at least 1".to_owned()
        } else if let Some(batches @ 0..2) = self.batches {
            format!("`batches` is {batches}; it must be at least 2")
        } else if each == 0 {
            "`replications` is 0; it must be at least 1, and at least 2 for an interval".to_owned()
        } else if sequential && self.batches.is_some() {
            "`precision` adds replications, but `batches` makes one run; choose one".to_owned()
        } else if sequential && max_replications < replications {
            format!(
                "the most replications allowed ({max_replications}) is below the number to start \
                 with ({replications})"
            )
        } else if scenarios.saturating_mul(each) > MAX_OBSERVATIONS {
            format!(
                "{scenarios} scenario(s) with {each} observations each exceed the limit of \
                 {MAX_OBSERVATIONS} observations in a study"
            )
        } else {
            return None;
        })
    }

    /// The command-line arguments that repeat a study, whatever its program's defaults become.
    pub(crate) fn arguments(&self, params: &Params) -> Vec<String> {
        let sets = params.declared().iter();
        let mut arguments: Vec<_> =
            sets.map(|param| format!("--set={}={}", param.name, param.joined_values())).collect();
        arguments.extend([
            format!("--seed={}", self.seed),
            format!("--until={}", self.horizon()),
            format!("--warmup={}", self.warmup),
            format!("--level={}", self.level),
            match self.batches {
                Some(batches) => format!("--batches={batches}"),
                None => format!("--replications={}", self.replications),
            },
        ]);
        arguments.extend(self.compares_ties.then(|| "--random-ties".to_owned()));
        arguments.extend(self.measure_arguments());
        arguments.extend(self.precision.iter().map(|precision| format!("--precision={precision}")));
        if !self.precision.is_empty() {
            arguments.push(format!("--max-replications={}", self.max_replications));
        }
        if let Some((name, value)) = &self.baseline {
            arguments.push(format!("--baseline={name}={value}"));
        }
        arguments
    }
}
