//! What most generators do without, kept apart so that it costs them one branch.

use alloc::vec::Vec;

use devs_core::measure::Meter;
use devs_core::{Stream, Time};
use rand_distr::Distribution;
use rand_distr::num_traits::Float;

use crate::chance::Source;
use crate::measures::usual;
use crate::queueing::Timetable;
use crate::variable::Weighted;

#[derive(Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Options<T> {
    pub(super) mix: Option<Weighted<usize>>,
    pub(super) pace: Pace,
    pub(super) groups: Option<(Weighted<usize>, Source)>,
    /// The jobs of this group that are still to be sent, the planned one included.
    pub(super) rest_of_group: usize,
    /// The instant from which a frequency counts its ticks, and their number.
    origin: T,
    ticks: u64,
    pub(super) meter: Meter,
}

#[derive(Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Pace {
    /// The drawn gap is the time to the next job.
    #[default]
    Gaps,
    /// The drawn gap is the number of jobs to be expected until the next.
    Rates(Rates),
    Frequency(f64),
}

impl<T: Time> Options<T> {
    pub(super) fn needs_init(&self) -> bool {
        self.mix.is_some() || self.groups.is_some() || !matches!(self.pace, Pace::Gaps)
    }

    pub(super) fn restart(&mut self, now: T) {
        (self.origin, self.ticks) = (now, 0);
    }

    /// The time to the next job, and how much of it has passed already.
    #[cold]
    #[inline(never)]
    pub(super) fn next_gap(
        &self,
        gap: &impl Distribution<f64>,
        now: T,
        own: &mut Stream,
    ) -> (f64, T) {
        match &self.pace {
            _ if self.rest_of_group > 0 => (0.0, T::ZERO),
            Pace::Gaps => (gap.sample(own), T::ZERO),
            Pace::Rates(rates) => (rates.time_for(gap.sample(own), now.to_f64()), T::ZERO),
            // One rounding, so that equal fractions give the same instant.
            Pace::Frequency(jobs) => {
                ((self.ticks + 1) as f64 / jobs, now.saturating_sub(self.origin))
            }
        }
    }

    /// Notes that a job was sent, and draws the next one's class, if classes are drawn.
    #[cold]
    #[inline(never)]
    pub(super) fn sent(&mut self, is_delayed: bool, now: T, own: &mut Stream) -> Option<usize> {
        self.meter.record(usual::THROUGHPUT, now, 1.0);
        if self.rest_of_group > 0 {
            self.rest_of_group -= 1;
        } else {
            self.ticks += 1;
            if is_delayed {
                self.restart(now);
            }
            if let Some((sizes, source)) = &mut self.groups {
                self.rest_of_group = sizes.draw(&mut source.stream) - 1;
            }
        }
        // Each group takes as many of the generator's own numbers as a single job would.
        let stream = match &mut self.groups {
            Some((_, source)) if self.rest_of_group > 0 => &mut source.stream,
            _ => own,
        };
        self.mix.as_ref().map(|mix| mix.draw(stream))
    }
}

/// A timetable of rates, and its integral.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Rates {
    steps: Vec<Step>,
    repeats: bool,
}

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Step {
    start: f64,
    end: f64,
    rate: f64,
    /// The jobs to be expected from time 0 to its start, and to its end.
    before: f64,
    after: f64,
}

impl Rates {
    pub(super) fn new(table: &Timetable<f64>) -> Self {
        let (mut start, mut before) = (0.0, 0.0);
        let step = |&(end, rate): &(f64, f64)| {
            let after = if rate > 0.0 { before + rate * (end - start) } else { before };
            let step = Step { start, end, rate, before, after };
            (start, before) = (end, after);
            step
        };
        Self { steps: table.steps.iter().map(step).collect(), repeats: table.repeats }
    }

    /// The time from `now` in which `expected` jobs are to be expected; infinity if they never are.
    ///
    /// Inverting the integral makes a Poisson process of exponential draws, exactly and with one
    /// draw a job.
    pub(super) fn time_for(&self, expected: f64, now: f64) -> f64 {
        let Step { end: length, after: in_cycle, .. } = self.steps[self.steps.len() - 1];
        let now = if self.repeats { now % length } else { now };
        let Some(step) = self.steps.get(self.steps.partition_point(|step| step.end <= now)) else {
            return f64::INFINITY;
        };
        if expected < step.rate * (step.end - now) {
            return expected / step.rate;
        }
        let mut target = step.before + step.rate * (now - step.start) + expected;
        let mut skipped = 0.0;
        if self.repeats && in_cycle > 0.0 {
            let rest = target % in_cycle;
            (skipped, target) = (Float::round((target - rest) / in_cycle) * length, rest);
        }
        // A step whose rate is 0 is never the first to pass the target.
        match self.steps.get(self.steps.partition_point(|step| step.after <= target)) {
            Some(step) => {
                (skipped + step.start + (target - step.before) / step.rate - now).max(0.0)
            }
            None => f64::INFINITY,
        }
    }
}
