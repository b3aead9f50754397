//! How far a value may stray.

use crate::error::{Check, ParameterError};

/// How far a block's value may stray from what it last sent: `absolute`, or `relative` times the
/// size of the value, whichever is more.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Quantum {
    pub(super) absolute: f64,
    pub(super) relative: f64,
}

impl Quantum {
    /// With a `relative` of 0 the quantum is fixed.
    ///
    /// # Errors
    ///
    /// Unless `absolute` is finite and positive, and `relative` is from 0 to below 1.
    pub fn new(absolute: f64, relative: f64) -> Result<Self, ParameterError> {
        let check = Check("a quantum");
        if !(0.0..1.0).contains(&relative) {
            return Err(check.refuse("relative", relative, "be at least 0 and below 1"));
        }
        Ok(Self { absolute: check.positive("absolute", absolute)?, relative })
    }

    #[inline(always)]
    pub(super) fn at(self, value: f64) -> f64 {
        let share = self.relative * value.abs();
        if share > self.absolute { share } else { self.absolute }
    }
}
