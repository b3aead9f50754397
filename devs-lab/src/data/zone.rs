//! Time zones as they are written after a time of day, and the instant that a local time means.

use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use super::moment::{HOUR, MINUTE, Moment, SECOND, integer};

/// The only abbreviations that a standard fixes: those of Internet mail, with their hours.
const MAIL_ZONES: [(&str, i128); 8] = [
    ("EST", -5),
    ("EDT", -4),
    ("CST", -6),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Zone<'a> {
    Unstated,
    /// Nanoseconds ahead of UTC.
    Offset(i128),
    /// `Europe/Berlin`
    Named(&'a str),
    /// `CET`
    Abbreviated(&'a str),
}

impl<'a> Zone<'a> {
    /// Reads all that follows a time of day.
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        let text = text.trim();
        let text = enclosed(text).unwrap_or(text);
        if text.is_empty() {
            return Some(Self::Unstated);
        }
        let (word, rest) =
            text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
        let is_utc = ["Z", "UT", "UTC", "GMT"].iter().any(|utc| utc.eq_ignore_ascii_case(word));
        match rest.trim_start() {
            rest if rest.starts_with('/') => Some(Self::Named(text)),
            rest if is_utc && (rest.is_empty() || enclosed(rest).is_some()) => {
                Some(Self::Offset(0))
            }
            "" => Some(Self::Abbreviated(word)),
            rest if is_utc || word.is_empty() => offset(rest).map(Self::Offset),
            _ => None,
        }
    }

    /// The moment of a local time in this zone, or else in the file's. Of an hour that comes twice
    /// it is the first that is not before `previous`.
    ///
    /// The error completes a sentence that starts with the cell.
    pub(super) fn place(
        self,
        local: i128,
        of_file: Option<&TimeZone>,
        previous: Option<Moment>,
    ) -> Result<Moment, String> {
        let in_order = |zone: &TimeZone| {
            let [first, second] = instants(local, zone)?.map(Moment::Zoned);
            Ok(if previous.is_some_and(|previous| first < previous) { second } else { first })
        };
        match (self, of_file) {
            (Self::Unstated, None) => Ok(Moment::Local(local)),
            (Self::Unstated, Some(zone)) => in_order(zone),
            (Self::Offset(offset), _) => Ok(Moment::Zoned(local - offset)),
            (Self::Named(name), _) => {
                in_order(&find(name).map_err(|e| format!("is unreadable: {e}"))?)
            }
            (Self::Abbreviated(word), _) => {
                let by_file = of_file.and_then(|zone| {
                    instants(local, zone).ok()?.into_iter().find(|&at| is_called(zone, at, word))
                });
                let by_standard =
                    MAIL_ZONES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
                let instant = by_file.or(by_standard.map(|(_, hours)| local - hours * HOUR));
                instant.map(Moment::Zoned).ok_or_else(|| match of_file {
                    Some(_) => format!("has the zone {word}, which `time_zone` does not have then"),
                    None => format!(
                        "has no readable time of day until {word} is explained, as no standard \
                         fixes it; name the place, as in `time_zone(\"Europe/Berlin\")`"
                    ),
                })
            }
        }
    }
}

/// A zone of the system's database, or a POSIX rule.
pub(super) fn find(name: &str) -> Result<TimeZone, String> {
    // A bare `UTC+1` is also a rule, but one that means an hour behind.
    let rule = || TimeZone::posix(name).ok().filter(|_| name.contains(','));
    TimeZone::get(name).ok().or_else(rule).ok_or_else(|| {
        format!("{name:?} is no time zone that this system knows; try one like \"Europe/Berlin\"")
    })
}

fn enclosed(text: &str) -> Option<&str> {
    text.strip_prefix(['(', '['])?.strip_suffix([')', ']'])
}

/// `+1`, `+0100` or `-01:00`. A name may follow, and adds nothing.
fn offset(text: &str) -> Option<i128> {
    let unsigned = text.strip_prefix(['+', '-', '−'])?.trim_start();
    let end = unsigned.find(|c: char| !c.is_ascii_digit() && c != ':').unwrap_or(unsigned.len());
    let (digits, name) = (unsigned[..end].replace(':', ""), unsigned[end..].trim_start());
    let is_name = enclosed(name).is_some()
        || name.is_empty()
        || (name.len() > 2 && name.chars().all(|c| c.is_ascii_alphabetic() || "/_".contains(c)));
    let (hours, minutes) = match (digits.len(), integer(&digits)?) {
        (1 | 2, hours) => (hours, 0),
        (3 | 4, both) => (both / 100, both % 100),
        _ => return None,
    };
    let sign = if text.starts_with('+') { 1 } else { -1 };
    (is_name && hours < 24 && minutes < 60).then_some(sign * (hours * HOUR + minutes * MINUTE))
}

/// When the zone's clocks show `local`: twice the same instant, unless they go back then.
fn instants(local: i128, zone: &TimeZone) -> Result<[i128; 2], String> {
    let as_utc = Timestamp::from_nanosecond(local).map_err(|_| "is beyond the calendar")?;
    let offsets = match zone.to_ambiguous_timestamp(Offset::UTC.to_datetime(as_utc)).offset() {
        AmbiguousOffset::Unambiguous { offset } => [offset; 2],
        AmbiguousOffset::Fold { before, after } => [before, after],
        AmbiguousOffset::Gap { .. } => {
            return Err("is a time that the clocks of its zone skip".into());
        }
    };
    Ok(offsets.map(|offset| local - i128::from(offset.seconds()) * SECOND))
}

fn is_called(zone: &TimeZone, instant: i128, word: &str) -> bool {
    Timestamp::from_nanosecond(instant)
        .is_ok_and(|at| zone.to_offset_info(at).abbreviation().eq_ignore_ascii_case(word))
}
