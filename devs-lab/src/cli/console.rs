//! `--console`.

use std::process::ExitCode;

use clap::Args;
use devs_core::Time;

use crate::console::session::{Desk, Session};
use crate::panics;
use crate::study::StudyError;
use crate::study::setup::Setup;
use crate::study::simulation::Recipe;

#[derive(Debug, Args)]
#[command(next_help_heading = "Console")]
pub(super) struct ConsoleArgs {
    /// Step, run and inspect the first scenario by commands, typed or piped
    #[arg(long, conflicts_with_all = [
        "replications", "precision", "max_replications", "batches", "baseline", "journal", "format",
        "trace", "report", "graph",
    ])]
    pub(super) console: bool,
}

pub(super) fn main<T: Time>(setup: Setup, recipe: &dyn Recipe<T>) -> Result<ExitCode, StudyError> {
    panics::silence();
    match Desk::new(setup, [recipe.simulation(), recipe.simulation()]) {
        Ok(mut desk) => Ok(Session::main(&mut desk)),
        Err(error) if error.is_refusal() => Err(StudyError::setting(error.to_string())),
        Err(error) => Err(StudyError::system(error.to_string())),
    }
}
