//! Why a command did not do what it was asked.

use std::fmt::{self, Display};
use std::io;

use crate::StudyError;

/// Why a command was refused, or a run could not go on. The console stays usable after either.
#[derive(Clone, PartialEq, Eq)]
pub struct ConsoleError {
    message: String,
    pub(super) class: Class,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Refusal,
    Failure,
    /// Whoever read the output has gone, as `head` does.
    OutputClosed,
}

impl ConsoleError {
    pub(super) fn refusal(message: impl Display) -> Self {
        Self { message: message.to_string(), class: Class::Refusal }
    }

    pub(super) fn failure(message: impl Display) -> Self {
        Self { message: message.to_string(), class: Class::Failure }
    }

    pub(super) fn output(error: io::Error) -> Self {
        let closed = error.kind() == io::ErrorKind::BrokenPipe;
        let class = if closed { Class::OutputClosed } else { Class::Failure };
        Self { message: format!("cannot write the console's output: {error}"), class }
    }

    /// Whether the command was refused and changed nothing, as a mistyped one is, or a `log on`
    /// whose file cannot be opened. Otherwise the model failed, or a write did.
    pub fn is_refusal(&self) -> bool {
        self.class == Class::Refusal
    }
}

impl From<StudyError> for ConsoleError {
    fn from(error: StudyError) -> Self {
        Self::refusal(error)
    }
}

impl Display for ConsoleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl_error!(ConsoleError);
