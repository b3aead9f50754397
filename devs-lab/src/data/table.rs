//! What one pass over a file shows about it, and the reading of cells in that light.

use std::fmt::Display;

use devs_core::Unit;

use super::error::quote;
use super::header::Header;
use super::moment::{self, DateOrder, Moment, WrittenDate};
use super::number::{DecimalMark, Number};
use super::records::{Record, Records};
use super::{Csv, DataError};

const SUMMARY_WORDS: [&str; 10] = [
    "total",
    "totals",
    "grand total",
    "sum",
    "mean",
    "average",
    "summe",
    "gesamt",
    "totale",
    "totaal",
];

pub(super) struct Table {
    pub(super) csv: Csv,
    pub(super) header: Header,
    /// The column by which the header was found.
    pub(super) key_column: usize,
    pub(super) rows: u64,
    /// For each column, the first decimal mark that a cell proves, and that cell's line.
    marks: Vec<Option<(DecimalMark, u64)>>,
    date_order: Option<DateOrder>,
}

impl Table {
    /// Reads the whole file: the cell that explains `1,234` or `01/02/2024` may be the last.
    pub(super) fn survey(csv: &Csv, key_column: &str) -> Result<Self, DataError> {
        let header = Header::find(csv, key_column)?;
        let mut table = Self {
            csv: csv.clone(),
            key_column: header.position(csv, key_column)?,
            rows: 0,
            marks: vec![None; header.names.len()],
            date_order: csv.date_order,
            header,
        };
        let mut records = table.records()?;
        let mut summary = None;
        while let Some(record) = records.next_filled()? {
            table.check_width(record)?;
            table.learn_from(record);
            summary = table.summary_label(record);
        }
        match summary {
            // Only in the last row: anywhere else, "Total" is taken for a name.
            Some(error) => Err(error),
            None if table.rows == 0 => {
                let error = DataError::new(&csv.path, "there are no rows below the header");
                Err(error.on_line(table.header.line))
            }
            None => Ok(table),
        }
    }

    /// Opens the file just below its header.
    pub(super) fn records(&self) -> Result<Records, DataError> {
        let mut records = Records::open(&self.csv, self.header.separator)?;
        while records.next_filled()?.is_some_and(|record| record.line < self.header.line) {}
        Ok(records)
    }

    fn check_width(&self, record: &Record) -> Result<(), DataError> {
        let width = self.header.names.len();
        match (width..record.len()).find(|&column| !record.cell(column).is_empty()) {
            None => Ok(()),
            Some(column) => {
                let cause = format!(
                    "lies beyond the header's last column; put quotes around a cell that holds {:?}",
                    char::from(self.header.separator)
                );
                Err(self.refuse(record, column, cause))
            }
        }
    }

    fn learn_from(&mut self, record: &Record) {
        self.rows += 1;
        for (column, known) in self.marks.iter_mut().enumerate() {
            if known.is_none()
                && record.bytes(column).iter().any(|byte| matches!(byte, b'.' | b','))
                && let Some(Number::Marked(_, mark)) = Number::parse(&record.cell(column))
            {
                *known = Some((mark, record.line));
            }
        }
        if self.date_order.is_none() {
            let cell = record.cell(self.key_column);
            self.date_order = WrittenDate::parse(&cell).and_then(|date| date.proves());
        }
    }

    fn summary_label(&self, record: &Record) -> Option<DataError> {
        let column = (0..record.len()).find(|&column| !record.cell(column).is_empty())?;
        let cell = record.cell(column);
        let label = cell.trim_end_matches(':');
        let is_summary = SUMMARY_WORDS.iter().any(|word| word.eq_ignore_ascii_case(label));
        is_summary.then(|| self.refuse(record, column, "marks a summary, not data; remove the row"))
    }

    /// An error whose cause starts with the cell.
    pub(super) fn refuse(&self, record: &Record, column: usize, cause: impl Display) -> DataError {
        let name = self.header.names.get(column).map_or("", |name| &name.shown);
        let cause = match &*record.cell(column) {
            "" => format!("the empty cell {cause}"),
            cell => format!("{} {cause}", quote(cell)),
        };
        DataError::new(&self.csv.path, cause).on_line(record.line).in_column(column, name)
    }

    pub(super) fn unit_nanos(&self) -> f64 {
        self.csv.time_unit.convert(1.0, Unit::Nanoseconds)
    }

    pub(super) fn number(&self, record: &Record, column: usize) -> Result<f64, DataError> {
        let cell = record.cell(column);
        let value = match (Number::parse(&cell), moment::clock(&cell)) {
            (Some(number), _) => self.settle(number, column),
            (None, Some(nanos)) if cell.matches(':').count() == 2 => {
                Ok(nanos as f64 / self.unit_nanos())
            }
            (None, Some(_)) => Err("is ambiguous: it may be h:mm or m:ss; write h:mm:ss".into()),
            (None, None) => Err("is not a number".into()),
        };
        value.map_err(|cause| self.refuse(record, column, cause))
    }

    /// Reads a value of the time column. The error completes a sentence that starts with `cell`.
    pub(super) fn moment(&self, cell: &str) -> Result<Moment, String> {
        if let Some(number) = Number::parse(cell) {
            self.settle(number, self.key_column).map(Moment::Number)
        } else if let Some(nanos) = moment::clock(cell) {
            Ok(Moment::Clock(nanos))
        } else if let Some(date) = WrittenDate::parse(cell) {
            Ok(date.resolve(self.date_order)?)
        } else {
            Err("is not a number, a clock time or a date".into())
        }
    }

    fn settle(&self, number: Number, column: usize) -> Result<f64, String> {
        match number {
            Number::Plain(value) => Ok(value),
            Number::Marked(value, mark) => {
                let (other, source) = match (self.csv.decimal_mark, self.marks[column]) {
                    (Some(set), _) if set != mark => (set, "`decimal_mark` sets".to_owned()),
                    (None, Some((seen, line))) if seen != mark => {
                        (seen, format!("line {line} has"))
                    }
                    _ => return Ok(value),
                };
                let (mark, other) = (mark.name(), other.name());
                Err(format!("needs a decimal {mark}, but {source} a decimal {other}"))
            }
            Number::Ambiguous { point, comma } => match self.mark_of(column) {
                Some(DecimalMark::Point) => Ok(point),
                Some(DecimalMark::Comma) => Ok(comma),
                // The standard form of CSV has decimal points.
                None if point.abs() < comma.abs() && self.is_standard() => Ok(point),
                None => Err(format!(
                    "is ambiguous: it is {point} with a decimal point and {comma} with a decimal \
                     comma; say which with `decimal_mark`"
                )),
            },
        }
    }

    fn is_standard(&self) -> bool {
        self.header.separator == b',' || self.header.names.len() == 1
    }

    /// The caller's word, else the column's own evidence, else that of all others if they agree.
    fn mark_of(&self, column: usize) -> Option<DecimalMark> {
        let unanimous = || {
            let mut marks = self.marks.iter().flatten().map(|&(mark, _)| mark);
            let first = marks.next()?;
            // Between commas, a quoted "1,2" elsewhere is as likely a list as a number.
            let credible = first == DecimalMark::Point || self.header.separator != b',';
            (credible && marks.all(|mark| mark == first)).then_some(first)
        };
        let own = self.marks[column].map(|(mark, _)| mark);
        self.csv.decimal_mark.or(own).or_else(unanimous)
    }
}
