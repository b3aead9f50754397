//! Parts that feed a model, watch what it sends and end its run.

mod acceptor;
mod collector;
mod frame;
mod loss_frame;
mod transducer;

pub use acceptor::*;
pub use collector::*;
pub use frame::*;
pub use loss_frame::*;
pub use transducer::*;
