//! Metrics that come from the atomics' own meters: which are wanted, and reading them.

use std::collections::HashSet;

use devs_core::Time;
use devs_core::measure::{Reading, Setup};

use super::bins::Bins;
use super::error::quoted_list;
use super::metrics::{Metrics, Observed, Series};
use super::simulation::Simulation;

/// So many replications give the report its histograms and, without a period, its plots over time.
pub(crate) const PICTURED_REPLICATIONS: u64 = 20;
const PICTURED_PERIODS: f64 = 100.0;

/// The quantiles that every sample gets when all measures are wanted.
const USUAL_PERCENTILES: [f64; 2] = [50.0, 95.0];
const MAX_LISTED: usize = 60;

/// A metric that the study has named.
#[derive(Debug, Clone)]
pub(crate) struct Pick {
    pub(crate) name: String,
    /// As it was written.
    pub(crate) text: String,
    measure: String,
    figure: Figure,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Figure {
    Mean,
    Percentile(f64),
    Within(f64),
}

impl Pick {
    pub(crate) fn new(name: &str, text: &str) -> Result<Self, String> {
        let percentile = text.rsplit_once(".p").filter(|(_, p)| p.starts_with(char::is_numeric));
        let percentile = percentile.and_then(|(measure, p)| Some((measure, p.parse().ok()?)));
        let refuse = |rule| Err(format!("the metric `{name}` is `{text}`, but {rule}"));
        let (measure, figure) = match (text.split_once("<="), percentile) {
            (Some((measure, limit)), _) => match limit.trim().parse::<f64>() {
                Ok(limit) if limit.is_finite() => (measure, Figure::Within(limit)),
                _ => return refuse("a finite number must follow `<=`"),
            },
            (None, Some((measure, p @ 0.0..=100.0))) => (measure, Figure::Percentile(p)),
            (None, Some(_)) => return refuse("a percentile must be from 0 to 100"),
            (None, None) if text.contains(['<', '>']) => {
                return refuse("the only comparison is `<=`");
            }
            (None, None) => (text, Figure::Mean),
        };
        if name.is_empty() {
            return Err(format!("the metric for `{text}` needs a name"));
        }
        Ok(Self { name: name.into(), text: text.into(), measure: measure.trim().into(), figure })
    }

    /// Its measure without an index, which exists only once something is recorded under it.
    fn declared(&self) -> &str {
        without_index(&self.measure)
    }
}

pub(super) fn without_index(name: &str) -> &str {
    let split = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
    split.filter(|(_, index)| index.parse::<usize>().is_ok()).map_or(name, |(base, _)| base)
}

impl Figure {
    /// The value, and what it is a mean over if it is one.
    fn of(self, reading: &Reading<'_>) -> (Option<f64>, Option<f64>) {
        match self {
            Self::Mean => (reading.value(), Some(reading.weight())),
            Self::Percentile(p) => (reading.histogram().and_then(|h| h.quantile(p / 100.0)), None),
            Self::Within(limit) => {
                let (share, count) = reading.share_within(limit).unwrap_or_default();
                (share, Some(count))
            }
        }
    }
}

/// What a study wants of the meters.
#[derive(Debug, Clone, Default)]
pub(crate) struct Wanted {
    pub(crate) all: bool,
    pub(crate) picks: Vec<Pick>,
}

impl Wanted {
    pub(crate) fn is_empty(&self) -> bool {
        !self.all && self.picks.is_empty()
    }

    /// A later pick replaces an earlier one of its name, as a flag does a method's.
    pub(crate) fn add(&mut self, pick: Pick) {
        match self.picks.iter_mut().find(|other| other.name == pick.name) {
            Some(earlier) => *earlier = pick,
            None => self.picks.push(pick),
        }
    }

    pub(crate) fn arguments(&self) -> impl Iterator<Item = String> {
        let picks = self.picks.iter().map(|pick| format!("--metric={}={}", pick.name, pick.text));
        picks.chain(self.all.then(|| "--parts".to_owned()))
    }

    /// The period of the plots of a study that has none.
    pub(crate) fn pictured_period(&self, until: f64) -> Option<f64> {
        Some(until / PICTURED_PERIODS).filter(|period| !self.is_empty() && period.is_normal())
    }

    pub(crate) fn setup(&self, warmup: f64, period: Option<f64>) -> Option<Setup> {
        let setup = Setup::new().warmup(warmup).period(period.unwrap_or(f64::INFINITY));
        match self.picks.as_slice() {
            _ if self.all => Some(setup),
            [] => None,
            picks => Some(setup.only(picks.iter().map(|pick| &pick.measure))),
        }
    }

    /// Each metric's name and what `read` makes of it: the picks in their order, then all.
    fn for_each<T: Time, R>(
        &self,
        simulation: &dyn Simulation<T>,
        read: impl Fn(Figure, &Reading<'_>) -> R,
    ) -> Vec<(String, R)> {
        let mut found: Vec<(usize, String, R)> = Vec::new();
        simulation.read_meters(&mut |reading| {
            let name = reading.name();
            let picks = self.picks.iter().enumerate().filter(|(_, pick)| pick.measure == name);
            found.extend(picks.map(|(n, pick)| (n, pick.name.clone(), read(pick.figure, reading))));
            if !self.all {
                return;
            }
            let percentiles = USUAL_PERCENTILES.iter().filter(|_| reading.is_sample());
            let percentiles = percentiles.map(|&p| (format!("{name}.p{p}"), Figure::Percentile(p)));
            for (name, figure) in [(name.clone(), Figure::Mean)].into_iter().chain(percentiles) {
                if self.picks.iter().all(|pick| pick.name != name) {
                    found.push((usize::MAX, name, read(figure, reading)));
                }
            }
        });
        found.sort_by_key(|(position, ..)| *position);
        found.into_iter().map(|(_, name, result)| (name, result)).collect()
    }

    /// Records each metric since the warm-up. A pick that this model lacks has no data.
    pub(crate) fn record<T: Time>(&self, simulation: &dyn Simulation<T>, metrics: &mut Metrics) {
        if self.is_empty() {
            return;
        }
        let mut found = self.for_each(simulation, Figure::of).into_iter().peekable();
        for pick in &self.picks {
            let figure = found.next_if(|(name, _)| *name == pick.name);
            let (value, weight) = figure.map_or((None, Some(0.0)), |(_, figure)| figure);
            metrics.push(pick.name.clone(), value, weight);
        }
        found.for_each(|(name, (value, weight))| metrics.push(name, value, weight));
    }

    /// Adds each metric by period. A model that has come to rest stays as it is, so its last period
    /// is a whole one, and all later ones are known; `rest_period` is their length then.
    pub(crate) fn by_period<T: Time>(
        &self,
        simulation: &dyn Simulation<T>,
        rest_period: Option<f64>,
        observed: &mut Observed,
    ) {
        let course = |figure: Figure, reading: &Reading<'_>| {
            let count = reading.periods().count();
            let held = reading.held_until(rest_period.unwrap_or(0.0) * (count + 1) as f64);
            let mut values =
                held.periods().map(|period| figure.of(&period).0.filter(|value| value.is_finite()));
            (values.by_ref().take(count).collect::<Vec<_>>(), values.next().flatten())
        };
        for (name, (values, at_rest)) in self.for_each(simulation, course) {
            if !values.is_empty() {
                observed.at_rest.extend(at_rest.map(|value| (name.clone(), value)));
                observed.periods.push(Series { name, values, weights: Vec::new() });
            }
        }
    }

    pub(crate) fn histograms<T: Time>(&self, simulation: &dyn Simulation<T>) -> Vec<Bins> {
        let mut histograms = Vec::new();
        simulation.read_meters(&mut |reading| {
            let name = reading.name();
            if self.all || self.picks.iter().any(|pick| pick.measure == name) {
                histograms.extend(reading.histogram().and_then(|all| Bins::new(name, &all)));
            }
        });
        histograms
    }

    /// Whether each pick is a measure of some model, of a kind that has its figure. `next_model`
    /// shows the readings of one model after another, and returns false when there are no more.
    pub(crate) fn check(
        &self,
        mut next_model: impl FnMut(&mut dyn FnMut(&Reading<'_>)) -> bool,
    ) -> Result<(), String> {
        let (mut known, mut seen) = (Vec::new(), HashSet::new());
        for pick in &self.picks {
            while !seen.contains(pick.declared()) {
                let has_more = next_model(&mut |reading| {
                    if seen.insert(reading.name()) {
                        known.push((reading.name(), reading.is_sample()));
                    }
                });
                if !has_more {
                    return Err(unknown(pick, &known));
                }
            }
            if pick.figure != Figure::Mean && known.contains(&(pick.declared().into(), false)) {
                return Err(format!(
                    "the metric `{}` is `{}`, but `{}` has only a mean; quantiles and `<=` are for \
                     samples, such as waits",
                    pick.name, pick.text, pick.measure
                ));
            }
        }
        Ok(())
    }

    /// Drops the figures of a class 0 that has no other beside it, which repeat those of all.
    pub(crate) fn drop_lone_classes(&self, names: &mut Vec<String>) {
        if !self.all {
            return;
        }
        let indexed = |name: &&String| without_index(name) != *name && !name.ends_with("[0]");
        let has_others: HashSet<_> =
            names.iter().filter(indexed).map(|n| without_index(n)).collect();
        let is_lone = |name: &&String| {
            let base = name.strip_suffix("[0]");
            base.is_some_and(|base| !has_others.contains(base) && names.iter().any(|n| n == base))
        };
        let mut lone = HashSet::new();
        for name in names.iter().filter(is_lone) {
            lone.extend(USUAL_PERCENTILES.map(|p| format!("{name}.p{p}")));
            lone.insert(name.clone());
        }
        names.retain(|name| !lone.contains(name) || self.picks.iter().any(|p| p.name == *name));
    }
}

/// Lists the measures of the part that was meant, or else of all.
fn unknown(pick: &Pick, known: &[(String, bool)]) -> String {
    let path = |name: &str| name.rsplit_once('.').map(|(path, _)| path.to_owned());
    let names = known.iter().map(|(name, _)| name);
    let mut listed: Vec<_> = names.clone().filter(|n| path(n) == path(&pick.measure)).collect();
    if listed.is_empty() {
        listed = names.collect();
    }
    let list = match listed.len() {
        0 => "the model has no part with measures".to_owned(),
        1..=MAX_LISTED => format!("there are {}", quoted_list(listed)),
        all => format!(
            "there are {} and {} more",
            quoted_list(&listed[..MAX_LISTED]),
            all - MAX_LISTED
        ),
    };
    format!("the metric `{}` names `{}`, which is no measure; {list}", pick.name, pick.measure)
}
