//! Users' text and figures, made fit for a terminal or a spreadsheet.

use std::borrow::Cow;

/// Spells out control characters, which would break a layout or steer a terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let mut spelled = String::new();
    for c in text.chars() {
        if c.is_control() { spelled.extend(c.escape_debug()) } else { spelled.push(c) }
    }
    spelled.into()
}

/// Marks a cell that a spreadsheet would otherwise run as a formula. Numbers stay numbers.
pub(crate) fn inert(cell: &str) -> Cow<'_, str> {
    if cell.trim_start().starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err() {
        format!("'{cell}").into()
    } else {
        cell.into()
    }
}

/// Rounds to at least one significant digit, which hides the binary error of sums like 3.28 + 15.
#[cfg(feature = "study")]
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// Writes a number with an exponent only where it would otherwise be a long row of zeros.
#[cfg(feature = "study")]
pub(crate) fn compact(value: f64) -> String {
    if value == 0.0 || (1e-6..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}
