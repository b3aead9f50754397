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

/// Marks with a `'` what a spreadsheet would otherwise run as a formula. Numbers stay numbers.
///
/// A spreadsheet splits at the separator of its locale, not of the file, and then overlooks the
/// file's quotes. So whatever follows any separator or line end may come to start a cell.
#[cfg(any(feature = "study", feature = "trace"))]
pub(crate) fn inert(cell: &str) -> Cow<'_, str> {
    const SIGNS: [char; 4] = ['=', '+', '-', '@'];
    const BREAKS: [char; 5] = [',', ';', '\t', '\n', '\r'];
    if !cell.contains(SIGNS) || cell.parse::<f64>().is_ok() {
        return cell.into();
    }
    let mut marked = String::with_capacity(cell.len() + 1);
    for piece in cell.split_inclusive(BREAKS) {
        let is_formula = if marked.is_empty() {
            cell.trim_start().starts_with(SIGNS)
        } else {
            // The `-2.5` of `[1.0, -2.5]` is harmless, and common.
            let bare = piece.trim_start_matches('"').trim_start();
            let number = bare.trim_end_matches(BREAKS).trim_end_matches([')', ']', '}', ' ']);
            bare.starts_with(SIGNS) && number.parse::<f64>().is_err()
        };
        marked.extend(is_formula.then_some('\''));
        marked.push_str(piece);
    }
    marked.into()
}

/// The spaces that bring `text` to `width` characters. A width in `format!` panics past 65,535.
#[cfg(feature = "study")]
pub(crate) fn padding(text: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(text.chars().count()))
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
