//! What is measured, and how time is cut up for it.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use crate::Time;

/// What a simulator measures; for [`Builder::measure`](crate::Builder::measure).
///
/// An event at the very end of the warm-up or of a period belongs to it, and one at time 0 to the
/// first period.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[must_use]
pub struct Setup {
    pub(super) cuts: Cuts,
    only: Option<Vec<String>>,
}

impl Setup {
    /// The most periods that are told apart. Later events count for the whole run alone.
    pub const MAX_PERIODS: usize = 1_000;

    /// Every measure of every atomic, from time 0, without periods.
    pub fn new() -> Self {
        Self { cuts: Cuts { warmup: 0.0, period: f64::INFINITY }, only: None }
    }

    /// Leaves what comes up to `time` out of the figures of the whole run.
    ///
    /// # Panics
    ///
    /// If `time` is negative or not finite.
    #[track_caller]
    pub fn warmup(mut self, time: impl Time) -> Self {
        let time = time.to_f64();
        assert!(time >= 0.0 && time.is_finite(), "a warm-up must be a time from 0 on; got {time}");
        self.cuts.warmup = time;
        self
    }

    /// Keeps figures for each period of this length too, from time 0, whatever the warm-up.
    ///
    /// # Panics
    ///
    /// If `length` is not positive.
    #[track_caller]
    pub fn period(mut self, length: impl Time) -> Self {
        let length = length.to_f64();
        assert!(length > 0.0, "a period must be positive; got {length}");
        self.cuts.period = length;
        self
    }

    /// Keeps only the measures with these [names](super::Reading::name), so that no other costs
    /// anything. A name with an index keeps those with any index.
    pub fn only(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.only = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Whether any measure is wanted of the atomic at `path` whose name, without the path, `fits`.
    pub(super) fn wants(&self, path: &str, fits: impl Fn(&str) -> bool) -> bool {
        let matches = |name: &String| {
            name.strip_prefix(path).and_then(|rest| rest.strip_prefix('.')).is_some_and(&fits)
        };
        self.only.as_ref().is_none_or(|names| names.iter().any(matches))
    }
}

impl Default for Setup {
    fn default() -> Self {
        Self::new()
    }
}

/// Cuts time into slices: at the end of each period, and at the end of the warm-up. So the period
/// in which the warm-up ends has two slices, of which one may be empty.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Cuts {
    pub(super) warmup: f64,
    pub(super) period: f64,
}

impl Cuts {
    pub(super) fn start_of(&self, period: usize) -> f64 {
        match period {
            0 => 0.0,
            1..=Setup::MAX_PERIODS => period as f64 * self.period,
            _ => f64::INFINITY,
        }
    }

    pub(super) fn period_at(&self, time: f64) -> usize {
        // The quotient is a guess, which the products that bound the periods correct.
        let guess = ((time / self.period) as usize).min(Setup::MAX_PERIODS);
        if time <= self.start_of(guess) {
            guess.saturating_sub(1)
        } else {
            guess + usize::from(time > self.start_of(guess + 1))
        }
    }

    /// The slice that holds `time`, and the times that it spans.
    pub(super) fn slice_at(&self, time: f64) -> (usize, Range<f64>) {
        let period = self.period_at(time);
        let (start, end) = (self.start_of(period), self.start_of(period + 1));
        if time > self.warmup || self.warmup == 0.0 {
            (period + 1, start.max(self.warmup)..end)
        } else {
            (period, start..end.min(self.warmup))
        }
    }

    pub(super) fn slices_after_warmup(&self) -> Range<usize> {
        self.period_at(self.warmup) + 1..usize::MAX
    }

    pub(super) fn slices_of(&self, period: usize) -> Range<usize> {
        let split = self.period_at(self.warmup);
        period + usize::from(period > split)..period + 1 + usize::from(period >= split)
    }
}
