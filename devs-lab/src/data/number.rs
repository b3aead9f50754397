//! Numbers as spreadsheets write them.

/// The character between a number's whole part and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl DecimalMark {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

/// What a cell can mean, before anything is known about the file.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Number {
    /// The same under both marks: `12`.
    Plain(f64),
    /// A number under one mark only, which it thereby proves: `1,5`.
    Marked(f64, DecimalMark),
    /// `1,234`
    Ambiguous { point: f64, comma: f64 },
}

impl Number {
    pub(super) fn parse(cell: &str) -> Option<Self> {
        // Most cells are bare digits, perhaps with a point.
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let value = || cell.parse().ok().filter(|value: &f64| value.is_finite());
        let (whole, rest) = cell.split_at(cell.bytes().take_while(u8::is_ascii_digit).count());
        match rest.strip_prefix('.') {
            None if rest.is_empty() => return value().map(Self::Plain),
            Some(rest) if is_digits(rest) => {
                let may_group =
                    rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
                if !may_group {
                    return value().map(|value| Self::Marked(value, DecimalMark::Point));
                }
                let comma = 1_000 * whole.parse::<u32>().ok()? + rest.parse::<u32>().ok()?;
                return Some(Self::Ambiguous { point: value()?, comma: comma.into() });
            }
            // Most others are times.
            _ if cell.contains(':') => return None,
            _ => {}
        }
        match (read(cell, '.', ','), read(cell, ',', '.')) {
            (Some(point), Some(comma)) if point == comma => Some(Self::Plain(point)),
            (Some(point), Some(comma)) => Some(Self::Ambiguous { point, comma }),
            (Some(value), None) => Some(Self::Marked(value, DecimalMark::Point)),
            (None, Some(value)) => Some(Self::Marked(value, DecimalMark::Comma)),
            (None, None) => None,
        }
    }
}

fn read(cell: &str, decimal: char, thousands: char) -> Option<f64> {
    let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == decimal) {
        return None;
    }
    let (whole, rest) =
        unsigned.split_at(unsigned.find([decimal, 'e', 'E']).unwrap_or(unsigned.len()));
    let is_gap = |c| c == thousands || matches!(c, ' ' | '\u{a0}' | '\u{202f}' | '\'' | '’');
    if rest.contains(is_gap) {
        return None;
    }
    if let Some((first, groups)) = whole.split_once(is_gap) {
        let well_grouped = first.len() <= 3
            && !first.starts_with('0')
            && groups.split(is_gap).all(|group| group.len() == 3);
        // Nobody groups the thousands of a mantissa.
        if !well_grouped || rest.contains(['e', 'E']) {
            return None;
        }
    }
    let digits = unsigned.chars().filter(|&c| !is_gap(c));
    let plain: String = digits.map(|c| if c == decimal { '.' } else { c }).collect();
    let value = plain.parse::<f64>().ok().filter(|value| value.is_finite())?;
    let negative = cell.starts_with(['-', '−']) && value != 0.0;
    Some(if negative { -value } else { value })
}

/// Whether a cell that reads as a number may be something else, whose points say nothing of the
/// file's decimal mark: a clock time as `8.05`, a day as `31.03` or `2024.03`, or a network address.
pub(super) fn may_be_no_number(cell: &str) -> bool {
    let parts = || cell.split('.').map(|part| (part.len(), part.parse::<u16>().ok()));
    let mut first = parts();
    match (first.next(), first.next(), first.count()) {
        (Some((1 | 2, Some(..60))), Some((2, Some(..60))), 0)
        | (Some((4, Some(1900..2100))), Some((2, Some(1..=12))), 0) => true,
        (.., 2) => parts().all(|(_, value)| value.is_some_and(|value| value < 256)),
        _ => false,
    }
}
