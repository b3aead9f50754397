//! Cell-DEVS: many cells on a grid or in a graph, each of which follows a [`Rule`].
//!
//! ```
//! use devs_core::prelude::*;
//! use devs_modelbase::cells::{Cell, Cells, Grid, Kind, Neighbourhood, Rule};
//!
//! /// A cell that hears a rumour passes it on after 2.
//! struct Gossip;
//!
//! impl Rule for Gossip {
//!     type State = bool;
//!     type Vicinity = ();
//!     type Input = ();
//!     type Time = f64;
//!
//!     fn next(&self, cell: &mut Cell<Self>) -> bool {
//!         cell.neighbours().any(|neighbour| *neighbour.state())
//!     }
//!
//!     fn delay(&self, _: &bool, _: &mut Cell<Self>) -> f64 {
//!         2.0
//!     }
//! }
//!
//! let people = Kind::new(Gossip).hears(Neighbourhood::von_neumann(1), ());
//! let town = Cells::grid(&Grid::new([9, 9])?, [people], |at| (0, at == [4, 4]))?;
//! let mut sim = Simulator::new(town)?;
//! sim.run_until(2.0)?;
//! assert_eq!(sim.model().states().iter().filter(|&&knows| knows).count(), 13);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The semantics are those of Cadmium 2:
//!
//! - A cell has a state, and *publishes* it to the cells that hear it. Each publishes its first
//!   state at the start.
//! - A cell that hears a publication or gets input runs its rule, once in a round. The result is
//!   its state at once.
//! - If that differs from the state before, it is published after the rule's delay. The
//!   [`DelayType`] says what becomes of states that still wait.

mod build;
mod edge;
mod grid;
mod kind;
mod model;
mod neighbourhood;
mod numbering;
mod pending;
mod rule;
#[cfg(feature = "serde")]
mod saved;
#[allow(missing_docs, reason = "only `devs-lab` sees these")]
mod strip;
mod wiring;
mod woken;

pub use grid::Grid;
pub use kind::{DelayType, Kind, Node};
pub use model::{Cells, CellsInputs, CellsOutputs, Published};
pub use neighbourhood::Neighbourhood;
pub use rule::{Cell, CellView, Neighbour, Rule};

/// For the parallel runs of `devs-lab`. Not public API: it may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use super::strip::{Plan, Runner, Strip};
}
