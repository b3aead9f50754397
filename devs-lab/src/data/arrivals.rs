//! Rows in order of time, on the model's clock.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::DataError;
use super::error::quote;
use super::moment::{DAY, HOUR, Moment, WrittenDate};
use super::records::{Record, Records, trim};
use super::source::CHANGED;
use super::table::Table;
use super::timing::explain_step_back;

/// The years 2000 to 2050 as a spreadsheet counts days.
const SERIAL_DATES: Range<f64> = 36_526.0..55_154.0;

/// A column of one of these names is taken to date the clock times in another.
const DATE_NAMES: [&str; 6] = ["date", "day", "datum", "fecha", "data", "日付"];

/// One row of a replayed file. Column names match in any letter case.
pub struct Row<'a> {
    table: &'a Table,
    record: &'a Record,
    index: u64,
    time: f64,
}

impl Row<'_> {
    /// How many rows came before this one; a ready identity for a job.
    pub fn index(&self) -> u64 {
        self.index
    }

    /// The model time at which this row is sent.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// A cell as a number. A duration written `h:mm:ss` is converted to model time.
    ///
    /// # Errors
    ///
    /// If there is no such column, or the cell is empty, ambiguous or not a finite number.
    pub fn number(&self, column: &str) -> Result<f64, DataError> {
        self.table.number(self.record, self.position(column)?)
    }

    /// A cell as text, without surrounding spaces.
    ///
    /// # Errors
    ///
    /// If there is no such column, or the cell is in a code page that
    /// [`Csv::encoding`](super::Csv::encoding) did not name.
    pub fn text(&self, column: &str) -> Result<&str, DataError> {
        let text = str::from_utf8(self.record.bytes(self.position(column)?));
        text.map(trim).map_err(|_| {
            let cause =
                "is not UTF-8; name the file's code page, as in `encoding(\"windows-1252\")`";
            self.refuse(column, cause)
        })
    }

    /// An error of your own about a cell. `cause` continues a sentence that starts with the cell:
    /// `row.refuse("class", "is neither gold nor silver")`.
    pub fn refuse(&self, column: &str, cause: impl fmt::Display) -> DataError {
        match self.position(column) {
            Ok(column) => self.table.refuse(self.record, column, cause),
            Err(error) => error,
        }
    }

    pub(super) fn refuse_time(&self, cause: impl fmt::Display) -> DataError {
        self.table.refuse(self.record, self.table.key_column, cause)
    }

    fn position(&self, column: &str) -> Result<usize, DataError> {
        self.table.header.position(&self.table.csv, column)
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.table.header.names.iter().enumerate();
        let cells = names.map(|(column, name)| (&name.shown, self.record.cell(column)));
        f.debug_map().entries(cells).finish()
    }
}

pub(super) struct Arrivals {
    table: Arc<Table>,
    records: Records,
    origin: Option<Moment>,
    /// The last row's moment and line.
    previous: Option<(Moment, u64)>,
    read: u64,
    /// A column of dates that nobody named, and its first cell.
    unused_dates: Option<(usize, Option<String>)>,
}

impl Arrivals {
    pub(super) fn open(table: Arc<Table>) -> Result<Self, DataError> {
        let origin = table.csv.origin.as_deref().map(|origin| {
            table.moment(origin.trim(), None).map_err(|cause| {
                DataError::new(&table.csv.path, format!("the origin {} {cause}", quote(origin)))
            })
        });
        Ok(Self {
            origin: origin.transpose()?,
            records: table.open(),
            unused_dates: DATE_NAMES
                .iter()
                .find_map(|name| table.header.position(&table.csv, name).ok())
                .map(|column| (column, None)),
            table,
            previous: None,
            read: 0,
        })
    }

    pub(super) fn next(&mut self) -> Result<Option<Row<'_>>, DataError> {
        let table = &*self.table;
        let next = self.records.next_where(|record| table.holds(record));
        let Some(record) = next.map_err(|error| explain_change(table).unwrap_or(error))? else {
            return Ok(None);
        };
        let refuse = |cause: String| table.refuse(record, table.key_column, cause);
        let above = self.previous.map(|(moment, _)| moment);
        let mut moment = table.moment_of(record, above)?;
        if let Moment::Clock(nanos) = moment {
            if nanos < DAY
                && let Some((column, first)) = &mut self.unused_dates
                && let date = record.cell(*column)
                && WrittenDate::parse(&date).is_some_and(|date| date.has_no_time())
                && *first.get_or_insert_with(|| date.to_string()) != date
                && !table.csv.overnight
            {
                let cause = "is another day than above, but the times have no dates; name this \
                    column with `date_column`";
                return Err(table.refuse(record, *column, cause));
            }
            if table.csv.overnight {
                moment = Moment::Clock(nanos + days_gone(nanos, above.or(self.origin)) * DAY);
            }
        }
        if let Some((previous, line)) = self.previous {
            let (this, that) = (moment.form(), previous.form());
            if this != that {
                return Err(refuse(format!("is {this}, but line {line} has {that}")));
            } else if moment < previous {
                let why = explain_step_back(previous, moment);
                return Err(refuse(format!("is earlier than the time on line {line}{why}")));
            }
        }
        let origin = match self.origin {
            Some(origin) => origin,
            None => *self.origin.insert(default_origin(moment).map_err(refuse)?),
        };
        let time = match moment.since(origin, table.unit_nanos()) {
            Some(time) if time >= 0.0 => time,
            Some(_) => return Err(refuse("is before time 0; set an earlier `origin`".into())),
            None => {
                let (this, that) = (moment.form(), origin.form());
                return Err(refuse(format!("is {this}, but the origin is {that}")));
            }
        };
        self.previous = Some((moment, record.line));
        self.read += 1;
        Ok(Some(Row { table, record, index: self.read - 1, time }))
    }
}

/// The midnights before a clock time that follows `previous`. A step back of an hour or less is no
/// new day, but disorder.
fn days_gone(nanos: i128, previous: Option<Moment>) -> i128 {
    match previous {
        Some(Moment::Clock(previous)) => (previous - HOUR - nanos + DAY - 1).div_euclid(DAY).max(0),
        _ => 0,
    }
}

/// The error for a file that was rewritten, if this one was.
fn explain_change(table: &Table) -> Option<DataError> {
    table.source.has_changed().then(|| {
        let now = Table::survey(&table.csv, &table.header.names[table.key_column].shown);
        let rows = now.ok().filter(|now| now.rows != table.rows).map_or(String::new(), |now| {
            format!(": the file had {} rows and now has {}", table.rows, now.rows)
        });
        DataError::new(&table.csv.path, format!("{CHANGED}{rows}"))
    })
}

fn default_origin(first: Moment) -> Result<Moment, String> {
    match first {
        Moment::Number(number) if SERIAL_DATES.contains(&number) => Err(
            "is ambiguous: it may be a spreadsheet's day number; format the column as dates, or \
             set `origin(\"0\")` if it is model time"
                .into(),
        ),
        Moment::Number(_) => Ok(Moment::Number(0.0)),
        Moment::Clock(_) => Ok(Moment::Clock(0)),
        date => Ok(date),
    }
}
