//! The rule for running until an interval is narrow enough.

use std::fmt;

use super::{Estimate, StudyError};

/// How narrow a metric's interval must become; see [`Study::precision`](crate::Study::precision).
#[derive(Debug, Clone, PartialEq)]
pub struct Precision {
    pub(crate) metric: String,
    pub(crate) bound: Bound,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Bound {
    Absolute(f64),
    Percent(f64),
}

impl Precision {
    /// The half-width must be at most `half_width`, in the metric's own unit.
    pub fn absolute(metric: &str, half_width: f64) -> Self {
        Self { metric: metric.to_owned(), bound: Bound::Absolute(half_width) }
    }

    /// The half-width must be at most `percent` % of the mean. A mean of 0 never meets this: 0 ± 0
    /// is what a rare event gives until it has happened.
    pub fn percent(metric: &str, percent: f64) -> Self {
        Self { metric: metric.to_owned(), bound: Bound::Percent(percent) }
    }

    pub(crate) fn check(&self) -> Result<(), StudyError> {
        let (Bound::Absolute(bound) | Bound::Percent(bound)) = self.bound;
        if bound > 0.0 && bound.is_finite() {
            return Ok(());
        }
        Err(StudyError::setting(format!("the precision `{self}` needs a finite width above 0")))
    }

    /// By what factor the observations should grow to meet the bound; `None` once it is met.
    pub(crate) fn shortfall(&self, estimate: Option<Estimate>) -> Option<f64> {
        let Some((mean, half_width)) = estimate.and_then(|e| Some((e.mean(), e.half_width()?)))
        else {
            return Some(f64::INFINITY);
        };
        let allowed = match self.bound {
            Bound::Absolute(bound) => bound,
            Bound::Percent(_) if mean == 0.0 => return Some(f64::INFINITY),
            Bound::Percent(percent) => mean.abs() / 100.0 * percent,
        };
        // An interval narrows with the square root of the number of observations.
        let excess = half_width / allowed;
        (half_width > allowed).then_some(excess * excess)
    }
}

/// Writes what `--precision` reads: `wait=0.1` or `wait=5%`.
impl fmt::Display for Precision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bound {
            Bound::Absolute(bound) => write!(f, "{}={bound}", self.metric),
            Bound::Percent(percent) => write!(f, "{}={percent}%", self.metric),
        }
    }
}
