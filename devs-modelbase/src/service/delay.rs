//! Holding each job on its own.

use core::fmt::{self, Debug};

use devs_core::measure::Meter;
use devs_core::prelude::*;
use rand_distr::Distribution;

use super::departures::Departures;
use crate::duration::deadline;
use crate::measures::gauge::Gauge;
use crate::measures::usual;
use crate::phase::Phase;
use crate::{Job, Variable};

/// Holds any number of jobs, each for its own delay: a station with endless servers.
///
/// With a random delay, jobs overtake one another. Those due together leave together, in order of
/// arrival.
#[atomic(
    inputs(
        /// A job to hold.
        job: J,
    ),
    outputs(
        /// Each job, after its delay.
        done: J,
    ),
    random,
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound = "J: crate::saved::Saved, T: crate::saved::Saved, D: crate::saved::Saved")
)]
pub struct Delay<J: Debug = Job, T: Time = f64, D = Variable> {
    delay: D,
    held: Departures<J, T>,
    gauge: Gauge,
}

impl<J: Debug, T: Time, D: Distribution<f64>> Delay<J, T, D> {
    /// Draws from `delay` once for each job.
    pub fn new(delay: D) -> Self {
        Self { delay, held: Departures::new(), gauge: Gauge::default() }
    }

    /// How many jobs it holds.
    pub fn held(&self) -> usize {
        self.held.len()
    }
}

impl<J: Debug + Clone, T: Time, D: Distribution<f64>> Atomic for Delay<J, T, D> {
    #[inline]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        self.held.next_time().saturating_sub(cx.now())
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        self.held.send_soonest(&mut out.done);
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        let before = self.held.len();
        self.held.remove_soonest();
        self.gauge.finish(before - self.held.len(), cx.now());
    }

    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let planned = self.held.next_time();
        self.gauge.serve(input.job.len(), cx.now());
        for job in input.job.drain() {
            self.held.add(deadline(self.delay.sample(cx.rng()), "a delay", cx), job);
        }
        if self.held.next_time() == planned { Schedule::Keep } else { Schedule::Reset }
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.gauge = Gauge::new(meter.with([usual::THROUGHPUT, usual::IN_SYSTEM]), 0);
    }

    fn attached_meter(&self) -> Option<&Meter> {
        self.gauge.meter()
    }
}

impl<J: Debug, T: Time, D> Debug for Delay<J, T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let held = self.held.len();
        let phase = Phase::Busy.or_idle(held > 0);
        f.debug_struct("Delay").field("phase", &phase).field("held", &held).finish()
    }
}
