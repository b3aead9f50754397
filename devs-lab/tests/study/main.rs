//! Studies, through the API and through a real process's command line.

mod batches;
mod cli;
mod estimate;
mod journal;
mod models;
#[cfg(all(feature = "mpi", unix))]
mod mpi;
mod output;
mod program;
mod replications;
mod settings;
mod survival;
