//! Parts that make jobs and ticks.

mod adjustable;
mod generator;
mod timer;

pub use adjustable::*;
pub use generator::*;
pub use timer::*;
