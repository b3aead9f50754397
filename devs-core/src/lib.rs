//! A DEVS simulator whose couplings are checked at compile time, and whose event loop is one flat,
//! monomorphized function.
//!
//! Annotate plain structs with [`#[atomic]`](macro@atomic), give them their behaviour with
//! [`Atomic`], wire them with [`coupled!`], and hand the result to a [`Simulator`].
//!
//! ```
//! use devs_core::prelude::*;
//!
//! /// Sends a numbered job every two time units.
//! #[atomic(outputs(job: u64))]
//! struct Generator {
//!     sent: u64,
//! }
//!
//! impl Atomic for Generator {
//!     fn time_advance(&self, _: &mut Context<Self>) -> f64 {
//!         2.0
//!     }
//!
//!     fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
//!         out.job.send(self.sent);
//!     }
//!
//!     fn internal(&mut self, _: &mut Context<Self>) {
//!         self.sent += 1;
//!     }
//! }
//!
//! /// Serves one job at a time and drops those that arrive meanwhile.
//! #[atomic(inputs(job: u64), outputs(done: u64))]
//! struct Processor {
//!     current: Option<u64>,
//! }
//!
//! impl Atomic for Processor {
//!     fn time_advance(&self, _: &mut Context<Self>) -> f64 {
//!         if self.current.is_some() { 3.0 } else { f64::INFINITY }
//!     }
//!
//!     fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
//!         out.done.extend(self.current);
//!     }
//!
//!     fn internal(&mut self, _: &mut Context<Self>) {
//!         self.current = None;
//!     }
//!
//!     fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
//!         if self.current.is_some() {
//!             return Schedule::Keep;
//!         }
//!         self.current = input.job.drain().next();
//!         Schedule::Reset
//!     }
//! }
//!
//! coupled! {
//!     struct Shop {
//!         generator: Generator,
//!         processor: Processor,
//!     }
//!     outputs { done: u64 }
//!     couplings {
//!         generator.job -> processor.job;
//!         processor.done -> self.done;
//!     }
//! }
//!
//! let shop = Shop { generator: Generator { sent: 0 }, processor: Processor { current: None } };
//! let mut sim = Simulator::new(shop)?;
//! let mut done = Vec::new();
//! sim.run_until_with(10.0, |time, out| done.extend(out.done.drain().map(|job| (time, job))))?;
//! assert_eq!(done, [(5.0, 0), (9.0, 2)]);
//! assert_eq!(sim.model().generator.sent, 5);
//! # Ok::<(), devs_core::Error>(())
//! ```
//!
//! # What a run guarantees
//!
//! - A round is Parallel DEVS: the output of every imminent model, then routing, then one
//!   transition for each model that is imminent or has input. `select` and
//!   [`Builder::classic`] give Classic DEVS.
//! - A bag's order is fixed: injected messages, then senders in depth-first declaration order, each
//!   one's ports in declaration order, each port in send order.
//! - A random [`Stream`] depends only on the seed, the replication and the model's path.
//! - A bad time advance or a zero-time loop is an [`Error`] that names the model, in release
//!   builds too.
//!
//! # Features
//!
//! The crate needs only `alloc`. Its default feature `std` turns on that of [`rand`].

#![no_std]

extern crate alloc;
#[cfg(feature = "serde")]
extern crate std;

mod bag;
mod builder;
#[cfg(feature = "serde")]
pub mod checkpoint;
#[allow(missing_docs, reason = "only generated code sees these")]
mod checks;
mod context;
mod describe;
#[allow(missing_docs, reason = "only generated code sees these")]
mod engine;
mod error;
pub mod interior;
pub mod measure;
mod model;
mod names;
mod observer;
#[allow(missing_docs, reason = "only generated code sees these")]
mod optional;
mod population;
mod ports;
mod probe;
mod random;
mod simulator;
mod time;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use bag::{Bag, IndexedBag};
pub use builder::Builder;
pub use context::Context;
pub use describe::{Coupling, CouplingKind, Description, Endpoint, ModelInfo, Translation};
pub use devs_macros::{atomic, interface};
pub use engine::walks::select::Candidate;
pub use error::{Error, ErrorKind};
pub use model::{Atomic, HasPorts, Model, Schedule};
pub use observer::{Observer, Snapshot, Transition};
pub use population::Population;
pub use ports::{Message, Port, PortError, Ports};
pub use probe::{Probe, Probed, ProbedOutputs};
/// The version of `rand` whose traits [`Stream`] implements.
pub use rand;
pub use random::Stream;
pub use simulator::{Simulator, Stop};
pub use time::{ExactTime, ParseTimeError, Time, Unit};

/// What writing and running a model needs: `use devs_core::prelude::*;`.
pub mod prelude {
    pub use rand::{Rng as _, RngExt as _};

    pub use crate::{
        Atomic, Context, ExactTime, Model, Schedule, Simulator, Stop, Time, Unit, atomic, coupled,
        interface,
    };
}

/// Declares a coupled model: a plain struct of components, its ports, and its couplings.
///
/// ```
/// # use devs_core::prelude::*;
/// # #[derive(Clone)] pub struct Job;
/// # #[atomic(inputs(job: Job, free: [()]), outputs(job: [Job]))] pub struct Buffer;
/// # impl Atomic for Buffer { fn time_advance(&self, _: &mut Context<Self>) -> f64 { f64::INFINITY } }
/// #[interface(inputs(job: Job, halt: ()), outputs(done: Job, spill: Job))]
/// pub trait Server {}
///
/// coupled! {
///     pub struct Farm<S: Server> {
///         buffer: Buffer,
///         servers: Vec<S>,
///         #[param] links: Vec<(usize, usize)>,
///     }
///     inputs { job: Job, halt: () }
///     outputs { done: Job }
///     couplings {
///         self.job -> buffer.job;
///         self.halt -> servers[..].halt;
///         servers[..].done -> self.done;
///         buffer.job[_] -> servers[_].job;
///         servers[_].done -> buffer.free[_] with |_| ();
///         for &(a, b) in links {
///             servers[a].spill -> servers[b].job;
///         }
///     }
///     select [servers, buffer]
/// }
/// ```
///
/// The struct stays as written, and `FarmInputs` and `FarmOutputs` are generated beside it. Every
/// section after the struct is optional.
///
/// # Fields
///
/// A component is a [`Model`] (which includes `Option<M>`, `Box<M>` and `Option<Box<Self>>`), or an
/// array, a `Vec` or a [`Population`] of models. `#[param]` marks a field that is data. The model counts time as its
/// components do; `#[time(Type)]` on the struct says it outright, for a model without components.
///
/// # Couplings
///
/// | form | meaning |
/// |---|---|
/// | `a.x -> b.y, self.z;` | every message of output `x` goes to each target |
/// | `a[i].x`, `a[..].x` | one element of a collection; every element |
/// | `a.x[i]` | one index of a port declared `x: [T]`; it carries `T` |
/// | `a.x[..]` | as a source, every index; it carries `T` |
/// | `a.x` | a whole indexed port; it carries `(usize, T)` |
/// | `a.x[_] -> b[_].y;` | `_` is the same number at both ends, found for each message |
/// | `… -> a.add;`, `… -> a.remove;` | to a population: the message is a new member, or the number of one that leaves |
/// | `a.x like y -> …;` | from an output that `a` may lack; if it is there, it is declared as `y` is |
/// | `… with f;` | `f(&message)` is what the targets get |
/// | `… filter f;` | `f(&message)` returns an `Option` of it |
/// | `for`, `if`, `else`, `let` | run once, when the simulator is built, with the fields in scope by reference |
///
/// A `with` or `filter` function runs for each message. It can use `#[param]` fields, and a loop
/// variable that the same coupling uses as an index.
///
/// # `select`
///
/// `select [a, b]` makes the model Classic: of its imminent components one fires a round, the
/// listed ones first, then by declaration order, then the lowest index. `select with f` lets
/// `f(&[Candidate]) -> usize` return the position of its choice, with the fields in scope; see
/// [`Candidate`].
#[macro_export]
macro_rules! coupled {
    ($($model:tt)*) => {
        $crate::__private::coupled! { [$crate] $($model)* }
    };
}
