//! One replication as a line of the journal.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::study::metrics::{Observed, Series};
use crate::study::schedule::Task;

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
    #[serde(flatten)]
    observed: Observed,
}

impl Record {
    pub(super) fn new(task: Task, observed: Observed, program: u32, seconds: f64) -> Self {
        let Task { scenario, replication } = task;
        Self { scenario, replication, revision: REVISION, program, seconds, observed }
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
        &self.observed.metrics
    }

    pub(super) fn has_values_of(&self, metrics: &[Series]) -> bool {
        by_name(&self.observed.metrics) == by_name(metrics)
    }

    pub(super) fn has_names_of(&self, metrics: &[Series]) -> bool {
        by_name(&self.observed.metrics).keys().eq(by_name(metrics).keys())
    }

    pub(super) fn into_observed(self) -> Observed {
        self.observed
    }
}

/// The CRC-32 of the value's JSON, and that JSON.
pub(crate) fn checked_line(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("its keys are text");
    format!("{:08x} {json}\n", crc32fast::hash(json.as_bytes()))
}

pub(crate) fn from_checked_line<T: DeserializeOwned>(line: &[u8]) -> Option<T> {
    let (checksum, json) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
    let intact = u32::from_str_radix(checksum, 16) == Ok(crc32fast::hash(json.as_bytes()));
    intact.then(|| serde_json::from_str(json).ok())?
}

/// Metrics that are read from a hash map come in another order in each process.
fn by_name(metrics: &[Series]) -> BTreeMap<&str, &[Option<f64>]> {
    metrics.iter().map(|series| (series.name.as_str(), series.values.as_slice())).collect()
}
