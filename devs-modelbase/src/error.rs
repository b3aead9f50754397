//! Refusing a bad parameter by name.

use alloc::format;
use alloc::string::String;
use core::fmt::{self, Debug};

use devs_core::Time;

/// A parameter that a constructor refused. The text gives its name, its value and what is valid.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ParameterError {
    parameter: &'static str,
    message: String,
}

impl ParameterError {
    /// The parameter's name, as in the constructor's signature.
    #[must_use]
    pub fn parameter(&self) -> &'static str {
        self.parameter
    }
}

impl fmt::Display for ParameterError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl core::error::Error for ParameterError {}

/// Checks the parameters of the thing that it names: "a station", "a normal variable".
#[derive(Clone, Copy)]
pub(crate) struct Check(pub(crate) &'static str);

impl Check {
    pub(crate) fn refuse(
        self,
        parameter: &'static str,
        value: impl Debug,
        rule: impl fmt::Display,
    ) -> ParameterError {
        let message = format!("`{parameter}` of {} must {rule}; got {value:?}", self.0);
        ParameterError { parameter, message }
    }

    pub(crate) fn finite(self, parameter: &'static str, value: f64) -> Result<f64, ParameterError> {
        value.is_finite().then_some(value).ok_or_else(|| self.refuse(parameter, value, "be finite"))
    }

    pub(crate) fn non_negative<T: Time>(
        self,
        parameter: &'static str,
        value: T,
    ) -> Result<T, ParameterError> {
        let is_valid = value >= T::ZERO && value.is_finite();
        is_valid
            .then_some(value)
            .ok_or_else(|| self.refuse(parameter, value, "be finite and not negative"))
    }

    pub(crate) fn positive<T: Time>(
        self,
        parameter: &'static str,
        value: T,
    ) -> Result<T, ParameterError> {
        let is_valid = value > T::ZERO && value.is_finite();
        is_valid
            .then_some(value)
            .ok_or_else(|| self.refuse(parameter, value, "be finite and positive"))
    }

    pub(crate) fn at_least<N: PartialOrd + Debug>(
        self,
        parameter: &'static str,
        value: N,
        least: N,
    ) -> Result<N, ParameterError> {
        if value >= least {
            return Ok(value);
        }
        Err(self.refuse(parameter, value, format_args!("be at least {least:?}")))
    }
}
