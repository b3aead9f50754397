//! A clock or a timeout.

use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::prelude::*;
use rand_distr::Distribution;

use crate::Variable;
use crate::duration::duration;
use crate::phase::Phase;

/// Ticks after every interval, or [once](Timer::once) after each start.
#[atomic(
    inputs(
        /// Starts a fresh interval, also while one is running.
        start: (),
        /// Cancels the planned tick. It wins over a simultaneous `start`.
        stop: (),
    ),
    outputs(
        /// The end of an interval.
        tick: (),
    ),
    random,
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Timer<T: Time = f64, D = Variable> {
    interval: D,
    repeats: bool,
    is_running: bool,
    time: PhantomData<T>,
}

impl<T: Time, D: Distribution<f64>> Timer<T, D> {
    /// Runs from time 0, and repeats.
    pub fn new(interval: D) -> Self {
        Self { interval, repeats: true, is_running: true, time: PhantomData }
    }

    /// Stops after each tick, as a timeout does.
    #[must_use]
    pub fn once(self) -> Self {
        Self { repeats: false, ..self }
    }

    /// Begins stopped.
    #[must_use]
    pub fn wait_for_start(self) -> Self {
        Self { is_running: false, ..self }
    }
}

impl<T: Time, D: Distribution<f64>> Atomic for Timer<T, D> {
    #[inline]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        if !self.is_running {
            return T::INFINITY;
        }
        duration(self.interval.sample(cx.rng()), "an interval", cx)
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.tick.send(());
    }

    #[inline]
    fn internal(&mut self, _: &mut Context<Self>) {
        self.is_running = self.repeats;
    }

    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.is_running = input.stop.is_empty();
        Schedule::Reset
    }
}

impl<T: Time, D> Debug for Timer<T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phase = if self.is_running { Phase::Active } else { Phase::Stopped };
        f.debug_struct("Timer").field("phase", &phase).finish()
    }
}
