//! Figures that are correctly computed, and may still not mean what they seem to.

use super::design::Design;
use super::precision::Precision;
use super::scenario::Scenario;
use super::unfinished::Unfinished;
use crate::text::{compact, printable, rounded};

const MAX_UNFINISHED: usize = 5;

/// One sentence for each doubt, however many scenarios share it.
pub(crate) fn find(design: &Design, scenarios: &[Scenario], metrics: &[String]) -> Vec<String> {
    let settings = &design.settings;
    let mut warnings = Vec::new();
    let mut check = |doubt: &dyn Fn(&Scenario) -> Option<String>| {
        let mut doubts = scenarios.iter().filter_map(|s| Some((&s.point, doubt(s)?)));
        let Some((point, doubt)) = doubts.next() else { return };
        let text = match doubts.count() {
            _ if scenarios.len() == 1 => doubt,
            0 => format!("scenario {point}: {doubt}"),
            more => format!("scenario {point} (and {more} more alike): {doubt}"),
        };
        warnings.push(printable(&text).into_owned());
    };
    check(&|scenario| ignored_warmup(scenario, settings.warmup));
    // One fault holds up many parts, so the first few say enough.
    for nth in 0..MAX_UNFINISHED {
        check(&|scenario| scenario.unfinished.iter().filter_map(Unfinished::doubt).nth(nth));
    }
    for precision in &settings.precision {
        check(&|scenario| no_spread(scenario, precision));
    }
    if settings.batches.is_none() {
        for metric in metrics {
            check(&|scenario| uneven_replications(scenario, metric));
        }
    }
    warnings
}

fn ignored_warmup(scenario: &Scenario, warmup: f64) -> Option<String> {
    scenario.ignored_warmup.then(|| {
        format!(
            "the model never read the warm-up of {}, so that setting discarded nothing; pass \
             `run.warmup()` to its measures",
            compact(warmup)
        )
    })
}

/// A constant and an event too rare to have happened yet look the same.
fn no_spread(scenario: &Scenario, precision: &Precision) -> Option<String> {
    let estimate = scenario.metric(&precision.metric).filter(|e| e.variance() == Some(0.0))?;
    let consequence = match precision.shortfall(Some(estimate)) {
        Some(_) => "cannot be judged; if it is always 0, ask for an absolute one",
        None => {
            "holds only if no rare event was missed; more replications to start with would tell"
        }
    };
    Some(format!(
        "`{}` was {} in all {} replications, so the precision `{precision}` {consequence}",
        precision.metric,
        compact(estimate.mean()),
        estimate.n()
    ))
}

/// Replications count equally, which answers for the average run and not the average job.
fn uneven_replications(scenario: &Scenario, metric: &str) -> Option<String> {
    let pooled = scenario.groups(metric).filter(|groups| !groups.are_even())?.ratio()?;
    let estimate = scenario.metric(metric)?;
    let (mean, rounding) = (estimate.mean(), estimate.mean().abs() * 1e-9);
    ((pooled - mean).abs() > estimate.half_width()? + rounding).then(|| {
        format!(
            "`{metric}` is {} in the average replication, but {} over all their observations \
             together; for the latter, make the runs longer or use batches",
            compact(rounded(mean, 4)),
            compact(rounded(pooled, 4))
        )
    })
}
