//! Experiments, traces, reports, real time and a console for DEVS models.
//!
//! | feature | default | gives |
//! |---|---|---|
//! | `study` | on | `Study`: replications, sweeps, confidence intervals and a journal |
//! | `cli` | on | `Study::main` and `Cli`: a study's command line |
//! | `mpi` | off | the command line shares its study among the ranks of `mpirun` |

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "study")]
mod study;

#[cfg(feature = "cli")]
pub use cli::Cli;
#[cfg(feature = "study")]
pub use study::{
    BoxError, Estimate, Failure, Metrics, Param, Params, Precision, Results, Run, Scenario, Study,
    StudyError,
};
