//! Words of the user's in a message, and what they may have meant.

use crate::text::printable;

/// The name that `word` is likely a slip for.
pub(crate) fn closest<'a>(word: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    // Hardly a name is longer, and the distance takes time in proportion to the length.
    let start: String = word.chars().take(64).collect();
    let scored = names.map(|name| match name.starts_with(word) {
        true => (0, name),
        false => (strsim::damerau_levenshtein(&start, name), name),
    });
    let near = scored.filter(|(distance, name)| *distance <= 2 && 2 * distance <= name.len());
    near.min_by_key(|(distance, _)| *distance).map(|(_, name)| name)
}

/// The user's text in a message: short, and without control characters.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let start: String = text.chars().take(LONGEST).collect();
    format!("`{}{}`", printable(&start), if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
}
