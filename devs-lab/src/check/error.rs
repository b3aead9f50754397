//! Why a search was refused, or stopped before its end.

use std::fmt;

use super::orders::MAX_ROUNDS;
use crate::text::{compact, rounded};

/// Why a model cannot be checked. The text names the atomic and what to do.
///
/// A model is refused if it cannot be built, or if its future could depend on more than its value
/// and its times: it is `random` or probed, holds a `Population`, reads `cx.now()`, has an `f64`
/// delay whose sums are rounded, or is seen to make one round in two ways. So are inputs without a
/// tick.
#[derive(Clone, PartialEq, Eq)]
pub struct CheckError(pub(super) String);

impl fmt::Display for CheckError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the model cannot be checked: {}", self.0)
    }
}

impl_error!(CheckError);

/// What kept a question from its answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The search stopped at this many states: [`max_states`](super::Checker::max_states).
    States(usize),
    /// It stopped short of this many bytes: [`max_memory`](super::Checker::max_memory).
    Memory(usize),
    /// It stopped at a state whose next round has more than 10,000,000 orders.
    Orders,
    /// It stopped at a round in which the model fails or panics, which
    /// [`never_fails`](super::Space::never_fails) shows.
    Failure,
    /// It found a counterexample, but the simulator ran otherwise. Equal models do not behave alike.
    Unrepeatable,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::States(limit) => {
                write!(f, "the search stopped at {limit} states (the limit `max_states`)")
            }
            Self::Memory(bytes) => {
                let mebibytes = compact(rounded(bytes as f64 / f64::from(1 << 20), 5));
                write!(f, "the search stopped short of {mebibytes} MiB (the limit `max_memory`)")
            }
            Self::Orders => {
                write!(f, "the search stopped at a round with more than {MAX_ROUNDS} orders")
            }
            Self::Failure => {
                f.write_str("the search stopped where the model fails; `never_fails` shows how")
            }
            Self::Unrepeatable => f.write_str(
                "the simulator did not repeat the run that the search found, so the model depends \
                 on something that its `Eq` does not compare",
            ),
        }
    }
}
