//! Ending a run on a condition.

use core::fmt::{self, Debug};

use devs_core::prelude::*;

use crate::Job;
use crate::error::{Check, ParameterError};
use crate::function::Code;
use crate::phase::Phase;

type Condition<M, T> = fn(&M, T) -> bool;

/// Watches messages and ends the run, with [`Stop::Model`], when its condition is first met.
///
/// A condition that needs parameters goes in the coupling, as a `filter` before
/// [`Acceptor::after`].
#[atomic(
    inputs(
        /// A message to judge.
        watch: M,
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "M: 'static, T: 'static"))]
pub struct Acceptor<M: Debug = Job, T: Time = f64> {
    /// Without one, every message counts.
    condition: Option<Code<Condition<M, T>>>,
    awaited: u64,
}

impl<M: Debug, T: Time> Acceptor<M, T> {
    /// Ends the run at the first message for which `condition(message, now)` holds.
    #[track_caller]
    pub fn when(condition: fn(&M, T) -> bool) -> Self {
        Self { condition: Some(Code::plain(condition)), awaited: 1 }
    }

    /// Ends the run when `count` messages have come.
    ///
    /// # Errors
    ///
    /// If `count` is 0.
    pub fn after(count: u64) -> Result<Self, ParameterError> {
        let awaited = Check("an acceptor").at_least("count", count, 1)?;
        Ok(Self { condition: None, awaited })
    }

    /// Whether the condition has been met.
    pub fn is_met(&self) -> bool {
        self.awaited == 0
    }
}

impl<M: Debug, T: Time> Atomic for Acceptor<M, T> {
    #[inline]
    fn time_advance(&self, _: &mut Context<Self>) -> T {
        T::INFINITY
    }

    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        if !self.is_met() {
            let holds = |message: &&M| self.condition.is_none_or(|holds| holds(message, cx.now()));
            let met = input.watch.iter().filter(holds);
            self.awaited = self.awaited.saturating_sub(met.count() as u64);
            if self.is_met() {
                cx.stop();
            }
        }
        Schedule::Keep
    }
}

impl<M: Debug, T: Time> Debug for Acceptor<M, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phase = if self.is_met() { Phase::Done } else { Phase::Observing };
        f.debug_struct("Acceptor").field("phase", &phase).field("awaited", &self.awaited).finish()
    }
}
