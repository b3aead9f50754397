//! Results as JSON.

use serde::{Serialize, Serializer};
use serde_json::Value;

use crate::study::results::Period;
use crate::study::ties::parting::Finding;
use crate::study::{Estimate, Results, Scenario};

const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    format_version: u32,
    devs_lab_version: &'a str,
    arguments: Vec<String>,
    seed: u64,
    until: Option<f64>,
    warmup: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    period: Option<f64>,
    level: f64,
    replications: u64,
    batches: Option<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<&'a str>,
    scenarios: Vec<ScenarioEntry<'a>>,
}

#[derive(Serialize)]
struct ScenarioEntry<'a> {
    params: Object<'a, Value>,
    replications: u64,
    metrics: Object<'a, EstimateEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    baseline: Option<Object<'a, Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    differences: Option<Object<'a, EstimateEntry>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ties: Option<TiesEntry<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    periods: Vec<PeriodEntry<'a>>,
    failures: Vec<FailureEntry<'a>>,
    missed_precisions: Vec<String>,
}

#[derive(Serialize)]
struct EstimateEntry {
    mean: Option<f64>,
    ci: Option<(f64, f64)>,
    n: u64,
}

impl From<Option<Estimate>> for EstimateEntry {
    fn from(estimate: Option<Estimate>) -> Self {
        Self {
            mean: estimate.map(|estimate| estimate.mean()),
            ci: estimate.and_then(|estimate| estimate.interval()),
            n: estimate.map_or(0, |estimate| estimate.n()),
        }
    }
}

#[derive(Serialize)]
struct TiesEntry<'a> {
    differences: Object<'a, EstimateEntry>,
    differing_pairs: Object<'a, usize>,
    replication: u64,
    finding: &'a Finding,
}

#[derive(Serialize)]
struct PeriodEntry<'a> {
    from: f64,
    to: f64,
    metrics: Object<'a, EstimateEntry>,
}

#[derive(Serialize)]
struct FailureEntry<'a> {
    seed: u64,
    replication: u64,
    cause: &'a str,
}

/// An object that keeps its keys in the order given.
struct Object<'a, V>(Vec<(&'a str, V)>);

impl<V: Serialize> Serialize for Object<'_, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl Results {
    /// The results as a JSON document, with the arguments that repeat the study.
    pub fn to_json(&self) -> String {
        let settings = &self.design.settings;
        let document = Document {
            format_version: FORMAT_VERSION,
            devs_lab_version: env!("CARGO_PKG_VERSION"),
            arguments: settings.arguments(&self.design.params),
            seed: settings.seed,
            until: settings.until.filter(|until| until.is_finite()),
            warmup: settings.warmup,
            period: settings.period,
            level: settings.level,
            replications: settings.first_replications(),
            batches: settings.batches,
            warnings: self.warnings().collect(),
            scenarios: (0..self.scenarios().len()).map(|index| self.json_entry(index)).collect(),
        };
        serde_json::to_string_pretty(&document).expect("every key is a string") + "\n"
    }

    fn json_entry(&self, index: usize) -> ScenarioEntry<'_> {
        let scenario = &self.scenarios()[index];
        let baseline = self.baseline_of(index);
        let failures = scenario.failures().iter().map(|failure| FailureEntry {
            seed: failure.seed(),
            replication: failure.replication(),
            cause: failure.cause(),
        });
        let periods = self.periods_of(scenario).into_iter().map(|Period { from, to, metrics }| {
            let metrics = metrics.into_iter().map(|(name, estimate)| (name, estimate.into()));
            PeriodEntry { from, to, metrics: Object(metrics.collect()) }
        });
        ScenarioEntry {
            params: params(scenario),
            replications: scenario.replications(),
            metrics: self.json_estimates(|name| scenario.metric(name)),
            baseline: baseline.map(params),
            differences: baseline.map(|b| self.json_estimates(|name| scenario.difference(b, name))),
            ties: self.json_ties(index),
            periods: periods.collect(),
            failures: failures.collect(),
            missed_precisions: scenario.missed_precisions().iter().map(|p| p.to_string()).collect(),
        }
    }

    fn json_ties(&self, index: usize) -> Option<TiesEntry<'_>> {
        let at = self.ties.binary_search_by_key(&index, |comparison| comparison.scenario).ok()?;
        let comparison = &self.ties[at];
        let effects = || self.metric_names().zip(&comparison.effects);
        Some(TiesEntry {
            differences: Object(effects().map(|(name, e)| (name, e.difference.into())).collect()),
            differing_pairs: Object(effects().map(|(name, e)| (name, e.differing.len())).collect()),
            replication: comparison.replication,
            finding: &comparison.finding,
        })
    }

    fn json_estimates(&self, of: impl Fn(&str) -> Option<Estimate>) -> Object<'_, EstimateEntry> {
        Object(self.metric_names().map(|name| (name, of(name).into())).collect())
    }
}

fn params(scenario: &Scenario) -> Object<'_, Value> {
    let entries = scenario.point.settings().iter().map(|setting| {
        let text = &*setting.value.text;
        // JSON has no number for `inf`, which therefore stays text.
        let bare = setting.value.literal.then(|| serde_json::from_str(text).ok()).flatten();
        (&*setting.name, bare.unwrap_or_else(|| text.into()))
    });
    Object(entries.collect())
}
