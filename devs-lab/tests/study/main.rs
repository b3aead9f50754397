//! Studies, through the API and through a real process's command line.

mod batches;
mod bursts;
#[cfg(feature = "serde")]
mod checkpoints;
mod cli;
#[cfg(all(feature = "mpi", unix))]
mod cluster;
mod doubts;
mod estimate;
mod extremes;
mod journal;
mod models;
#[cfg(all(feature = "mpi", unix))]
mod mpi;
mod output;
mod parts;
mod program;
mod released;
mod replications;
mod settings;
mod survival;
mod ties;
