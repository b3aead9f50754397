//! Units that a job takes, keeps across other parts, and gives back.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::mem;

use devs_core::Stream;
use devs_core::measure::Meter;
use devs_core::prelude::*;

use super::Timetable;
use super::line::{Line, Waiter, line_options};
use super::timetable::Roster;
use crate::duration::earlier;
use crate::error::{Check, ParameterError};
use crate::function::Code;
use crate::measures::usual::{self, Fate};
use crate::phase::Phase;
use crate::service::discipline::Discipline;
use crate::sorted::{Rank, Sorted};
use crate::{Job, Queueing, Serving};

type Needs<J> = dyn Fn(&J, usize) -> usize + Send + Sync;

/// Beds, tools or pallets: a job waits for its units, goes on with them, and keeps them until it
/// comes back on `release`.
///
/// It may have several pools. A job takes all that it needs of them at once or nothing, so two
/// jobs never wait for one another, and no job overtakes the one whose turn it is.
///
/// ```
/// use devs_modelbase::Job;
/// use devs_modelbase::queueing::Resource;
///
/// // An operation needs one of 3 theatres, and 2 of 7 nurses, or 4 if it is of class 1.
/// let teams: Resource =
///     Resource::new(3)?.and(7)?.needs(|job: &Job, pool| [1, 2 + 2 * job.class][pool]);
/// # Ok::<(), devs_modelbase::ParameterError>(())
/// ```
#[atomic(
    inputs(
        /// A job that asks for its units.
        job: J,
        /// A job that gives them back; its class may have changed. One that has none is an error.
        release: J,
    ),
    outputs(
        /// Each job, once it has its units.
        done: J,
        /// Each job that found it full, balked or gave up.
        overflow: J,
    ),
    random,
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "J: crate::saved::Saved, T: crate::saved::Saved"))]
pub struct Resource<J: Debug = Job, T: Time = f64> {
    pools: Vec<Pool<T>>,
    needs: Option<Code<Arc<Needs<J>>>>,
    line: Line<J, T>,
    /// By `id`, each as it was when it took its units.
    holders: Sorted<u64, J>,
    granted: Vec<J>,
    /// The instant of the planned event. The clock may differ from it in the last bit.
    next: T,
    next_shift: T,
    /// Whether all that the planned event does is to send one job on `done`.
    is_lone_grant: bool,
    meter: Meter,
    /// Until its `init`, which all that is saved has had.
    #[cfg_attr(feature = "serde", serde(skip))]
    is_new: bool,
}

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Pool<T> {
    units: Roster<T>,
    in_use: usize,
}

impl<J: Debug, T: Time> Resource<J, T> {
    /// One pool, first come first served, of which each job needs one unit. `units` is a number or
    /// a [`Timetable`]; when it shrinks, no job loses what it holds.
    ///
    /// # Errors
    ///
    /// If it never has a unit.
    pub fn new(units: impl Into<Timetable<usize>>) -> Result<Self, ParameterError> {
        let empty = Self {
            pools: Vec::new(),
            needs: None,
            line: Line::new(),
            holders: Sorted::new(),
            granted: Vec::new(),
            next: T::INFINITY,
            next_shift: T::INFINITY,
            is_lone_grant: false,
            meter: Meter::default(),
            is_new: true,
        };
        empty.and(units)
    }

    /// Adds a pool. They are numbered from 0.
    ///
    /// # Errors
    ///
    /// If it never has a unit.
    pub fn and(mut self, units: impl Into<Timetable<usize>>) -> Result<Self, ParameterError> {
        let units = Roster::new(Check("a resource"), "units", units.into())?;
        self.next_shift = earlier(self.next_shift, units.next);
        self.pools.push(Pool { units, in_use: 0 });
        Ok(self)
    }

    /// Lets each job take `units(job, pool)` of each pool, in place of 1. More than the pool ever
    /// has ends the run with an error.
    #[must_use]
    #[track_caller]
    pub fn needs(self, units: impl Fn(&J, usize) -> usize + Send + Sync + 'static) -> Self {
        Self { needs: Some(Code::shared(units, |units| units as _)), ..self }
    }

    line_options!("a resource");

    /// The jobs that wait for units or hold them.
    #[inline]
    pub fn inside(&self) -> usize {
        self.line.len() + self.holders.len()
    }

    #[inline]
    fn need(&self, job: &J, pool: usize) -> usize {
        self.needs.as_ref().map_or(1, |needs| needs(job, pool))
    }

    /// Whether it has one pool, of which each job needs one unit.
    #[inline(always)]
    fn is_plain(&self) -> bool {
        self.needs.is_none() && self.pools.len() == 1
    }

    /// The instant by which jobs give up in the planned event. They wait a round for a new shift.
    #[inline]
    fn patience_limit(&self) -> Option<T> {
        (self.next_shift > self.next).then_some(self.next)
    }

    #[cold]
    fn change_shifts(&mut self, time: T) {
        self.pools.iter_mut().for_each(|pool| pool.units.advance_to(time));
        let shifts = self.pools.iter().map(|pool| pool.units.next);
        self.next_shift = shifts.fold(T::INFINITY, earlier);
    }
}

impl<J: Debug + Clone + AsRef<Job<T>>, T: Time> Resource<J, T> {
    /// Takes and returns its bags, so that those of a lone grant can live in registers.
    #[inline(never)]
    fn send_all(&self, mut out: ResourceOutputs<J, T>) -> ResourceOutputs<J, T> {
        out.done.extend(self.granted.iter().cloned());
        self.line.losses(self.patience_limit(), |job| out.overflow.send(job.clone()));
        out
    }

    /// Removes what `send_all` has sent.
    #[inline(never)]
    fn fire(&mut self) {
        self.granted.clear();
        self.line.drop_losses(self.patience_limit(), &mut self.meter);
        if self.next_shift <= self.next {
            self.change_shifts(self.next);
        }
    }

    #[inline(always)]
    fn receive(&mut self, input: &mut ResourceInputs<J, T>, cx: &mut Context<Self>) {
        // Under Classic DEVS, input can come before a change of shift that is due.
        if self.next_shift <= cx.now() {
            self.change_shifts(cx.now());
        }
        for job in input.release.iter() {
            self.release(job, cx);
        }
        if input.job.len() > 1 {
            input.job.drain().for_each(|job| self.admit(job, false, cx));
        } else if let Some(job) = input.job.first() {
            self.admit(job.clone(), true, cx);
        }
    }

    /// A job that `is_alone` has no rival in this round but those in the queue.
    #[inline(never)]
    fn admit(&mut self, job: J, is_alone: bool, cx: &mut Context<Self>) {
        if self.needs.is_some() {
            self.check_needs(&job, cx);
        }
        let Some((rank, waiter)) = self.line.admit(job, self.inside(), &mut self.meter, cx) else {
            return;
        };
        if is_alone && self.line.is_empty() && self.has_units_for(&waiter.job) {
            self.line.pass_turn(rank);
            self.grant(rank, waiter, cx.now());
        } else {
            self.line.push(rank, waiter);
        }
    }

    #[inline(never)]
    fn check_needs(&self, job: &J, cx: &mut Context<Self>) {
        for (number, pool) in self.pools.iter().enumerate() {
            let (need, most) = (self.need(job, number), pool.units.most());
            if need > most {
                cx.fail(format_args!(
                    "{job:?} needs {need} units of pool {number}, which never has more than {most}"
                ));
            }
        }
    }

    #[inline(never)]
    fn release(&mut self, job: &J, cx: &mut Context<Self>) {
        let known = job.as_ref();
        let same = self.holders.take(known.id, |held| held.as_ref() == known);
        let is_twin = |held: &J| held.as_ref().created == known.created;
        let Some(held) = same.or_else(|| self.holders.take(known.id, is_twin)) else {
            return cx.fail(format_args!("{job:?} came on `release`, but holds none of its units"));
        };
        self.for_each_need(&held, |in_use, need| *in_use -= need);
    }

    #[inline(always)]
    fn for_each_need(&mut self, job: &J, change: impl Fn(&mut usize, usize)) {
        if self.is_plain() {
            return change(&mut self.pools[0].in_use, 1);
        }
        for pool in 0..self.pools.len() {
            let need = self.need(job, pool);
            change(&mut self.pools[pool].in_use, need);
        }
    }

    #[inline(always)]
    fn has_units_for(&self, job: &J) -> bool {
        let free = |pool: &Pool<T>| pool.units.on_duty.saturating_sub(pool.in_use);
        if self.is_plain() {
            return free(&self.pools[0]) > 0;
        }
        self.pools.iter().enumerate().all(|(number, pool)| self.need(job, number) <= free(pool))
    }

    #[inline(always)]
    fn grant(&mut self, rank: Rank<f64>, Waiter { job, came, .. }: Waiter<J, T, ()>, now: T) {
        self.for_each_need(&job, |in_use, need| *in_use += need);
        Fate::Served.record(&mut self.meter, came, now);
        self.meter.record(usual::THROUGHPUT, now, 1.0);
        self.granted.push(job.clone());
        self.holders.insert(Rank { key: job.as_ref().id, ticket: rank.ticket }, job);
    }

    #[inline(never)]
    fn serve_queue(&mut self, now: T) {
        while self.line.peek().is_some_and(|(_, job)| self.has_units_for(job))
            && let Some((rank, waiter)) = self.line.pop()
        {
            self.grant(rank, waiter, now);
        }
    }

    /// Hands out all that it can, and plans the next event.
    #[inline(always)]
    fn settle(&mut self, now: T) {
        if !self.line.is_empty() {
            self.serve_queue(now);
        }
        self.plan(now);
        if self.meter.is_on() {
            self.record_levels(now);
        }
    }

    #[inline(always)]
    fn plan(&mut self, now: T) {
        let next = earlier(self.next_shift, self.line.next_loss(now));
        self.next = if self.granted.is_empty() { next } else { earlier(next, now) };
        self.is_lone_grant = self.granted.len() == 1 && now < next;
    }

    #[inline(never)]
    fn record_levels(&mut self, now: T) {
        let (in_use, units) = (self.busy_servers() as f64, self.servers() as f64);
        self.meter.record_ratio(usual::UTILIZATION, now, in_use, units);
        usual::record_queue(&mut self.meter, now, self.line.len());
        if self.pools.len() > 1 {
            for (number, pool) in self.pools.iter().enumerate() {
                let (in_use, units) = (pool.in_use as f64, pool.units.on_duty as f64);
                self.meter.record_ratio(usual::UTILIZATION.of(number), now, in_use, units);
            }
        }
    }
}

impl<J: Debug + Clone + AsRef<Job<T>>, T: Time> Atomic for Resource<J, T> {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.is_new = false;
        self.line.seed(cx.rng());
        self.settle(cx.now());
    }

    fn needs_init(&self) -> bool {
        self.is_new
    }

    fn reseed(&mut self, stream: &mut Stream) {
        self.line.seed(stream);
    }

    #[inline]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        self.next.saturating_sub(cx.now())
    }

    #[inline(always)]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        match self.granted.first() {
            Some(job) if self.is_lone_grant => out.done.send(job.clone()),
            _ => *out = self.send_all(mem::take(out)),
        }
    }

    #[inline(always)]
    fn internal(&mut self, cx: &mut Context<Self>) {
        if self.is_lone_grant {
            self.granted.clear();
            return self.plan(cx.now());
        }
        self.fire();
        self.settle(cx.now());
    }

    #[inline(always)]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let planned = self.next;
        self.receive(input, cx);
        self.settle(cx.now());
        if self.next == planned { Schedule::Keep } else { Schedule::Reset }
    }

    fn confluent(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.fire();
        self.receive(input, cx);
        self.settle(cx.now());
        Schedule::Reset
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.meter = meter.with([usual::THROUGHPUT, usual::UTILIZATION]).with(self.line.measures());
    }

    fn attached_meter(&self) -> Option<&Meter> {
        Some(&self.meter)
    }
}

/// Counts the units of all pools together.
impl<J: Debug, T: Time> Serving for Resource<J, T> {
    #[inline]
    fn busy_servers(&self) -> usize {
        self.pools.iter().map(|pool| pool.in_use).sum()
    }

    #[inline]
    fn servers(&self) -> usize {
        self.pools.iter().fold(0, |sum, pool| sum.saturating_add(pool.units.on_duty))
    }
}

impl<J: Debug, T: Time> Queueing for Resource<J, T> {
    #[inline]
    fn queued(&self) -> usize {
        self.line.len()
    }
}

impl<J: Debug, T: Time> Debug for Resource<J, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Resource")
            .field("phase", &Phase::Busy.or_idle(!self.holders.is_empty()))
            .field("units", &self.servers())
            .field("in_use", &self.busy_servers())
            .field("queued", &self.queued())
            .finish()
    }
}
