//! Studies: replications of a model over scenarios, summed up as confidence intervals.
//!
//! A study's `Setup` is checked into a `Plan`, which can run any one replication. `stages` decides
//! which replications are needed, `journal` keeps them, `results` sums them up, `schedule` runs
//! them, and `design` says what they are. Each of these imports only those after it. `output`
//! writes the sums. Only `typed` knows the model's type: the rest sees a `Simulation`.

pub(crate) mod bins;
#[cfg(feature = "serde")]
mod checkpoints;
mod course;
pub(crate) mod design;
pub(crate) mod error;
mod estimate;
mod journal;
mod metrics;
pub(crate) mod output;
mod params;
pub(crate) mod parts;
mod periods;
pub(crate) mod plan;
mod precision;
pub(crate) mod progress;
mod ratio;
mod results;
pub(crate) mod run;
mod scenario;
pub(crate) mod schedule;
mod settings;
pub(crate) mod setup;
pub(crate) mod simulation;
pub(crate) mod stages;
pub(crate) mod ties;
pub(crate) mod typed;
mod unfinished;
mod warnings;

use std::fmt::{self, Display};
use std::path::PathBuf;
use std::sync::Arc;

use devs_core::{Builder, Model, Time};

pub(crate) use crate::BoxError;
pub use error::StudyError;
pub use estimate::Estimate;
pub use metrics::{MetricValue, Metrics};
pub use params::{Param, Params};
pub use precision::Precision;
pub use results::Results;
pub use run::Run;
pub use scenario::{Failure, Scenario};
use settings::Settings;
use setup::Setup;
use simulation::Recipe;
use typed::Functions;

use crate::precompiled::precompiled;

/// An experiment on a model: replications of every scenario, run on all cores and summed up as
/// confidence intervals.
///
/// Replication `r` of every scenario uses the same random streams, and the results are the same
/// to the bit for any number of threads. A mistake in the settings is reported by [`run`].
///
/// ```
/// use devs_core::prelude::*;
/// use devs_lab::{Params, Study};
///
/// #[atomic]
/// struct Clock {
///     period: f64,
///     ticks: u32,
/// }
///
/// impl Atomic for Clock {
///     fn time_advance(&self, _: &mut Context<Self>) -> f64 {
///         self.period
///     }
///
///     fn internal(&mut self, _: &mut Context<Self>) {
///         self.ticks += 1;
///     }
/// }
///
/// let mut params = Params::new();
/// let period = params.add("period", "Time between ticks", [2.0, 4.0]);
/// let results = Study::new(
///     params,
///     move |run| Ok(Clock { period: run.param(period), ticks: 0 }),
///     |clock, end, metrics| metrics.record("rate", f64::from(clock.ticks) / end),
/// )
/// .until(100.0)
/// .run()?;
///
/// assert_eq!(results.scenarios()[1].metric("rate").unwrap().mean(), 0.25);
/// println!("{results}");
/// # Ok::<(), devs_lab::StudyError>(())
/// ```
///
/// [`run`]: Study::run
#[must_use = "a study does nothing until `run` or `main` is called"]
pub struct Study<M: Model> {
    pub(crate) setup: Setup,
    pub(crate) functions: Functions<M>,
}

impl<M: Model> Study<M> {
    /// A study of the models that `build` makes, one for each replication.
    ///
    /// `measure` reads a model when its run has ended, and gets the time of that end. Both are
    /// called on the thread that runs the replication, so the model need not be `Send`.
    pub fn new(
        params: Params,
        build: impl Fn(&Run<M::Time>) -> Result<M, BoxError> + Send + Sync + 'static,
        measure: impl Fn(&M, M::Time, &mut Metrics) + Send + Sync + 'static,
    ) -> Self {
        let functions = Functions::new(Arc::new(build), Arc::new(measure));
        Self { setup: Setup::new(params), functions }
    }

    /// A study without a measure function: its metrics are the [measures](devs_core::measure) that
    /// the model's parts keep, and they get the warm-up from the study. It reports those that
    /// [`metric`](Self::metric) names, or else all.
    pub fn of(
        params: Params,
        build: impl Fn(&Run<M::Time>) -> Result<M, BoxError> + Send + Sync + 'static,
    ) -> Self {
        let mut study = Self::new(params, build, |_, _, _| {});
        study.setup.settings.has_measure_function = false;
        study
    }

    /// Reports a part's measure as the metric `name`.
    ///
    /// | `measure` | gives |
    /// |---|---|
    /// | `line.press.wait` | the measure `wait` of the part at `line.press` |
    /// | `transducer.system_time[1]` | the same for one class or pool |
    /// | `line.press.wait.p95` | a percentile |
    /// | `line.press.wait<=0.5` | the share at or below a limit |
    pub fn metric(mut self, name: &str, measure: &str) -> Self {
        self.setup.pick(name, measure);
        self
    }

    /// Reports every measure of every part too, each under its path.
    pub fn parts(mut self) -> Self {
        self.setup.settings.wanted.all = true;
        self
    }

    /// Also gives the metrics [for each period](Scenario::by_period) of this length, from time 0.
    pub fn period(mut self, length: M::Time) -> Self {
        self.setup.settings.period = Some(length.to_f64());
        self
    }

    /// Replaces a parameter's values. Each is read from its text, as on the command line.
    pub fn set(mut self, name: &str, values: impl IntoIterator<Item = impl Display>) -> Self {
        let texts: Vec<_> = values.into_iter().map(|value| value.to_string()).collect();
        self.setup.set(name, &texts);
        self
    }

    /// The time at which every run ends; there is no default. Infinity runs a model until it
    /// stops itself or has nothing planned.
    pub fn until(mut self, time: M::Time) -> Self {
        self.setup.settings.until = Some(time.to_f64());
        self
    }

    /// The time before which nothing should be measured; 0 by default. The parts' own measures get
    /// it from the study. For a measure function, `build` reads it from [`Run::warmup`] and hands
    /// it to the model; if it does not, the results carry a [warning](Results::warnings). A run
    /// that ends before it has measured anything fails.
    pub fn warmup(mut self, time: M::Time) -> Self {
        self.setup.settings.warmup = time.to_f64();
        self
    }

    /// How many times each scenario runs; 20 by default. Undoes [`batches`](Self::batches).
    pub fn replications(mut self, count: u64) -> Self {
        self.setup.settings.replications = count;
        self.setup.settings.batches = None;
        self
    }

    /// The seed of every random stream; 0 by default.
    pub fn seed(mut self, seed: u64) -> Self {
        self.setup.settings.seed = seed;
        self
    }

    /// The confidence level of every interval; 0.95 by default.
    pub fn level(mut self, level: f64) -> Self {
        self.setup.settings.level = level;
        self
    }

    /// Adds replications to each scenario until a metric's interval is this narrow. With several
    /// precisions, all must hold. [`replications`](Self::replications) is the number to start with.
    pub fn precision(mut self, precision: Precision) -> Self {
        self.setup.settings.precision.push(precision);
        self
    }

    /// Where [`precision`](Self::precision) gives up on a scenario; 10,000 by default.
    pub fn max_replications(mut self, count: u64) -> Self {
        self.setup.settings.max_replications = count;
        self
    }

    /// Runs each scenario once, cuts the time after the warm-up into `count` equal batches, and
    /// takes the batches' means as the observations. See [`Metrics`] for what can be batched.
    pub fn batches(mut self, count: u64) -> Self {
        self.setup.settings.batches = Some(count);
        self
    }

    /// Adds to the table, JSON and CSV each scenario's [paired difference](Scenario::difference)
    /// from the scenario in which the parameter `name` has `value` and all else is equal.
    pub fn baseline(mut self, name: &str, value: impl Display) -> Self {
        self.setup.settings.baseline = Some((name.to_owned(), value.to_string()));
        self
    }

    /// Runs every scenario twice: with ties in their declared order, and with
    /// [random ties](Builder::random_ties). The table and the JSON then tell which metrics
    /// [depend on the order](Results::tie_dependent_metrics), and at which round the two first part.
    ///
    /// It adds a last parameter, `tie_order`, with the values `declared` and `random`.
    pub fn random_ties(mut self) -> Self {
        self.setup.compare_ties();
        self
    }

    /// How many replications run at once; one for each core by default.
    pub fn threads(mut self, count: usize) -> Self {
        self.setup.settings.threads = Some(count);
        self
    }

    /// Records each replication in this file as it ends, and takes from it those that an earlier,
    /// interrupted run of the same experiment finished.
    pub fn journal(mut self, path: impl Into<PathBuf>) -> Self {
        self.setup.settings.journal = Some(path.into());
        self
    }

    /// Whenever the study has a [journal](Self::journal), also saves each replication that is under
    /// way, this often by the wall clock. After an interruption it goes on from there. The results
    /// stay the same.
    #[cfg(feature = "serde")]
    pub fn checkpoints(mut self, every: std::time::Duration) -> Self
    where
        M: devs_core::checkpoint::Saveable,
    {
        self.setup.settings.checkpoints = Some(every);
        self.functions.allow_saving();
        self
    }

    /// Adjusts every replication's simulator, as in `.configure(|builder, _| builder.classic())`.
    /// The seed and the replication's number stay the study's.
    pub fn configure(
        mut self,
        configure: impl Fn(Builder<M>, &Run<M::Time>) -> Builder<M> + Send + Sync + 'static,
    ) -> Self {
        self.functions.configure.push(Arc::new(configure));
        self
    }

    /// Runs the study. A replication that fails or panics is listed in [`Results::failures`], and
    /// the others are kept.
    ///
    /// # Errors
    ///
    /// If a setting is invalid, or the journal is refused or cannot be written.
    pub fn run(&self) -> Result<Results, StudyError> {
        run(&self.setup, &self.functions)
    }
}

precompiled! {
    fn run<T>(setup: &Setup, recipe: &dyn Recipe<T>) -> Result<Results, StudyError> {
        let plan = plan::Plan::new(setup)?;
        plan.check_metrics(recipe)?;
        plan.run(recipe, &mut (), None)
    }
}

impl<M: Model> Clone for Study<M> {
    fn clone(&self) -> Self {
        Self { setup: self.setup.clone(), functions: self.functions.clone() }
    }
}

impl<M: Model> fmt::Debug for Study<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Study")
            .field("params", &self.setup.params)
            .field("settings", &self.setup.settings)
            .finish_non_exhaustive()
    }
}
