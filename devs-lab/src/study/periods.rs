//! A scenario's metrics period by period, over its replications.

use std::collections::HashMap;

use super::Estimate;
use super::metrics::Series;

/// For each metric and period, the value of each replication that had one.
#[derive(Debug, Clone, Default)]
pub(crate) struct Periods(HashMap<String, Vec<Vec<f64>>>);

impl Periods {
    pub(crate) fn push(&mut self, replication: Vec<Series>) {
        for Series { name, values, .. } in replication {
            let periods = self.0.entry(name).or_default();
            periods.resize_with(periods.len().max(values.len()), Vec::new);
            periods.iter_mut().zip(values).for_each(|(period, value)| period.extend(value));
        }
    }

    /// Up to the last period in which any metric has data.
    pub(crate) fn count(&self) -> usize {
        let with_data = |periods: &Vec<Vec<f64>>| periods.iter().rposition(|p| !p.is_empty());
        self.0.values().filter_map(with_data).max().map_or(0, |last| last + 1)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub(crate) fn estimate(&self, name: &str, period: usize, level: f64) -> Option<Estimate> {
        Estimate::of_multiples(self.0.get(name)?.get(period)?.iter().copied(), 1.0, level)
    }
}
