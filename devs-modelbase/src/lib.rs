//! Ready-made DEVS models and their measures.
//!
//! ```
//! use devs_core::prelude::*;
//! use devs_modelbase::*;
//!
//! // Three servers, each taking 2 on average, for one arrival per unit of time.
//! let station: Station = Station::new(3, Variable::exponential(2.0)?)?;
//! let frame = Frame::new(
//!     Generator::new(Variable::exponential(1.0)?),
//!     Probed::new(station, Utilization::new(100.0)?),
//!     Transducer::new(100.0)?,
//! );
//! let mut sim = Simulator::builder(frame).seed(7).build()?;
//! sim.run_until(20_000.0)?;
//!
//! let utilization = sim.model().model.probe().mean(sim.now()).unwrap();
//! assert!((utilization - 2.0 / 3.0).abs() < 0.03);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | purpose | items |
//! |---|---|
//! | sources | [`Generator`], [`AdjustableGenerator`], [`Timer`] |
//! | service | [`Processor`], [`BufferedProcessor`], [`Station`], [`Cluster`] of a [`Dispatcher`] and [`Server`]s, [`Delay`] |
//! | real service systems | [`queueing`]: shifts, impatience, interruptions, breakdowns, blocking, resources, fork and join |
//! | Cell-DEVS | [`cells`]: grids and graphs of cells that follow a rule |
//! | continuous parts | [`continuous`]: integrators, sums, functions, thresholds, differential equations |
//! | flow | [`Router`], [`Batcher`], [`Unbatcher`], [`Sink`] |
//! | experiments | [`Frame`], [`Transducer`], [`Acceptor`], [`Watched`], [`Collector`] |
//! | measures | [`Probed`] with [`Utilization`], [`QueueLength`], [`TimeAverage`], [`Shares`], [`Instrument`], [`Both`], [`Tally`] |
//! | data | [`Job`], [`Variable`] |
//!
//! # Type parameters
//!
//! All have defaults, so a field is usually just `station: Station`.
//!
//! - `J`, the job: [`Job`], or any type that is `Clone` and `Debug`. Generators need
//!   `From<Job>` too, and the transducer needs `AsRef<Job>`.
//! - `T`, the time: `f64` or [`ExactTime`](devs_core::ExactTime), for which durations are drawn,
//!   and measures reported, in seconds.
//! - `D`, where durations come from: [`Variable`], or any [`rand_distr::Distribution<f64>`].
//!   A draw that is negative or NaN ends the run with an error that names the model.
//!
//! The crate needs only `alloc`. With the `std` feature of `devs-core`, the errors of
//! [`rand_distr`] work with `?`.

#![no_std]

extern crate alloc;

// The parts, grouped as in the table above.
pub mod cells;
pub mod continuous;
mod experiments;
mod flow;
mod measures;
pub mod queueing;
#[cfg(feature = "serde")]
mod saved;
mod service;
mod sources;

// What they share.
mod chance;
mod duration;
mod error;
mod function;
mod job;
mod phase;
mod sorted;
mod variable;

#[doc(no_inline)]
pub use devs_core::Probed;
pub use error::ParameterError;
// The globs bring each model's generated port structs along.
pub use experiments::*;
pub use flow::*;
pub use job::Job;
pub use measures::{
    Both, Instrument, QueueLength, Queueing, Serving, Shares, Tally, TimeAverage, Utilization,
};
/// The version of `rand_distr` whose distributions the models take.
pub use rand_distr;
pub use service::*;
pub use sources::*;
pub use variable::{Negative, Variable};
