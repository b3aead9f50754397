//! Studies: replications of a model over scenarios, summed up as confidence intervals.
//!
//! A `Study` is checked into a `Plan`, which can run any one replication. `stages` decides which
//! replications are needed, `journal` keeps them, `results` sums them up, `schedule` runs them,
//! and `design` says what they are. Each of these imports only those after it, and only `plan`
//! knows the model's type. `output` writes the sums.

pub(crate) mod design;
pub(crate) mod error;
mod estimate;
mod journal;
mod metrics;
pub(crate) mod output;
pub(crate) mod panics;
mod params;
pub(crate) mod plan;
mod precision;
pub(crate) mod progress;
mod ratio;
mod results;
mod scenario;
pub(crate) mod schedule;
mod settings;
pub(crate) mod stages;
mod warnings;

use std::fmt::{self, Display};
use std::path::PathBuf;
use std::sync::Arc;

use devs_core::{Builder, HasPorts, Model, Time};

pub use error::{BoxError, StudyError};
pub use estimate::Estimate;
pub use metrics::{MetricValue, Metrics};
pub use params::{Param, Params};
pub use plan::Run;
pub use precision::Precision;
pub use results::Results;
pub use scenario::{Failure, Scenario};
use settings::Settings;

type BuildFn<M> = dyn Fn(&Run<<M as HasPorts>::Time>) -> Result<M, BoxError> + Send + Sync;
type MeasureFn<M> = dyn Fn(&M, <M as HasPorts>::Time, &mut Metrics) + Send + Sync;
type ConfigureFn<M> = dyn Fn(Builder<M>, &Run<<M as HasPorts>::Time>) -> Builder<M> + Send + Sync;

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
    pub(crate) params: Params,
    pub(crate) settings: Settings,
    /// The first mistake made in `set`, kept so that the setters chain.
    mistake: Option<StudyError>,
    build: Arc<BuildFn<M>>,
    measure: Arc<MeasureFn<M>>,
    configure: Vec<Arc<ConfigureFn<M>>>,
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
        Self {
            params,
            settings: Settings::default(),
            mistake: None,
            build: Arc::new(build),
            measure: Arc::new(measure),
            configure: Vec::new(),
        }
    }

    /// Replaces a parameter's values. Each is read from its text, as on the command line.
    pub fn set(mut self, name: &str, values: impl IntoIterator<Item = impl Display>) -> Self {
        let texts: Vec<_> = values.into_iter().map(|value| value.to_string()).collect();
        self.mistake = self.mistake.or(self.params.set(name, &texts).err());
        self
    }

    /// The time at which every run ends; there is no default. Infinity runs a model until it
    /// stops itself or has nothing planned.
    pub fn until(mut self, time: M::Time) -> Self {
        self.settings.until = Some(time.to_f64());
        self
    }

    /// The time before which nothing should be measured; 0 by default. `build` reads it from
    /// [`Run::warmup`] and hands it to the model's measures; if it does not, the results carry a
    /// [warning](Results::warnings). A run that ends before it has measured anything fails.
    pub fn warmup(mut self, time: M::Time) -> Self {
        self.settings.warmup = time.to_f64();
        self
    }

    /// How many times each scenario runs; 20 by default. Undoes [`batches`](Self::batches).
    pub fn replications(mut self, count: u64) -> Self {
        self.settings.replications = count;
        self.settings.batches = None;
        self
    }

    /// The seed of every random stream; 0 by default.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// The confidence level of every interval; 0.95 by default.
    pub fn level(mut self, level: f64) -> Self {
        self.settings.level = level;
        self
    }

    /// Adds replications to each scenario until a metric's interval is this narrow. With several
    /// precisions, all must hold. [`replications`](Self::replications) is the number to start with.
    pub fn precision(mut self, precision: Precision) -> Self {
        self.settings.precision.push(precision);
        self
    }

    /// Where [`precision`](Self::precision) gives up on a scenario; 10,000 by default.
    pub fn max_replications(mut self, count: u64) -> Self {
        self.settings.max_replications = count;
        self
    }

    /// Runs each scenario once, cuts the time after the warm-up into `count` equal batches, and
    /// takes the batches' means as the observations. See [`Metrics`] for what can be batched.
    pub fn batches(mut self, count: u64) -> Self {
        self.settings.batches = Some(count);
        self
    }

    /// Adds to the table, JSON and CSV each scenario's [paired difference](Scenario::difference)
    /// from the scenario in which the parameter `name` has `value` and all else is equal.
    pub fn baseline(mut self, name: &str, value: impl Display) -> Self {
        self.settings.baseline = Some((name.to_owned(), value.to_string()));
        self
    }

    /// How many replications run at once; one for each core by default.
    pub fn threads(mut self, count: usize) -> Self {
        self.settings.threads = Some(count);
        self
    }

    /// Records each replication in this file as it ends, and takes from it those that an earlier,
    /// interrupted run of the same experiment finished.
    pub fn journal(mut self, path: impl Into<PathBuf>) -> Self {
        self.settings.journal = Some(path.into());
        self
    }

    /// Adjusts every replication's simulator, as in `.configure(|builder, _| builder.classic())`.
    /// The seed and the replication's number stay the study's.
    pub fn configure(
        mut self,
        configure: impl Fn(Builder<M>, &Run<M::Time>) -> Builder<M> + Send + Sync + 'static,
    ) -> Self {
        self.configure.push(Arc::new(configure));
        self
    }

    /// Runs the study. A replication that fails or panics is listed in [`Results::failures`], and
    /// the others are kept.
    ///
    /// # Errors
    ///
    /// If a setting is invalid, or the journal is refused or cannot be written.
    pub fn run(&self) -> Result<Results, StudyError> {
        self.plan()?.run(&mut (), None)
    }
}

impl<M: Model> Clone for Study<M> {
    fn clone(&self) -> Self {
        Self {
            params: self.params.clone(),
            settings: self.settings.clone(),
            mistake: self.mistake.clone(),
            build: self.build.clone(),
            measure: self.measure.clone(),
            configure: self.configure.clone(),
        }
    }
}

impl<M: Model> fmt::Debug for Study<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Study")
            .field("params", &self.params)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
