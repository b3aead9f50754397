//! Several servers behind one queue.

use alloc::vec::Vec;
use core::fmt::{self, Debug};

use devs_core::measure::Meter;
use devs_core::prelude::*;
use rand_distr::Distribution;

use super::departures::Departures;
use super::discipline::Discipline;
use super::order::Queue;
use crate::duration::deadline;
use crate::error::{Check, ParameterError};
use crate::function::Key;
use crate::measures::usual;
use crate::phase::Phase;
use crate::{Job, Order, Queueing, Serving, Variable};

/// Identical servers behind one queue, with a capacity and an [`Order`].
///
/// Within one round, finished jobs leave first, then arrivals join the queue while there is room,
/// and then the free servers choose among all that wait. A
/// [`Facility`](crate::queueing::Facility) adds shifts, impatience, breakdowns and more.
///
/// ```
/// use devs_modelbase::{Job, Order, Station, Variable};
///
/// let desk: Station = Station::new(2, Variable::exponential(4.0)?)?
///     .capacity(10)?
///     .order(Order::Priority(|job: &Job| job.class as f64));
/// # Ok::<(), devs_modelbase::ParameterError>(())
/// ```
#[atomic(
    inputs(
        /// A job to serve.
        job: J,
    ),
    outputs(
        /// Each job that was served.
        done: J,
        /// Each job that found the station full, at the instant when it came.
        overflow: J,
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
pub struct Station<J: Debug = Job, T: Time = f64, D = Variable> {
    service: D,
    servers: usize,
    capacity: usize,
    queue: Queue<J>,
    in_service: Departures<J, T>,
    turned_away: Vec<J>,
}

impl<J: Debug, T: Time, D: Distribution<f64>> Station<J, T, D> {
    /// An empty station, first come first served and without a limit, that draws from `service`
    /// as each service starts.
    ///
    /// # Errors
    ///
    /// If `servers` is 0.
    pub fn new(servers: usize, service: D) -> Result<Self, ParameterError> {
        Ok(Self {
            service,
            servers: Check("a station").at_least("servers", servers, 1)?,
            capacity: usize::MAX,
            queue: Queue::new(),
            in_service: Departures::new(),
            turned_away: Vec::new(),
        })
    }

    /// Limits the jobs in the station, those in service included: the K of M/M/c/K. A
    /// [`Frame`](crate::Frame) counts those that are turned away.
    ///
    /// # Errors
    ///
    /// If `capacity` is less than the number of servers.
    pub fn capacity(self, capacity: usize) -> Result<Self, ParameterError> {
        let check = Check("a station, which counts jobs in service too,");
        Ok(Self { capacity: check.at_least("capacity", capacity, self.servers)?, ..self })
    }

    /// Sets the order of service.
    #[must_use]
    #[track_caller]
    pub fn order(mut self, order: Order<J>) -> Self {
        self.queue.set_order(order.into());
        self
    }

    /// As [`Order::Priority`], with a closure that may capture.
    #[must_use]
    #[track_caller]
    pub fn priority(mut self, key: impl Fn(&J) -> f64 + Send + Sync + 'static) -> Self {
        self.queue.set_order(Discipline::Priority(Key::closure(key)));
        self
    }

    /// As [`Order::RoundRobin`], with a closure that may capture.
    #[must_use]
    #[track_caller]
    pub fn round_robin(mut self, class: impl Fn(&J) -> usize + Send + Sync + 'static) -> Self {
        self.queue.set_order(Discipline::RoundRobin(Key::closure(class)));
        self
    }

    /// Whether the event that is due ends a service, and does not only send overflow.
    #[inline]
    fn is_finishing(&self, now: T) -> bool {
        self.turned_away.is_empty() || self.in_service.next_time() <= now
    }

    #[inline(always)]
    fn release(&mut self, now: T) {
        if self.is_finishing(now) {
            self.in_service.remove_soonest();
        }
        self.turned_away.clear();
    }

    #[inline(always)]
    fn admit(&mut self, job: J, now: T) {
        if self.queue.len() + self.in_service.len() < self.capacity {
            self.queue.push(job, now.to_f64());
        } else {
            self.turned_away.push(job);
            self.queue.record_loss(now.to_f64());
        }
    }

    #[inline(always)]
    fn start_services(&mut self, cx: &mut Context<Self>) {
        if self.queue.is_plain() { self.fill_servers(cx) } else { self.fill_and_record(cx) }
    }

    #[inline(never)]
    fn fill_and_record(&mut self, cx: &mut Context<Self>) {
        self.fill_servers(cx);
        self.queue.record(self.in_service.len(), self.servers, cx.now().to_f64());
    }

    #[inline(always)]
    fn fill_servers(&mut self, cx: &mut Context<Self>) {
        while self.in_service.len() < self.servers
            && let Some(job) = self.queue.pop(cx.now().to_f64())
        {
            self.serve(job, cx);
        }
    }

    #[inline(always)]
    fn serve(&mut self, job: J, cx: &mut Context<Self>) {
        let due = deadline(self.service.sample(cx.rng()), "a service time", cx);
        self.in_service.add(due, job);
    }
}

impl<J: Debug + Clone, T: Time, D: Distribution<f64>> Atomic for Station<J, T, D> {
    #[inline]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        if !self.turned_away.is_empty() {
            return T::ZERO;
        }
        self.in_service.next_time().saturating_sub(cx.now())
    }

    #[inline(always)]
    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        if self.is_finishing(cx.now()) {
            self.in_service.send_soonest(&mut out.done);
        }
        for job in &self.turned_away {
            out.overflow.send(job.clone());
        }
    }

    #[inline(always)]
    fn internal(&mut self, cx: &mut Context<Self>) {
        self.release(cx.now());
        self.start_services(cx);
    }

    #[inline(always)]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let planned = self.in_service.next_time();
        for job in input.job.drain() {
            // With a server free nobody waits, so in this order the job would be served first.
            if self.in_service.len() < self.servers && self.queue.is_plain() {
                self.serve(job, cx);
            } else {
                self.admit(job, cx.now());
            }
        }
        if !self.queue.is_plain() {
            self.fill_and_record(cx);
        }
        let is_unchanged = self.turned_away.is_empty() && self.in_service.next_time() == planned;
        if is_unchanged { Schedule::Keep } else { Schedule::Reset }
    }

    #[inline]
    fn confluent(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.release(cx.now());
        input.job.drain().for_each(|job| self.admit(job, cx.now()));
        self.start_services(cx);
        Schedule::Reset
    }

    fn attach_meter(&mut self, meter: Meter) {
        let meter = meter.with([usual::THROUGHPUT, usual::UTILIZATION]);
        self.queue.set_meter(meter.with([usual::QUEUE_LENGTH, usual::WAIT, usual::LOST]));
        self.queue.record(self.in_service.len(), self.servers, 0.0);
    }

    fn attached_meter(&self) -> Option<&Meter> {
        self.queue.meter()
    }
}

impl<J: Debug, T: Time, D> Serving for Station<J, T, D> {
    #[inline]
    fn busy_servers(&self) -> usize {
        self.in_service.len()
    }

    #[inline]
    fn servers(&self) -> usize {
        self.servers
    }
}

impl<J: Debug, T: Time, D> Queueing for Station<J, T, D> {
    #[inline]
    fn queued(&self) -> usize {
        self.queue.len()
    }
}

impl<J: Debug, T: Time, D> Debug for Station<J, T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Station")
            .field("phase", &Phase::Busy.or_idle(self.busy_servers() > 0))
            .field("serving", &self.busy_servers())
            .field("queued", &self.queued())
            .finish()
    }
}
