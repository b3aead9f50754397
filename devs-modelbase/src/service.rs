//! Parts that hold a job for a time, and the queues before them.

mod cluster;
mod delay;
mod departures;
pub(crate) mod discipline;
mod dispatch;
mod order;
mod processor;
mod station;

pub use cluster::*;
pub use delay::*;
pub use dispatch::*;
pub use order::Order;
pub use processor::*;
pub use station::*;
