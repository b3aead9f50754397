//! The answers to questions.

use std::fmt;

use devs_core::{Model, Time};

use super::{Counterexample, Limit};

/// Whether a claim holds in every run. `Display` writes it for people, with any counterexample.
#[must_use = "a refuted claim is no error until somebody looks"]
#[non_exhaustive]
pub enum Verdict<M: Model> {
    /// The search ended, and the claim holds in all that it found.
    Proved,
    /// This run breaks the claim, whether or not the search ended.
    Refuted(Counterexample<M>),
    /// Nothing that was searched breaks the claim, but not everything was.
    Unknown(Limit),
}

impl<M: Model> Verdict<M> {
    /// Whether it is [`Proved`](Self::Proved).
    pub fn is_proved(&self) -> bool {
        matches!(self, Self::Proved)
    }

    /// The run that refutes the claim, if one was found.
    pub fn counterexample(&self) -> Option<&Counterexample<M>> {
        match self {
            Self::Refuted(run) => Some(run),
            _ => None,
        }
    }
}

impl<M: Model + Clone> fmt::Display for Verdict<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Proved => f.write_str("proved"),
            Self::Refuted(run) => write!(f, "refuted by {run}"),
            Self::Unknown(limit) => write!(f, "unknown: {limit}"),
        }
    }
}

impl<M: Model> fmt::Debug for Verdict<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Proved => f.write_str("Proved"),
            Self::Refuted(run) => f.debug_tuple("Refuted").field(run).finish(),
            Self::Unknown(limit) => f.debug_tuple("Unknown").field(limit).finish(),
        }
    }
}

/// How long it takes from one condition to another; from [`Space::delay`](super::Space::delay).
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
#[non_exhaustive]
pub enum Delay<T> {
    /// Some run takes each of these times, and none takes less or more.
    Between {
        /// Infinity if no run ever arrives.
        least: T,
        /// Infinity if some run never does: it rests, or goes round a cycle, even one of no time.
        greatest: T,
    },
    /// The first condition never holds.
    NeverStarts,
    /// The search did not end.
    Unknown(Limit),
}

impl<T: Time> fmt::Display for Delay<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Between { least, .. } if !least.is_finite() => f.write_str("it never arrives"),
            Self::Between { least, greatest } if !greatest.is_finite() => {
                write!(f, "at least {least}, and it may never arrive")
            }
            Self::Between { least, greatest } => write!(f, "at least {least}, at most {greatest}"),
            Self::NeverStarts => f.write_str("it never starts"),
            Self::Unknown(limit) => write!(f, "unknown: {limit}"),
        }
    }
}
