//! Splitting a job into copies that work in parallel, and waiting for them all.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::measure::Meter;
use devs_core::prelude::*;

use crate::error::{Check, ParameterError};
use crate::function::Key;
use crate::measures::usual::{self, Fate};
use crate::phase::Phase;
use crate::{Job, Queueing};

/// How many copies a job has.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "J: crate::saved::Saved"))]
enum Copies<J> {
    Fixed(usize),
    Function(Key<J, usize>),
}

impl<J: Debug> Copies<J> {
    fn of<M: devs_core::HasPorts>(&self, job: &J, cx: &mut Context<M>) -> usize {
        let copies = match self {
            Self::Fixed(copies) => *copies,
            Self::Function(copies) => copies.of(job),
        };
        if copies == 0 {
            cx.fail(format_args!("{job:?} is to have 0 copies, so it would vanish"));
        }
        copies
    }
}

/// Sends copies of each job on at once, to the indices from 0 up. A [`Join`] makes them one again.
///
/// `fork.job[_] -> branches[_].job` gives each copy its own branch, and `fork.job[..] -> shop.job`
/// sends them all one way. A coupling with several targets forks too.
#[atomic(
    inputs(
        /// A job to copy.
        job: J,
    ),
    outputs(
        /// Each copy, at its number.
        job: [J],
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "J: crate::saved::Saved"))]
pub struct Fork<J: Debug = Job, T: Time = f64> {
    copies: Copies<J>,
    jobs: Vec<(usize, J)>,
    time: PhantomData<T>,
}

impl<J: Debug, T: Time> Fork<J, T> {
    /// Makes this many `copies` of every job.
    ///
    /// # Errors
    ///
    /// If `copies` is 0.
    pub fn new(copies: usize) -> Result<Self, ParameterError> {
        Ok(Self::with(Copies::Fixed(Check("a fork").at_least("copies", copies, 1)?)))
    }

    /// Makes `copies(job)` of each. Zero ends the run with an error.
    #[track_caller]
    pub fn from_fn(copies: impl Fn(&J) -> usize + Send + Sync + 'static) -> Self {
        Self::with(Copies::Function(Key::closure(copies)))
    }

    fn with(copies: Copies<J>) -> Self {
        Self { copies, jobs: Vec::new(), time: PhantomData }
    }
}

impl<J: Debug + Clone, T: Time> Atomic for Fork<J, T> {
    #[inline]
    fn time_advance(&self, _: &mut Context<Self>) -> T {
        if self.jobs.is_empty() { T::INFINITY } else { T::ZERO }
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        for (copies, job) in &self.jobs {
            out.job.extend((0..*copies).map(|copy| (copy, job.clone())));
        }
    }

    #[inline]
    fn internal(&mut self, _: &mut Context<Self>) {
        self.jobs.clear();
    }

    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.jobs.extend(input.job.drain().map(|job| (self.copies.of(&job, cx), job)));
        Schedule::Reset
    }
}

impl<J: Debug, T: Time> Debug for Fork<J, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phase = Phase::Sending.or_idle(!self.jobs.is_empty());
        f.debug_struct("Fork").field("phase", &phase).finish()
    }
}

/// Waits for all the copies of a job, and sends the last one on.
#[atomic(
    inputs(
        /// A copy that was served.
        job: J,
        /// A copy that was not, such as a branch's overflow.
        lost: J,
    ),
    outputs(
        /// Each job whose copies were all served.
        done: J,
        /// Each job of which a copy was lost, once the others have come too.
        overflow: J,
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "J: crate::saved::Saved, T: crate::saved::Saved"))]
pub struct Join<J: Debug = Job, T: Time = f64> {
    copies: Copies<J>,
    /// By `id`, `class` and the bits of `created`.
    partial: BTreeMap<(u64, usize, u64), Partial<T>>,
    /// Each with whether it is lost.
    joined: Vec<(bool, J)>,
    meter: Meter,
}

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Partial<T> {
    since: T,
    copies: usize,
    is_lost: bool,
}

impl<J: Debug, T: Time> Join<J, T> {
    /// Waits for this many `copies` of every job.
    ///
    /// # Errors
    ///
    /// If `copies` is 0.
    pub fn new(copies: usize) -> Result<Self, ParameterError> {
        Ok(Self::with(Copies::Fixed(Check("a join").at_least("copies", copies, 1)?)))
    }

    /// Waits for `copies(job)` of each. Zero ends the run with an error.
    #[track_caller]
    pub fn from_fn(copies: impl Fn(&J) -> usize + Send + Sync + 'static) -> Self {
        Self::with(Copies::Function(Key::closure(copies)))
    }

    fn with(copies: Copies<J>) -> Self {
        Self { copies, partial: BTreeMap::new(), joined: Vec::new(), meter: Meter::default() }
    }
}

impl<J: Debug + Clone + AsRef<Job<T>>, T: Time> Atomic for Join<J, T> {
    #[inline]
    fn time_advance(&self, _: &mut Context<Self>) -> T {
        if self.joined.is_empty() { T::INFINITY } else { T::ZERO }
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        for (is_lost, job) in &self.joined {
            if *is_lost { &mut out.overflow } else { &mut out.done }.send(job.clone());
        }
    }

    #[inline]
    fn internal(&mut self, _: &mut Context<Self>) {
        self.joined.clear();
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let now = cx.now();
        let served = input.job.drain().map(|job| (false, job));
        for (is_lost, job) in served.chain(input.lost.drain().map(|job| (true, job))) {
            let Job { id, class, created } = *job.as_ref();
            let key = (id, class, created.to_f64().to_bits());
            let first = Partial { since: now, copies: 0, is_lost };
            let partial = self.partial.entry(key).or_insert(first);
            partial.copies += 1;
            partial.is_lost |= is_lost;
            if partial.copies >= self.copies.of(&job, cx) {
                let Partial { since, is_lost, .. } = *partial;
                self.partial.remove(&key);
                self.joined.push((is_lost, job));
                let fate = if is_lost { Fate::TurnedAway } else { Fate::Served };
                fate.record(&mut self.meter, since, now);
                self.meter.record(usual::THROUGHPUT, now, f64::from(!is_lost));
            }
        }
        usual::record_queue(&mut self.meter, now, self.partial.len());
        Schedule::Reset
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.meter = meter.with([usual::THROUGHPUT, usual::QUEUE_LENGTH, usual::WAIT, usual::LOST]);
    }

    fn attached_meter(&self) -> Option<&Meter> {
        Some(&self.meter)
    }
}

impl<J: Debug, T: Time> Queueing for Join<J, T> {
    /// The jobs of which some copies have come.
    #[inline]
    fn queued(&self) -> usize {
        self.partial.len()
    }
}

impl<J: Debug, T: Time> Debug for Join<J, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phase = Phase::Sending.or_idle(!self.joined.is_empty());
        f.debug_struct("Join").field("phase", &phase).field("queued", &self.queued()).finish()
    }
}
