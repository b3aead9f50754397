//! Decides which replications a study needs.
//!
//! A study runs in stages, and each stage's size follows from the finished stages alone. So the
//! order in which replications end, where they ran and whether they came from a journal cannot
//! change what is run, nor the results.

use std::collections::BTreeMap;

use super::design::Design;
use super::error::quoted_list;
use super::journal::Journal;
use super::progress::Progress;
use super::schedule::{Outcome, Remote, Replicate, Scheduler, Task};
use super::{Results, Scenario, Settings, StudyError};

pub(crate) fn run(
    design: &Design,
    replicate: &Replicate,
    progress: &mut dyn Progress,
    remote: Option<&mut dyn Remote>,
) -> Result<Results, StudyError> {
    let settings = &design.settings;
    let mut scheduler = Scheduler { threads: settings.threads, replicate, remote };
    let (mut journal, mut ready) = match &settings.journal {
        Some(path) => {
            let (journal, recorded) = Journal::open(path, design, &mut scheduler, progress)?;
            (Some(journal), recorded)
        }
        None => (None, BTreeMap::<Task, Outcome>::new()),
    };

    let mut scenarios: Vec<_> =
        design.points.iter().map(|point| Scenario::new(point.clone(), settings)).collect();
    let mut targets = vec![settings.first_replications(); scenarios.len()];
    loop {
        let stage = stage_tasks(&scenarios, &targets);
        if stage.is_empty() {
            break;
        }
        let missing: Vec<_> = stage.iter().copied().filter(|t| !ready.contains_key(t)).collect();
        progress.planned(missing.len());
        scheduler.run(&missing, |finished| {
            if let Some(journal) = &mut journal {
                journal.append(&finished)?;
            }
            ready.insert(finished.task, finished.outcome);
            progress.finished();
            Ok(())
        })?;
        for task in stage {
            let outcome = ready.remove(&task).expect("the scheduler finishes every task");
            scenarios[task.scenario].push(outcome);
        }
        check_precision_names(settings, &scenarios)?;
        targets = scenarios.iter().map(|scenario| next_target(settings, scenario)).collect();
    }
    if let Some(journal) = &mut journal {
        journal.sync()?;
    }
    Ok(Results::new(design, scenarios))
}

/// The replications that bring each scenario to its target, replication by replication: the
/// scenarios then advance together, and the progress bar's estimate sees them all.
fn stage_tasks(scenarios: &[Scenario], targets: &[u64]) -> Vec<Task> {
    let mut tasks = Vec::new();
    for (scenario, (so_far, &target)) in scenarios.iter().zip(targets).enumerate() {
        let replications = so_far.replications()..target;
        tasks.extend(replications.map(|replication| Task { scenario, replication }));
    }
    tasks.sort_by_key(|task| task.replication);
    tasks
}

/// How many replications a scenario should have after the next stage.
fn next_target(settings: &Settings, scenario: &Scenario) -> u64 {
    let done = scenario.replications();
    // No number of replications narrows a metric that this scenario does not record.
    let recorded = settings.precision.iter().filter(|p| scenario.records(&p.metric));
    let shortfalls = recorded.filter_map(|p| p.shortfall(scenario.metric(&p.metric)));
    match shortfalls.reduce(f64::max) {
        // An early variance is a rough guide, so a stage at most doubles the count; it adds at
        // least a tenth, so that a near miss does not lead to many tiny stages.
        Some(factor) => {
            let target = (done as f64 * factor.clamp(1.1, 2.0)).ceil() as u64;
            target.min(settings.max_replications)
        }
        None => done,
    }
}

/// Metrics have names only once they are recorded, so a mistyped one shows after the first stage.
fn check_precision_names(settings: &Settings, scenarios: &[Scenario]) -> Result<(), StudyError> {
    if settings.precision.is_empty() || scenarios.iter().all(Scenario::all_failed) {
        return Ok(());
    }
    let names = Scenario::metric_names(scenarios);
    match settings.precision.iter().find(|precision| !names.contains(&precision.metric)) {
        None => Ok(()),
        Some(precision) => Err(StudyError::setting(format!(
            "the precision `{precision}` names no metric; the metrics are {}",
            quoted_list(names)
        ))),
    }
}
