//! The time column: what its cells show about each other, and the moment of each row.

use jiff::tz::TimeZone;

use super::moment::{DAY, DateOrder, HOUR, Moment, WrittenDate, clock, split_clock};
use super::span::{Dash, Evidence, Span};
use super::zone::{self, Zone};
use super::{Csv, DataError};

pub(super) struct Timing {
    /// For dates with slashes or dashes.
    order: Option<DateOrder>,
    /// For dates with points, which have the day first unless something says otherwise.
    dotted_order: Option<DateOrder>,
    zone: Option<TimeZone>,
    dashes: Evidence,
}

impl Timing {
    pub(super) fn new(csv: &Csv) -> Result<Self, DataError> {
        let zone = csv.time_zone.as_deref().map(zone::find).transpose();
        Ok(Self {
            order: csv.date_order,
            dotted_order: csv.date_order,
            zone: zone.map_err(|cause| DataError::new(&csv.path, cause))?,
            dashes: Evidence::default(),
        })
    }

    /// Takes in a cell that may be a date, with the time of day if that has a column of its own.
    pub(super) fn learn_from(&mut self, cell: &str, time: Option<&str>) {
        let Some(date) = WrittenDate::parse(cell) else { return };
        let order = if date.is_dotted { &mut self.dotted_order } else { &mut self.order };
        *order = order.or_else(|| date.proves());
        if let Some(span) = Span::parse(time.unwrap_or(date.time)).filter(|span| span.may_be_zone) {
            self.dashes.add(&span);
        }
    }

    /// Reads a clock time or a date. Errors complete a sentence that starts with the cell.
    pub(super) fn moment(&self, cell: &str, previous: Option<Moment>) -> Result<Moment, String> {
        if let Some(nanos) = clock(cell) {
            Ok(Moment::Clock(nanos))
        } else if let Some(date) = WrittenDate::parse(cell) {
            self.on_day(self.midnight(&date)?, date.time, previous)
        } else if let Some(span) = Span::parse(cell) {
            start_of(&span).map(Moment::Clock)
        } else {
            Err("is not a number, a clock time or a date".into())
        }
    }

    /// Reads a cell of the date column.
    pub(super) fn day(&self, cell: &str) -> Result<i128, String> {
        let date = WrittenDate::parse(cell).ok_or("is not a date")?;
        if !date.has_no_time() {
            return Err("has a time of day of its own; replay this column instead".into());
        }
        self.midnight(&date)
    }

    fn midnight(&self, date: &WrittenDate<'_>) -> Result<i128, String> {
        Ok(date.midnight(match date.is_dotted {
            true => self.dotted_order.or(Some(DateOrder::DayFirst)),
            false => self.order,
        })?)
    }

    /// The moment of a time of day, perhaps a range or with a zone, on the day from `midnight`.
    pub(super) fn on_day(
        &self,
        midnight: i128,
        time: &str,
        previous: Option<Moment>,
    ) -> Result<Moment, String> {
        let meaning =
            |span: &Span| if span.may_be_zone { self.dashes.verdict() } else { Dash::Range };
        let read = match Span::parse(time).map(|span| (meaning(&span), span)) {
            _ if time.is_empty() => Some((0, Zone::Unstated)),
            Some((Dash::Range, span)) => Some((start_of(&span)?, Zone::Unstated)),
            Some((Dash::Ambiguous, _)) => {
                return Err(
                    "is ambiguous: it may be a range of time, or a time and a zone; write \
                    a range as 08:00 - 09:00, and a zone as 08:00 -0900"
                        .into(),
                );
            }
            Some((Dash::Zone, _)) | None => {
                split_clock(time).and_then(|(nanos, rest)| Some((nanos, Zone::parse(rest)?)))
            }
        };
        let (nanos, zone) = read.filter(|&(nanos, _)| nanos <= DAY).ok_or(
            "has no readable time of day; write it as 13:05:09, and any zone as Z or +01:00",
        )?;
        zone.place(midnight + nanos, self.zone.as_ref(), previous)
    }
}

fn start_of(span: &Span) -> Result<i128, String> {
    match span.start_lacks_half {
        true => Err("is a range of time whose start lacks its AM or PM".into()),
        false => Ok(span.start),
    }
}

/// Why a time may lie before the one above it, and what mends that. Sorting is right only for rows
/// that are out of order: it would shuffle those whose clock has started again.
pub(super) fn explain_step_back(previous: Moment, moment: Moment) -> &'static str {
    use Moment::{Clock, Local, Number};
    let lacks_half = |before: i128, after: i128| {
        before.rem_euclid(DAY) / HOUR == 12 && (1..4).contains(&(after.rem_euclid(DAY) / HOUR))
    };
    let is_same_day = |before: i128, after: i128| before.div_euclid(DAY) == after.div_euclid(DAY);
    match (previous, moment) {
        (Clock(before), Clock(after)) | (Local(before), Local(after))
            if is_same_day(before, after) && lacks_half(before, after) =>
        {
            ", as on a 12-hour clock; add AM and PM, or write the hours up to 23"
        }
        (Clock(before), Clock(after)) if before - after > 12 * HOUR => {
            ", as when the clock passes midnight; name the column of dates with `date_column`, or \
             let `overnight()` start a new day here"
        }
        (Clock(before), Clock(after)) if before - after > HOUR => {
            "; if a new day starts here, use `date_column` or `overnight()`, and otherwise sort \
             the rows by time"
        }
        // Clocks are put back between 23:00 and 4:00.
        (Local(before), Local(after))
            if before - after <= HOUR && (after + HOUR).rem_euclid(DAY) < 5 * HOUR =>
        {
            ", as when summer time ends; name the place, as in `time_zone(\"Europe/Berlin\")`, or \
             export the times with their offsets"
        }
        (Local(before), Local(after))
            if is_same_day(before, after) && before - after > 12 * HOUR =>
        {
            "; if a night shift keeps its date past midnight, correct the date, and otherwise \
             sort the rows by time"
        }
        (Number(_), Number(_)) => {
            "; sort the rows by time, or read the column with `numbers` if it holds the gaps \
             between arrivals"
        }
        _ => "; sort the rows by time",
    }
}
