//! Telling what a file is before writing to it.

use std::fs::File;
use std::io::{self, Read};

/// Enough for the scopes that a deep model's VCD opens before its first variable.
const HEAD_BYTES: u64 = 1 << 16;

/// The start of a file, with its lines ending in LF whatever a checkout has done to them.
pub(crate) fn head_of(file: &File) -> io::Result<String> {
    let mut head = Vec::new();
    file.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(String::from_utf8_lossy(&head).replace("\r\n", "\n"))
}

/// Whether a file starts as a text trace does: `0  source  start`, or `9  end`.
#[cfg(any(feature = "console", feature = "trace"))]
pub(crate) fn is_text_trace(head: &str) -> bool {
    let Some((time, rest)) = head.split_once("  ") else { return false };
    let opens = |(first, next): (&str, &str)| {
        first.ends_with("  start") && next.starts_with("    state   ")
    };
    time.parse::<f64>().is_ok() && (rest == "end\n" || rest.split_once('\n').is_some_and(opens))
}
