//! Parts that steer, gather and end the flow of jobs.

mod batch;
mod router;
mod sink;

pub use batch::*;
pub use router::*;
pub use sink::*;
