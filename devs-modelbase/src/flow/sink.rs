//! The end of a line.

use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::measure::Meter;
use devs_core::prelude::*;

use crate::Job;
use crate::measures::usual;
use crate::phase::Phase;

/// Counts the jobs that it gets, and drops them.
#[atomic(
    inputs(
        /// A job to count.
        job: J,
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Sink<J: Debug = Job, T: Time = f64> {
    received: u64,
    meter: Meter,
    types: PhantomData<fn(J, T)>,
}

impl<J: Debug, T: Time> Sink<J, T> {
    /// An empty sink.
    #[must_use]
    pub fn new() -> Self {
        Self { received: 0, meter: Meter::default(), types: PhantomData }
    }

    /// How many jobs it has got.
    pub fn received(&self) -> u64 {
        self.received
    }
}

impl<J: Debug, T: Time> Default for Sink<J, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<J: Debug, T: Time> Atomic for Sink<J, T> {
    #[inline]
    fn time_advance(&self, _: &mut Context<Self>) -> T {
        T::INFINITY
    }

    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.meter.record(usual::THROUGHPUT, cx.now(), input.job.len() as f64);
        self.received += input.job.len() as u64;
        Schedule::Keep
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.meter = meter.with([usual::THROUGHPUT]);
    }

    fn attached_meter(&self) -> Option<&Meter> {
        Some(&self.meter)
    }
}

impl<J: Debug, T: Time> Debug for Sink<J, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sink")
            .field("phase", &Phase::Idle)
            .field("received", &self.received)
            .finish()
    }
}
