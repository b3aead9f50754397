//! Counting and timing the jobs that enter and leave a system.

use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::marker::PhantomData;
use core::mem;

use devs_core::measure::{Measure, Meter};
use devs_core::prelude::*;

use crate::duration::earlier;
use crate::error::{Check, ParameterError};
use crate::measures::usual;
use crate::phase::Phase;
use crate::{Job, Tally};

/// Counts jobs in and out of a system and times them, in all and by class.
///
/// It keeps nothing for a job: system time is the time of `solved` less the job's
/// [`created`](Job::created).
///
/// Of the two instants that bound the observed time, one counts: the end, or the warm-up's end if
/// [`report_at`](Self::report_at) ends the observation. Without a warm-up, time 0 counts too.
#[atomic(
    inputs(
        /// A job that enters the system.
        arrived: J,
        /// A job that leaves it finished.
        solved: J,
        /// A job that leaves it unfinished, such as a station's overflow.
        lost: J,
    ),
    outputs(
        /// The summary, at the time given to [`Transducer::report_at`].
        report: Summary,
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Transducer<J: Debug = Job, T: Time = f64> {
    warmup: T,
    report_at: T,
    has_reported: bool,
    has_quantiles: bool,
    latest_input: T,
    period: Period,
    /// Input before this instant needs no look at the period, and is not for the meter.
    period_holds_until: T,
    /// The same, whether or not there is a meter.
    period_end: T,
    /// The counts of `period`, for every class ever seen, in order. Totals are summed when read.
    classes: Vec<Counts>,
    /// The counts of the periods before it.
    earlier: Vec<(Period, Counts)>,
    meter: Meter,
    /// The jobs that the meter has seen come and not go.
    inside: usize,
    job: PhantomData<fn(J)>,
}

/// A stretch of time whose events are counted together.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Period {
    Warmup,
    /// The instant at which the warm-up ends. Whether it counts depends on how the observation
    /// ends, which is not known yet.
    Opening,
    Observation,
}

impl Period {
    fn is_observed(self, is_reported: bool) -> bool {
        self == Self::Observation || self == Self::Opening && is_reported
    }
}

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Counts {
    class: usize,
    arrived: u64,
    lost: u64,
    system_time: Tally,
}

impl Counts {
    fn new(class: usize, has_quantiles: bool) -> Self {
        let system_time = if has_quantiles { Tally::new().with_quantiles() } else { Tally::new() };
        Self { class, arrived: 0, lost: 0, system_time }
    }
}

/// What a [`Transducer`] saw from its warm-up to the end of observation.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Summary {
    /// The jobs that arrived.
    pub arrived: u64,
    /// The jobs that were solved, whenever they had arrived.
    pub solved: u64,
    /// The jobs that came on `lost`.
    pub lost: u64,
    /// The jobs that have arrived since time 0 and were neither solved nor reported lost.
    pub in_system: u64,
    /// Solved jobs ÷ observed time. `None` if no time was observed, or if the end that was asked
    /// for is infinite or before the transducer's latest input.
    pub throughput: Option<f64>,
    /// The system (turnaround) times of the solved jobs.
    pub system_time: Tally,
}

/// Without a warm-up of its own. Its measures by path get the study's.
impl<J: Debug, T: Time> Default for Transducer<J, T> {
    fn default() -> Self {
        Self {
            warmup: T::ZERO,
            report_at: T::INFINITY,
            has_reported: false,
            has_quantiles: false,
            latest_input: T::ZERO,
            period: Period::Warmup,
            period_holds_until: T::ZERO,
            period_end: T::ZERO,
            classes: Vec::new(),
            earlier: Vec::new(),
            meter: Meter::default(),
            inside: 0,
            job: PhantomData,
        }
    }
}

impl<J: Debug, T: Time> Transducer<J, T> {
    /// Discards what comes before `warmup`.
    ///
    /// # Errors
    ///
    /// If `warmup` is negative or not finite.
    pub fn new(warmup: T) -> Result<Self, ParameterError> {
        Ok(Self {
            warmup: Check("a transducer").non_negative("warmup", warmup)?,
            ..Self::default()
        })
    }

    /// Sends `report` at `time` and ends the observation there. Input from that round on is
    /// ignored.
    ///
    /// # Errors
    ///
    /// If `time` is before the warm-up's end.
    pub fn report_at(self, time: T) -> Result<Self, ParameterError> {
        let report_at = Check("a transducer's report").at_least("time", time, self.warmup)?;
        Ok(Self { report_at, period_holds_until: T::ZERO, period_end: T::ZERO, ..self })
    }

    /// Keeps [quantiles](Tally::quantile) of the system time too.
    #[must_use]
    pub fn with_quantiles(self) -> Self {
        Self { has_quantiles: true, ..self }
    }

    /// The figures of all classes together, for a run that has reached `end`.
    ///
    /// It keeps no history: with an `end` before its latest input, the counts are still those of
    /// now, and there is no throughput.
    pub fn summary(&self, end: T) -> Summary {
        self.sum(None, end)
    }

    /// The figures of one class, for a run that has reached `end`.
    pub fn class_summary(&self, class: usize, end: T) -> Summary {
        self.sum(Some(class), end)
    }

    /// The classes that it has seen, in rising order.
    pub fn classes(&self) -> impl Iterator<Item = usize> {
        self.classes.iter().map(|counts| counts.class)
    }

    fn sum(&self, class: Option<usize>, end: T) -> Summary {
        let is_reported = end >= self.report_at && self.report_at.is_finite();
        let end = if is_reported { self.report_at } else { end };
        let mut total = Counts::new(0, self.has_quantiles);
        let (mut came, mut left) = (0_u64, 0);
        for (period, counts) in self.all_counts() {
            if class.is_some_and(|class| class != counts.class) {
                continue;
            }
            came += counts.arrived;
            left += counts.lost + counts.system_time.count();
            if period.is_observed(is_reported) {
                total.arrived += counts.arrived;
                total.lost += counts.lost;
                total.system_time.absorb(&counts.system_time);
            }
        }
        let observed = end.saturating_sub(self.warmup).to_f64();
        let has_rate = observed > 0.0 && observed.is_finite() && end >= self.latest_input;
        let Counts { arrived, lost, system_time, .. } = total;
        let solved = system_time.count();
        Summary {
            arrived,
            solved,
            lost,
            // Jobs may leave whose arrival was not seen, or that changed class.
            in_system: came.saturating_sub(left),
            throughput: has_rate.then(|| solved as f64 / observed),
            system_time,
        }
    }

    fn all_counts(&self) -> impl Iterator<Item = (Period, &Counts)> {
        let earlier = self.earlier.iter().map(|(period, counts)| (*period, counts));
        earlier.chain(self.classes.iter().map(|counts| (self.period, counts)))
    }

    /// Moves on to the period of `now`. Returns false if the observation is over.
    #[cold]
    fn enter_period(&mut self, now: T) -> bool {
        // Under Classic DEVS input can precede the report at its instant, which must not count as
        // well as the opening.
        let has_warmup = self.warmup > T::ZERO;
        if self.has_reported || has_warmup && now >= self.report_at {
            return false;
        }
        let (period, holds_until) = if now < self.warmup {
            (Period::Warmup, self.warmup)
        } else if has_warmup && now == self.warmup {
            (Period::Opening, now)
        } else {
            (Period::Observation, self.report_at)
        };
        if period != self.period {
            for counts in &mut self.classes {
                let fresh = Counts::new(counts.class, self.has_quantiles);
                self.earlier.push((self.period, mem::replace(counts, fresh)));
            }
        }
        (self.period, self.period_end) = (period, holds_until);
        self.period_holds_until = if self.meter.is_on() { T::ZERO } else { holds_until };
        true
    }

    #[cold]
    fn meter_arrival(&mut self, now: T) {
        self.inside += 1;
        self.meter.record(usual::IN_SYSTEM, now, self.inside as f64);
        self.meter.set_pending(self.inside);
    }

    #[cold]
    fn meter_departure(&mut self, Job { class, created, .. }: Job<T>, is_solved: bool, now: T) {
        // Jobs may leave whose arrival was not seen.
        self.inside = self.inside.saturating_sub(1);
        self.meter.record(usual::IN_SYSTEM, now, self.inside as f64);
        self.meter.set_pending(self.inside);
        self.record(class, usual::LOST, earlier(created, now), f64::from(!is_solved));
        self.record(class, usual::THROUGHPUT, now, f64::from(is_solved));
        if is_solved {
            self.record(class, usual::SYSTEM_TIME, now, now.saturating_sub(created).to_f64());
        }
    }

    /// For all jobs, and for their class.
    #[inline(always)]
    fn record(&mut self, class: usize, measure: Measure, time: T, value: f64) {
        self.meter.record(measure, time, value);
        self.meter.record(measure.of(class), time, value);
    }

    #[inline(always)]
    fn counts(&mut self, class: usize) -> &mut Counts {
        // Classes numbered from 0 are each at their own index.
        let is_at_index = self.classes.get(class).is_some_and(|counts| counts.class == class);
        let place = if is_at_index { class } else { self.find_or_add(class) };
        &mut self.classes[place]
    }

    #[inline(never)]
    fn find_or_add(&mut self, class: usize) -> usize {
        self.classes.binary_search_by_key(&class, |counts| counts.class).unwrap_or_else(|place| {
            let has_quantiles = self.has_quantiles && self.period != Period::Warmup;
            self.classes.insert(place, Counts::new(class, has_quantiles));
            place
        })
    }
}

impl<J: Debug + AsRef<Job<T>>, T: Time> Transducer<J, T> {
    /// Inlined apart for a measured run, so that no other knows less about its bags for it.
    #[inline(always)]
    fn take(
        &mut self,
        input: &mut TransducerInputs<J, T>,
        counts: bool,
        measures: bool,
        cx: &mut Context<Self>,
    ) {
        let now = cx.now();
        if counts {
            self.latest_input = now;
        }
        for job in input.arrived.drain() {
            if measures {
                self.meter_arrival(now);
            }
            if counts {
                self.counts(job.as_ref().class).arrived += 1;
            }
        }
        for job in input.solved.drain() {
            let job @ Job { id, class, created } = *job.as_ref();
            if measures {
                self.meter_departure(job, true, now);
            }
            if counts && (T::ZERO..=now).contains(&created) {
                self.counts(class).system_time.record((now - created).to_f64());
            } else if counts {
                cx.fail(BadCreation { id, created });
            }
        }
        for job in input.lost.drain() {
            if measures {
                self.meter_departure(*job.as_ref(), false, now);
            }
            if counts {
                self.counts(job.as_ref().class).lost += 1;
            }
        }
    }
}

impl<J: Debug + AsRef<Job<T>>, T: Time> Atomic for Transducer<J, T> {
    #[inline]
    fn time_advance(&self, _: &mut Context<Self>) -> T {
        if self.has_reported { T::INFINITY } else { self.report_at }
    }

    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        out.report.send(self.summary(cx.now()));
    }

    #[inline]
    fn internal(&mut self, _: &mut Context<Self>) {
        self.has_reported = true;
    }

    #[inline(always)]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let now = cx.now();
        if now >= self.period_holds_until {
            let is_observing = now < self.period_end || self.enter_period(now);
            if self.meter.is_on() {
                self.take(input, is_observing, true, cx);
                return Schedule::Keep;
            } else if !is_observing {
                return Schedule::Keep;
            }
        }
        self.take(input, true, false, cx);
        Schedule::Keep
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.meter =
            meter.with([usual::THROUGHPUT, usual::IN_SYSTEM, usual::SYSTEM_TIME, usual::LOST]);
        self.period_holds_until = T::ZERO;
    }

    fn attached_meter(&self) -> Option<&Meter> {
        Some(&self.meter)
    }
}

struct BadCreation<T> {
    id: u64,
    created: T,
}

impl<T: Time> fmt::Display for BadCreation<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { id, created } = self;
        write!(f, "job {id} is solved, but its `created`, {created}, is not between 0 and now")
    }
}

impl<J: Debug, T: Time> Debug for Transducer<J, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A trace calls this at every event, so it does not build a summary with its quantiles.
        let sum = |keep: &dyn Fn(Period) -> bool, count: fn(&Counts) -> u64| -> u64 {
            self.all_counts().filter(|(period, _)| keep(*period)).map(|(_, c)| count(c)).sum()
        };
        let total = |count| sum(&|period| period.is_observed(self.has_reported), count);
        let left = sum(&|_| true, |counts| counts.lost + counts.system_time.count());
        f.debug_struct("Transducer")
            .field("phase", if self.has_reported { &Phase::Done } else { &Phase::Observing })
            .field("arrived", &total(|counts| counts.arrived))
            .field("solved", &total(|counts| counts.system_time.count()))
            .field("lost", &total(|counts| counts.lost))
            .field("in_system", &sum(&|_| true, |counts| counts.arrived).saturating_sub(left))
            .finish()
    }
}
