//! The share of time in each state.

use alloc::vec::Vec;
use core::convert::Infallible;

use devs_core::{Atomic, Probe};

use super::Window;
use crate::ParameterError;
use crate::function::Key;

/// A probe for the share of time that a model spends in each state, as a function tells them apart.
///
/// It keeps one number for each state and searches them at each change, so states should be few.
///
/// ```
/// use devs_core::prelude::*;
/// use devs_modelbase::{Job, Probed, Processor, Shares, Variable};
///
/// let is_busy = Shares::new(0.0, |processor: &Processor| processor.current().is_some())?;
/// let mut sim = Simulator::new(Probed::new(Processor::new(Variable::constant(3.0)?), is_busy))?;
/// sim.inject(1.0, |input| input.job.send(Job::new(0, 0, 1.0)))?;
/// sim.run_until(10.0)?;
/// assert_eq!(sim.model().probe().share(&true, 10.0), Some(0.3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "S: crate::saved::Saved, M: 'static"))]
pub struct Shares<M, S> {
    state: Key<M, S>,
    window: Window,
    times: Vec<(S, f64)>,
    /// The index in `times` of the present state.
    current: usize,
}

impl<M: Atomic, S: PartialEq> Shares<M, S> {
    /// Tells states apart by `state`, and discards the time before `warmup`.
    ///
    /// # Errors
    ///
    /// If `warmup` is negative or not finite.
    #[track_caller]
    pub fn new(warmup: M::Time, state: fn(&M) -> S) -> Result<Self, ParameterError> {
        Self::with(warmup, Key::plain(state))
    }

    /// As [`new`](Self::new), with a closure that may capture.
    ///
    /// # Errors
    ///
    /// If `warmup` is negative or not finite.
    #[track_caller]
    pub fn from_fn(
        warmup: M::Time,
        state: impl Fn(&M) -> S + Send + Sync + 'static,
    ) -> Result<Self, ParameterError> {
        Self::with(warmup, Key::closure(state))
    }

    fn with(warmup: M::Time, state: Key<M, S>) -> Result<Self, ParameterError> {
        Ok(Self { state, window: Window::new(warmup)?, times: Vec::new(), current: 0 })
    }

    /// The share of `state`, for a run that has reached `end`; the last state lasts until then.
    ///
    /// It is 0 for a state that never occurred, and `None` if no time was observed, or if `end` is
    /// infinite or before the last transition.
    pub fn share(&self, state: &S, end: M::Time) -> Option<f64> {
        let mut shares = self.shares(end).peekable();
        shares.peek()?;
        Some(shares.find(|(other, _)| *other == state).map_or(0.0, |(_, share)| share))
    }

    /// Every state that took up observed time, in order of first entry, with its share. They sum
    /// to 1, or there are none where [`share`](Self::share) is `None`.
    pub fn shares(&self, end: M::Time) -> impl Iterator<Item = (&S, f64)> {
        let closed = self.window.close(end);
        self.times.iter().enumerate().filter_map(move |(index, (state, time))| {
            let (open, observed) = closed?;
            let time = if index == self.current { time + open } else { *time };
            (time > 0.0).then_some((state, time / observed))
        })
    }
}

impl<M: Atomic, S: PartialEq> Probe<M> for Shares<M, S> {
    type BeforeExternal = Infallible;
    type BeforeInternal = Infallible;

    #[inline]
    fn record(&mut self, model: &M, now: M::Time) {
        let (state, passed) = (self.state.of(model), self.window.advance(now));
        if let Some((previous, time)) = self.times.get_mut(self.current) {
            *time += passed;
            if *previous == state {
                return;
            }
        }
        let known = self.times.iter().position(|(other, _)| *other == state);
        self.current = known.unwrap_or_else(|| {
            self.times.push((state, 0.0));
            self.times.len() - 1
        });
    }
}
