//! Finds out which records still hold, by running some of them again.

use std::collections::{BTreeMap, BTreeSet};

use super::record::Record;
use super::{Contents, Journal};
use crate::study::StudyError;
use crate::study::design::Design;
use crate::study::progress::Progress;
use crate::study::schedule::{Finished, Outcome, Scheduler, Task};

impl Journal {
    /// The header cannot tell that the model's code or its input files have changed, but running
    /// a recorded replication again can.
    pub(super) fn check_model(
        &self,
        records: &BTreeMap<Task, Record>,
        design: &Design,
        scheduler: &mut Scheduler,
        progress: &mut dyn Progress,
    ) -> Result<(), StudyError> {
        let doubtful = records.values().filter(|r| r.program != self.program || r.is_cheap());
        let samples = shortest_of_each_scenario(doubtful);
        progress.planned(samples.len());
        scheduler.run(&samples, |Finished { task, outcome, .. }| {
            progress.finished();
            match &outcome {
                Ok(observed) if records[&task].has_values_of(&observed.metrics) => Ok(()),
                _ => Err(self.other_model(task, &outcome, design)),
            }
        })
    }

    /// Gives the outcomes that stand for the records of another release: a new one where the
    /// record is in doubt, and the record's own as long as no new one has differed.
    pub(super) fn renew(
        &mut self,
        Contents { records, outdated, .. }: &mut Contents,
        design: &Design,
        scheduler: &mut Scheduler,
        progress: &mut dyn Progress,
    ) -> Result<BTreeMap<Task, Outcome>, StudyError> {
        let settings = &design.settings;
        // The file itself shows what an interrupted renewal had found.
        let mut has_changed = outdated.iter().any(|(task, old)| {
            records.get(task).is_some_and(|new| !old.has_values_of(new.metrics()))
        });
        let most = settings.most_replications();
        outdated.retain(|task, _| !records.contains_key(task) && task.replication < most);
        let mut outcomes = BTreeMap::new();
        if outdated.is_empty() {
            return Ok(outcomes);
        }

        let (is_batched, has_warmup) = (settings.batches.is_some(), settings.warmup > 0.0);
        if !has_changed {
            // One event at the warm-up's end tells only in a short run, and a run that stopped
            // before then is short too.
            let in_doubt = outdated.values().filter(|old| has_warmup && old.is_cheap());
            let mut again: BTreeSet<_> = in_doubt.map(Record::task).collect();
            // Under batches this is every record.
            again.extend(shortest_of_each_scenario(outdated.values()));
            let reason = match (is_batched, has_warmup) {
                (true, _) => "since batch means need each batch's count",
                (false, true) => "since the end of the warm-up is now treated differently",
                (false, false) => "to see whether a correction has changed their figures",
            };
            progress.note(&format!(
                "another release recorded {} of the replications; running {} of them again, {reason}",
                outdated.len(),
                again.len()
            ));
            progress.planned(again.len());
            scheduler.run(&Vec::from_iter(again), |finished| {
                let old = outdated.remove(&finished.task).expect("each is run once");
                // No correction renames a metric, or fails a run that has no warm-up.
                let (is_same, is_same_model) = match &finished.outcome {
                    Ok(new) => (old.has_values_of(&new.metrics), old.has_names_of(&new.metrics)),
                    Err(_) => (false, has_warmup),
                };
                if !is_same_model && self.is_untouched() {
                    return Err(self.other_model(finished.task, &finished.outcome, design));
                }
                has_changed |= !is_same;
                self.append(&finished)?;
                outcomes.insert(finished.task, finished.outcome);
                progress.finished();
                Ok(())
            })?;
        }

        let rest = outdated.len();
        if has_changed && rest > 0 {
            progress.note(&format!(
                "a correction or a changed model gives other figures than were recorded, so the \
                 other {rest} replication(s) are run again too"
            ));
        } else if rest > 0 {
            progress.note(&format!("they agree, so the other {rest} are kept"));
            let kept = std::mem::take(outdated).into_iter();
            outcomes.extend(kept.map(|(task, old)| (task, Ok(old.into_observed()))));
        }
        Ok(outcomes)
    }

    fn other_model(&self, task: Task, outcome: &Outcome, design: &Design) -> StudyError {
        let now = match outcome {
            Ok(_) => "gives other results".to_owned(),
            Err(cause) => format!("fails ({cause})"),
        };
        self.refused(format!(
            "belongs to a different experiment: replication {} of scenario {} now {now}, so the \
             model or its data has changed, or it does not repeat from its seed",
            task.replication, design.points[task.scenario]
        ))
    }
}

fn shortest_of_each_scenario<'a>(records: impl Iterator<Item = &'a Record>) -> Vec<Task> {
    let mut by_length: Vec<_> = records.collect();
    by_length.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let mut sampled = BTreeSet::new();
    by_length.into_iter().map(Record::task).filter(|task| sampled.insert(task.scenario)).collect()
}
