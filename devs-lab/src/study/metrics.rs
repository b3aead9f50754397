//! What is read from a model, and how cumulative readings become batch means.

use std::ops::Not;

use serde::{Deserialize, Serialize};

use super::Param;
use super::bins::Bins;
use super::params::Point;
use super::unfinished::Unfinished;

/// Takes the figures that a study's `measure` function reads from a model.
///
/// A value is an `f64`, a whole number, or an `Option<f64>`, where `None` means that there was no data: such a
/// replication is left out of that metric's estimate. A value that is not finite, or a name that
/// is used twice, fails the replication.
///
/// The three `record` methods give different estimates only under
/// [`Study::batches`](crate::Study::batches), which must know how a figure accumulates in order to
/// find each batch's share of it.
#[derive(Debug)]
pub struct Metrics {
    point: Point,
    observed_time: f64,
    readings: Vec<Reading>,
}

/// What [`Metrics`] can record: an `f64`, a whole number, or an `Option<f64>`. Sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be recorded as a metric",
    label = "a metric is an `f64`, a whole number, or an `Option<f64>`",
    note = "a time has `to_f64()`"
)]
pub trait MetricValue: sealed::Readable {}

mod sealed {
    pub trait Readable {
        fn reading(self) -> Option<f64>;
    }
}

macro_rules! metric_values {
    ($($ty:ty),* => |$value:ident| $reading:expr) => {$(
        impl MetricValue for $ty {}

        impl sealed::Readable for $ty {
            fn reading(self) -> Option<f64> {
                let $value = self;
                $reading
            }
        }
    )*};
}

metric_values!(Option<f64> => |value| value);
metric_values!(f64 => |value| Some(value));
metric_values!(i32, u32, i64, u64, usize => |count| Some(count as f64));

#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Reading {
    pub(crate) name: String,
    pub(crate) value: Option<f64>,
    /// The time or the count that `value` is a mean over, if it is a mean.
    weight: Option<f64>,
}

/// One metric's observations from one run: one value, or one for each batch.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Series {
    pub(crate) name: String,
    pub(crate) values: Vec<Option<f64>>,
    /// The time or the count that each value is a mean over; empty if they are no means.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) weights: Vec<f64>,
}

/// What one replication found. Its fields are those of a journal's record.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Observed {
    /// The model ended the run before a finite `until`.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(crate) stopped_early: bool,
    /// There is a warm-up, and the model never asked for it.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(crate) ignored_warmup: bool,
    pub(crate) metrics: Vec<Series>,
    /// Each with a value for each period.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) periods: Vec<Series>,
    /// What a metric is in every later period, if the run ended for want of events.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) at_rest: Vec<(String, f64)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) histograms: Vec<Bins>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) unfinished: Vec<Unfinished>,
}

impl Reading {
    /// Whether it claims to cover the time since the warm-up.
    pub(crate) fn is_mean(&self) -> bool {
        self.weight.is_some()
    }
}

impl Metrics {
    pub(crate) fn new(point: Point, observed_time: f64) -> Self {
        Self { point, observed_time, readings: Vec::new() }
    }

    /// Records any figure. Batch means report it for the whole run, without an interval.
    pub fn record(&mut self, name: impl Into<String>, value: impl MetricValue) {
        self.push(name.into(), value.reading(), None);
    }

    /// Records an average over the time since the warm-up: a throughput, a utilization, a mean
    /// queue length.
    pub fn record_time_average(&mut self, name: impl Into<String>, value: impl MetricValue) {
        self.push(name.into(), value.reading(), Some(self.observed_time));
    }

    /// Records the mean of the `count` observations made since the warm-up, such as the system
    /// times of the jobs solved. Batches weigh in by their counts; replications weigh the same.
    pub fn record_mean(&mut self, name: impl Into<String>, value: impl MetricValue, count: u64) {
        self.push(name.into(), value.reading(), Some(count as f64));
    }

    /// A parameter's value in the scenario that is being measured.
    ///
    /// # Panics
    ///
    /// If `param` belongs to another study.
    #[track_caller]
    pub fn param<T: Clone + 'static>(&self, param: Param<T>) -> T {
        self.point.get(param)
    }

    pub(super) fn push(&mut self, name: String, value: Option<f64>, weight: Option<f64>) {
        self.readings.push(Reading { name, value, weight });
    }

    pub(crate) fn finish(self) -> Result<Vec<Reading>, String> {
        let mut seen = std::collections::HashSet::new();
        for Reading { name, value, .. } in &self.readings {
            if !seen.insert(name) {
                return Err(format!("the metric `{name}` is recorded twice"));
            }
            if let Some(value) = value.filter(|value| !value.is_finite()) {
                return Err(format!(
                    "the metric `{name}` is {value}; record `None` where there is no data"
                ));
            }
        }
        Ok(self.readings)
    }
}

impl From<Reading> for Series {
    fn from(reading: Reading) -> Self {
        Self {
            name: reading.name,
            values: vec![reading.value],
            weights: Vec::from_iter(reading.weight),
        }
    }
}

/// Turns the cumulative readings at the end of each batch into each batch's own mean.
pub(crate) fn batch_means(ends: &[Vec<Reading>]) -> Result<Vec<Series>, String> {
    let series = |(position, last): (usize, &Reading)| {
        if !last.is_mean() {
            return Ok(last.clone().into());
        }
        let name = last.name.clone();
        let (mut mean_before, mut weight_before) = (0.0, 0.0);
        let (mut values, mut weights) = (Vec::new(), Vec::new());
        for readings in ends {
            let usual = readings.get(position).filter(|reading| reading.name == name);
            let reading = usual.or_else(|| readings.iter().find(|reading| reading.name == name));
            let (value, weight) = match reading
                .and_then(|reading| reading.value.zip(reading.weight))
            {
                Some((_, weight)) if weight < weight_before => {
                    return Err(format!(
                        "the count of `{name}` fell from {weight_before} to {weight}; batch means \
                         need a mean of everything since the warm-up"
                    ));
                }
                Some((mean, weight)) if weight > weight_before => {
                    // The difference of the two sums over that of the two weights, arranged so
                    // that a mean which does not move gives exactly itself.
                    let own =
                        mean + (mean - mean_before) * weight_before / (weight - weight_before);
                    if !own.is_finite() {
                        return Err(format!(
                            "the sum of `{name}` is too large to cut into batches"
                        ));
                    }
                    let own_weight = weight - weight_before;
                    (mean_before, weight_before) = (mean, weight);
                    (Some(own), own_weight)
                }
                _ => (None, 0.0),
            };
            values.push(value);
            weights.push(weight);
        }
        Ok(Series { name, values, weights })
    };
    ends.last().into_iter().flatten().enumerate().map(series).collect()
}
