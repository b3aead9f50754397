//! What a facility does in a round.

use core::fmt::Debug;
use core::mem;

use devs_core::Stream;
use devs_core::measure::Meter;
use devs_core::prelude::*;

use super::servers::Work;
use super::{Facility, FacilityInputs, FacilityOutputs, Interrupted};
use crate::duration::earlier;
use crate::measures::usual::{self, Fate};
use crate::queueing::line::Waiter;
use crate::service::discipline::Discipline;
use crate::sorted::Rank;

/// What the planned event is known to be. Nearly all are one of the first three, which are short.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Event {
    OneDone,
    OneTaken,
    OneRefused,
    Any,
}

impl<J: Debug + Clone, T: Time> Facility<J, T> {
    /// The instant by which jobs give up in the planned event. They wait a round if a server may
    /// become free in it.
    #[inline]
    fn patience_limit(&self) -> Option<T> {
        (self.servers.next_event() > self.next && self.staff.next > self.next).then_some(self.next)
    }

    /// Takes and returns its bags, so that those of a short event can live in registers.
    #[inline(never)]
    fn send_all(&self, mut out: FacilityOutputs<J, T>) -> FacilityOutputs<J, T> {
        self.servers.finishing(self.next, |job| out.done.send(job.clone()));
        self.line.losses(self.patience_limit(), |job| out.overflow.send(job.clone()));
        out.taken.extend(self.taken.iter().cloned());
        out
    }

    /// Removes what `send_all` has sent.
    #[inline(never)]
    fn fire(&mut self, cx: &mut Context<Self>) {
        self.taken.clear();
        self.line.drop_losses(self.patience_limit(), &mut self.meter);
        self.staff.advance_to(self.next);
        let finished = self.servers.advance_to(self.next, cx);
        if finished > 0 {
            self.meter.record(usual::THROUGHPUT, cx.now(), finished.into());
        }
    }

    #[inline(always)]
    fn receive(&mut self, input: &mut FacilityInputs<J, T>, cx: &mut Context<Self>) {
        // Under Classic DEVS, input can come before a change of shift that is due.
        self.staff.advance_to(cx.now());
        for job in input.release.iter() {
            self.servers.release(job, cx);
        }
        if input.job.len() > 1 {
            input.job.drain().for_each(|job| self.arrive(job, false, cx));
        } else if let Some(job) = input.job.first() {
            self.arrive(job.clone(), true, cx);
        }
    }

    #[inline(always)]
    fn arrive(&mut self, job: J, is_alone: bool, cx: &mut Context<Self>) {
        if self.blocks && (!self.outside.is_empty() || self.inside() >= self.line.capacity) {
            self.outside.push_back(job);
        } else {
            self.admit(job, is_alone, cx);
        }
    }

    /// A job that `is_alone` has no rival in this round but those in the queue.
    #[inline(never)]
    fn admit(&mut self, job: J, is_alone: bool, cx: &mut Context<Self>) {
        if self.blocks {
            self.taken.push(job.clone());
        }
        let Some((rank, waiter)) = self.line.admit(job, self.inside(), &mut self.meter, cx) else {
            return;
        };
        if is_alone && self.line.is_empty() && self.servers.occupied() < self.staff.on_duty {
            self.line.pass_turn(rank);
            self.start(rank, waiter, cx);
        } else {
            self.line.push(rank, waiter);
        }
    }

    #[inline(always)]
    fn start(
        &mut self,
        rank: Rank<f64>,
        waiter: Waiter<J, T, Option<Work>>,
        cx: &mut Context<Self>,
    ) {
        let work = waiter.kept.unwrap_or_else(|| {
            Fate::Served.record(&mut self.meter, waiter.came, cx.now());
            let total = self.service.draw(&waiter.job, cx.rng());
            Work { total, left: total }
        });
        self.servers.start((rank, waiter.job), work, cx);
    }

    /// Frees a server for the first waiting job, if that job may have one.
    #[inline(never)]
    fn make_way(&mut self, interrupted: Interrupted, now: T) -> bool {
        let Some((rank, _)) = self.line.peek() else { return false };
        let Some((rank, job, mut work)) = self.servers.interrupt(rank.key, now) else {
            return false;
        };
        if interrupted == Interrupted::Restart {
            work.left = work.total;
        }
        self.line.push(rank, Waiter { job, came: now, gives_up: T::INFINITY, kept: Some(work) });
        self.meter.record(usual::INTERRUPTIONS, now, 1.0);
        true
    }

    /// Lets every job move on that can, and plans the next event.
    #[inline(always)]
    fn settle(&mut self, cx: &mut Context<Self>) {
        let has_room = !self.outside.is_empty() && self.inside() < self.line.capacity;
        let has_server = self.servers.occupied() < self.staff.on_duty || self.interrupted.is_some();
        if !self.line.is_empty() && has_server || has_room {
            self.move_jobs(cx);
        }
        self.plan(cx.now());
        if self.meter.is_on() {
            self.record_levels(cx.now());
        }
    }

    #[inline(never)]
    fn move_jobs(&mut self, cx: &mut Context<Self>) {
        let now = cx.now();
        while !self.outside.is_empty()
            && self.inside() < self.line.capacity
            && let Some(job) = self.outside.pop_front()
        {
            self.admit(job, false, cx);
        }
        while !self.line.is_empty()
            && (self.servers.occupied() < self.staff.on_duty
                || self.servers.occupied() == self.staff.on_duty
                    && self.interrupted.is_some_and(|interrupted| self.make_way(interrupted, now)))
            && let Some((rank, waiter)) = self.line.pop()
        {
            self.start(rank, waiter, cx);
        }
    }

    #[inline(always)]
    fn plan(&mut self, now: T) {
        let service = self.servers.next_event();
        let other = earlier(self.staff.next, self.line.next_loss(now));
        let next = earlier(service, other);
        (self.next, self.event) = match self.taken.len() {
            0 if service < other && self.servers.finishes_one() => (next, Event::OneDone),
            0 if now < earlier(service, self.staff.next)
                && self.line.lone_refusal(now).is_some() =>
            {
                (now, Event::OneRefused)
            }
            0 => (next, Event::Any),
            1 if now < next => (now, Event::OneTaken),
            _ => (earlier(next, now), Event::Any),
        };
    }

    #[inline(never)]
    fn record_levels(&mut self, now: T) {
        let Self { meter, servers, staff, line, .. } = self;
        let staff = staff.on_duty as f64;
        meter.record_ratio(usual::UTILIZATION, now, servers.working() as f64, staff);
        meter.record_ratio(usual::BLOCKED, now, servers.blocked() as f64, staff);
        meter.record_ratio(usual::DOWN, now, servers.down() as f64, staff);
        usual::record_queue(meter, now, line.len());
    }
}

impl<J: Debug + Clone, T: Time> Atomic for Facility<J, T> {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.is_new = false;
        if self.interrupted.is_some() && !matches!(self.line.discipline, Discipline::Priority(_)) {
            cx.fail("it is to interrupt jobs, but they have no priorities; add `.priority(..)`");
        }
        if self.blocks && self.line.capacity == usize::MAX {
            cx.fail("it is to block when full, but it is never full; add `.capacity(..)`");
        }
        self.line.seed(cx.rng());
        self.servers.seed(cx.rng());
        self.settle(cx);
    }

    fn needs_init(&self) -> bool {
        self.is_new
    }

    fn reseed(&mut self, stream: &mut Stream) {
        self.line.seed(stream);
        self.servers.seed(stream);
    }

    #[inline(always)]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        self.next.saturating_sub(cx.now())
    }

    #[inline(always)]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        match self.event {
            Event::OneDone if let Some(job) = self.servers.first_job() => {
                out.done.send(job.clone())
            }
            Event::OneTaken if let Some(job) = self.taken.first() => out.taken.send(job.clone()),
            Event::OneRefused if let Some(job) = self.line.lone_refusal(self.next) => {
                out.overflow.send(job.clone())
            }
            _ => *out = self.send_all(mem::take(out)),
        }
    }

    #[inline(always)]
    fn internal(&mut self, cx: &mut Context<Self>) {
        match self.event {
            Event::OneDone => {
                self.servers.finish_first();
                self.meter.record(usual::THROUGHPUT, cx.now(), 1.0);
            }
            Event::OneTaken => {
                self.taken.clear();
                return self.plan(cx.now());
            }
            Event::OneRefused => {
                self.line.forget_refusals();
                return self.plan(cx.now());
            }
            Event::Any => self.fire(cx),
        }
        self.settle(cx);
    }

    #[inline(always)]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let planned = self.next;
        self.receive(input, cx);
        self.settle(cx);
        if self.next == planned { Schedule::Keep } else { Schedule::Reset }
    }

    fn confluent(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.fire(cx);
        self.receive(input, cx);
        self.settle(cx);
        Schedule::Reset
    }

    fn attach_meter(&mut self, meter: Meter) {
        let optional = [
            self.servers.is_same.map(|_| usual::BLOCKED),
            self.servers.can_fail().then_some(usual::DOWN),
            self.interrupted.map(|_| usual::INTERRUPTIONS),
        ];
        let meter = meter.with([usual::THROUGHPUT, usual::UTILIZATION]);
        self.meter = meter.with(optional.into_iter().flatten()).with(self.line.measures());
    }

    fn attached_meter(&self) -> Option<&Meter> {
        Some(&self.meter)
    }
}
