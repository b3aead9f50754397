//! Counting and timing the jobs that enter and leave a system.

use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::prelude::*;

use crate::error::{Check, ParameterError};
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
pub struct Transducer<J: Debug = Job, T: Time = f64> {
    warmup: T,
    /// The instant at which the warm-up ends; infinity if there is none.
    opening: T,
    report_at: T,
    /// Input is ignored from this instant on.
    closing: T,
    latest_input: T,
    has_reported: bool,
    has_quantiles: bool,
    /// Sorted by class. The totals are summed only when they are read.
    classes: Vec<Counts>,
    job: PhantomData<fn(J)>,
}

#[derive(Clone)]
struct Counts {
    class: usize,
    /// Since time 0. Negative if jobs leave whose arrival was not seen, or that changed class.
    inside: i64,
    after_opening: Seen,
    /// Kept apart, because whether it counts depends on how the observation ends.
    at_opening: Seen,
}

#[derive(Clone)]
struct Seen {
    arrived: u64,
    lost: u64,
    system_time: Tally,
}

impl Counts {
    #[inline(always)]
    fn seen(&mut self, is_opening: bool) -> &mut Seen {
        if is_opening { &mut self.at_opening } else { &mut self.after_opening }
    }

    fn observed(&self, with_opening: bool) -> impl Iterator<Item = &Seen> + Clone {
        with_opening.then_some(&self.at_opening).into_iter().chain([&self.after_opening])
    }
}

fn in_system<'a>(classes: impl Iterator<Item = &'a Counts>) -> u64 {
    classes.map(|counts| counts.inside).sum::<i64>().try_into().unwrap_or(0)
}

/// What a [`Transducer`] saw from its warm-up to the end of observation.
#[derive(Debug, Clone, PartialEq)]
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

impl<J: Debug, T: Time> Transducer<J, T> {
    /// Discards what comes before `warmup`.
    ///
    /// # Errors
    ///
    /// If `warmup` is negative or not finite.
    pub fn new(warmup: T) -> Result<Self, ParameterError> {
        let warmup = Check("a transducer").non_negative("warmup", warmup)?;
        Ok(Self {
            warmup,
            opening: if warmup > T::ZERO { warmup } else { T::INFINITY },
            report_at: T::INFINITY,
            closing: T::INFINITY,
            latest_input: T::ZERO,
            has_reported: false,
            has_quantiles: false,
            classes: Vec::new(),
            job: PhantomData,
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
        // Under Classic DEVS input can precede the report at its instant. That instant must not
        // count as well as the warm-up's.
        let closing = if self.opening.is_finite() { report_at } else { T::INFINITY };
        Ok(Self { report_at, closing, ..self })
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
        self.sum(self.classes.iter(), end)
    }

    /// The figures of one class, for a run that has reached `end`.
    pub fn class_summary(&self, class: usize, end: T) -> Summary {
        self.sum(self.classes.iter().filter(|counts| counts.class == class), end)
    }

    /// The classes that it has seen, in rising order.
    pub fn classes(&self) -> impl Iterator<Item = usize> {
        self.classes.iter().map(|counts| counts.class)
    }

    fn sum<'a>(&self, classes: impl Iterator<Item = &'a Counts> + Clone, end: T) -> Summary {
        let is_reported = end >= self.report_at && self.report_at.is_finite();
        let end = if is_reported { self.report_at } else { end };
        let seen = classes.clone().flat_map(|counts| counts.observed(is_reported));
        let mut system_time = self.new_tally();
        seen.clone().for_each(|seen| system_time.absorb(&seen.system_time));
        let observed = end.saturating_sub(self.warmup).to_f64();
        let has_rate = observed > 0.0 && observed.is_finite() && end >= self.latest_input;
        let solved = system_time.count();
        Summary {
            arrived: seen.clone().map(|seen| seen.arrived).sum(),
            solved,
            lost: seen.map(|seen| seen.lost).sum(),
            in_system: in_system(classes),
            throughput: has_rate.then(|| solved as f64 / observed),
            system_time,
        }
    }

    fn new_tally(&self) -> Tally {
        if self.has_quantiles { Tally::new().with_quantiles() } else { Tally::new() }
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
            let none = || Seen { arrived: 0, lost: 0, system_time: self.new_tally() };
            let counts = Counts { class, inside: 0, after_opening: none(), at_opening: none() };
            self.classes.insert(place, counts);
            place
        })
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
        (self.has_reported, self.closing) = (true, T::ZERO);
    }

    #[inline(always)]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let now = cx.now();
        if now >= self.closing {
            return Schedule::Keep;
        }
        self.latest_input = now;
        let (is_observed, is_opening) = (now >= self.warmup, now == self.opening);
        for job in input.arrived.drain() {
            let counts = self.counts(job.as_ref().class);
            counts.inside += 1;
            counts.seen(is_opening).arrived += u64::from(is_observed);
        }
        for job in input.solved.drain() {
            let &Job { id, class, created } = job.as_ref();
            let counts = self.counts(class);
            counts.inside -= 1;
            if !(T::ZERO..=now).contains(&created) {
                cx.fail(BadCreation { id, created });
            } else if is_observed {
                counts.seen(is_opening).system_time.record((now - created).to_f64());
            }
        }
        for job in input.lost.drain() {
            let counts = self.counts(job.as_ref().class);
            counts.inside -= 1;
            counts.seen(is_opening).lost += u64::from(is_observed);
        }
        Schedule::Keep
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
        let seen = self.classes.iter().flat_map(|counts| counts.observed(self.has_reported));
        let total = |count: fn(&Seen) -> u64| seen.clone().map(count).sum::<u64>();
        f.debug_struct("Transducer")
            .field("phase", if self.has_reported { &Phase::Done } else { &Phase::Observing })
            .field("arrived", &total(|seen| seen.arrived))
            .field("solved", &total(|seen| seen.system_time.count()))
            .field("lost", &total(|seen| seen.lost))
            .field("in_system", &in_system(self.classes.iter()))
            .finish()
    }
}
