//! Where the console's text goes.

use std::io::{self, Write};

pub(super) const CLEAR: &str = "\x1b[H\x1b[2J";

pub(super) trait Screen {
    /// Writes whole lines.
    fn show(&mut self, text: &str) -> io::Result<()>;

    /// Writes lines that the next text may replace.
    fn frame(&mut self, text: &str) -> io::Result<()> {
        self.show(text)
    }

    fn clear(&mut self) -> io::Result<()>;

    /// Whether somebody is watching, and can type during a run.
    fn is_attended(&self) -> bool {
        false
    }
}

/// A file, a pipe, or a terminal at which nothing is being edited.
pub(super) struct Plain<W> {
    pub(super) writer: W,
    pub(super) is_terminal: bool,
}

impl<W: Write> Screen for Plain<W> {
    fn show(&mut self, text: &str) -> io::Result<()> {
        self.writer.write_all(text.as_bytes())?;
        self.writer.flush()
    }

    fn clear(&mut self) -> io::Result<()> {
        if self.is_terminal { self.show(CLEAR) } else { Ok(()) }
    }
}
