//! Tallying the numbers on a port.

use core::fmt::{self, Debug};

use devs_core::measure::Meter;
use devs_core::prelude::*;

use crate::Tally;
use crate::error::{Check, ParameterError};
use crate::measures::usual;
use crate::phase::Phase;

/// Keeps a [`Tally`] of the numbers that it gets, such as those of an
/// [`Instrument`](crate::Instrument).
#[atomic(
    inputs(
        /// An observation. One that is not finite is an error.
        value: f64,
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Collector<T: Time = f64> {
    warmup: T,
    tally: Tally,
    meter: Meter,
}

impl<T: Time> Collector<T> {
    /// Discards what comes before `warmup`.
    ///
    /// # Errors
    ///
    /// If `warmup` is negative or not finite.
    pub fn new(warmup: T) -> Result<Self, ParameterError> {
        let warmup = Check("a collector").non_negative("warmup", warmup)?;
        Ok(Self { warmup, tally: Tally::new(), meter: Meter::default() })
    }

    /// Keeps [quantiles](Tally::quantile) too.
    ///
    /// # Panics
    ///
    /// If it already has observations.
    #[must_use]
    pub fn with_quantiles(self) -> Self {
        Self { tally: self.tally.with_quantiles(), ..self }
    }

    /// The observations since the warm-up.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }
}

impl<T: Time> Atomic for Collector<T> {
    #[inline]
    fn time_advance(&self, _: &mut Context<Self>) -> T {
        T::INFINITY
    }

    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        for value in input.value.drain() {
            self.meter.record(usual::VALUE, cx.now(), value);
            if !value.is_finite() {
                cx.fail(format_args!("it got the value {value}, which cannot be tallied"));
            } else if cx.now() >= self.warmup {
                self.tally.record(value);
            }
        }
        Schedule::Keep
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.meter = meter.with([usual::VALUE]);
    }

    fn attached_meter(&self) -> Option<&Meter> {
        Some(&self.meter)
    }
}

impl<T: Time> Debug for Collector<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collector")
            .field("phase", &Phase::Observing)
            .field("count", &self.tally.count())
            .finish()
    }
}
