//! The source of jobs.

use alloc::boxed::Box;
use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::prelude::*;
use rand_distr::Distribution;

use crate::duration::duration;
use crate::error::{Check, ParameterError};
use crate::phase::Phase;
use crate::variable::Weighted;
use crate::{Job, Variable};

/// Creates jobs, with a periodic or random gap before each.
///
/// ```
/// use devs_modelbase::{Generator, Variable};
///
/// let calls: Generator =
///     Generator::new(Variable::exponential(5.0)?).classes([(0, 0.8), (1, 0.2)])?.limit(1_000);
/// # Ok::<(), devs_modelbase::ParameterError>(())
/// ```
#[atomic(
    inputs(
        /// Starts a generator that is stopped; one that runs keeps its schedule.
        start: (),
        /// Cancels the planned job until the next `start`. It wins over a simultaneous `start`.
        stop: (),
        /// Asks a [pulled](Generator::pulled) generator for one more job.
        pull: (),
    ),
    outputs(
        /// Each new job.
        job: J,
    ),
    random,
    time = T,
)]
#[derive(Clone)]
pub struct Generator<J: Debug = Job, T: Time = f64, D = Variable> {
    gap: D,
    first_gap: Option<T>,
    mix: Option<Box<Weighted<usize>>>,
    /// `output` cannot draw, so the class is drawn a job ahead.
    next_class: usize,
    sent: u64,
    limit: u64,
    /// How many jobs have been asked for so far: without end, unless the generator is pulled.
    requested: u64,
    is_running: bool,
    is_first_since_start: bool,
    job: PhantomData<fn() -> J>,
}

impl<J: Debug, T: Time, D: Distribution<f64>> Generator<J, T, D> {
    /// Runs from time 0 without end, and sends its first job, of class 0, after one `gap`.
    pub fn new(gap: D) -> Self {
        Self {
            gap,
            first_gap: None,
            mix: None,
            next_class: 0,
            sent: 0,
            limit: u64::MAX,
            requested: u64::MAX,
            is_running: true,
            is_first_since_start: true,
            job: PhantomData,
        }
    }

    /// Sends the first job `delay` after each start, in place of a gap. Zero sends it at once.
    ///
    /// # Errors
    ///
    /// If `delay` is negative or not finite.
    pub fn first_after(self, delay: T) -> Result<Self, ParameterError> {
        Ok(Self { first_gap: Some(Check("a generator").non_negative("delay", delay)?), ..self })
    }

    /// Gives every job this class.
    #[must_use]
    pub fn class(self, class: usize) -> Self {
        Self { next_class: class, mix: None, ..self }
    }

    /// Draws each job's class from `classes`, given as (class, weight).
    ///
    /// # Errors
    ///
    /// If a weight is negative or not finite, or none is positive.
    pub fn classes(
        self,
        classes: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<Self, ParameterError> {
        let mix = Weighted::new(Check("a generator"), "classes", classes)?;
        Ok(Self { mix: Some(Box::new(mix)), ..self })
    }

    /// Sends at most `jobs` jobs in the whole run.
    #[must_use]
    pub fn limit(self, jobs: u64) -> Self {
        Self { limit: jobs, ..self }
    }

    /// Begins stopped.
    #[must_use]
    pub fn wait_for_start(self) -> Self {
        Self { is_running: false, ..self }
    }

    /// Sends `initial` jobs, and one more for each `pull`. They are made one at a time, each taking
    /// a gap; a pull that comes meanwhile, or while the generator is stopped, is remembered.
    #[must_use]
    pub fn pulled(self, initial: u64) -> Self {
        Self { requested: initial, ..self }
    }
}

impl<J: Debug, T: Time, D> Generator<J, T, D> {
    /// How many jobs it has sent.
    pub fn sent(&self) -> u64 {
        self.sent
    }

    #[inline]
    fn is_active(&self) -> bool {
        self.is_running && self.sent < self.limit.min(self.requested)
    }
}

impl<J: Debug + From<Job<T>>, T: Time, D: Distribution<f64>> Atomic for Generator<J, T, D> {
    #[inline]
    fn init(&mut self, cx: &mut Context<Self>) {
        if let Some(mix) = &self.mix {
            self.next_class = mix.draw(cx.rng());
        }
    }

    #[inline]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        match self.first_gap {
            _ if !self.is_active() => T::INFINITY,
            Some(delay) if self.is_first_since_start => delay,
            _ => duration(self.gap.sample(cx.rng()), "a gap", cx),
        }
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        out.job.send(Job::new(self.sent, self.next_class, cx.now()).into());
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        self.sent += 1;
        self.is_first_since_start = false;
        if let Some(mix) = &self.mix {
            self.next_class = mix.draw(cx.rng());
        }
    }

    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        let was_active = self.is_active();
        self.requested = self.requested.saturating_add(input.pull.len() as u64);
        if !input.stop.is_empty() {
            (self.is_running, self.is_first_since_start) = (false, true);
        } else if !input.start.is_empty() {
            self.is_running = true;
        }
        if self.is_active() == was_active { Schedule::Keep } else { Schedule::Reset }
    }
}

impl<J: Debug, T: Time, D> Debug for Generator<J, T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phase =
            if self.is_running { Phase::Active.or_idle(self.is_active()) } else { Phase::Stopped };
        f.debug_struct("Generator").field("phase", &phase).field("sent", &self.sent).finish()
    }
}
