//! The waiting line that a facility and a resource share: its order, and who leaves it unserved.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use devs_core::measure::{Measure, Meter};
use devs_core::prelude::*;
use devs_core::{HasPorts, Stream};

use super::JobTime;
use crate::chance::Source;
use crate::duration::deadline;
use crate::function::Code;
use crate::measures::usual::{self, Fate};
use crate::service::discipline::Discipline;
use crate::sorted::{Rank, Sorted};

type Balking<J> = dyn Fn(&J, usize) -> f64 + Send + Sync;
type BalkingCode<J> = Code<Arc<Balking<J>>>;

/// `X` is what the part keeps with a job.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound = "J: crate::saved::Saved, X: crate::saved::Saved, T: crate::saved::Saved + Time")
)]
pub(super) struct Line<J, T, X = ()> {
    pub(super) discipline: Discipline<J>,
    pub(super) capacity: usize,
    waiting: Sorted<f64, Waiter<J, T, X>>,
    tickets: u64,
    /// Under round robin, the turn goes to the first class from this one on.
    next_class: f64,
    balking: Option<Box<(BalkingCode<J>, Source)>>,
    patience: Option<Box<(JobTime<J>, Source)>>,
    /// When each job that has a patience gives up, and its place in `waiting`.
    limits: Sorted<T, Rank<f64>>,
    /// Those that found it full or balked, until they are sent.
    refused: Vec<J>,
}

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Waiter<J, T, X> {
    pub(super) job: J,
    pub(super) came: T,
    pub(super) gives_up: T,
    pub(super) kept: X,
}

impl<J, T: Time, X: Default> Line<J, T, X> {
    pub(super) fn new() -> Self {
        Self {
            discipline: Discipline::Fifo,
            capacity: usize::MAX,
            waiting: Sorted::new(),
            tickets: 0,
            next_class: 0.0,
            balking: None,
            patience: None,
            limits: Sorted::new(),
            refused: Vec::new(),
        }
    }

    pub(super) fn set_balking(&mut self, chance: Code<Arc<Balking<J>>>) {
        self.balking = Some(Box::new((chance, Source::new())));
    }

    pub(super) fn set_patience(&mut self, patience: JobTime<J>) {
        self.patience = Some(Box::new((patience, Source::new())));
    }

    pub(super) fn seed(&mut self, own: &Stream) {
        self.balking.iter_mut().for_each(|balking| balking.1.seed(own, "balk"));
        self.patience.iter_mut().for_each(|patience| patience.1.seed(own, "patience"));
    }

    pub(super) fn measures(&self) -> impl Iterator<Item = Measure> {
        let reasons = [
            self.balking.is_some().then_some(usual::BALKED),
            self.patience.is_some().then_some(usual::GAVE_UP),
        ];
        [usual::QUEUE_LENGTH, usual::WAIT, usual::LOST]
            .into_iter()
            .chain(reasons.into_iter().flatten())
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.waiting.len()
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Refuses `job`, or gives it a rank. `inside` is the number of jobs in the whole part.
    #[inline(always)]
    pub(super) fn admit<M: HasPorts<Time = T>>(
        &mut self,
        job: J,
        inside: usize,
        meter: &mut Meter,
        cx: &mut Context<M>,
    ) -> Option<(Rank<f64>, Waiter<J, T, X>)> {
        let now = cx.now();
        let is_full = inside >= self.capacity;
        if is_full || self.balking.is_some() && self.balks(&job, inside, cx) {
            if is_full { Fate::TurnedAway } else { Fate::Balked }.record(meter, now, now);
            self.refused.push(job);
            return None;
        }
        // Drawn even for a job that need not wait, so that each keeps its own in every scenario.
        let gives_up = match self.patience.as_deref_mut() {
            Some((time, source)) => deadline(time.draw(&job, &mut source.stream), "a patience", cx),
            None => T::INFINITY,
        };
        let rank = self.discipline.rank(&job, self.tickets);
        self.tickets += 1;
        Some((rank, Waiter { job, came: now, gives_up, kept: X::default() }))
    }

    #[inline(never)]
    fn balks<M: HasPorts>(&mut self, job: &J, inside: usize, cx: &mut Context<M>) -> bool {
        let Some((chance, source)) = self.balking.as_deref_mut() else { return false };
        let chance = chance(job, inside);
        if !(0.0..=1.0).contains(&chance) {
            cx.fail(format_args!("the chance to balk must be from 0 to 1, but it is {chance}"));
        }
        source.stream.random::<f64>() < chance
    }

    #[inline(always)]
    pub(super) fn push(&mut self, rank: Rank<f64>, waiter: Waiter<J, T, X>) {
        if waiter.gives_up < T::INFINITY {
            self.add_limit(waiter.gives_up, rank);
        }
        self.waiting.insert(rank, waiter);
    }

    #[inline(never)]
    fn add_limit(&mut self, limit: T, rank: Rank<f64>) {
        self.limits.insert(Rank { key: limit, ticket: rank.ticket }, rank);
    }

    #[inline(never)]
    fn remove_limit(&mut self, limit: T, rank: Rank<f64>) {
        self.limits.remove(Rank { key: limit, ticket: rank.ticket });
    }

    #[inline(never)]
    fn pop_in_turn(&mut self) -> Option<(Rank<f64>, Waiter<J, T, X>)> {
        let (rank, _) = self.peek()?;
        Some((rank, self.waiting.remove(rank)?))
    }

    /// The job whose turn it is.
    #[inline]
    pub(super) fn peek(&self) -> Option<(Rank<f64>, &J)> {
        let in_turn = match self.discipline {
            Discipline::RoundRobin(_) => self.waiting.from(self.next_class).next(),
            _ => None,
        };
        in_turn.or_else(|| self.waiting.first()).map(|(rank, waiter)| (rank, &waiter.job))
    }

    /// Takes out the job that `peek` shows.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<(Rank<f64>, Waiter<J, T, X>)> {
        let (rank, waiter) = if let Discipline::RoundRobin(_) = self.discipline {
            self.pop_in_turn()?
        } else {
            self.waiting.pop_first()?
        };
        if waiter.gives_up < T::INFINITY {
            self.remove_limit(waiter.gives_up, rank);
        }
        self.pass_turn(rank);
        Some((rank, waiter))
    }

    /// Notes that a job of this rank has had its turn.
    #[inline]
    pub(super) fn pass_turn(&mut self, rank: Rank<f64>) {
        self.next_class = rank.key + 1.0;
    }

    /// When it next has a job to send on `overflow`.
    #[inline(always)]
    pub(super) fn next_loss(&self, now: T) -> T {
        match (self.refused.is_empty(), &self.patience) {
            (false, _) => now,
            (true, None) => T::INFINITY,
            (true, Some(_)) => self.limits.earliest(),
        }
    }

    /// The refused job, if it is the only one to be lost by `now`.
    #[inline(always)]
    pub(super) fn lone_refusal(&self, now: T) -> Option<&J> {
        self.refused.first().filter(|_| self.refused.len() == 1 && self.limits.earliest() > now)
    }

    #[inline(always)]
    pub(super) fn forget_refusals(&mut self) {
        self.refused.clear();
    }

    /// Visits the refused jobs, and those that give up by `limit`.
    #[inline]
    pub(super) fn losses(&self, limit: Option<T>, mut visit: impl FnMut(&J)) {
        self.refused.iter().for_each(&mut visit);
        if let Some(limit) = limit {
            self.limits.up_to(limit, |&rank| {
                self.waiting.get(rank).into_iter().for_each(|waiter| visit(&waiter.job));
            });
        }
    }

    /// Removes the jobs that `losses` visits.
    #[inline]
    pub(super) fn drop_losses(&mut self, limit: Option<T>, meter: &mut Meter) {
        self.refused.clear();
        while let Some(limit) = limit
            && self.limits.earliest() <= limit
            && let Some((_, rank)) = self.limits.pop_first()
            && let Some(waiter) = self.waiting.remove(rank)
        {
            Fate::GaveUp.record(meter, waiter.came, limit);
        }
    }
}

/// The builder methods of a part with a field `line`. `$part` names it in errors.
macro_rules! line_options {
    ($part:literal) => {
        /// Sets the order of service.
        #[must_use]
        #[track_caller]
        pub fn order(mut self, order: crate::Order<J>) -> Self {
            self.line.discipline = order.into();
            self
        }

        /// As [`Order::Priority`](crate::Order::Priority), with a closure that may capture.
        #[must_use]
        #[track_caller]
        pub fn priority(mut self, key: impl Fn(&J) -> f64 + Send + Sync + 'static) -> Self {
            self.line.discipline = Discipline::Priority(crate::function::Key::closure(key));
            self
        }

        /// As [`Order::RoundRobin`](crate::Order::RoundRobin), with a closure that may capture.
        #[must_use]
        #[track_caller]
        pub fn round_robin(mut self, class: impl Fn(&J) -> usize + Send + Sync + 'static) -> Self {
            self.line.discipline = Discipline::RoundRobin(crate::function::Key::closure(class));
            self
        }

        /// Limits the jobs inside, not only those that wait. Any more leave on `overflow`.
        ///
        /// # Errors
        ///
        /// If `capacity` is 0.
        pub fn capacity(mut self, capacity: usize) -> Result<Self, ParameterError> {
            self.line.capacity = Check($part).at_least("capacity", capacity, 1)?;
            Ok(self)
        }

        /// Lets a job that finds room balk, and leave on `overflow`. `chance` gets the job and the
        /// number of jobs inside; a result outside 0 to 1 ends the run with an error.
        #[must_use]
        #[track_caller]
        pub fn balk(mut self, chance: impl Fn(&J, usize) -> f64 + Send + Sync + 'static) -> Self {
            self.line.set_balking(crate::function::Code::shared(chance, |chance| chance as _));
            self
        }

        /// Lets a job give up, and leave on `overflow`, if its turn has not come this long after it
        /// joined the queue.
        #[must_use]
        pub fn patience(mut self, patience: impl Into<super::JobTime<J>>) -> Self {
            self.line.set_patience(patience.into());
            self
        }
    };
}

pub(super) use line_options;
