//! One replication's histogram of a sample, small enough to keep and to send.

use devs_core::measure::Histogram;
use serde::{Deserialize, Serialize};

const BINS: usize = 200;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bins {
    pub(crate) name: String,
    pub(crate) low: f64,
    pub(crate) high: f64,
    /// How many values equal `low`, as the waits of 0 do.
    pub(crate) at_low: u64,
    /// The others, in bins of one width from `low` to `high`.
    pub(crate) counts: Vec<u64>,
}

impl Bins {
    /// `None` without values, or if their range is too wide for an `f64`.
    pub(crate) fn new(name: String, histogram: &Histogram) -> Option<Self> {
        let widen = |(low, high): (f64, f64), (from, to, _)| (low.min(from), high.max(to));
        let (low, high) = histogram.groups().fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        let mut bins = Self { name, low, high, at_low: 0, counts: vec![0; BINS] };
        for (from, to, count) in histogram.groups() {
            if to == low {
                bins.at_low += count;
            } else {
                let share = (from.midpoint(to) - low) / (high - low);
                bins.counts[((share * BINS as f64) as usize).min(BINS - 1)] += count;
            }
        }
        (high - low).is_finite().then_some(bins)
    }

    #[cfg(feature = "report")]
    pub(crate) fn count(&self) -> u64 {
        self.at_low + self.counts.iter().sum::<u64>()
    }

    /// How many values are at most `limit`, taking those of a bin to be evenly spread.
    #[cfg(feature = "report")]
    pub(crate) fn within(&self, limit: f64) -> f64 {
        if limit < self.low {
            return 0.0;
        } else if limit >= self.high {
            return self.count() as f64;
        }
        let reach = (limit - self.low) / (self.high - self.low) * self.counts.len() as f64;
        let bins = self.counts.iter().enumerate();
        let inside = bins.map(|(bin, &count)| count as f64 * (reach - bin as f64).clamp(0.0, 1.0));
        self.at_low as f64 + inside.sum::<f64>()
    }
}
