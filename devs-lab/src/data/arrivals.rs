//! Rows in order of time, on the model's clock.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::DataError;
use super::error::quote;
use super::moment::Moment;
use super::records::{Record, Records, trim};
use super::table::Table;

/// The years 2000 to 2050 as a spreadsheet counts days.
const SERIAL_DATES: Range<f64> = 36_526.0..55_154.0;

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
}

impl Arrivals {
    pub(super) fn open(table: Arc<Table>) -> Result<Self, DataError> {
        let origin = table.csv.origin.as_deref().map(|origin| {
            table.moment(origin.trim()).map_err(|cause| {
                DataError::new(&table.csv.path, format!("the origin {} {cause}", quote(origin)))
            })
        });
        Ok(Self {
            origin: origin.transpose()?,
            records: table.records()?,
            table,
            previous: None,
            read: 0,
        })
    }

    /// Rows appended since the survey are left out, so that every replication sees the same ones.
    pub(super) fn next(&mut self) -> Result<Option<Row<'_>>, DataError> {
        let table = &*self.table;
        if self.read == table.rows {
            return Ok(None);
        }
        let Some(record) = self.records.next_filled()? else {
            let cause = format!("the file had {} rows and now has {}", table.rows, self.read);
            return Err(DataError::new(&table.csv.path, cause));
        };
        let refuse = |cause: String| table.refuse(record, table.key_column, cause);
        let moment = table.moment(&record.cell(table.key_column)).map_err(refuse)?;
        if let Some((previous, line)) = self.previous {
            let (this, that) = (moment.form(), previous.form());
            if this != that {
                return Err(refuse(format!("is {this}, but line {line} has {that}")));
            } else if moment < previous {
                let cause =
                    format!("is earlier than the time on line {line}; sort the rows by time");
                return Err(refuse(cause));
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
