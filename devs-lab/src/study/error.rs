//! Why a study gave no results.

use std::fmt;

/// Why a study could not start or go on. The text names the cause and what would be valid.
///
/// A replication that goes wrong is not one of these: it is a [`Failure`](crate::Failure) among
/// the results.
#[derive(Clone, PartialEq, Eq)]
pub struct StudyError {
    message: String,
    bad_setting: bool,
}

impl StudyError {
    /// The study was asked for something that makes no sense.
    pub(crate) fn setting(message: impl Into<String>) -> Self {
        Self { message: message.into(), bad_setting: true }
    }

    /// The request was sound, but a file, a thread or another process let it down.
    pub(crate) fn system(message: impl Into<String>) -> Self {
        Self { message: message.into(), bad_setting: false }
    }

    /// Bad settings end a program as `clap` ends it for bad flags.
    #[cfg(feature = "cli")]
    pub(crate) fn exit_code(&self) -> std::process::ExitCode {
        if self.bad_setting { 2 } else { 1 }.into()
    }
}

impl fmt::Display for StudyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl_error!(StudyError);

/// Lists names for a message: `` `a`, `b` ``, or `none`.
pub(crate) fn quoted_list(names: impl IntoIterator<Item = impl fmt::Display>) -> String {
    let names: Vec<_> = names.into_iter().map(|name| format!("`{name}`")).collect();
    if names.is_empty() { "none".to_owned() } else { names.join(", ") }
}

/// An error's text, followed by those of its sources that it does not already quote.
pub(crate) fn with_causes(error: &dyn std::error::Error) -> String {
    let causes = std::iter::successors(error.source(), |cause| cause.source());
    causes.map(ToString::to_string).fold(error.to_string(), |text, cause| {
        if text.contains(&cause) { text } else { format!("{text}: {cause}") }
    })
}
