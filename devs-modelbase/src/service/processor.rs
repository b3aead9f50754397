//! Single servers: one that drops what it cannot take, and one that queues it.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::measure::Meter;
use devs_core::prelude::*;
use rand_distr::Distribution;

use crate::duration::duration;
use crate::measures::gauge::Gauge;
use crate::measures::usual;
use crate::phase::Phase;
use crate::{Job, Queueing, Serving, Variable};

/// Serves one job at a time and drops those that arrive meanwhile.
///
/// Under Parallel DEVS, a job that arrives just as another is finished is served.
#[atomic(
    inputs(
        /// A job to serve. Of several at once, only the first can be.
        job: J,
    ),
    outputs(
        /// Each job that was served.
        done: J,
        /// Each job that was dropped, when the service that it met ends. So a drop is no event.
        overflow: J,
    ),
    random,
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Processor<J: Debug = Job, T: Time = f64, D = Variable> {
    service: D,
    current: Option<J>,
    dropped: u64,
    turned_away: Vec<J>,
    gauge: Gauge,
    time: PhantomData<T>,
}

impl<J: Debug, T: Time, D: Distribution<f64>> Processor<J, T, D> {
    /// An idle processor that draws from `service` for each job that it serves.
    pub fn new(service: D) -> Self {
        let (turned_away, gauge) = (Vec::new(), Gauge::default());
        Self { service, current: None, dropped: 0, turned_away, gauge, time: PhantomData }
    }

    /// The job in service.
    pub fn current(&self) -> Option<&J> {
        self.current.as_ref()
    }

    /// How many jobs it has dropped since time 0.
    pub fn dropped(&self) -> u64 {
        self.dropped
    }
}

impl<J: Debug + Clone, T: Time, D: Distribution<f64>> Atomic for Processor<J, T, D> {
    #[inline]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        match self.current {
            Some(_) => duration(self.service.sample(cx.rng()), "a service time", cx),
            None => T::INFINITY,
        }
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.done.extend(self.current.clone());
        out.overflow.extend(self.turned_away.iter().cloned());
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        self.gauge.finish(1, cx.now());
        self.current = None;
        self.turned_away.clear();
    }

    #[inline(always)]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let mut jobs = input.job.drain();
        let mut schedule = Schedule::Keep;
        if self.current.is_none() {
            (self.current, schedule) = (jobs.next(), Schedule::Reset);
            self.gauge.serve(1, cx.now());
        }
        self.dropped += jobs.len() as u64;
        jobs.for_each(|job| {
            self.turned_away.push(job);
            self.gauge.turn_away(1, cx.now());
        });
        schedule
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.gauge =
            Gauge::new(meter.with([usual::THROUGHPUT, usual::UTILIZATION, usual::LOST]), 1);
    }

    fn attached_meter(&self) -> Option<&Meter> {
        self.gauge.meter()
    }
}

impl<J: Debug, T: Time, D> Serving for Processor<J, T, D> {
    #[inline]
    fn busy_servers(&self) -> usize {
        self.current.is_some().into()
    }

    #[inline]
    fn servers(&self) -> usize {
        1
    }
}

impl<J: Debug, T: Time, D> Debug for Processor<J, T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        serving(f, "Processor", self.current.as_ref()).field("dropped", &self.dropped).finish()
    }
}

/// Serves one job at a time, first come first served, from a queue without a limit.
///
/// A [`Station`](crate::Station) has more servers, a capacity and other orders.
#[atomic(
    inputs(
        /// A job to serve.
        job: J,
    ),
    outputs(
        /// Each job that was served.
        done: J,
    ),
    random,
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BufferedProcessor<J: Debug = Job, T: Time = f64, D = Variable> {
    service: D,
    /// The first is in service.
    jobs: VecDeque<J>,
    gauge: Gauge,
    time: PhantomData<T>,
}

impl<J: Debug, T: Time, D: Distribution<f64>> BufferedProcessor<J, T, D> {
    /// An idle processor that draws from `service` for each job.
    pub fn new(service: D) -> Self {
        Self { service, jobs: VecDeque::new(), gauge: Gauge::default(), time: PhantomData }
    }

    /// The job in service.
    pub fn current(&self) -> Option<&J> {
        self.jobs.front()
    }
}

impl<J: Debug + Clone, T: Time, D: Distribution<f64>> Atomic for BufferedProcessor<J, T, D> {
    #[inline]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        if self.jobs.is_empty() {
            return T::INFINITY;
        }
        duration(self.service.sample(cx.rng()), "a service time", cx)
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.done.extend(self.jobs.front().cloned());
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        self.jobs.pop_front();
        self.gauge.finish(1, cx.now());
        self.gauge.start(self.jobs.len().min(1), cx.now());
    }

    #[inline(always)]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let was_idle = self.jobs.is_empty();
        self.gauge.arrive(input.job.len(), cx.now());
        self.gauge.start(was_idle.into(), cx.now());
        input.job.drain().for_each(|job| self.jobs.push_back(job));
        if was_idle { Schedule::Reset } else { Schedule::Keep }
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.gauge = Gauge::new(
            meter.with([usual::THROUGHPUT, usual::UTILIZATION, usual::QUEUE_LENGTH, usual::WAIT]),
            1,
        );
    }

    fn attached_meter(&self) -> Option<&Meter> {
        self.gauge.meter()
    }
}

impl<J: Debug, T: Time, D> Serving for BufferedProcessor<J, T, D> {
    #[inline]
    fn busy_servers(&self) -> usize {
        self.jobs.len().min(1)
    }

    #[inline]
    fn servers(&self) -> usize {
        1
    }
}

impl<J: Debug, T: Time, D> Queueing for BufferedProcessor<J, T, D> {
    #[inline]
    fn queued(&self) -> usize {
        self.jobs.len().saturating_sub(1)
    }
}

impl<J: Debug, T: Time, D> Debug for BufferedProcessor<J, T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        serving(f, "BufferedProcessor", self.jobs.front()).field("queued", &self.queued()).finish()
    }
}

/// The start of a single server's `Debug` text.
pub(crate) fn serving<'a, 'b>(
    f: &'a mut fmt::Formatter<'b>,
    name: &str,
    current: Option<&impl Debug>,
) -> fmt::DebugStruct<'a, 'b> {
    let mut text = f.debug_struct(name);
    text.field("phase", &Phase::Busy.or_idle(current.is_some()));
    if let Some(job) = current {
        text.field("job", job);
    }
    text
}
