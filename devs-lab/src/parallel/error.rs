//! Why a model could not be cut, or its run could not go on.

use std::fmt;

use devs_core::Time;
use serde::{Deserialize, Serialize};

/// A failure to build or run a model in parts. Its text names the cause, and where there is a model
/// at fault, its path and the time.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct ParallelError {
    text: String,
    /// The path, and the bits of the time, which may be no number that every format has.
    place: Option<(String, u64)>,
}

impl ParallelError {
    pub(super) fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), place: None }
    }

    pub(super) fn at<T: Time>(path: String, time: T, cause: impl fmt::Display) -> Self {
        let text = format!("`{path}` at time {time}: {cause}");
        Self { text, place: Some((path, time.to_f64().to_bits())) }
    }

    pub(super) fn of_model(error: &devs_core::Error) -> Self {
        Self { text: error.to_string(), place: Some((error.path().into(), error.time().to_bits())) }
    }

    /// The path of the model at fault, as in the [`Whole`](super::Whole); for a panic, that of its
    /// part. A cell goes by its name.
    #[must_use]
    pub fn path(&self) -> Option<&str> {
        self.place.as_ref().map(|place| place.0.as_str())
    }

    /// The simulated time, if a model is at fault.
    #[must_use]
    pub fn time(&self) -> Option<f64> {
        self.place.as_ref().map(|place| f64::from_bits(place.1))
    }
}

impl fmt::Display for ParallelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl_error!(ParallelError);
