//! The source of jobs.

mod options;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::Stream;
use devs_core::measure::Meter;
use devs_core::prelude::*;
use rand_distr::Distribution;

use crate::chance::Source;
use crate::duration::duration;
use crate::error::{Check, ParameterError};
use crate::measures::usual;
use crate::phase::Phase;
use crate::queueing::Timetable;
use crate::variable::Weighted;
use crate::{Job, Variable};
use options::{Options, Pace, Rates};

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
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Generator<J: Debug = Job, T: Time = f64, D = Variable> {
    gap: D,
    first_gap: Option<T>,
    options: Option<Box<Options<T>>>,
    /// `output` cannot draw, so the class is drawn a job ahead.
    next_class: usize,
    sent: u64,
    limit: u64,
    /// How many jobs have been asked for so far: without end, unless the generator is pulled.
    requested: u64,
    is_running: bool,
    is_first_since_start: bool,
    /// Until its `init`, which all that is saved has had.
    #[cfg_attr(feature = "serde", serde(skip))]
    is_new: bool,
    job: PhantomData<fn() -> J>,
}

impl<J: Debug, T: Time, D: Distribution<f64>> Generator<J, T, D> {
    /// Runs from time 0 without end, and sends its first job, of class 0, after one `gap`.
    pub fn new(gap: D) -> Self {
        Self {
            gap,
            first_gap: None,
            options: None,
            next_class: 0,
            sent: 0,
            limit: u64::MAX,
            requested: u64::MAX,
            is_running: true,
            is_first_since_start: true,
            is_new: true,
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
    pub fn class(mut self, class: usize) -> Self {
        self.options.iter_mut().for_each(|options| options.mix = None);
        Self { next_class: class, ..self }
    }

    /// Draws each job's class from `classes`, given as (class, weight).
    ///
    /// # Errors
    ///
    /// If a weight is negative or not finite, or none is positive.
    pub fn classes(
        mut self,
        classes: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<Self, ParameterError> {
        let mix = Weighted::new(Check("a generator"), "classes", classes)?;
        self.options.get_or_insert_default().mix = Some(mix);
        Ok(self)
    }

    /// Sends a group of jobs after each gap, with a size from `sizes`, given as (size, weight).
    /// They come at one instant, in a round each.
    ///
    /// # Errors
    ///
    /// If a size is 0, a weight is negative or not finite, or none is positive.
    pub fn groups(
        mut self,
        sizes: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<Self, ParameterError> {
        let check = Check("a generator");
        let sizes =
            sizes.into_iter().map(|(size, weight)| Ok((check.at_least("sizes", size, 1)?, weight)));
        let sizes = Weighted::new(check, "sizes", sizes.collect::<Result<Vec<_>, _>>()?)?;
        self.options.get_or_insert_default().groups = Some((sizes, Source::new()));
        Ok(self)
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

impl<J: Debug, T: Time> Generator<J, T> {
    /// A Poisson process whose rate follows a timetable, in jobs for a unit of time. A rate may be
    /// 0. No job comes after a timetable that does not repeat.
    ///
    /// # Errors
    ///
    /// If a rate is negative or not finite.
    pub fn poisson(rates: Timetable<f64>) -> Result<Self, ParameterError> {
        for &(_, rate) in &rates.steps {
            Check("a generator").non_negative("rates", rate)?;
        }
        Self::paced(Pace::Rates(Rates::new(&rates)))
    }

    /// Sends so many `jobs` a second, or a unit of `f64` time, evenly and without drift: the nth
    /// comes at n ÷ `jobs` after the start, so 200 and 60 a second meet 20 times in each.
    ///
    /// # Errors
    ///
    /// Unless `jobs` is finite and positive.
    pub fn per_second(jobs: f64) -> Result<Self, ParameterError> {
        Self::paced(Pace::Frequency(Check("a generator").positive("jobs", jobs)?))
    }

    fn paced(pace: Pace) -> Result<Self, ParameterError> {
        let mut generator = Self::new(Variable::exponential(1.0)?);
        generator.options.get_or_insert_default().pace = pace;
        Ok(generator)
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
        self.is_new = false;
        self.reseed(cx.rng());
        self.options.iter_mut().for_each(|options| options.restart(cx.now()));
        if let Some(mix) = self.options.as_ref().and_then(|options| options.mix.as_ref()) {
            self.next_class = mix.draw(cx.rng());
        }
    }

    fn needs_init(&self) -> bool {
        self.is_new && self.options.as_ref().is_some_and(|options| options.needs_init())
    }

    fn reseed(&mut self, stream: &mut Stream) {
        if let Some((_, source)) = self.options.as_mut().and_then(|options| options.groups.as_mut())
        {
            source.seed(stream, "groups");
        }
    }

    #[inline(always)]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        match self.first_gap {
            _ if !self.is_active() => T::INFINITY,
            Some(delay) if self.is_first_since_start => delay,
            _ if let Some(options) = &self.options => {
                let (gap, spent) = options.next_gap(&self.gap, cx.now(), cx.rng());
                duration(gap, "a gap", cx).saturating_sub(spent)
            }
            _ => duration(self.gap.sample(cx.rng()), "a gap", cx),
        }
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        out.job.send(Job::new(self.sent, self.next_class, cx.now()).into());
    }

    #[inline(always)]
    fn internal(&mut self, cx: &mut Context<Self>) {
        self.sent += 1;
        if let Some(options) = &mut self.options {
            let is_delayed = self.is_first_since_start && self.first_gap.is_some();
            self.next_class =
                options.sent(is_delayed, cx.now(), cx.rng()).unwrap_or(self.next_class);
        }
        self.is_first_since_start = false;
    }

    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let was_active = self.is_active();
        self.requested = self.requested.saturating_add(input.pull.len() as u64);
        if !input.stop.is_empty() {
            (self.is_running, self.is_first_since_start) = (false, true);
        } else if !input.start.is_empty() {
            self.is_running = true;
        }
        if self.is_active() == was_active {
            return Schedule::Keep;
        }
        if let Some(options) = &mut self.options {
            options.rest_of_group = 0;
            options.restart(cx.now());
        }
        Schedule::Reset
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.options.get_or_insert_default().meter = meter.with([usual::THROUGHPUT]);
    }

    fn attached_meter(&self) -> Option<&Meter> {
        self.options.as_ref().map(|options| &options.meter)
    }
}

impl<J: Debug, T: Time, D> Debug for Generator<J, T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phase =
            if self.is_running { Phase::Active.or_idle(self.is_active()) } else { Phase::Stopped };
        f.debug_struct("Generator").field("phase", &phase).field("sent", &self.sent).finish()
    }
}
