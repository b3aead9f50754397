//! `mrun`: replications that can be paused at any round.
//!
//! A study's own scheduler runs each replication in one go, which a model that never ends would
//! turn into a console that never answers.

use std::time::{Duration, Instant};

use devs_core::{Stop, Time};

use super::drive::Activity;
use super::log::Log;
use super::session::Session;
use super::watch::{Watch, instant};
use super::{ConsoleError, DtMode, LogPart, Outcome, apply, print};
use crate::panics;
use crate::study::plan::Plan;
use crate::study::schedule;
use crate::study::simulation::Simulation;
use crate::{Results, Run, Scenario};

/// The rounds made between looks at the keyboard.
const SLICE: usize = 256;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

const FAILURES_LISTED: usize = 5;

pub(super) struct Replications<T> {
    plan: Plan<T>,
    finished: Scenario,
    /// The one that the spare simulation is making.
    current: Option<Run<T>>,
    progress_shown: Instant,
}

impl<T: Time> Replications<T> {
    fn new(plan: Plan<T>) -> Self {
        let finished = Scenario::new(plan.design.points[0].clone(), &plan.design.settings);
        Self { plan, finished, current: None, progress_shown: Instant::now() }
    }

    pub(super) fn progress(&self) -> String {
        let wanted = self.plan.design.settings.replications;
        format!("{} of {wanted} replications", self.finished.replications())
    }

    /// Makes some rounds, adds to `record` what `log` wants of them, and gives the replication's
    /// outcome if it has ended.
    fn work(
        &mut self,
        simulation: &mut dyn Simulation<T>,
        log: &Log,
        record: &mut String,
    ) -> Option<schedule::Outcome> {
        match self.rounds(simulation, log, record) {
            Ok(false) => None,
            Ok(true) => self.current.as_ref().map(|run| {
                *record += &print::ending(log, &self.plan, simulation);
                self.plan.conclude(0, run, simulation)
            }),
            Err(cause) => Some(Err(cause)),
        }
    }

    /// Returns whether the replication has ended.
    fn rounds(
        &mut self,
        simulation: &mut dyn Simulation<T>,
        log: &Log,
        record: &mut String,
    ) -> Result<bool, String> {
        if self.current.is_none() {
            let replication = self.finished.replications();
            *record += &format!("# replication {replication}\n");
            let run = self.current.insert(self.plan.run_of(0, replication));
            apply::build(&self.plan, simulation, run)?;
        }
        let (until, logged) = (self.plan.until, log.wants(LogPart::Transitions));
        for _ in 0..SLICE {
            simulation.listener_mut::<Watch>().begin(logged);
            let next = simulation.next_time();
            if next > until || !next.is_finite() {
                return simulation.run_until(until).map(|_| true).map_err(|e| e.to_string());
            }
            let stop = simulation.step(&mut |_| {});
            if logged {
                let transitions = simulation.listener::<Watch>().transitions(DtMode::Elapsed);
                *record += &format!("time {}\n{transitions}", instant(simulation.now()));
            }
            if stop.map_err(|error| error.to_string())? == Stop::Model {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl<T: Time> Session<'_, T> {
    pub(super) fn begin_replications(&mut self, count: u64) -> Outcome {
        let until = self.pause_at.unwrap_or(self.plan.until);
        if until <= self.plan.warmup {
            return Err(ConsoleError::refusal(format!(
                "each replication would end at the pause time {}, and measuring starts at {}; \
                 `pause_at` a later time, or `none`",
                instant(until),
                instant(self.plan.warmup)
            )));
        }
        let mut setup = self.setup.clone();
        (setup.settings.until, setup.settings.replications) = (Some(until.to_f64()), count);
        let plan = Plan::new(&setup)?;
        self.replications = Some(Replications::new(plan));
        self.activity = Activity::Replicating;
        Ok(())
    }

    pub(super) fn advance_replications(&mut self) -> Outcome {
        let replications = self.replications.as_mut().expect("`mrun` sets them with the activity");
        if replications.finished.replications() == replications.plan.design.settings.replications {
            return self.report_replications();
        }
        let mut record = String::new();
        let spare = self.simulations.spare();
        let ended = panics::catch(|| replications.work(spare, &self.log, &mut record));
        if let Some(outcome) = ended.unwrap_or_else(|panic| Some(Err(panic))) {
            record.extend(outcome.as_ref().err().map(|cause| format!("# error: {cause}\n")));
            replications.finished.push(outcome);
            replications.current = None;
            spare.end();
        }
        self.log.write(&record)?;
        if self.screen.is_attended() && replications.progress_shown.elapsed() > PROGRESS_INTERVAL {
            replications.progress_shown = Instant::now();
            let progress = format!("{} done\n", replications.progress());
            self.screen.frame(&progress).map_err(ConsoleError::output)?;
        }
        Ok(())
    }

    fn report_replications(&mut self) -> Outcome {
        self.activity = Activity::Paused;
        let Some(Replications { plan, finished, .. }) = self.replications.take() else {
            return Ok(());
        };
        let results = self.results.insert(Results::new(&plan.design, vec![finished]));
        let mut table = results.to_string();
        table.extend(results.warnings().map(|warning| format!("warning: {warning}\n")));
        let failed = results.failures().count();
        let listed = results.failures().take(FAILURES_LISTED);
        let causes: String = listed.map(|failure| format!("\n  {failure}")).collect();

        self.show(&table)?;
        if self.log.wants(LogPart::Measures) {
            self.log.write(&table)?;
        }
        self.log.flush()?;
        match failed {
            0 => Ok(()),
            _ => {
                Err(ConsoleError::failure(format!("{failed} of the replications failed:{causes}")))
            }
        }
    }
}
