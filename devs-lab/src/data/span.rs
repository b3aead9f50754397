//! Ranges of time such as `08:00-08:30`, and how a column tells them from times with a zone.

use super::moment::{DAY, HOUR, MINUTE, clock};

pub(super) struct Span {
    pub(super) start: i128,
    end: i128,
    /// Whether the end could also be hours and minutes behind UTC.
    pub(super) may_be_zone: bool,
    /// `1:00-1:30 PM`
    pub(super) start_lacks_half: bool,
}

impl Span {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (first, second) =
            text.split_once(['-', '–', '—', '~']).or_else(|| text.split_once(" to "))?;
        let (start, end) = (clock(first.trim())?, clock(second.trim())?);
        let has_half = |text: &str| text.contains(char::is_alphabetic);
        let is_bare_offset = text[first.len()..].starts_with('-')
            && second.len() <= "00:00".len()
            && !second.starts_with(' ');
        // The two ends of a range are written alike.
        let is_alike = first.matches(':').count() == second.matches(':').count()
            && has_half(first) == has_half(second)
            && !first.ends_with(char::is_whitespace);
        (is_alike || !is_bare_offset).then_some(Self {
            start,
            end,
            may_be_zone: is_bare_offset,
            start_lacks_half: has_half(second) && !has_half(first),
        })
    }
}

/// What `08:00-09:00` means in a column.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dash {
    Range,
    Zone,
    Ambiguous,
}

/// What a column's cells of that shape have in common.
#[derive(Default)]
pub(super) struct Evidence {
    /// The end and the length of the first.
    first: Option<(i128, i128)>,
    has_impossible_zone: bool,
    ends_differ: bool,
    lengths_differ: bool,
    any_runs_backward: bool,
}

impl Evidence {
    pub(super) fn add(&mut self, Span { start, end, .. }: &Span) {
        let length = (end - start).rem_euclid(DAY);
        let (first_end, first_length) = *self.first.get_or_insert((*end, length));
        self.has_impossible_zone |= !is_behind_utc(*end);
        self.ends_differ |= *end != first_end;
        self.lengths_differ |= length != first_length;
        self.any_runs_backward |= end <= start;
    }

    pub(super) fn verdict(&self) -> Dash {
        match self {
            Self { has_impossible_zone: true, .. } => Dash::Range,
            // The rows are then as far apart under either reading.
            Self { ends_differ: false, .. } => Dash::Zone,
            Self { lengths_differ: false, .. } => Dash::Range,
            Self { any_runs_backward: true, .. } => Dash::Zone,
            _ => Dash::Ambiguous,
        }
    }
}

/// Whether any place keeps, or lately kept, its clocks this far behind UTC.
fn is_behind_utc(nanos: i128) -> bool {
    matches!((nanos / HOUR, nanos % HOUR / MINUTE), (0..=12, 0) | (2..=4 | 9, 30))
}
