//! Gathering jobs into one message, and taking it apart again.

use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::marker::PhantomData;
use core::mem;
use core::ops::Deref;

use devs_core::measure::Meter;
use devs_core::prelude::*;

use crate::duration::deadline;
use crate::error::{Check, ParameterError};
use crate::measures::gauge::Gauge;
use crate::measures::usual;
use crate::phase::Phase;
use crate::{Job, Queueing};

/// Jobs that travel as one. It reads as a slice, and clones share the jobs.
#[derive(Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Batch<J = Job>(Arc<Vec<J>>);

impl<J> Deref for Batch<J> {
    type Target = [J];

    #[inline]
    fn deref(&self) -> &[J] {
        &self.0
    }
}

impl<J> FromIterator<J> for Batch<J> {
    fn from_iter<I: IntoIterator<Item = J>>(jobs: I) -> Self {
        Self(Arc::new(jobs.into_iter().collect()))
    }
}

impl<J: Debug> Debug for Batch<J> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The most batches that are watched for reuse. One that is kept for good drops out this way.
const MAX_SENT: usize = 1024;

/// Gathers jobs, and sends them as a [`Batch`] as soon as there are enough, or on a timeout.
#[atomic(
    inputs(
        /// A job to add.
        job: J,
        /// Sends the jobs gathered so far, if any, with those that arrive in the same round.
        flush: (),
    ),
    outputs(
        /// Each batch, with its jobs in order of arrival.
        batch: Batch<J>,
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Batcher<J: Debug = Job, T: Time = f64> {
    size: usize,
    gathered: Vec<J>,
    ready: Vec<Batch<J>>,
    /// Oldest first. Once nobody else holds one, its memory serves the next batch.
    #[cfg_attr(feature = "serde", serde(skip, default = "VecDeque::new"))]
    sent: VecDeque<Batch<J>>,
    timeout: T,
    /// When the gathered jobs leave even if they are too few.
    due: T,
    gauge: Gauge,
}

impl<J: Debug, T: Time> Batcher<J, T> {
    /// Makes batches of `size` jobs.
    ///
    /// # Errors
    ///
    /// If `size` is 0.
    pub fn new(size: usize) -> Result<Self, ParameterError> {
        Ok(Self {
            size: Check("a batcher").at_least("size", size, 1)?,
            gathered: Vec::new(),
            ready: Vec::new(),
            sent: VecDeque::new(),
            timeout: T::INFINITY,
            due: T::INFINITY,
            gauge: Gauge::default(),
        })
    }

    /// Sends a batch that is not full once its first job has waited this long. Jobs that arrive in
    /// the round of the timeout still join it.
    ///
    /// # Errors
    ///
    /// If `timeout` is negative or not finite.
    pub fn timeout(self, timeout: T) -> Result<Self, ParameterError> {
        Ok(Self { timeout: Check("a batcher").non_negative("timeout", timeout)?, ..self })
    }

    fn forget_sent(&mut self) {
        self.sent.extend(self.ready.drain(..));
        self.sent.drain(..self.sent.len().saturating_sub(MAX_SENT));
    }

    #[inline]
    fn gather(&mut self, input: &mut BatcherInputs<J, T>, cx: &mut Context<Self>) {
        self.gauge.arrive(input.job.len(), cx.now());
        for job in input.job.drain() {
            if self.gathered.is_empty() && self.timeout.is_finite() {
                self.due = deadline(self.timeout.to_f64(), "a timeout", cx);
            }
            self.gathered.push(job);
            if self.gathered.len() == self.size {
                self.close_batch(cx.now());
            }
        }
        if !input.flush.is_empty() && !self.gathered.is_empty() {
            self.close_batch(cx.now());
        }
    }

    fn close_batch(&mut self, now: T) {
        self.due = T::INFINITY;
        self.gauge.pass(self.gathered.len(), now);
        if let Some(spent) = self.sent.front_mut().and_then(|batch| Arc::get_mut(&mut batch.0)) {
            spent.clear();
            mem::swap(spent, &mut self.gathered);
            self.ready.extend(self.sent.pop_front());
        } else {
            self.ready.push(self.gathered.drain(..).collect());
        }
    }
}

impl<J: Debug + Clone, T: Time> Atomic for Batcher<J, T> {
    #[inline]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        if self.ready.is_empty() { self.due.saturating_sub(cx.now()) } else { T::ZERO }
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.batch.extend(self.ready.iter().cloned());
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        if self.ready.is_empty() { self.close_batch(cx.now()) } else { self.forget_sent() }
    }

    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.gather(input, cx);
        Schedule::Reset
    }

    fn confluent(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let is_timeout = self.ready.is_empty();
        self.forget_sent();
        self.gather(input, cx);
        if is_timeout && self.ready.is_empty() {
            self.close_batch(cx.now());
        }
        Schedule::Reset
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.gauge =
            Gauge::new(meter.with([usual::THROUGHPUT, usual::QUEUE_LENGTH, usual::WAIT]), 0);
    }

    fn attached_meter(&self) -> Option<&Meter> {
        self.gauge.meter()
    }
}

impl<J: Debug, T: Time> Queueing for Batcher<J, T> {
    #[inline]
    fn queued(&self) -> usize {
        self.gathered.len()
    }
}

impl<J: Debug, T: Time> Debug for Batcher<J, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phase = Phase::Sending.or_idle(!self.ready.is_empty());
        f.debug_struct("Batcher").field("phase", &phase).field("queued", &self.queued()).finish()
    }
}

/// Sends the jobs of each [`Batch`] on at once, in one bag.
#[atomic(
    inputs(
        /// A batch to take apart.
        batch: Batch<J>,
    ),
    outputs(
        /// Its jobs, in order.
        job: J,
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Unbatcher<J: Debug = Job, T: Time = f64> {
    batches: Vec<Batch<J>>,
    time: PhantomData<T>,
}

impl<J: Debug, T: Time> Unbatcher<J, T> {
    /// An idle unbatcher.
    #[must_use]
    pub fn new() -> Self {
        Self { batches: Vec::new(), time: PhantomData }
    }
}

impl<J: Debug, T: Time> Default for Unbatcher<J, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<J: Debug + Clone, T: Time> Atomic for Unbatcher<J, T> {
    #[inline]
    fn time_advance(&self, _: &mut Context<Self>) -> T {
        if self.batches.is_empty() { T::INFINITY } else { T::ZERO }
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.job.extend(self.batches.iter().flat_map(|batch| batch.iter().cloned()));
    }

    #[inline]
    fn internal(&mut self, _: &mut Context<Self>) {
        self.batches.clear();
    }

    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.batches.extend(input.batch.drain());
        Schedule::Reset
    }
}

impl<J: Debug, T: Time> Debug for Unbatcher<J, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phase = Phase::Sending.or_idle(!self.batches.is_empty());
        f.debug_struct("Unbatcher").field("phase", &phase).finish()
    }
}
