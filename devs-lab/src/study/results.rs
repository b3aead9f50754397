//! What a study found.

use super::design::Design;
use super::ties::Comparison;
use super::{Estimate, Failure, Scenario, warnings};
use crate::text::printable;

/// The results of a [`Study`](crate::Study). `Display` writes them as a table.
#[derive(Debug, Clone)]
pub struct Results {
    pub(crate) design: Design,
    scenarios: Vec<Scenario>,
    metric_names: Vec<String>,
    warnings: Vec<String>,
    /// In the order of their scenarios.
    pub(crate) ties: Vec<Comparison>,
}

pub(crate) struct Period<'a> {
    pub(crate) from: f64,
    pub(crate) to: f64,
    pub(crate) metrics: Vec<(&'a str, Option<Estimate>)>,
}

impl Results {
    pub(crate) fn new(design: &Design, mut scenarios: Vec<Scenario>) -> Self {
        for scenario in &mut scenarios {
            scenario.judge(&design.settings.precision);
        }
        let mut metric_names = Scenario::metric_names(&scenarios);
        design.settings.wanted.drop_lone_classes(&mut metric_names);
        let warnings = warnings::find(design, &scenarios, &metric_names);
        Self { design: design.clone(), scenarios, metric_names, warnings, ties: Vec::new() }
    }

    pub(super) fn warn(&mut self, text: &str) {
        self.warnings.push(printable(text).into_owned());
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

    /// Reasons to doubt a figure, as sentences for people: a warm-up that the model never read, a
    /// precision judged on equal values, a mean that its replications' counts would move out
    /// of its interval, or a metric that random ties changed.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    /// For each period of a scenario, the estimates of the metrics that have periods.
    pub(crate) fn periods_of(&self, scenario: &Scenario) -> Vec<Period<'_>> {
        let mut periods = Vec::new();
        for name in self.metric_names() {
            for (number, estimate) in scenario.by_period(name).into_iter().enumerate() {
                if number == periods.len() {
                    let (from, to) = self.design.settings.bounds_of(number);
                    periods.push(Period { from, to, metrics: Vec::new() });
                }
                periods[number].metrics.push((name, estimate));
            }
        }
        periods
    }

    /// The scenario that the one at `index` is compared with, unless it is a baseline itself or
    /// the study has none.
    pub(crate) fn baseline_of(&self, index: usize) -> Option<&Scenario> {
        let (name, text) = self.design.settings.baseline.as_ref()?;
        Some(&self.scenarios[self.counterpart(index, name, text)?])
    }

    /// The other scenario that differs from the one at `index` only in having this value.
    pub(crate) fn counterpart(&self, index: usize, name: &str, text: &str) -> Option<usize> {
        let position = self.design.params.position(name).ok()?;
        let (param, faster) = self.design.params.declared()[position..].split_first()?;
        let stride: usize = faster.iter().map(|param| param.values.len()).product();
        let own = index / stride % param.values.len();
        let wanted = param.values.iter().position(|value| *value.text == *text)?;
        (own != wanted).then(|| index - own * stride + wanted * stride)
    }
}
