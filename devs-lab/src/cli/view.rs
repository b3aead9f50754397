//! The flags that show one replication: `--trace`, `--graph` and `--report`.
//!
//! The replication is run again for each of them. It repeats exactly, and the study itself then
//! runs without an observer.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use devs_core::Time;

use crate::graph::Graph;
use crate::inputs;
use crate::output::{Kind, locate};
use crate::panics;
use crate::report::{self, Report};
use crate::study::design::Design;
use crate::study::error::with_causes;
use crate::study::plan::Plan;
use crate::study::simulation::{Recipe, Simulation};
use crate::study::{BoxError, Results, StudyError};
use crate::trace::{Filter, Format, Trace};

#[derive(Debug, Args)]
#[command(next_help_heading = "Traces and pictures")]
#[command(group(ArgGroup::new("timed").args(["trace", "report"]).multiple(true)))]
#[command(group(ArgGroup::new("shown").args(["trace", "report", "graph"]).multiple(true)))]
pub(super) struct ViewArgs {
    /// Write the events of one replication: .txt, .jsonl, .vcd or .csv
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,

    /// Write a page with the model's diagram, the timing of one replication, and the metrics
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    /// Write the model's diagram: .svg or .dot
    #[arg(long, value_name = "FILE")]
    graph: Option<PathBuf>,

    /// Trace only this model and those in it, such as `farm.servers[2]`. Repeatable
    #[arg(long, value_name = "PATH", requires = "timed")]
    trace_path: Vec<String>,

    /// Trace from this time on
    #[arg(long, value_name = "TIME", allow_negative_numbers = true, requires = "timed")]
    trace_from: Option<f64>,

    /// Trace up to this time
    #[arg(long, value_name = "TIME", allow_negative_numbers = true, requires = "timed")]
    trace_to: Option<f64>,

    /// Show the first scenario with this value. Repeatable [default: the first]
    #[arg(long, value_name = "NAME=V", value_parser = super::args::name_and_value, requires = "shown")]
    trace_scenario: Vec<(String, String)>,

    /// Show this replication, counted from 0 [default: 0]
    #[arg(long, value_name = "N", requires = "shown")]
    trace_replication: Option<u64>,
}

/// The flags, checked against a study.
pub(super) struct View<'a, T> {
    args: &'a ViewArgs,
    plan: &'a Plan<T>,
    recipe: &'a dyn Recipe<T>,
    scenario: usize,
    replication: u64,
    filter: Filter,
}

impl ViewArgs {
    /// Finds what mistakes it can before the study takes its time.
    pub(super) fn check<'a, T: Time>(
        &'a self,
        plan: &'a Plan<T>,
        recipe: &'a dyn Recipe<T>,
    ) -> Result<View<'a, T>, StudyError> {
        let scenario = self.scenario(&plan.design)?;
        let (from, until) = (self.trace_from.unwrap_or(0.0), plan.until.to_f64());
        if from > until {
            let text = format!("--trace-from is {from}, but each run ends at {until}");
            return Err(StudyError::setting(text));
        }
        let to = self.trace_to.filter(|to| to.is_nan() || *to < until).unwrap_or(until);
        let paths = self.trace_path.iter();
        let filter = paths.fold(Filter::new().window(from, to), |filter, path| filter.path(path));
        let replication = self.trace_replication.unwrap_or(0);
        let view = View { args: self, plan, recipe, scenario, replication, filter };
        let files = self.files()?;
        // A model that cannot be built is the study's to report.
        if (self.trace.is_some() || self.report.is_some())
            && let Ok(description) = view.attempt(|simulation| Ok(simulation.describe()))
        {
            view.filter.select(&description).map_err(setting)?;
        }
        check_files(&files, plan.design.settings.journal.as_deref())?;
        Ok(view)
    }

    fn scenario(&self, design: &Design) -> Result<usize, StudyError> {
        let mut candidates: Vec<_> = (0..design.points.len()).collect();
        for (name, text) in &self.trace_scenario {
            let position = design.params.position(name)?;
            let param = &design.params.declared()[position];
            let wanted = param.parse(text)?.text;
            candidates
                .retain(|&point| design.points[point].settings()[position].value.text == wanted);
            if candidates.is_empty() {
                let values = param.joined_values();
                return Err(setting(format!(
                    "--trace-scenario {name}={text} leaves no scenario; the study has {name}={values}"
                )));
            }
        }
        Ok(candidates[0])
    }

    /// The files asked for, each with the kind that its flag and extension name.
    fn files(&self) -> Result<Vec<(&Path, Kind)>, StudyError> {
        let mut files = Vec::new();
        if let Some(path) = self.trace.as_deref() {
            files.push((path, Format::of(path).map_err(setting)?.kind()));
        }
        if let Some(path) = self.graph.as_deref() {
            files.push((path, Graph::format_of(path).map_err(setting)?.0));
        }
        if let Some(path) = self.report.as_deref() {
            let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
            if extension != "html" && extension != "htm" {
                return Err(setting(format!(
                    "{}: a report's file must end in .html",
                    path.display()
                )));
            }
            files.push((path, report::KIND));
        }
        Ok(files)
    }
}

/// Whether each file can be written, and is wanted for nothing else.
fn check_files(files: &[(&Path, Kind)], journal: Option<&Path>) -> Result<(), StudyError> {
    let redirected = Some(Path::new("/dev/stdout")).filter(|stdout| stdout.is_file());
    let others = [(journal, "it is the journal"), (redirected, "the results are sent there")];
    let mut taken: Vec<_> =
        others.into_iter().filter_map(|(path, why)| Some((locate(path?).ok()?, why))).collect();
    for &(path, kind) in files {
        let cannot = |cause: &dyn Display| {
            StudyError::system(format!("cannot write {}: {cause}", path.display()))
        };
        let place = locate(path).map_err(|error| cannot(&error))?;
        if let Some((_, why)) = taken.iter().find(|(other, _)| *other == place) {
            return Err(cannot(why));
        }
        if inputs::was_read(path) {
            return Err(cannot(&"the program reads it as data"));
        }
        kind.check(path).map_err(|error| cannot(&error))?;
        if path.is_file() || !path.exists() {
            taken.push((place, "another flag names the same file"));
        }
    }
    Ok(())
}

fn setting(error: impl ToString) -> StudyError {
    StudyError::setting(error.to_string())
}

impl<T: Time> View<'_, T> {
    /// Writes the files that need no results, and returns what went wrong.
    pub(super) fn write_graph_and_trace(&self) -> Vec<String> {
        let graph = self.args.graph.as_ref().map(|path| {
            self.attempt(|simulation| Ok(Graph::new(&simulation.describe()).save(path)?))
                .map_err(|cause| format!("--graph of {}: {cause}", self.name()))
        });
        let trace = self.args.trace.as_ref().map(|path| {
            self.attempt(|simulation| {
                let trace = Trace::to_file(path)?.filter(self.filter.clone());
                Ok(trace.record_with(&simulation.describe(), |tape| {
                    tape.run_until(simulation, self.plan.until)
                })?)
            })
            .map_err(|cause| format!("--trace of {}: {cause}", self.name()))
        });
        [graph, trace].into_iter().flatten().filter_map(Result::err).collect()
    }

    /// Writes the report, and returns what went wrong. A run that fails is shown up to that point.
    pub(super) fn write_report(&self, results: &Results) -> Option<String> {
        let path = self.args.report.as_ref()?;
        let written = self.attempt(|simulation| {
            let (mut report, outcome) =
                Report::record_with(&simulation.describe(), &self.filter, |tape| {
                    panics::catch(|| tape.run_until(simulation, self.plan.until))
                })?;
            let failure = match outcome {
                Ok(outcome) => outcome?.err().map(|error| error.to_string()),
                Err(panic) => Some(panic),
            };
            report.replication = Some(self.name());
            report.failure.clone_from(&failure);
            // The top model is often a frame, whose name says less than the program's.
            if let Some(program) = std::env::current_exe().ok().as_deref().and_then(Path::file_stem)
            {
                report = report.title(&program.to_string_lossy());
            }
            report.results(results).save(path)?;
            failure.map_or(Ok(()), |failure| Err(failure.into()))
        });
        written.err().map(|cause| format!("--report of {}: {cause}", self.name()))
    }

    /// Hands `work` the chosen replication. Nothing that the model does escapes as a panic.
    fn attempt<R>(
        &self,
        work: impl FnOnce(&mut dyn Simulation<T>) -> Result<R, BoxError>,
    ) -> Result<R, String> {
        let outcome = panics::catch(|| {
            let mut simulation = self.recipe.simulation();
            self.plan
                .start(&mut *simulation, &self.plan.run_of(self.scenario, self.replication))?;
            work(&mut *simulation)
        });
        outcome?.map_err(|error| with_causes(&*error))
    }

    fn name(&self) -> String {
        let Design { points, settings, .. } = &self.plan.design;
        let point = &points[self.scenario];
        let scenario =
            if point.settings().is_empty() { String::new() } else { format!("scenario {point}, ") };
        format!("{scenario}seed {}, replication {}", settings.seed, self.replication)
    }
}
