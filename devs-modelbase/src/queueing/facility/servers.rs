//! The occupied servers of a facility, each working, down or blocked.

use alloc::boxed::Box;
use alloc::vec::Vec;

use devs_core::prelude::*;
use devs_core::{HasPorts, Stream};
use rand_distr::Distribution;

use crate::Variable;
use crate::chance::Source;
use crate::duration::deadline;
use crate::function::Code;
use crate::sorted::{Rank, Sorted};

type IsSame<J> = fn(&J, &J) -> bool;

#[derive(Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Work {
    pub(super) total: f64,
    pub(super) left: f64,
}

/// A job on a server. `work` and `uptime` are what will be left when its stage ends.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Service<J> {
    job: J,
    rank: Rank<f64>,
    work: Work,
    uptime: f64,
    stage: Stage,
}

/// A whole word, so that a service is copied without padding.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[repr(u64)]
enum Stage {
    Finishing,
    Failing,
    Mending,
}

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Breakdowns {
    uptime: (Variable, Source),
    repair: (Variable, Source),
    /// The uptime left to each free server that has worked before. The last one is used first.
    free: Vec<f64>,
}

impl Breakdowns {
    #[cold]
    fn new_uptime(&mut self) -> f64 {
        self.uptime.0.sample(&mut self.uptime.1.stream)
    }
}

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound = "J: crate::saved::Saved, T: crate::saved::Saved + Time")
)]
pub(super) struct Servers<J, T> {
    /// By the instant at which each one's stage ends.
    services: Sorted<T, Service<J>>,
    /// The earliest of those instants, and whether all that happens then is that one job finishes.
    next: (T, bool),
    occupied: usize,
    tickets: u64,
    down: usize,
    breakdowns: Option<Box<Breakdowns>>,
    /// Set if finished jobs block their servers.
    pub(super) is_same: Option<Code<IsSame<J>>>,
    /// Each such job, and its server's uptime.
    blocked: Vec<(J, f64)>,
}

impl<J, T: Time> Servers<J, T> {
    pub(super) fn new() -> Self {
        let (services, blocked) = (Sorted::new(), Vec::new());
        let next = (T::INFINITY, false);
        Self {
            services,
            next,
            occupied: 0,
            tickets: 0,
            down: 0,
            breakdowns: None,
            is_same: None,
            blocked,
        }
    }

    pub(super) fn set_breakdowns(&mut self, uptime: Variable, repair: Variable) {
        let (uptime, repair) = ((uptime, Source::new()), (repair, Source::new()));
        self.breakdowns = Some(Box::new(Breakdowns { uptime, repair, free: Vec::new() }));
    }

    pub(super) fn can_fail(&self) -> bool {
        self.breakdowns.is_some()
    }

    pub(super) fn seed(&mut self, own: &Stream) {
        if let Some(breakdowns) = &mut self.breakdowns {
            breakdowns.uptime.1.seed(own, "uptime");
            breakdowns.repair.1.seed(own, "repair");
        }
    }

    #[inline]
    pub(super) fn occupied(&self) -> usize {
        self.occupied
    }

    #[inline]
    pub(super) fn working(&self) -> usize {
        self.services.len() - self.down
    }

    #[inline]
    pub(super) fn down(&self) -> usize {
        self.down
    }

    #[inline]
    pub(super) fn blocked(&self) -> usize {
        self.blocked.len()
    }

    #[inline(always)]
    pub(super) fn next_event(&self) -> T {
        self.next.0
    }

    /// Puts a job on a free server.
    #[inline(always)]
    pub(super) fn start<M: HasPorts<Time = T>>(
        &mut self,
        (rank, job): (Rank<f64>, J),
        work: Work,
        cx: &mut Context<M>,
    ) {
        let uptime = match &mut self.breakdowns {
            Some(breakdowns) => breakdowns.free.pop().unwrap_or_else(|| breakdowns.new_uptime()),
            None => f64::INFINITY,
        };
        self.occupied += 1;
        let mut service = Service { job, rank, work, uptime, stage: Stage::Finishing };
        let due = service.go_on(cx);
        self.add(due, service);
    }

    #[inline(always)]
    fn add(&mut self, due: T, service: Service<J>) {
        // One that comes later than the next changes nothing about it.
        if due <= self.next.0 {
            self.next = (due, due < self.next.0 && service.stage == Stage::Finishing);
        }
        self.services.insert(Rank { key: due, ticket: self.tickets }, service);
        self.tickets += 1;
    }

    #[inline(always)]
    fn free(&mut self, uptime: f64) {
        self.occupied -= 1;
        if let Some(breakdowns) = &mut self.breakdowns {
            breakdowns.free.push(uptime);
        }
    }

    /// Whether the next event finishes one job, and nothing else happens on a server then.
    #[inline(always)]
    pub(super) fn finishes_one(&self) -> bool {
        self.next.1
    }

    #[inline(always)]
    fn look_ahead(&mut self) {
        let is_lone =
            self.services.lone_first().is_some_and(|first| first.stage == Stage::Finishing);
        self.next = (self.services.earliest(), is_lone);
    }

    #[inline(always)]
    pub(super) fn first_job(&self) -> Option<&J> {
        self.services.first().map(|(_, service)| &service.job)
    }

    /// Ends the first service, which must be finishing.
    #[inline(always)]
    pub(super) fn finish_first(&mut self) {
        let Some((_, Service { job, uptime, .. })) = self.services.pop_first() else { return };
        match self.is_same {
            Some(_) => self.blocked.push((job, uptime)),
            None => self.free(uptime),
        }
        self.look_ahead();
    }

    /// Visits the jobs that are finished by `time`.
    #[inline]
    pub(super) fn finishing(&self, time: T, mut visit: impl FnMut(&J)) {
        self.services.up_to(time, |service| {
            if service.stage == Stage::Finishing {
                visit(&service.job);
            }
        });
    }

    /// Ends the stages that end by `time`, and returns how many jobs that finishes.
    #[inline(always)]
    pub(super) fn advance_to<M: HasPorts<Time = T>>(
        &mut self,
        time: T,
        cx: &mut Context<M>,
    ) -> u32 {
        // A stage that begins here and takes no time must wait for a round with an output.
        let (first_new, mut finished) = (self.tickets, 0);
        while let Some((due, service)) = self.services.first()
            && due.key <= time
            && due.ticket < first_new
        {
            if service.stage == Stage::Finishing {
                self.finish_first();
                finished += 1;
            } else if let Some((_, service)) = self.services.pop_first() {
                self.look_ahead();
                self.fail_or_mend(service, time, cx);
            }
        }
        finished
    }

    #[cold]
    fn fail_or_mend<M: HasPorts<Time = T>>(
        &mut self,
        mut service: Service<J>,
        time: T,
        cx: &mut Context<M>,
    ) {
        let breakdowns = self.breakdowns.as_mut().expect("only then does a server fail");
        let due = if service.stage == Stage::Failing {
            self.down += 1;
            service.stage = Stage::Mending;
            deadline(breakdowns.repair.0.sample(&mut breakdowns.repair.1.stream), "a repair", cx)
        } else {
            self.down -= 1;
            service.uptime = breakdowns.new_uptime();
            service.go_on(cx)
        };
        // The clock may be a bit short of `time`, and this must not overtake others that are due.
        self.add(if due < time { time } else { due }, service);
    }

    #[inline(always)]
    pub(super) fn release<M: HasPorts>(&mut self, job: &J, cx: &mut Context<M>) {
        let Some(is_same) = self.is_same else {
            return cx
                .fail("a job came on `release`, but it holds none; add `.wait_for_release()`");
        };
        if let Some(place) = self.blocked.iter().position(|(other, _)| is_same(other, job)) {
            let (_, uptime) = self.blocked.swap_remove(place);
            self.free(uptime);
        }
    }

    /// Takes the job of the last rank off its server, if its key is above `key`.
    pub(super) fn interrupt(&mut self, key: f64, now: T) -> Option<(Rank<f64>, J, Work)> {
        let mut last: Option<(Rank<T>, Rank<f64>)> = None;
        self.services.iter().for_each(|(due, Service { rank, stage, .. })| {
            let may_yield = rank.key > key && *stage != Stage::Mending && due.key > now;
            if may_yield && last.is_none_or(|(_, other)| other < *rank) {
                last = Some((due, *rank));
            }
        });
        let (due, _) = last?;
        let Service { job, rank, mut work, uptime, .. } = self.services.remove(due)?;
        self.look_ahead();
        let unspent = due.key.saturating_sub(now).to_f64();
        work.left += unspent;
        self.free(uptime + unspent);
        Some((rank, job, work))
    }
}

impl<J> Service<J> {
    /// Works until the job is finished or the server fails, and returns that instant.
    #[inline(always)]
    fn go_on<M: HasPorts>(&mut self, cx: &mut Context<M>) -> M::Time {
        let (stage, span, purpose) = if self.uptime < self.work.left {
            (Stage::Failing, self.uptime, "an uptime")
        } else {
            (Stage::Finishing, self.work.left, "a service time")
        };
        self.stage = stage;
        // `max` turns what is left of an endless span from NaN into 0.
        self.work.left = (self.work.left - span).max(0.0);
        self.uptime -= span;
        deadline(span, purpose, cx)
    }
}
