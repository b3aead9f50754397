//! Probes that measure an atomic model from outside, and the statistics behind them.

mod average;
pub(crate) mod gauge;
mod instrument;
mod shares;
mod tally;
pub(crate) mod usual;

pub use average::{QueueLength, Queueing, Serving, TimeAverage, Utilization};
pub use instrument::{Both, Instrument};
pub use shares::Shares;
pub use tally::Tally;

use devs_core::Time;

use crate::error::{Check, ParameterError};

/// The time that a measure has accounted for. It begins where the warm-up ends.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Window {
    start: f64,
    reached: f64,
}

impl Window {
    fn new(warmup: impl Time) -> Result<Self, ParameterError> {
        let start = Check("a measure").non_negative("warmup", warmup)?.to_f64();
        Ok(Self { start, reached: start })
    }

    /// Moves on to `now`, and returns the observed time that this adds.
    #[inline(always)]
    fn advance(&mut self, now: impl Time) -> f64 {
        let (before, now) = (self.reached, now.to_f64());
        self.reached = if now > before { now } else { before };
        self.reached - before
    }

    /// The time from the last change to `end`, and the whole observed time, if there is any.
    fn close(&self, end: impl Time) -> Option<(f64, f64)> {
        let end = end.to_f64();
        let is_valid = end > self.start && end >= self.reached && end.is_finite();
        is_valid.then_some((end - self.reached, end - self.start))
    }
}
