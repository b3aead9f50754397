//! One replication as a line of the journal.

use std::collections::BTreeMap;
use std::ops::Not;

use serde::{Deserialize, Serialize};

use crate::study::bins::Bins;
use crate::study::metrics::{Observed, Series};
use crate::study::schedule::Task;
use crate::study::unfinished::Unfinished;

/// Rises with each release that corrects what a replication records. It is kept by the record and
/// not the header, so that a journal is brought up to date by appending alone.
const REVISION: u32 = 1;

/// A replication this short is run again where there is any doubt that it still holds.
const CHEAP_SECONDS: f64 = 1.0;

#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    scenario: usize,
    replication: u64,
    #[serde(default)]
    revision: u32,
    pub(super) program: u32,
    pub(super) seconds: f64,
    #[serde(default, skip_serializing_if = "Not::not")]
    stopped_early: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    ignored_warmup: bool,
    metrics: Vec<Series>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    periods: Vec<Series>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    at_rest: Vec<(String, f64)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    histograms: Vec<Bins>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    unfinished: Vec<Unfinished>,
}

impl Record {
    pub(super) fn new(task: Task, observed: Observed, program: u32, seconds: f64) -> Self {
        let Task { scenario, replication } = task;
        let Observed {
            metrics,
            periods,
            at_rest,
            histograms,
            unfinished,
            stopped_early,
            ignored_warmup,
        } = observed;
        let revision = REVISION;
        Self {
            scenario,
            replication,
            revision,
            program,
            seconds,
            stopped_early,
            ignored_warmup,
            metrics,
            periods,
            at_rest,
            histograms,
            unfinished,
        }
    }

    pub(super) fn task(&self) -> Task {
        Task { scenario: self.scenario, replication: self.replication }
    }

    pub(super) fn is_current(&self) -> bool {
        self.revision == REVISION
    }

    pub(super) fn is_cheap(&self) -> bool {
        self.seconds < CHEAP_SECONDS
    }

    pub(super) fn metrics(&self) -> &[Series] {
        &self.metrics
    }

    pub(super) fn has_values_of(&self, metrics: &[Series]) -> bool {
        by_name(&self.metrics) == by_name(metrics)
    }

    pub(super) fn has_names_of(&self, metrics: &[Series]) -> bool {
        by_name(&self.metrics).keys().eq(by_name(metrics).keys())
    }

    pub(super) fn into_observed(self) -> Observed {
        let Self {
            metrics,
            periods,
            at_rest,
            histograms,
            unfinished,
            stopped_early,
            ignored_warmup,
            ..
        } = self;
        Observed {
            metrics,
            periods,
            at_rest,
            histograms,
            unfinished,
            stopped_early,
            ignored_warmup,
        }
    }

    pub(super) fn to_line(&self) -> String {
        let json = serde_json::to_string(self).expect("a record has no maps");
        format!("{:08x} {json}\n", crc32fast::hash(json.as_bytes()))
    }

    pub(super) fn from_line(line: &[u8]) -> Option<Self> {
        let (checksum, json) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
        let intact = u32::from_str_radix(checksum, 16) == Ok(crc32fast::hash(json.as_bytes()));
        intact.then(|| serde_json::from_str(json).ok())?
    }
}

/// Metrics that are read from a hash map come in another order in each process.
fn by_name(metrics: &[Series]) -> BTreeMap<&str, &[Option<f64>]> {
    metrics.iter().map(|series| (series.name.as_str(), series.values.as_slice())).collect()
}
