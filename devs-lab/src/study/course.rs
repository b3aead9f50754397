//! One replication under way.

use devs_core::{Stop, Time};

#[cfg(feature = "serde")]
use super::checkpoints::Keeper;
use super::design::Design;
use super::metrics::Reading;
use super::schedule::Task;
use super::simulation::Simulation;
use super::{BoxError, Run};

/// All that a checkpoint has to bring back.
pub(super) struct Course<'a, T> {
    pub(super) simulation: &'a mut dyn Simulation<T>,
    /// The readings at the end of each batch or period so far.
    pub(super) ends: Vec<Vec<Reading>>,
    #[cfg(feature = "serde")]
    keeper: Option<Keeper>,
}

impl<'a, T: Time> Course<'a, T> {
    /// From time 0, or from the replication's checkpoint.
    #[cfg(feature = "serde")]
    pub(super) fn begin(
        simulation: &'a mut dyn Simulation<T>,
        run: &Run<T>,
        design: &Design,
        task: Task,
    ) -> Result<Self, BoxError> {
        let mut keeper = Keeper::new(design, task);
        let resumed = keeper.as_mut().map_or(Ok(None), |keeper| keeper.resume(simulation, run))?;
        if resumed.is_none() {
            simulation.start(run)?;
        }
        Ok(Self { simulation, ends: resumed.unwrap_or_default(), keeper })
    }

    #[cfg(not(feature = "serde"))]
    pub(super) fn begin(
        simulation: &'a mut dyn Simulation<T>,
        run: &Run<T>,
        _: &Design,
        _: Task,
    ) -> Result<Self, BoxError> {
        simulation.start(run)?;
        Ok(Self { simulation, ends: Vec::new() })
    }

    pub(super) fn run_until(&mut self, end: T) -> Result<Stop, BoxError> {
        #[cfg(feature = "serde")]
        if let Some(keeper) = &mut self.keeper {
            return keeper.run_until(self.simulation, end, &self.ends);
        }
        Ok(self.simulation.run_until(end)?)
    }
}
