//! The measures that the parts report by path. A name means the same in every part.

use devs_core::Time;
use devs_core::measure::{Measure, Meter};

pub(crate) const THROUGHPUT: Measure = Measure::rate("throughput");
pub(crate) const UTILIZATION: Measure = Measure::level("utilization");
pub(crate) const BLOCKED: Measure = Measure::level("blocked");
pub(crate) const DOWN: Measure = Measure::level("down");
pub(crate) const QUEUE_LENGTH: Measure = Measure::level("queue_length");
pub(crate) const IN_SYSTEM: Measure = Measure::level("in_system");
pub(crate) const WAIT: Measure = Measure::sample("wait");
pub(crate) const SYSTEM_TIME: Measure = Measure::sample("system_time");
pub(crate) const VALUE: Measure = Measure::sample("value");
pub(crate) const LOST: Measure = Measure::mean("lost");
pub(crate) const BALKED: Measure = Measure::mean("balked");
pub(crate) const GAVE_UP: Measure = Measure::mean("gave_up");
pub(crate) const INTERRUPTIONS: Measure = Measure::rate("interruptions");

/// The waits of the jobs in a queue are not known yet.
#[inline(always)]
pub(crate) fn record_queue(meter: &mut Meter, now: impl Time, length: usize) {
    meter.record(QUEUE_LENGTH, now, length as f64);
    meter.set_pending(length);
}

/// How a job's wait ended.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fate {
    Served,
    TurnedAway,
    Balked,
    GaveUp,
}

impl Fate {
    /// Books it to the instant when the job `came`, so that a period's figures are of its arrivals.
    #[inline(always)]
    pub(crate) fn record<T: Time>(self, meter: &mut Meter, came: T, now: T) {
        if meter.is_on() {
            self.book(meter, came, now);
        }
    }

    #[inline(never)]
    fn book<T: Time>(self, meter: &mut Meter, came: T, now: T) {
        let is_served = self == Self::Served;
        let wait = if is_served { now.saturating_sub(came).to_f64() } else { f64::INFINITY };
        meter.record(WAIT, came, wait);
        meter.record(LOST, came, f64::from(!is_served));
        meter.record(BALKED, came, f64::from(self == Self::Balked));
        meter.record(GAVE_UP, came, f64::from(self == Self::GaveUp));
    }
}
