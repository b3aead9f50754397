//! Parts that feed a model, watch what it sends and end its run.

mod acceptor;
mod collector;
mod frame;
mod transducer;

pub use acceptor::*;
pub use collector::*;
pub use frame::*;
pub use transducer::*;
