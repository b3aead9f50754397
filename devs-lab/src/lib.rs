//! Experiments, traces, reports, real time and a console for DEVS models.
//!
//! | feature | default | gives |
//! |---|---|---|
//! | `study` | on | `Study`: replications, sweeps, confidence intervals and a journal |
//! | `cli` | on | `Study::main`: a study's command line |
//! | `console` | on | `console`: step, run and inspect a model by commands |
//! | `data` | on | `data`: arrivals to replay and samples, from CSV files |
//! | `cells` | on | `cells`: Cell-DEVS models from Cadmium's scenario files |
//! | `trace` | on | `trace`: a run as text, JSON Lines, VCD or CSV |
//! | `graph` | on | `graph`: a model's diagram as SVG or DOT |
//! | `report` | on | `report`: one HTML page with diagram, timing and metrics |
//! | `parallel` | on | `parallel`: one model on several threads |
//! | `check` | off | `check`: proves or refutes claims about a finite model |
//! | `serde` | off | `Study::checkpoints`: a replication goes on after its process has died |
//! | `mpi` | off | a study, or one model, is shared among the ranks of `mpirun` |
//!
//! [`real_time`] needs no feature.

/// Makes a type with a `Display` an error. `?` in `main` and `unwrap` print the `Debug` form, so
/// that is the message too.
macro_rules! impl_error {
    ($error:ty) => {
        impl std::fmt::Debug for $error {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }

        impl std::error::Error for $error {}
    };
}

#[cfg(any(feature = "data", feature = "parallel"))]
mod advance;
#[cfg(feature = "cells")]
pub mod cells;
#[cfg(feature = "check")]
pub mod check;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "console")]
pub mod console;
#[cfg(feature = "data")]
pub mod data;
#[cfg(any(feature = "console", feature = "graph", feature = "trace"))]
mod existing;
#[cfg(feature = "graph")]
pub mod graph;
#[cfg(any(feature = "cells", feature = "data", feature = "study"))]
mod inputs;
#[cfg(any(feature = "cli", feature = "parallel"))]
mod launcher;
#[cfg(any(feature = "graph", feature = "trace"))]
mod output;
#[cfg(any(feature = "parallel", feature = "study"))]
mod panics;
#[cfg(feature = "parallel")]
pub mod parallel;
#[cfg(any(feature = "study", feature = "trace"))]
mod precompiled;
pub mod real_time;
#[cfg(feature = "report")]
pub mod report;
#[cfg(any(feature = "cells", feature = "console"))]
mod spelling;
#[cfg(feature = "study")]
mod study;
#[cfg(any(feature = "cells", feature = "study", feature = "trace"))]
mod text;
#[cfg(feature = "trace")]
pub mod trace;

#[cfg(feature = "study")]
pub use study::{
    Estimate, Failure, MetricValue, Metrics, Param, Params, Precision, Results, Run, Scenario,
    Study, StudyError,
};

/// Any error of the code that builds a model; `?` converts to it.
#[cfg(any(feature = "parallel", feature = "study"))]
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;
