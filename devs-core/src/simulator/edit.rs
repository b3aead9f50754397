//! Changing a model between rounds.

use super::Simulator;
use crate::engine::run::listener;
use crate::engine::walks::resume::Reason;
use crate::{Error, Model, Observer};

impl<M: Model, O: Observer<M::Time>> Simulator<M, O> {
    /// Lets `change` alter states and `#[param]`s, and add or take away components in an `Option`, a
    /// `Vec` or a [`Population`](crate::Population). Returns what `change` does.
    ///
    /// The couplings are then made again. An atomic whose path is still there keeps its planned
    /// event, its last time and its stream, even if its value was replaced: `time_advance` is not
    /// asked until its next transition. A new one has its `init` now, and so has a value that
    /// [says it needs one](crate::Atomic::needs_init). Pending input stays. It costs about as much as
    /// building.
    ///
    /// ```
    /// # use devs_core::prelude::*;
    /// # #[atomic] #[derive(Clone)] struct Clock { period: f64, ticks: u32 }
    /// # impl Atomic for Clock {
    /// #     fn time_advance(&self, _: &mut Context<Self>) -> f64 { self.period }
    /// #     fn internal(&mut self, _: &mut Context<Self>) { self.ticks += 1 }
    /// # }
    /// coupled! { #[derive(Clone)] struct Wall { clocks: Vec<Clock> } }
    ///
    /// let mut sim = Simulator::new(Wall { clocks: vec![Clock { period: 1.0, ticks: 0 }] })?;
    /// sim.run_until(10.0)?;
    /// sim.edit(|wall| wall.clocks.push(Clock { period: 2.0, ticks: 0 }))?;
    /// sim.run_until(20.0)?;
    /// let ticks: Vec<_> = sim.model().clocks.iter().map(|clock| clock.ticks).collect();
    /// assert_eq!(ticks, [20, 5]);
    /// # Ok::<(), devs_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Builder::build`](crate::Builder::build). The model then stays as `change` left it, and
    /// every run returns that error until another edit mends it. No plan is lost meanwhile. Only an
    /// [`ErrorKind::SizeLimit`](crate::ErrorKind::SizeLimit) is final.
    ///
    /// After an error in a round, that error; `change` is not called.
    pub fn edit<R>(&mut self, change: impl FnOnce(&mut M) -> R) -> Result<R, Error> {
        if let Some(failure) = self.failure.as_ref().filter(|_| !self.is_mendable) {
            return Err(failure.clone());
        }
        let result = change(&mut self.engine.model);
        self.assemble_again(Reason::Edit).map(|()| result)
    }

    /// Gives every atomic fresh random numbers from now on, so that clones of one run go separate
    /// ways. They follow from the streams so far and from `branch`: clones with the same `branch`
    /// share them, as a fair comparison wants. What was drawn stays, planned events too.
    ///
    /// It does nothing to a simulator that has failed.
    pub fn reseed(&mut self, branch: u64) {
        if self.failure.is_none() {
            self.engine.control.reseed(branch);
            // Nothing starts and no coupling is made, so nothing can be refused.
            let _ = self.assemble_again(Reason::Reseed);
        }
    }

    fn assemble_again(&mut self, reason: Reason) -> Result<(), Error> {
        let result = self.engine.assemble_again(reason);
        self.failure = result.clone().err();
        self.is_mendable = result.is_err() && !self.engine.control.watchdog.is_torn;
        if self.roster.is_kept {
            self.engine.label(&mut self.roster, &mut listener(&mut self.observer));
        }
        result
    }
}
