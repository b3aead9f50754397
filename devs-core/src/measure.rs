//! Measures that an atomic keeps of itself, and that a simulator collects by path.
//!
//! An atomic holds a [`Meter`], which is off, and records into it as it goes. Only a simulator
//! that is built with [`Builder::measure`](crate::Builder::measure) switches it on, and gives it the
//! warm-up and the period. Recording into a meter that is off costs one branch.
//!
//! ```
//! use devs_core::measure::{Measure, Meter, Setup};
//! use devs_core::prelude::*;
//!
//! const LIT: Measure = Measure::level("lit");
//!
//! /// Dark for 3, then lit for 1.
//! #[atomic]
//! #[derive(Default)]
//! struct Beacon {
//!     is_lit: bool,
//!     meter: Meter,
//! }
//!
//! impl Atomic for Beacon {
//!     fn time_advance(&self, _: &mut Context<Self>) -> f64 {
//!         if self.is_lit { 1.0 } else { 3.0 }
//!     }
//!
//!     fn internal(&mut self, cx: &mut Context<Self>) {
//!         self.is_lit = !self.is_lit;
//!         self.meter.record(LIT, cx.now(), f64::from(self.is_lit));
//!     }
//!
//!     fn attach_meter(&mut self, meter: Meter) {
//!         self.meter = meter.with([LIT]);
//!     }
//!
//!     fn attached_meter(&self) -> Option<&Meter> {
//!         Some(&self.meter)
//!     }
//! }
//!
//! let mut sim = Simulator::builder(Beacon::default()).measure(Setup::new().warmup(2.0)).build()?;
//! sim.run_until(12.0)?;
//! let mut found = Vec::new();
//! sim.read_meters(|reading| found.push((reading.name(), reading.value())));
//! assert_eq!(found, [("Beacon.lit".to_owned(), Some(0.3))]);
//! # Ok::<(), devs_core::Error>(())
//! ```

mod histogram;
mod meter;
mod reading;
mod setup;

pub use histogram::Histogram;
pub use meter::{Measure, Meter};
pub use reading::Reading;
pub use setup::Setup;
