//! Whether a study's answer depends on the order of simultaneous events.
//!
//! The order is one more parameter, so its two scenarios share their random numbers as any two do,
//! and the journal, MPI and every output need to know nothing of it.

pub(crate) mod parting;

use devs_core::Time;

use super::plan::Plan;
use super::simulation::Recipe;
use super::{Estimate, Results, Scenario};
use crate::panics;
use parting::Finding;

pub(crate) const PARAM: &str = "tie_order";
pub(crate) const DECLARED: &str = "declared";
pub(crate) const RANDOM: &str = "random";

/// A sum that is taken in another order differs by far less than this share.
const ROUNDING: f64 = 1e-9;

/// A scenario with random ties, against the same one with the declared order.
#[derive(Debug, Clone)]
pub(crate) struct Comparison {
    /// The position of the one with random ties.
    pub(crate) scenario: usize,
    /// In the order of the metric names.
    pub(crate) effects: Vec<Effect>,
    /// The one whose states were compared: the first in which a metric differs, or else 0.
    pub(crate) replication: u64,
    pub(crate) finding: Finding,
}

/// What the order does to one metric.
#[derive(Debug, Clone)]
pub(crate) struct Effect {
    pub(crate) difference: Option<Estimate>,
    /// The replications or batches in which the two orders disagree.
    pub(crate) differing: Vec<usize>,
}

impl Effect {
    fn new(random: &Scenario, declared: &Scenario, metric: &str) -> Self {
        let [one, other] = [random, declared].map(|scenario| scenario.observations(metric));
        // A scenario that never recorded the metric has no observations at all.
        let pairs = match one.len().min(other.len()) {
            0 => one.len().max(other.len()),
            shared => shared,
        };
        let differs = |&at: &usize| match [one, other].map(|all| all.get(at).copied().flatten()) {
            [Some(one), Some(other)] => (one - other).abs() > ROUNDING * one.abs().max(other.abs()),
            [one, other] => one != other,
        };
        let differing = (0..pairs).filter(differs).collect();
        Self { difference: random.difference(declared, metric), differing }
    }

    /// Whether the mean moves, and not only single runs.
    pub(crate) fn shifts_mean(&self) -> bool {
        let interval = self.difference.and_then(|difference| difference.interval());
        !self.differing.is_empty() && interval.is_some_and(|(low, high)| low > 0.0 || high < 0.0)
    }
}

/// Adds to `results` a comparison for each scenario with random ties.
pub(crate) fn compare<T: Time>(
    plan: &Plan<T>,
    recipe: &dyn Recipe<T>,
    mut results: Results,
) -> Results {
    let settings = &plan.design.settings;
    if !settings.compares_ties {
        return results;
    }
    let compare = |scenario: usize| {
        let declared = results.counterpart(scenario, PARAM, DECLARED)?;
        let [one, other] = [scenario, declared].map(|at| &results.scenarios()[at]);
        let effects: Vec<_> =
            results.metric_names().map(|metric| Effect::new(one, other, metric)).collect();
        let first = effects.iter().filter_map(|effect| effect.differing.first()).min();
        let replication = first.filter(|_| settings.batches.is_none()).map_or(0, |&at| at as u64);
        let runs = [declared, scenario].map(|at| plan.run_of(at, replication));
        let finding = panics::catch(|| parting::find(plan, recipe, &runs))
            .and_then(|outcome| outcome.map_err(|error| error.to_string()))
            .unwrap_or_else(Finding::Failed);
        Some(Comparison { scenario, effects, replication, finding })
    };
    results.ties = (0..results.scenarios().len()).filter_map(compare).collect();
    let dependent: Vec<_> = results.tie_dependent_metrics().collect();
    if !dependent.is_empty() {
        let names = super::error::quoted_list(dependent);
        results.warn(&format!("the order of simultaneous events changes {names}"));
    }
    results
}

impl Results {
    /// The metrics that [random ties](crate::Study::random_ties) changed in any replication of any
    /// scenario, by more than rounding. There are none unless the study compares the two orders.
    pub fn tie_dependent_metrics(&self) -> impl Iterator<Item = &str> {
        let differs = |at: usize| self.ties.iter().any(|c| !c.effects[at].differing.is_empty());
        self.metric_names().enumerate().filter(move |&(at, _)| differs(at)).map(|(_, name)| name)
    }
}
