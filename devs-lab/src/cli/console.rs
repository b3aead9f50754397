//! `--console`.

use std::process::ExitCode;

use clap::Args;
use devs_core::Model;

use crate::console::Console;
use crate::study::{Study, StudyError, panics};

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

pub(super) fn main<M: Model>(study: Study<M>) -> Result<ExitCode, StudyError> {
    panics::silence();
    match Console::new(study) {
        Ok(console) => Ok(console.main()),
        Err(error) if error.is_refusal() => Err(StudyError::setting(error.to_string())),
        Err(error) => Err(StudyError::system(error.to_string())),
    }
}
