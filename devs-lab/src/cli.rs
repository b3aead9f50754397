//! A study's command line.

mod args;
mod console;
#[cfg(feature = "mpi")]
mod mpi;
mod progress;
mod view;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};
use devs_core::{Model, Time};

use self::args::{Format, StudyArgs};
use self::console::ConsoleArgs;
use self::progress::Bar;
use self::view::ViewArgs;
use crate::precompiled::precompiled;
use crate::study::plan::Plan;
use crate::study::setup::Setup;
use crate::study::simulation::Recipe;
use crate::study::{Results, Scenario, Study, StudyError};
use crate::{launcher, panics};

/// How many different causes of failure are printed for one scenario.
const MAX_CAUSES: usize = 5;

// Each tool keeps its flags in a struct of its own, flattened here and used in `dispatch`.
#[derive(Debug, Parser)]
#[command(about = "Runs a simulation study and prints each metric with its confidence interval")]
struct Flags {
    #[command(flatten)]
    study: StudyArgs,
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    console: ConsoleArgs,
}

impl<M: Model> Study<M> {
    /// The first line of `--help`.
    pub fn about(mut self, text: &str) -> Self {
        self.setup.settings.about = Some(text.to_owned());
        self
    }

    /// Runs the study as the program's `main`: reads the command line, whose flags override the
    /// settings made so far, and prints the results.
    ///
    /// The exit code is 0 on success; 1 if a replication failed, a precision was not reached or a
    /// file could not be used; and 2 for a bad flag or setting.
    #[must_use = "return the exit code from `main`"]
    pub fn main(self) -> ExitCode {
        main(self.setup, &self.functions, None)
    }

    /// As [`main`](Self::main), from these arguments, which do not include the program's name. A
    /// program with flags of its own passes on the rest this way.
    #[must_use = "return the exit code from `main`"]
    pub fn main_from(self, args: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
        main(self.setup, &self.functions, Some(args.into_iter().map(Into::into).collect()))
    }
}

precompiled! {
    /// Without `args`, reads those of the process.
    fn main<T>(setup: Setup, recipe: &dyn Recipe<T>, args: Option<Vec<OsString>>) -> ExitCode {
        match parse(&setup, args) {
            Ok(flags) => dispatch(setup, recipe, &flags).unwrap_or_else(|error| {
                tell("error", &error);
                error.exit_code()
            }),
            Err(help_or_error) => {
                let _ = help_or_error.print();
                if help_or_error.use_stderr() { 2 } else { 0 }.into()
            }
        }
    }
}

fn parse(setup: &Setup, args: Option<Vec<OsString>>) -> Result<Flags, clap::Error> {
    let command = StudyArgs::describe(Flags::command(), setup);
    let mut own = std::env::args_os();
    let program = own.next().unwrap_or_default();
    let args = args.unwrap_or_else(|| own.collect());
    Flags::from_arg_matches(&command.try_get_matches_from([program].into_iter().chain(args))?)
}

fn dispatch<T: Time>(
    setup: Setup,
    recipe: &dyn Recipe<T>,
    flags: &Flags,
) -> Result<ExitCode, StudyError> {
    let setup = flags.study.apply(setup)?;
    if flags.console.console {
        return console::main(setup, recipe);
    }
    let plan = Plan::new(&setup)?;
    panics::silence();
    plan.check_metrics(recipe)?;
    let view = flags.view.check(&plan, recipe)?;
    // Nobody should wait for a study to see these, but under MPI only one rank may write them.
    let early = (!launcher::started_this_process()).then(|| complain(view.write_graph_and_trace()));

    let Some(results) = run(&plan, recipe)? else {
        return Ok(ExitCode::SUCCESS);
    };
    // From here on there is one process, even under `mpirun`. Each output is tried whatever
    // has become of the others.
    let printed = print(&results, flags.study.format);
    results.warnings().for_each(|warning| tell("warning", warning));
    let failed = [
        complain(printed.err()),
        complain(results.scenarios().iter().flat_map(problems)),
        early.unwrap_or_else(|| complain(view.write_graph_and_trace())),
        complain(view.write_report(&results)),
    ];
    Ok(if failed.contains(&true) { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// Tells each problem, and returns whether there was any.
fn complain(problems: impl IntoIterator<Item = impl Display>) -> bool {
    let mut any = false;
    for problem in problems {
        tell("error", problem);
        any = true;
    }
    any
}

/// Runs the study. `None` in a process that only worked for another, which has the results.
fn run<T: Time>(plan: &Plan<T>, recipe: &dyn Recipe<T>) -> Result<Option<Results>, StudyError> {
    if launcher::started_this_process() {
        #[cfg(feature = "mpi")]
        return mpi::run(plan, recipe);
        #[cfg(not(feature = "mpi"))]
        tell(
            "note",
            "built without the `mpi` feature of devs-lab, so each rank runs the whole study",
        );
    }
    plan.run(recipe, &mut Bar::new(), None).map(Some)
}

fn print(results: &Results, format: Format) -> Result<(), StudyError> {
    let text = match format {
        Format::Table => results.to_string(),
        Format::Json => results.to_json(),
        Format::Csv => results.to_csv(),
    };
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        // A reader such as `head` that has seen enough is no error.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(StudyError::system(format!("cannot write the results: {error}")))
        }
        _ => Ok(()),
    }
}

/// What went wrong in a scenario, each cause once.
fn problems(scenario: &Scenario) -> Vec<String> {
    let point = &scenario.point;
    let mut problems = Vec::new();
    let mut unlisted: Vec<_> = scenario.failures().iter().collect();
    while let Some(&first) = unlisted.first() {
        let before = unlisted.len();
        if problems.len() == MAX_CAUSES {
            problems
                .push(format!("scenario {point}: {before} more failed; --format json lists all"));
            break;
        }
        unlisted.retain(|failure| failure.cause() != first.cause());
        problems.push(match before - unlisted.len() - 1 {
            0 => first.to_string(),
            alike => format!("{first} (and {alike} more alike)"),
        });
    }
    if scenario.all_failed() {
        return problems;
    }
    let replications = scenario.replications();
    problems.extend(scenario.missed_precisions().iter().map(|precision| {
        let why = match scenario.records(&precision.metric) {
            true => format!(" in {replications} replications; --max-replications allows more"),
            false => ", since it does not record that metric".to_owned(),
        };
        format!("scenario {point} did not reach the precision `{precision}`{why}")
    }));
    problems
}

/// Writes a line to stderr in one piece, and unlike `eprintln!` survives a full disk.
fn tell(kind: &str, text: impl Display) {
    let _ = io::stderr().write_all(format!("{kind}: {text}\n").as_bytes());
}
