//! Dates and clock times as people write them.

use jiff::civil::Date;

const SECOND: i128 = 1_000_000_000;
const HOUR: i128 = 3600 * SECOND;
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
    let nanos = integer(&format!("{fraction:0<9.9}"))?;
    let hours = match suffix.to_ascii_lowercase().replace('.', "").as_str() {
        "" => hours,
        "am" if (1..=12).contains(&hours) => hours % 12,
        "pm" if (1..=12).contains(&hours) => hours % 12 + 12,
        _ => return None,
    };
    Some(hours * HOUR + (minutes * 60 + seconds) * SECOND + nanos)
}

fn integer(digits: &str) -> Option<i128> {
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
    time: &'a str,
}

impl<'a> WrittenDate<'a> {
    pub(super) fn parse(cell: &'a str) -> Option<Self> {
        let mut rest = cell;
        let [first, second, third] = [(); 3].map(|()| {
            rest = rest.trim_start_matches(['-', '/', '.', ',', ' ']);
            let numeric = rest.starts_with(|c: char| c.is_ascii_digit());
            let end = rest.find(|c: char| match numeric {
                true => !c.is_ascii_digit(),
                false => !c.is_ascii_alphabetic(),
            });
            let part;
            (part, rest) = rest.split_at(end.unwrap_or(rest.len()));
            part
        });
        let month = |part: &str| month_named(part).or_else(|| integer(part));
        let (year, parts, order) = if first.len() == 4 && integer(first).is_some() {
            let parts = [month(second)?, integer(third)?];
            (first, parts, Some(DateOrder::MonthFirst))
        } else if let Some(month) = month_named(first) {
            (third, [month, integer(second)?], Some(DateOrder::MonthFirst))
        } else {
            let day_first = month_named(second).is_some() || cell[first.len()..].starts_with('.');
            let order = day_first.then_some(DateOrder::DayFirst);
            (third, [integer(first)?, month(second)?], order)
        };
        let shaped = !cell.starts_with(['-', '/', '.', ','])
            && matches!(year.len(), 2 | 4)
            && integer(year).is_some()
            && !rest.starts_with(':');
        shaped.then(|| Self {
            year,
            parts,
            order,
            time: rest.trim_start_matches(['T', 't', ',', ' ', '\u{a0}']),
        })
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

    /// The error completes a sentence that starts with the cell.
    pub(super) fn resolve(&self, order: Option<DateOrder>) -> Result<Moment, &'static str> {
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
        let midnight = date.duration_since(Date::constant(1970, 1, 1)).as_nanos();
        if self.time.is_empty() {
            return Ok(Moment::Local(midnight));
        }
        let (time, offset) = split_offset(self.time);
        let time = clock(time).filter(|&nanos| nanos <= 24 * HOUR).ok_or(
            "has no readable time of day; write it as 13:05:09, and any zone as Z or +01:00",
        )?;
        Ok(match offset {
            Some(offset) => Moment::Zoned(midnight + time - offset),
            None => Moment::Local(midnight + time),
        })
    }
}

fn month_named(word: &str) -> Option<i128> {
    let abbreviates = |month: &str| {
        word.len() >= 3 && month.get(..word.len()).is_some_and(|m| m.eq_ignore_ascii_case(word))
    };
    (1..).zip(MONTHS).find(|(_, month)| abbreviates(month)).map(|(number, _)| number)
}

/// Takes `Z`, `UTC`, `+01`, `+0100` or `+01:00` off the end. A malformed one stays, and fails later.
fn split_offset(time: &str) -> (&str, Option<i128>) {
    let without_utc = |text| {
        let mut names = ["Z", "z", "UTC", "GMT"].into_iter();
        names.find_map(|name| str::strip_suffix(text, name))
    };
    if let Some(rest) = without_utc(time) {
        return (rest, Some(0));
    }
    let numeric = || {
        let (rest, offset) = time.split_at(time.rfind(['+', '-'])?);
        let digits = offset[1..].replace(':', "");
        let (hours, minutes) = match (digits.len(), integer(&digits)?) {
            (1 | 2, hours) => (hours, 0),
            (3 | 4, both) => (both / 100, both % 100),
            _ => return None,
        };
        let sign = if offset.starts_with('-') { -1 } else { 1 };
        let nanos = sign * (hours * HOUR + minutes * 60 * SECOND);
        (hours < 24 && minutes < 60).then(|| (without_utc(rest).unwrap_or(rest), Some(nanos)))
    };
    numeric().unwrap_or((time, None))
}
