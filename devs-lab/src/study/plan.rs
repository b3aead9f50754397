//! A checked study, and how it builds, runs and measures one replication.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use devs_core::{Builder, Model, Simulator, Stop, Time};

use super::design::Design;
use super::error::{quoted_list, with_causes};
use super::metrics::{Observed, Reading, Series, batch_means};
use super::params::Point;
use super::progress::Progress;
use super::schedule::{Outcome, Remote, Task};
use super::{BoxError, Metrics, Param, Params, Results, Study, StudyError, panics, stages};
use crate::inputs::Inputs;

/// The replication that a model is being built for. `T` is the model's time type.
#[derive(Debug, Clone)]
pub struct Run<T = f64> {
    point: Point,
    seed: u64,
    replication: u64,
    warmup: T,
    /// Shared with its clones, which a model may keep.
    warmup_was_read: Arc<AtomicBool>,
    until: T,
}

impl<T: Copy> Run<T> {
    /// A parameter's value in this scenario.
    ///
    /// # Panics
    ///
    /// If `param` belongs to another study.
    #[track_caller]
    pub fn param<V: Clone + 'static>(&self, param: Param<V>) -> V {
        self.point.get(param)
    }

    /// The time before which the model's measures should discard what they see.
    pub fn warmup(&self) -> T {
        self.warmup_was_read.store(true, Ordering::Relaxed);
        self.warmup
    }

    /// The time at which the run ends, unless the model stops it earlier.
    pub fn until(&self) -> T {
        self.until
    }

    /// The study's seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The number of this replication, from 0.
    pub fn replication(&self) -> u64 {
        self.replication
    }
}

impl<T: Time> Run<T> {
    fn ignores_warmup(&self) -> bool {
        self.warmup > T::ZERO && !self.warmup_was_read.load(Ordering::Relaxed)
    }

    fn observed(&self, metrics: Vec<Series>, end: T) -> Observed {
        let stopped_early = self.until.is_finite() && end < self.until;
        Observed { metrics, stopped_early, ignored_warmup: self.ignores_warmup() }
    }
}

/// A study whose settings have been checked.
pub(crate) struct Plan<M: Model> {
    study: Study<M>,
    pub(crate) design: Design,
    pub(crate) warmup: M::Time,
    pub(crate) until: M::Time,
    /// Every replication must find the same data in a file.
    inputs: Inputs,
}

impl<M: Model> Study<M> {
    pub(crate) fn plan(&self) -> Result<Plan<M>, StudyError> {
        if let Some(mistake) = &self.mistake {
            return Err(mistake.clone());
        }
        let (params, mut settings) = (self.params.clone(), self.settings.clone());
        settings.check(params.count_points()?)?;
        if let Some((name, text)) = &mut settings.baseline {
            *text = baseline_text(&params, name, text)?;
        }
        let time = |name, value| model_time(name, value).map_err(StudyError::setting);
        Ok(Plan {
            study: self.clone(),
            inputs: Inputs::default(),
            warmup: time("`warmup`", settings.warmup)?,
            until: time("`until`", settings.horizon())?,
            design: Design { points: params.points(), params, settings },
        })
    }
}

/// The baseline's value as the results spell it, so that `5.0` finds `5`.
fn baseline_text(params: &Params, name: &str, text: &str) -> Result<String, StudyError> {
    let param = &params.declared()[params.position(name)?];
    let wanted = param.parse(text)?.text;
    if param.values.iter().any(|value| value.text == wanted) {
        return Ok(wanted.to_string());
    }
    Err(StudyError::setting(format!(
        "the baseline `{name}={text}` is not among the scenarios; `{name}` has the values {}",
        quoted_list(param.values.iter().map(|value| &value.text))
    )))
}

fn model_time<T: Time>(what: &str, value: f64) -> Result<T, String> {
    if value == f64::INFINITY {
        return Ok(T::INFINITY);
    }
    T::from_f64(value)
        .ok_or_else(|| format!("{what} is {value}, which the model's time cannot hold"))
}

impl<M: Model> Plan<M> {
    /// Runs the whole study, sharing it with `remote` if there is one.
    pub(crate) fn run(
        &self,
        progress: &mut dyn Progress,
        remote: Option<&mut dyn Remote>,
    ) -> Result<Results, StudyError> {
        stages::run(&self.design, &|task| self.replicate(task), progress, remote)
    }

    /// What the build function is told of one replication.
    pub(crate) fn run_of(&self, scenario: usize, replication: u64) -> Run<M::Time> {
        Run {
            point: self.design.points[scenario].clone(),
            seed: self.design.settings.seed,
            replication,
            warmup: self.warmup,
            warmup_was_read: Arc::default(),
            until: self.until,
        }
    }

    /// The kernel's builder for one replication, with its model built and its streams seeded.
    pub(crate) fn builder(&self, run: &Run<M::Time>) -> Result<Builder<M>, BoxError> {
        let _watch = self.inputs.watch();
        let builder = Simulator::builder((self.study.build)(run)?);
        let builder = self.study.configure.iter().fold(builder, |builder, f| f(builder, run));
        Ok(builder.seed(run.seed).replication(run.replication))
    }

    /// Reads the metrics of a model of `scenario` whose clock stands at `now`.
    pub(crate) fn measure(
        &self,
        scenario: usize,
        model: &M,
        now: M::Time,
    ) -> Result<Vec<Reading>, String> {
        let observed_time = (now.to_f64() - self.warmup.to_f64()).max(0.0);
        let mut metrics = Metrics::new(self.design.points[scenario].clone(), observed_time);
        (self.study.measure)(model, now, &mut metrics);
        metrics.finish()
    }

    /// Measures a replication that has ended at `end`.
    pub(crate) fn conclude(
        &self,
        scenario: usize,
        run: &Run<M::Time>,
        model: &M,
        end: M::Time,
    ) -> Outcome {
        let readings = self.measure(scenario, model, end);
        // Only the plain figures of a model that pays no heed to the warm-up mean anything then.
        let is_in_warmup = self.warmup > M::Time::ZERO && end <= self.warmup;
        let is_plain = |readings: &Vec<Reading>| !readings.iter().any(Reading::is_mean);
        if is_in_warmup && !(run.ignores_warmup() && readings.as_ref().is_ok_and(is_plain)) {
            let warmup = self.warmup;
            return Err(format!(
                "the model stopped at time {end}, and the warm-up lasts until {warmup}, so nothing \
                 was measured"
            ));
        }
        Ok(run.observed(readings?.into_iter().map(Series::from).collect(), end))
    }

    /// Runs one replication. Nothing that the model does escapes as a panic.
    pub(crate) fn replicate(&self, task: Task) -> Outcome {
        let _watch = self.inputs.watch();
        panics::catch(|| self.simulate(task).map_err(|error| with_causes(&*error)))?
    }

    fn simulate(&self, task: Task) -> Result<Observed, BoxError> {
        let run = self.run_of(task.scenario, task.replication);
        let mut simulator = self.builder(&run)?.build()?;
        let Some(batches) = self.design.settings.batches else {
            if self.until.is_finite() {
                simulator.run_until(self.until)?;
            } else {
                simulator.run()?;
            }
            return Ok(self.conclude(task.scenario, &run, simulator.model(), simulator.now())?);
        };

        let (warmup, until) = (self.warmup.to_f64(), self.until.to_f64());
        let mut ends = Vec::new();
        for batch in 1..=batches {
            let end = if batch == batches {
                self.until
            } else {
                let share = batch as f64 / batches as f64;
                model_time("the end of a batch", warmup + (until - warmup) * share)?
            };
            let stop = simulator.run_until(end)?;
            let now = simulator.now();
            if stop == Stop::Model && now < self.until {
                let place = format!("at time {now}, in batch {batch} of {batches}");
                return Err(format!("the model stopped {place}; batches need a full run").into());
            }
            ends.push(self.measure(task.scenario, simulator.model(), now)?);
        }
        Ok(run.observed(batch_means(&ends)?, self.until))
    }
}
