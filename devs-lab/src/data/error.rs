//! Why a file could not be read.

use std::fmt;
use std::path::{Path, PathBuf};

/// Why a file could not be read: `calls.csv, line 7, column 3 (duration): "n/a" is not a number`.
#[derive(Clone, PartialEq, Eq)]
pub struct DataError {
    path: PathBuf,
    line: Option<u64>,
    column: Option<(usize, String)>,
    cause: String,
}

impl DataError {
    pub(super) fn new(path: &Path, cause: impl fmt::Display) -> Self {
        Self { path: path.to_owned(), line: None, column: None, cause: cause.to_string() }
    }

    /// Line 0 is that of a header which the file does not have.
    pub(super) fn on_line(mut self, line: u64) -> Self {
        self.line = Some(line).filter(|&line| line > 0);
        self
    }

    pub(super) fn in_column(mut self, index: usize, name: &str) -> Self {
        self.column = Some((index + 1, name.to_owned()));
        self
    }

    /// The line on which the faulty row starts, counted from 1 as an editor does.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// The faulty cell's column, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.column.as_ref().map(|(number, _)| *number)
    }
}

impl fmt::Display for DataError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        if let Some((number, name)) = &self.column {
            write!(f, ", column {number}")?;
            if !name.is_empty() {
                write!(f, " ({})", name.escape_debug())?;
            }
        }
        write!(f, ": {}", self.cause)
    }
}

impl_error!(DataError);

/// A cell as a message shows it: short, and with control characters escaped.
pub(super) fn quote(cell: &str) -> String {
    match cell.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &cell[..end]),
        None => format!("{cell:?}"),
    }
}
