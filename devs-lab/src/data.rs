//! Recorded data from CSV files: arrivals to replay, and columns of numbers.
//!
//! [`Csv`] works out how a file was saved: its encoding, separator, header row, decimal mark and
//! date order. Where the file leaves one of these open, reading it is a [`DataError`] that names the
//! line, the column and the option that settles it.
//!
//! ```no_run
//! use devs_lab::data::{Csv, Replay};
//!
//! let calls = Csv::new("calls.csv");
//! let durations: Vec<f64> = calls.numbers("duration")?;
//! let source: Replay<f64> = calls.replay("arrival", |row| row.number("duration"))?;
//! # Ok::<(), devs_lab::data::DataError>(())
//! ```

mod arrivals;
mod dialect;
mod error;
mod header;
mod labels;
mod moment;
mod number;
mod records;
mod replay;
mod source;
mod span;
mod summary;
mod table;
mod timing;
mod zone;

use std::path::PathBuf;

use devs_core::{Time, Unit};

pub use arrivals::Row;
pub use error::DataError;
pub use moment::DateOrder;
pub use number::DecimalMark;
pub use replay::{Replay, ReplayInputs, ReplayOutputs};

use summary::Purpose;
use table::Table;

/// A CSV file, and what to assume where the file is ambiguous.
///
/// The file is read more than once, so it cannot be a pipe.
#[derive(Debug, Clone)]
pub struct Csv {
    path: PathBuf,
    encoding: Option<String>,
    decimal_mark: Option<DecimalMark>,
    date_order: Option<DateOrder>,
    time_unit: Unit,
    origin: Option<String>,
    columns: Option<Vec<String>>,
    date_column: Option<String>,
    time_zone: Option<String>,
    overnight: bool,
    all_rows_are_data: bool,
}

impl Csv {
    /// Names the file. Nothing is read yet.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            encoding: None,
            decimal_mark: None,
            date_order: None,
            time_unit: Unit::Seconds,
            origin: None,
            columns: None,
            date_column: None,
            time_zone: None,
            overnight: false,
            all_rows_are_data: false,
        }
    }

    /// Names all columns, from left to right, of a file that has no header. Its cells may also be
    /// separated by spaces.
    #[must_use]
    pub fn columns(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.columns = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Names the code page of a file without a byte-order mark, such as `"windows-1252"`.
    ///
    /// Only [`Row::text`] needs it: numbers, times and column names are read without.
    #[must_use]
    pub fn encoding(mut self, label: &str) -> Self {
        self.encoding = Some(label.to_owned());
        self
    }

    /// Settles whether `1,234` and `1.234` are a little over one or over a thousand.
    #[must_use]
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.decimal_mark = Some(mark);
        self
    }

    /// Settles whether `01/02/2024` is in February or in January.
    #[must_use]
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.date_order = Some(order);
        self
    }

    /// Sets the model's unit of time, into which dates and `h:mm:ss` are converted. The default
    /// is seconds, which is also the unit of `ExactTime`. Plain numbers are always in the model's
    /// unit.
    #[must_use]
    pub fn time_unit(mut self, unit: Unit) -> Self {
        self.time_unit = unit;
        self
    }

    /// Sets the moment that is time 0 of a replay, in the form of the time column:
    /// `"2024-03-01 08:00"`, `"08:00"` or `"1709280000"`.
    ///
    /// By default dates count from the first row, and numbers and clock times from zero.
    #[must_use]
    pub fn origin(mut self, moment: &str) -> Self {
        self.origin = Some(moment.to_owned());
        self
    }

    /// Names the column that holds the date of each clock time in a replay's time column.
    #[must_use]
    pub fn date_column(mut self, name: &str) -> Self {
        self.date_column = Some(name.to_owned());
        self
    }

    /// Starts a new day wherever a clock time without a date lies more than an hour before the one
    /// above it.
    #[must_use]
    pub fn overnight(mut self) -> Self {
        self.overnight = true;
        self
    }

    /// Names the place whose clocks the dates were read from, such as `"Europe/Berlin"`, so that
    /// times stay true across a change to or from summer time. A POSIX rule such as
    /// `"CET-1CEST,M3.5.0,M10.5.0/3"` needs no database of zones on the system.
    ///
    /// In the hour that comes twice, rows belong to its first pass until their times step back.
    #[must_use]
    pub fn time_zone(mut self, name: &str) -> Self {
        self.time_zone = Some(name.to_owned());
        self
    }

    /// Reads a row that would be refused for looking like a total or an average of the others.
    #[must_use]
    pub fn all_rows_are_data(mut self) -> Self {
        self.all_rows_are_data = true;
        self
    }

    /// Reads a whole column of numbers or `h:mm:ss` durations, such as the sample behind an
    /// empirical distribution.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, lacks the column or has no rows; if a cell is empty, ambiguous
    /// or not a finite number; or if a row is a summary of the others.
    pub fn numbers(&self, column: &str) -> Result<Vec<f64>, DataError> {
        let table = Table::survey(self, column)?.admit()?;
        let mut numbers = summary::check(&table, Purpose::Sample)?;
        if numbers.len() as u64 == table.rows {
            return Ok(numbers);
        }
        numbers.clear();
        let mut records = table.records();
        while let Some(record) = records.next()? {
            numbers.push(table.number(record, table.key_column)?);
        }
        Ok(numbers)
    }

    /// Makes an atomic model that sends `message(row)` at the time in each row's `time_column`.
    ///
    /// Every row is checked here, so a mistake on the last line shows before a run starts. To
    /// check a file once for many replications, clone the result.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, lacks the column or has no rows; if a time is unreadable,
    /// ambiguous, or earlier than the one above it; if a row is a summary of the others; or if
    /// `message` refuses a row.
    pub fn replay<M: Clone, T: Time>(
        &self,
        time_column: &str,
        message: impl Fn(&Row<'_>) -> Result<M, DataError> + Send + Sync + 'static,
    ) -> Result<Replay<M, T>, DataError> {
        Replay::new(self.table_to_replay(time_column)?, message)
    }

    fn table_to_replay(&self, column: &str) -> Result<Table, DataError> {
        let table = Table::survey(self, column)?.admit()?;
        summary::check(&table, Purpose::Replay)?;
        Ok(table)
    }
}
