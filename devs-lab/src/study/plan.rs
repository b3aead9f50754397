//! A checked study, and how it builds, runs and measures one replication.

use devs_core::measure::Setup as MeterSetup;
use devs_core::{Stop, Time};

use super::course::Course;
use super::design::Design;
use super::error::{quoted_list, with_causes};
use super::metrics::{Observed, Reading, Series, batch_means};
use super::parts::PICTURED_REPLICATIONS;
use super::progress::Progress;
use super::schedule::{Outcome, Remote, Task};
use super::setup::Setup;
use super::simulation::{Recipe, Simulation};
use super::unfinished::Unfinished;
use super::{BoxError, Metrics, Params, Results, Run, StudyError, stages, ties};
use crate::inputs::Inputs;
use crate::panics;

/// A study whose settings have been checked.
pub(crate) struct Plan<T> {
    pub(crate) design: Design,
    pub(crate) warmup: T,
    pub(crate) until: T,
    /// Every replication must find the same data in a file.
    inputs: Inputs,
}

impl<T: Time> Plan<T> {
    pub(crate) fn new(setup: &Setup) -> Result<Self, StudyError> {
        if let Some(mistake) = &setup.mistake {
            return Err(mistake.clone());
        }
        let (params, mut settings) = (setup.params.clone(), setup.settings.clone());
        settings.wanted.all |= !settings.has_measure_function && settings.wanted.is_empty();
        settings.check(params.count_points()?)?;
        if let Some((name, text)) = &mut settings.baseline {
            *text = baseline_text(&params, name, text)?;
        }
        if settings.compares_ties && settings.baseline.is_none() {
            let declared = baseline_text(&params, ties::PARAM, ties::DECLARED).ok();
            settings.baseline = declared.map(|text| (ties::PARAM.to_owned(), text));
        }
        let time = |name, value| model_time(name, value).map_err(StudyError::setting);
        Ok(Self {
            inputs: Inputs::default(),
            warmup: time("`warmup`", settings.warmup)?,
            until: time("`until`", settings.horizon())?,
            design: Design { points: params.points(), params, settings },
        })
    }

    /// Finds a misspelt measure before the study takes its time. It builds one scenario's model
    /// after another until it has met every measure that is named.
    pub(crate) fn check_metrics(&self, recipe: &dyn Recipe<T>) -> Result<(), StudyError> {
        let (mut scenarios, mut any_built) = (0..self.design.points.len(), false);
        let checked = self.design.settings.wanted.check(|visit| {
            let Some(scenario) = scenarios.next() else { return false };
            let (mut run, mut simulation) = (self.run_of(scenario, 0), recipe.simulation());
            run.meters = Some(MeterSetup::new());
            if let Ok(Ok(())) = panics::catch(|| self.start(&mut *simulation, &run)) {
                any_built = true;
                simulation.read_meters(visit);
            }
            true
        });
        // A model that cannot be built is the replications' to report.
        if any_built { checked.map_err(StudyError::setting) } else { Ok(()) }
    }

    /// Runs the whole study, sharing it with `remote` if there is one.
    pub(crate) fn run(
        &self,
        recipe: &dyn Recipe<T>,
        progress: &mut dyn Progress,
        remote: Option<&mut dyn Remote>,
    ) -> Result<Results, StudyError> {
        let replicate = |task| self.replicate(recipe, task);
        Ok(ties::compare(self, recipe, stages::run(&self.design, &replicate, progress, remote)?))
    }

    /// What the build function is told of one replication.
    pub(crate) fn run_of(&self, scenario: usize, replication: u64) -> Run<T> {
        let (point, settings) = (self.design.points[scenario].clone(), &self.design.settings);
        let is_random = point.settings().last().is_some_and(|s| &*s.value.text == ties::RANDOM);
        let mut run = Run::new(point, settings.seed, replication, self.warmup, self.until);
        run.has_random_ties = settings.compares_ties && is_random;
        let is_pictured = replication < PICTURED_REPLICATIONS;
        let period = if is_pictured { settings.plotted_period() } else { settings.period };
        run.meters = settings.wanted.setup(self.warmup.to_f64(), period);
        if !settings.has_measure_function {
            // The meters have read it for the model.
            run.warmup();
        }
        run
    }

    /// Builds the model of one replication, and seeds its streams.
    pub(crate) fn start(
        &self,
        simulation: &mut dyn Simulation<T>,
        run: &Run<T>,
    ) -> Result<(), BoxError> {
        let _watch = self.inputs.watch();
        simulation.start(run)
    }

    /// Reads the metrics of a model of `scenario`, as it is now.
    pub(crate) fn measure(
        &self,
        scenario: usize,
        simulation: &dyn Simulation<T>,
    ) -> Result<Vec<Reading>, String> {
        let mut metrics = self.call_measure(scenario, simulation);
        self.design.settings.wanted.record(simulation, &mut metrics);
        metrics.finish()
    }

    fn call_measure(&self, scenario: usize, simulation: &dyn Simulation<T>) -> Metrics {
        let observed_time = (simulation.now().to_f64() - self.warmup.to_f64()).max(0.0);
        let mut metrics = Metrics::new(self.design.points[scenario].clone(), observed_time);
        simulation.measure(&mut metrics);
        metrics
    }

    /// Measures a replication that has ended.
    pub(crate) fn conclude(
        &self,
        scenario: usize,
        run: &Run<T>,
        simulation: &dyn Simulation<T>,
    ) -> Outcome {
        let (readings, end) = (self.measure(scenario, simulation), simulation.now());
        // Only the plain figures of a model that pays no heed to the warm-up mean anything then.
        let is_in_warmup = self.warmup > T::ZERO && end <= self.warmup;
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
    pub(crate) fn replicate(&self, recipe: &dyn Recipe<T>, task: Task) -> Outcome {
        let _watch = self.inputs.watch();
        panics::catch(|| self.simulate(recipe, task).map_err(|error| with_causes(&*error)))?
    }

    fn simulate(&self, recipe: &dyn Recipe<T>, task: Task) -> Result<Observed, BoxError> {
        let run = self.run_of(task.scenario, task.replication);
        let mut simulation = recipe.simulation();
        let course = &mut Course::begin(&mut *simulation, &run, &self.design, task)?;
        let settings = &self.design.settings;
        let mut observed = match (settings.batches, settings.period) {
            (Some(batches), _) => self.run_batches(batches, task, &run, course)?,
            (None, Some(_)) if settings.has_measure_function => {
                self.run_periods(task, &run, course)?
            }
            (None, _) => {
                course.run_until(self.until)?;
                self.conclude(task.scenario, &run, course.simulation)?
            }
        };
        let simulation = &*course.simulation;
        let is_pictured = task.replication < PICTURED_REPLICATIONS;
        if run.meters.is_some() && (is_pictured || settings.period.is_some()) {
            let rest_period = settings.period.filter(|_| self.has_run_out(simulation));
            settings.wanted.by_period(simulation, rest_period, &mut observed);
        }
        if run.meters.is_some() {
            observed.unfinished = Unfinished::find(simulation);
        }
        if run.meters.is_some() && is_pictured {
            observed.histograms = settings.wanted.histograms(simulation);
        }
        Ok(observed)
    }

    /// Calls the measure function at the end of each period after the warm-up, and works out each
    /// period's own means as it does a batch's.
    fn run_periods(
        &self,
        task: Task,
        run: &Run<T>,
        course: &mut Course<'_, T>,
    ) -> Result<Observed, BoxError> {
        let mut is_over = false;
        while !is_over && course.ends.len() < MeterSetup::MAX_PERIODS {
            let end = self.design.settings.bounds_of(course.ends.len()).1;
            is_over = self.run_to(model_time("the end of a period", end)?, course)?;
            course.ends.push(match course.simulation.now() > self.warmup {
                true => self.call_measure(task.scenario, course.simulation).finish()?,
                false => Vec::new(),
            });
        }
        if !is_over {
            course.run_until(self.until)?;
        }
        let mut observed = self.conclude(task.scenario, run, course.simulation)?;
        observed.periods = batch_means(&course.ends)?;
        observed.periods.retain(|series| !series.weights.is_empty());
        Ok(observed)
    }

    /// Returns whether the run is over. One without a finite end keeps the time of its last round.
    fn run_to(&self, end: T, course: &mut Course<'_, T>) -> Result<bool, BoxError> {
        while !self.until.is_finite() && course.simulation.next_time() <= end {
            if course.run_until(course.simulation.next_time())? == Stop::Model {
                return Ok(true);
            }
        }
        Ok(self.has_run_out(course.simulation)
            || course.run_until(end)? == Stop::Model
            || end >= self.until)
    }

    fn has_run_out(&self, simulation: &dyn Simulation<T>) -> bool {
        !self.until.is_finite() && !simulation.next_time().is_finite()
    }

    fn run_batches(
        &self,
        batches: u64,
        task: Task,
        run: &Run<T>,
        course: &mut Course<'_, T>,
    ) -> Result<Observed, BoxError> {
        let (warmup, until) = (self.warmup.to_f64(), self.until.to_f64());
        for batch in course.ends.len() as u64 + 1..=batches {
            let end = if batch == batches {
                self.until
            } else {
                let share = batch as f64 / batches as f64;
                model_time("the end of a batch", warmup + (until - warmup) * share)?
            };
            let stop = course.run_until(end)?;
            let now = course.simulation.now();
            if stop == Stop::Model && now < self.until {
                let place = format!("at time {now}, in batch {batch} of {batches}");
                return Err(format!("the model stopped {place}; batches need a full run").into());
            }
            course.ends.push(self.measure(task.scenario, course.simulation)?);
        }
        Ok(run.observed(batch_means(&course.ends)?, self.until))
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
