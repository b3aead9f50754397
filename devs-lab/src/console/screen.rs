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

/// Breaks the lines that are wider than `columns`, between two columns of text where it can, or
/// else between words, and indents what follows. Zero columns means that the width is unknown.
pub(super) fn fold(text: &str, columns: usize) -> String {
    const INDENT: &str = "            ";
    if columns < 3 * INDENT.len() {
        return text.to_owned();
    }
    let mut folded = String::new();
    for mut line in text.lines() {
        let mut room = columns;
        while let Some((end, _)) = line.char_indices().nth(room) {
            let gap = |gap| line[..end].rfind(gap).filter(|&at| at > end / 2);
            let (head, rest) = line.split_at(gap("  ").or_else(|| gap(" ")).unwrap_or(end));
            folded.extend([head.trim_end(), "\n", INDENT]);
            (line, room) = (rest.trim_start(), columns - INDENT.len());
        }
        folded.extend([line, "\n"]);
    }
    folded
}

#[cfg(test)]
mod tests {
    use super::fold;

    #[test]
    fn folding_fits_the_width_and_keeps_every_character() {
        let line = "  clock  Ticker { ticks: 15 }  (lifespan 10, elapsed 5)\n";
        let expected = "  clock  Ticker { ticks: 15 }\n            (lifespan 10, elapsed 5)\n";
        assert_eq!(fold(line, 50), expected);

        let text = format!("{line}{}\n\n{}\n", "é".repeat(200), "två ord ".repeat(40));
        let ink = |text: &str| text.split_whitespace().collect::<String>();
        for columns in 36..100 {
            let folded = fold(&text, columns);
            assert!(folded.lines().all(|line| line.chars().count() <= columns), "{folded}");
            assert_eq!(ink(&folded), ink(&text));
        }
    }
}
