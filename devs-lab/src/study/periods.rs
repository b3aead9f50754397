//! A scenario's metrics period by period, over its replications.

use std::collections::HashMap;

use super::Estimate;
use super::metrics::Series;

#[derive(Debug, Clone, Default)]
pub(crate) struct Periods(HashMap<String, Course>);

#[derive(Debug, Clone, Default)]
struct Course {
    /// For each period, the value of each replication that had one.
    periods: Vec<Vec<f64>>,
    /// For each replication that came to rest, the first period after that, and its value from then
    /// on. Without these, a late period would show only the replications that were still busy.
    at_rest: Vec<(usize, f64)>,
}

impl Periods {
    pub(crate) fn push(&mut self, replication: Vec<Series>, at_rest: Vec<(String, f64)>) {
        let at_rest: HashMap<_, _> = at_rest.into_iter().collect();
        for Series { name, values, .. } in replication {
            let rest = at_rest.get(&name).map(|&value| (values.len(), value));
            let Course { periods, at_rest } = self.0.entry(name).or_default();
            at_rest.extend(rest);
            periods.resize_with(periods.len().max(values.len()), Vec::new);
            periods.iter_mut().zip(values).for_each(|(period, value)| period.extend(value));
        }
    }

    /// Up to the last period in which any metric has data.
    pub(crate) fn count(&self) -> usize {
        let with_data = |course: &Course| course.periods.iter().rposition(|p| !p.is_empty());
        self.0.values().filter_map(with_data).max().map_or(0, |last| last + 1)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub(crate) fn estimate(&self, name: &str, period: usize, level: f64) -> Option<Estimate> {
        let Course { periods, at_rest } = self.0.get(name)?;
        let resting = at_rest.iter().filter(|(from, _)| *from <= period).map(|(_, value)| value);
        let values = periods.get(period).into_iter().flatten().chain(resting);
        Estimate::of_multiples(values.copied(), 1.0, level)
    }
}
