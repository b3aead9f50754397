//! Dates and clock times as people write them.

use jiff::civil::Date;

pub(super) const SECOND: i128 = 1_000_000_000;
pub(super) const MINUTE: i128 = 60 * SECOND;
pub(super) const HOUR: i128 = 60 * MINUTE;
pub(super) const DAY: i128 = 24 * HOUR;
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Which comes first in a date that ends with its year.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateOrder {
    /// `31/01/2024`
    DayFirst,
    /// `01/31/2024`
    MonthFirst,
}

/// A value of the time column.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Moment {
    Number(f64),
    /// Nanoseconds since 0:00.
    Clock(i128),
    /// Nanoseconds since 1970 on a clock that never changes for the summer.
    Local(i128),
    /// Nanoseconds since 1970 in UTC.
    Zoned(i128),
}

impl Moment {
    pub(super) fn form(self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::Clock(_) => "a clock time",
            Self::Local(_) => "a date without a time zone",
            Self::Zoned(_) => "a date with a time zone",
        }
    }

    /// Model time from `origin` to this moment, if both have the same form.
    pub(super) fn since(self, origin: Self, unit_nanos: f64) -> Option<f64> {
        match (self, origin) {
            (Self::Number(a), Self::Number(b)) => Some(a - b),
            (Self::Clock(a), Self::Clock(b))
            | (Self::Local(a), Self::Local(b))
            | (Self::Zoned(a), Self::Zoned(b)) => Some((a - b) as f64 / unit_nanos),
            _ => None,
        }
    }
}

/// `h:mm`, `h:mm:ss` or `h:mm:ss.fff`, perhaps with AM or PM, in nanoseconds.
pub(super) fn clock(text: &str) -> Option<i128> {
    let (digits, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let digits = digits.trim_end();
    let (whole, fraction) = digits.split_once(['.', ',']).unwrap_or((digits, ""));
    let mut parts = whole.split(':');
    let sixtieths = |part: &str| integer(part).filter(|&value| part.len() == 2 && value < 60);
    let hours = integer(parts.next()?)?;
    let minutes = sixtieths(parts.next()?)?;
    let seconds = match parts.next() {
        Some(part) => sixtieths(part)?,
        // `12:30.5` is minutes and seconds, whose hour a spreadsheet has dropped.
        None if !fraction.is_empty() => return None,
        None => 0,
    };
    if parts.next().is_some() || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let nanos = fraction
        .bytes()
        .chain([b'0'; 9])
        .take(9)
        .fold(0, |nanos, digit| 10 * nanos + i128::from(digit - b'0'));
    let half: String = suffix.chars().filter(|&c| c != '.').collect();
    let hours = match half.to_ascii_lowercase().as_str() {
        "" => hours,
        "am" if (1..=12).contains(&hours) => hours % 12,
        "pm" if (1..=12).contains(&hours) => hours % 12 + 12,
        _ => return None,
    };
    Some(hours * HOUR + (minutes * 60 + seconds) * SECOND + nanos)
}

/// Takes a clock time off the start, and gives what follows it.
pub(super) fn split_clock(text: &str) -> Option<(i128, &str)> {
    let digits =
        text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len());
    let word = text[digits..].trim_start();
    let half = ["a.m.", "p.m.", "a.m", "p.m", "am.", "pm.", "am", "pm"].into_iter().find(|half| {
        word.get(..half.len()).is_some_and(|start| start.eq_ignore_ascii_case(half))
            && !word.starts_with("America/")
    });
    let end = half.map_or(digits, |half| text.len() - word.len() + half.len());
    Some((clock(&text[..end])?, &text[end..]))
}

pub(super) fn integer(digits: &str) -> Option<i128> {
    let all_digits = digits.bytes().all(|byte| byte.is_ascii_digit());
    digits.parse::<u32>().ok().filter(|_| all_digits).map(i128::from)
}

/// A cell that has the shape of a date, whose order of day and month may still be open.
pub(super) struct WrittenDate<'a> {
    year: &'a str,
    /// The other two parts, as they stand.
    parts: [i128; 2],
    /// The order, where the way of writing fixes it.
    order: Option<DateOrder>,
    /// `01.02.2024`
    pub(super) is_dotted: bool,
    /// From 1 for Monday.
    weekday: Option<i128>,
    /// All that follows the date.
    pub(super) time: &'a str,
}

impl<'a> WrittenDate<'a> {
    pub(super) fn parse(cell: &'a str) -> Option<Self> {
        let (weekday, cell) = split_weekday(cell);
        let mut rest = cell;
        let [first, second, mut third] = [(); 3].map(|()| {
            rest = rest.trim_start_matches(['-', '/', '.', ',', ' ']);
            let numeric = rest.starts_with(|c: char| c.is_ascii_digit());
            let end = rest.find(|c: char| match numeric {
                true => !c.is_ascii_digit(),
                false => !c.is_ascii_alphabetic(),
            });
            let part;
            (part, rest) = rest.split_at(end.unwrap_or(rest.len()));
            let mut ordinals = ["st", "nd", "rd", "th"].into_iter().filter(|_| numeric);
            rest = ordinals.find_map(|ending| rest.strip_prefix(ending)).unwrap_or(rest);
            part
        });
        let month_named = |word| named(word, &MONTHS);
        let month = |part| month_named(part).or_else(|| integer(part));
        let has_name = month_named(first).or(month_named(second)).is_some();
        if has_name && rest.starts_with(':') {
            // Web servers write `01/Mar/2024:08:00:00`, and C writes `Mar 1 08:00:00 2024`.
            (rest, third) = match third.len() {
                4 => (&rest[1..], third),
                _ => cell[cell.len() - rest.len() - third.len()..].rsplit_once(' ')?,
            };
        }
        let (year, parts, order) = if first.len() == 4 && integer(first).is_some() {
            let parts = [month(second)?, integer(third)?];
            (first, parts, Some(DateOrder::MonthFirst))
        } else if let Some(month) = month_named(first) {
            (third, [month, integer(second)?], Some(DateOrder::MonthFirst))
        } else {
            let order = has_name.then_some(DateOrder::DayFirst);
            (third, [integer(first)?, month(second)?], order)
        };
        let shaped = !cell.starts_with(['-', '/', '.', ','])
            && matches!(year.len(), 2 | 4)
            && integer(year).is_some()
            && !rest.starts_with(':');
        let (later_weekday, time) = split_weekday(rest.trim_start_matches([',', ' ', '\u{a0}']));
        shaped.then(|| Self {
            year,
            parts,
            order,
            is_dotted: order.is_none() && cell[first.len()..].starts_with('.'),
            weekday: weekday.or(later_weekday),
            time: time.strip_prefix("at ").unwrap_or(time).trim_start_matches(['T', 't', ' ']),
        })
    }

    /// A spreadsheet may add 0:00 to a date.
    pub(super) fn has_no_time(&self) -> bool {
        self.time.is_empty() || clock(self.time) == Some(0)
    }

    /// The order that this date proves for its column, by a day above 12.
    pub(super) fn proves(&self) -> Option<DateOrder> {
        match self.parts {
            // `24/03/01` may start with its year.
            _ if self.order.is_some() || self.year.len() == 2 => None,
            [13..=31, 1..=12] => Some(DateOrder::DayFirst),
            [1..=12, 13..=31] => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// Nanoseconds from 1970 to the start of the day. The error completes a sentence that starts
    /// with the cell.
    pub(super) fn midnight(&self, order: Option<DateOrder>) -> Result<i128, &'static str> {
        const NO_SUCH_DATE: &str = "is not a date of the calendar";
        let [a, b] = self.parts;
        let (month, day) = match self.order.or(order) {
            Some(DateOrder::DayFirst) => (b, a),
            Some(DateOrder::MonthFirst) => (a, b),
            None if a > 12 && b > 12 => return Err(NO_SUCH_DATE),
            None => {
                return Err("is ambiguous: nothing in the column shows whether the day or the \
                    month comes first; say which with `date_order`, or write dates as 2024-01-31");
            }
        };
        let year = match (self.year.len(), integer(self.year).ok_or(NO_SUCH_DATE)?) {
            (2, year @ 69..) => 1900 + year,
            (2, year) => 2000 + year,
            (_, year) => year,
        };
        let date = match (year.try_into(), month.try_into(), day.try_into()) {
            (Ok(year), Ok(month), Ok(day)) => Date::new(year, month, day).ok(),
            _ => None,
        };
        let Some(date) = date else {
            return Err(match self.order.or(order) {
                _ if self.order.is_some() || month <= 12 => NO_SUCH_DATE,
                Some(DateOrder::DayFirst) => {
                    "is not a date with the day first, as the column has it"
                }
                _ => "is not a date with the month first, as the column has it",
            });
        };
        if self.weekday.is_some_and(|day| day != date.weekday().to_monday_one_offset().into()) {
            return Err("has a weekday that does not fit its date; check that, and `date_order`");
        }
        Ok(date.duration_since(Date::constant(1970, 1, 1)).as_nanos())
    }
}

/// The number, from 1, of the name that `word` is or abbreviates.
fn named(word: &str, names: &[&str]) -> Option<i128> {
    let abbreviates = |name: &str| {
        word.len() >= 3 && name.get(..word.len()).is_some_and(|n| n.eq_ignore_ascii_case(word))
    };
    (1..).zip(names).find(|(_, name)| abbreviates(name)).map(|(number, _)| number)
}

/// Takes `Fri`, `Friday,` or `(Fri)` off the start.
fn split_weekday(text: &str) -> (Option<i128>, &str) {
    let bare = text.trim_start_matches('(');
    let (word, rest) =
        bare.split_at(bare.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(bare.len()));
    match named(word, &WEEKDAYS) {
        Some(day) => (Some(day), rest.trim_start_matches([')', '.', ',', ' '])),
        None => (None, text),
    }
}
