//! Continuous parts in a discrete model: blocks that quantize their state, wired with `coupled!`.
//!
//! ```
//! use devs_core::prelude::*;
//! use devs_modelbase::continuous::{Integrator, Quantum, Signal, Threshold};
//!
//! coupled! {
//!     /// The temperature x follows x′ = heat − x / 10, and the heater is on from 18 up to 22.
//!     struct Room { air: Integrator<2>, thermostat: Threshold<2> }
//!     couplings {
//!         air.value -> thermostat.signal;
//!         thermostat.falling -> air.derivative with |_| Signal::constant(3.0);
//!         thermostat.rising -> air.derivative with |_| Signal::constant(0.0);
//!     }
//! }
//!
//! let air = Integrator::new(20.0, Quantum::new(1e-4, 0.0)?)?.feedback(-0.1)?;
//! let mut sim = Simulator::new(Room { air, thermostat: Threshold::band(18.0, 22.0)? })?;
//! sim.run_until(100.0)?;
//! assert!((18.0..22.0).contains(&sim.model().air.value(sim.now())));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A block's first parameter is its *order*, 1, 2 or 3. It exchanges [`Signal`]s of that order:
//! polynomials in time, each of which holds until the next. An input is 0 until its first signal.
//!
//! | block | sends |
//! |---|---|
//! | [`Integrator`] | the integral of its input, by QSS or LIQSS |
//! | [`Sum`] | a weighted sum |
//! | [`Function`] | a product, or any other function of its inputs |
//! | [`Source`] | a constant, steps, or a function of time |
//! | [`Threshold`] | an event when a signal crosses a level |
//! | [`Sampler`] | a signal's value, when asked |
//!
//! With the feature `ode`, `Ode` holds a whole system of differential equations in one atomic.
//!
//! Under [`ExactTime`](devs_core::ExactTime), rates are per second.

#[cfg(feature = "serde")]
mod array;
mod clock;
mod formula;
mod function;
mod integrator;
#[cfg(feature = "ode")]
mod ode;
mod outlet;
mod pile;
mod quantum;
mod roots;
mod runaway;
mod sampler;
mod signal;
mod source;
mod sum;
mod threshold;

pub use function::{Function, FunctionInputs, FunctionOutputs};
pub use integrator::{Integrator, IntegratorInputs, IntegratorOutputs};
#[cfg(feature = "ode")]
pub use ode::{Equations, Ode, OdeInputs, OdeOutputs};
pub use quantum::Quantum;
pub use sampler::{Sampler, SamplerInputs, SamplerOutputs};
pub use signal::Signal;
pub use source::{Source, SourceInputs, SourceOutputs};
pub use sum::{Sum, SumInputs, SumOutputs};
pub use threshold::{Threshold, ThresholdInputs, ThresholdOutputs};
