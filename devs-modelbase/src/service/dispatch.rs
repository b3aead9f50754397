//! A buffer that hands jobs to separate servers, and such a server.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::measure::Meter;
use devs_core::prelude::*;
use rand_distr::Distribution;

use super::processor::serving;
use crate::duration::duration;
use crate::error::{Check, ParameterError};
use crate::measures::gauge::Gauge;
use crate::measures::usual;
use crate::phase::Phase;
use crate::{Job, Queueing, Serving, Variable};

/// A first-come-first-served buffer in front of several [`Server`]s. A
/// [`Cluster`](crate::Cluster) wires them.
///
/// When a job waits and a server is free, it reserves the lowest free server and takes its send
/// time to send the job, one job at a time. The job counts as queued until it is sent.
#[atomic(
    inputs(
        /// A job to queue.
        job: J,
        /// The server with this index is free again. One that has no job is an error.
        free: [()],
    ),
    outputs(
        /// A job for the server with this index.
        job: [J],
    ),
    random,
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Dispatcher<J: Debug = Job, T: Time = f64, D = Variable> {
    send_time: D,
    queue: VecDeque<J>,
    /// The server that the first job is on its way to.
    reserved: Option<usize>,
    /// One bit for each server.
    free: Vec<u64>,
    servers: usize,
    gauge: Gauge,
    time: PhantomData<T>,
}

const WORD: usize = u64::BITS as usize;

impl<J: Debug, T: Time, D: Distribution<f64>> Dispatcher<J, T, D> {
    /// An empty buffer for this many free servers.
    ///
    /// # Errors
    ///
    /// If `servers` is 0.
    pub fn new(servers: usize, send_time: D) -> Result<Self, ParameterError> {
        Check("a dispatcher").at_least("servers", servers, 1)?;
        let word = |first: usize| u64::MAX >> WORD.saturating_sub(servers - first);
        let free = (0..servers).step_by(WORD).map(word).collect();
        let (queue, gauge) = (VecDeque::new(), Gauge::default());
        Ok(Self { send_time, queue, reserved: None, free, servers, gauge, time: PhantomData })
    }

    /// Whether a job waits and a server could be reserved for it.
    #[inline(always)]
    fn reserve(&mut self) -> bool {
        if self.queue.is_empty() {
            return false;
        }
        let Some(word) = self.free.iter().position(|&bits| bits != 0) else { return false };
        let bits = &mut self.free[word];
        self.reserved = Some(word * WORD + bits.trailing_zeros() as usize);
        *bits &= *bits - 1;
        true
    }

    #[inline(always)]
    fn finish_sending(&mut self, now: T) {
        self.gauge.pass(1, now);
        self.queue.pop_front();
        self.reserved = None;
    }

    #[inline(always)]
    fn receive(&mut self, input: &mut DispatcherInputs<J, T, D>, cx: &mut Context<Self>) {
        input.job.drain().for_each(|job| {
            self.gauge.arrive(1, cx.now());
            self.queue.push_back(job);
        });
        for (server, ()) in input.free.drain() {
            let bit = 1 << (server % WORD);
            let may_have_job = server < self.servers && self.reserved != Some(server);
            match self.free.get_mut(server / WORD) {
                Some(bits) if may_have_job && *bits & bit == 0 => *bits |= bit,
                _ => cx.fail(NoJobAt(server)),
            }
        }
    }
}

struct NoJobAt(usize);

impl fmt::Display for NoJobAt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "it got `free[{0}]`, but server {0} has no job from it", self.0)
    }
}

impl<J: Debug + Clone, T: Time, D: Distribution<f64>> Atomic for Dispatcher<J, T, D> {
    #[inline]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        match self.reserved {
            Some(_) => duration(self.send_time.sample(cx.rng()), "a send time", cx),
            None => T::INFINITY,
        }
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        if let (Some(server), Some(job)) = (self.reserved, self.queue.front()) {
            out.job.send(server, job.clone());
        }
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        self.finish_sending(cx.now());
        self.reserve();
    }

    #[inline(always)]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.receive(input, cx);
        if self.reserved.is_none() && self.reserve() { Schedule::Reset } else { Schedule::Keep }
    }

    /// A server that becomes free at this very instant can be the lowest.
    #[inline]
    fn confluent(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.receive(input, cx);
        self.internal(cx);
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

impl<J: Debug, T: Time, D> Queueing for Dispatcher<J, T, D> {
    #[inline]
    fn queued(&self) -> usize {
        self.queue.len()
    }
}

impl<J: Debug, T: Time, D> Debug for Dispatcher<J, T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = f.debug_struct("Dispatcher");
        text.field("phase", &Phase::Sending.or_idle(self.reserved.is_some()));
        if let Some(server) = &self.reserved {
            text.field("to", server);
        }
        let free: u32 = self.free.iter().map(|bits| bits.count_ones()).sum();
        text.field("queued", &self.queue.len()).field("free", &free).finish()
    }
}

/// Serves one job at a time, and says when it is free for the next.
///
/// It is meant to get jobs only when it is free, from a [`Dispatcher`] or a pulled
/// [`Generator`](crate::Generator). Any other job is an error, so none is lost unnoticed.
#[atomic(
    inputs(
        /// A job to serve.
        job: J,
    ),
    outputs(
        /// Each job that was served.
        done: J,
        /// Sent together with `done`.
        free: (),
    ),
    random,
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Server<J: Debug = Job, T: Time = f64, D = Variable> {
    service: D,
    current: Option<J>,
    gauge: Gauge,
    time: PhantomData<T>,
}

impl<J: Debug, T: Time, D: Distribution<f64>> Server<J, T, D> {
    /// A free server that draws from `service` for each job.
    pub fn new(service: D) -> Self {
        Self { service, current: None, gauge: Gauge::default(), time: PhantomData }
    }

    /// The job in service.
    pub fn current(&self) -> Option<&J> {
        self.current.as_ref()
    }
}

impl<J: Debug + Clone, T: Time, D: Distribution<f64>> Atomic for Server<J, T, D> {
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
        out.free.send(());
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        self.gauge.finish(1, cx.now());
        self.current = None;
    }

    #[inline(always)]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        if self.current.is_some() || input.job.len() > 1 {
            cx.fail("it got a job while busy; a `Station` would queue it, a `Processor` drop it");
            return Schedule::Keep;
        }
        self.gauge.serve(1, cx.now());
        self.current = input.job.drain().next();
        Schedule::Reset
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.gauge = Gauge::new(meter.with([usual::THROUGHPUT, usual::UTILIZATION]), 1);
    }

    fn attached_meter(&self) -> Option<&Meter> {
        self.gauge.meter()
    }
}

impl<J: Debug, T: Time, D> Serving for Server<J, T, D> {
    #[inline]
    fn busy_servers(&self) -> usize {
        self.current.is_some().into()
    }

    #[inline]
    fn servers(&self) -> usize {
        1
    }
}

impl<J: Debug, T: Time, D> Debug for Server<J, T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        serving(f, "Server", self.current.as_ref()).finish()
    }
}
