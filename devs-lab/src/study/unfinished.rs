//! The jobs that a part's means leave out, because they were still there when the run ended.

use devs_core::Time;
use serde::{Deserialize, Serialize};

use super::parts::without_index;
use super::simulation::Simulation;

/// Any run that is cut off leaves some jobs behind. A greater share than this is worth a warning.
const TOLERATED_SHARE: f64 = 0.1;

/// Of one part, in one replication or summed over several.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Unfinished {
    pub(crate) part: String,
    pending: u64,
    /// Unknown if only some classes are measured.
    counted: Option<f64>,
    /// Those of the pending that were left with no event planned.
    stranded: u64,
}

impl Unfinished {
    /// One for each part that has pending observations or could have.
    pub(crate) fn find<T: Time>(simulation: &dyn Simulation<T>) -> Vec<Self> {
        let is_at_rest = !simulation.next_time().is_finite();
        let mut found: Vec<Self> = Vec::new();
        simulation.read_meters(&mut |reading| {
            let Some(pending) = reading.pending().map(|count| count as u64) else { return };
            let name = reading.name();
            let part = name.rsplit_once('.').map_or("", |(part, _)| part);
            let count = reading.share_within(0.0).map_or(reading.weight(), |(_, count)| count);
            let counted = (without_index(&name) == name).then_some(count);
            match found.last_mut().filter(|last| last.part == part) {
                Some(last) if counted > last.counted => last.counted = counted,
                Some(_) => {}
                None => {
                    let stranded = if is_at_rest { pending } else { 0 };
                    found.push(Self { part: part.into(), pending, counted, stranded });
                }
            }
        });
        found
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.pending += other.pending;
        self.stranded += other.stranded;
        self.counted = self.counted.into_iter().chain(other.counted).reduce(|a, b| a + b);
    }

    pub(crate) fn doubt(&self) -> Option<String> {
        let Self { part, pending, counted, stranded } = self;
        if *stranded > 0 {
            return Some(format!(
                "`{part}` was left with jobs and no event to come ({stranded} in all \
                 replications), and its means leave them out; look for a missing coupling or \
                 `release`, or staff that ends at 0"
            ));
        }
        let share = *pending as f64 / (*pending as f64 + (*counted)?);
        (share > TOLERATED_SHARE).then(|| {
            format!(
                "`{part}` still had {:.0} % of its jobs at the end, and its means leave them out; \
                 look for an overload, a missing coupling or `release`, or too short a run",
                100.0 * share
            )
        })
    }
}
