//! The log file.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::command::LOG_PARTS;
use super::{ConsoleError, LogPart};
use crate::existing::{head_of, is_text_trace};

#[derive(Debug)]
pub(super) struct Log {
    path: PathBuf,
    file: Option<BufWriter<File>>,
    left_out: Vec<LogPart>,
    /// Whether the run has moved since the log last got its state and measures.
    pub(super) is_behind: bool,
    /// Whether any file could not be opened or written, which the exit code must tell.
    pub(super) has_failed: bool,
}

impl Log {
    pub(super) fn new() -> Self {
        Self {
            path: "devs.log".into(),
            file: None,
            left_out: Vec::new(),
            is_behind: false,
            has_failed: false,
        }
    }

    /// Opens `path`, or the file used last, for appending: a slip must not wipe out a file.
    pub(super) fn open(&mut self, path: Option<PathBuf>) -> Result<(PathBuf, File), ConsoleError> {
        let path = path.unwrap_or_else(|| self.path.clone());
        match check_kind(&path).and_then(|()| File::options().append(true).create(true).open(&path))
        {
            Ok(file) => Ok((path, file)),
            Err(error) => {
                self.has_failed = true;
                let path = path.display();
                Err(ConsoleError::refusal(format!("cannot open the log `{path}`: {error}")))
            }
        }
    }

    pub(super) fn start(&mut self, (path, file): (PathBuf, File)) {
        (self.path, self.file, self.is_behind) = (path, Some(BufWriter::new(file)), true);
    }

    pub(super) fn close(&mut self) -> Result<(), ConsoleError> {
        self.flush()?;
        self.file = None;
        Ok(())
    }

    pub(super) fn choose(&mut self, part: LogPart, wanted: bool) {
        self.left_out.retain(|&other| other != part);
        self.left_out.extend((!wanted).then_some(part));
    }

    pub(super) fn wants(&self, part: LogPart) -> bool {
        self.file.is_some() && !self.left_out.contains(&part)
    }

    pub(super) fn write(&mut self, text: &str) -> Result<(), ConsoleError> {
        self.attempt(|file| file.write_all(text.as_bytes()))
    }

    pub(super) fn flush(&mut self) -> Result<(), ConsoleError> {
        self.attempt(BufWriter::flush)
    }

    /// A log with a gap would mislead, so the first failure ends it.
    fn attempt(
        &mut self,
        action: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), ConsoleError> {
        self.file.as_mut().map_or(Ok(()), action).map_err(|error| {
            (self.file, self.has_failed) = (None, true);
            let path = self.path.display();
            ConsoleError::failure(format!(
                "cannot write the log `{path}`: {error}; it is incomplete, and now off"
            ))
        })
    }

    /// As in ``on, +pq -t, `devs.log` ``.
    pub(super) fn status(&self) -> String {
        let letters = |sign: &str, left_out: bool| {
            let parts = LOG_PARTS.iter().filter(|(_, p)| self.left_out.contains(p) == left_out);
            let letters: String = parts.map(|(letter, _)| letter).collect();
            if letters.is_empty() { letters } else { format!(" {sign}{letters}") }
        };
        let state = if self.file.is_some() { "on" } else { "off" };
        let (wanted, unwanted) = (letters("+", false), letters("-", true));
        format!("{state},{wanted}{unwanted}, `{}`", self.path.display())
    }
}

/// Added lines would spoil a journal, a trace or a table of data. So a file that has anything in it
/// must start as a log does, or be plain notes named `*.log`.
fn check_kind(path: &Path) -> io::Result<()> {
    if !path.is_file() {
        return Ok(());
    }
    let head = head_of(&File::open(path)?)?;
    let first = head.lines().next().unwrap_or_default();
    let is_log = first.starts_with("# ")
        && first.rsplit_once(", seed ").is_some_and(|(_, seed)| seed.parse::<u64>().is_ok());
    let is_notes = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("log"))
        && !(head.starts_with('{') || head.contains('\0') || is_text_trace(&head));
    if head.is_empty() || is_log || is_notes {
        return Ok(());
    }
    Err(io::Error::other(
        "the file exists and is not a log. It is left as it was; name another file",
    ))
}
