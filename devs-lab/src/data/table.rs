//! What one pass over a file shows about it, and the reading of cells in that light.

use std::borrow::Cow;
use std::fmt::Display;
use std::sync::Arc;

use devs_core::Unit;

use super::error::quote;
use super::header::Header;
use super::labels::Labels;
use super::moment::{self, Moment};
use super::number::{DecimalMark, Number, may_be_no_number};
use super::records::{Record, Records};
use super::source::{CHANGED, Source};
use super::timing::Timing;
use super::{Csv, DataError};
use crate::inputs;

pub(super) struct Table {
    pub(super) csv: Csv,
    pub(super) source: Arc<Source>,
    pub(super) header: Header,
    /// The column by which the header was found.
    pub(super) key_column: usize,
    pub(super) date_column: Option<usize>,
    pub(super) rows: u64,
    pub(super) labels: Labels,
    timing: Timing,
    marks: Vec<Option<Mark>>,
}

/// The first decimal mark that a cell of a column proves.
#[derive(Clone, Copy)]
struct Mark {
    mark: DecimalMark,
    line: u64,
    /// Whether the column surely holds numbers, and so speaks for other columns too.
    is_telling: bool,
}

/// The rows below the header.
pub(super) struct Rows<'a> {
    table: &'a Table,
    records: Records,
}

impl Rows<'_> {
    pub(super) fn next(&mut self) -> Result<Option<&Record>, DataError> {
        self.records.next_where(|record| self.table.holds(record))
    }
}

impl Table {
    /// Reads the whole file: the cell that explains `1,234` or `01/02/2024` may be the last.
    pub(super) fn survey(csv: &Csv, key_column: &str) -> Result<Self, DataError> {
        let source = Source::open(csv)?;
        let header = Header::find(csv, &source, key_column)?;
        let position = |name| header.position(csv, name);
        let mut table = Self {
            csv: csv.clone(),
            source,
            key_column: position(key_column)?,
            date_column: csv.date_column.as_deref().map(position).transpose()?,
            rows: 0,
            labels: Labels::new(header.names.len()),
            timing: Timing::new(csv)?,
            marks: vec![None; header.names.len()],
            header,
        };
        let mut records = table.open();
        let mut widths = Widths::default();
        while let Some(record) = records.next_where(|record| table.holds(record))? {
            widths.check(&table, record)?;
            table.learn_from(record);
        }
        if table.rows == 0 {
            let error = DataError::new(&csv.path, "there are no rows below the header");
            return Err(error.on_line(table.header.line));
        }
        Ok(table)
    }

    /// Refuses the file if the study in progress has read another version of it.
    pub(super) fn admit(self) -> Result<Self, DataError> {
        if inputs::admit(&self.csv.path, self.source.version()) {
            return Ok(self);
        }
        let fix = "read it once, before the study, or leave it alone until the study ends";
        Err(DataError::new(&self.csv.path, format!("{CHANGED} in this study; {fix}")))
    }

    /// The file from its first line.
    pub(super) fn open(&self) -> Records {
        Records::open(&self.source, self.header.dialect)
    }

    /// Whether a row of the file is one of the table, and not a title, the header, or the fence
    /// that closes a block of Markdown.
    pub(super) fn holds(&self, record: &Record) -> bool {
        let is_fence = record.len() == 1 && record.bytes(0) == b"```";
        record.line > self.header.line
            && !is_fence
            && !self.header.is_repeated_by(record, self.key_column)
    }

    pub(super) fn records(&self) -> Rows<'_> {
        Rows { table: self, records: self.open() }
    }

    fn learn_from(&mut self, record: &Record) {
        self.rows += 1;
        self.labels.learn_from(record);
        for (column, known) in self.marks.iter_mut().enumerate() {
            if !known.is_some_and(|known| known.is_telling)
                && record.bytes(column).iter().any(|byte| matches!(byte, b'.' | b','))
                && let cell = record.cell(column)
                && let Some(Number::Marked(_, mark)) = Number::parse(&cell)
            {
                let known =
                    known.get_or_insert(Mark { mark, line: record.line, is_telling: false });
                known.is_telling = known.mark == mark && !may_be_no_number(&cell);
            }
        }
        let key = record.cell(self.key_column);
        match self.date_column {
            Some(column) => self.timing.learn_from(&record.cell(column), Some(&key)),
            None => self.timing.learn_from(&key, None),
        }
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
        self.value(&record.cell(column), column).map_err(|cause| self.refuse(record, column, cause))
    }

    /// A cell's number, if it is one.
    pub(super) fn figure(&self, record: &Record, column: usize) -> Option<f64> {
        self.value(&record.cell(column), column).ok()
    }

    fn value(&self, cell: &str, column: usize) -> Result<f64, Cow<'static, str>> {
        if let Some(number) = Number::parse(cell) {
            return Ok(self.settle(number, column)?);
        }
        match moment::clock(cell) {
            Some(nanos) if cell.matches(':').count() == 2 => Ok(nanos as f64 / self.unit_nanos()),
            Some(_) => Err("is ambiguous: it may be h:mm or m:ss; write h:mm:ss".into()),
            None => Err("is not a number".into()),
        }
    }

    /// Reads a value of the time column. The error completes a sentence that starts with `cell`.
    pub(super) fn moment(&self, cell: &str, previous: Option<Moment>) -> Result<Moment, String> {
        match Number::parse(cell) {
            Some(number) => self.settle(number, self.key_column).map(Moment::Number),
            None => self.timing.moment(cell, previous),
        }
    }

    /// When a row is, given the moment of the row above.
    pub(super) fn moment_of(
        &self,
        record: &Record,
        previous: Option<Moment>,
    ) -> Result<Moment, DataError> {
        let time = record.cell(self.key_column);
        let moment = match self.date_column {
            None => self.moment(&time, previous),
            Some(_) if time.is_empty() => Err("is not a time of day".into()),
            Some(column) => {
                let day = self.timing.day(&record.cell(column));
                self.timing.on_day(
                    day.map_err(|cause| self.refuse(record, column, cause))?,
                    &time,
                    previous,
                )
            }
        };
        moment.map_err(|cause| self.refuse(record, self.key_column, cause))
    }

    fn settle(&self, number: Number, column: usize) -> Result<f64, String> {
        match number {
            Number::Plain(value) => Ok(value),
            Number::Marked(value, mark) => {
                let (other, source) = match (self.csv.decimal_mark, self.marks[column]) {
                    (Some(set), _) if set != mark => (set, "`decimal_mark` sets".to_owned()),
                    (None, Some(Mark { mark: seen, line, .. })) if seen != mark => {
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
        matches!(self.header.dialect.separator, b',' | b' ') || self.header.names.len() == 1
    }

    /// The caller's word, else the column's own evidence, else that of all others if they agree.
    fn mark_of(&self, column: usize) -> Option<DecimalMark> {
        let unanimous = || {
            let mut marks =
                self.marks.iter().flatten().filter(|own| own.is_telling).map(|own| own.mark);
            let first = marks.next()?;
            // Between commas, a quoted "1,2" elsewhere is as likely a list as a number.
            let credible = first == DecimalMark::Point || self.header.dialect.separator != b',';
            (credible && marks.all(|mark| mark == first)).then_some(first)
        };
        let own = self.marks[column].map(|own| own.mark);
        self.csv.decimal_mark.or(own).or_else(unanimous)
    }
}

/// Finds a row whose cells an unquoted separator has moved to the right.
#[derive(Default)]
struct Widths {
    /// A row that fills the last column and has a cell more, though an empty one.
    longer: Option<DataError>,
    /// Whether a row of the right length leaves the last column empty.
    has_room: bool,
}

impl Widths {
    fn check(&mut self, table: &Table, record: &Record) -> Result<(), DataError> {
        let Header { names, cells, dialect, line } = &table.header;
        let separator = char::from(dialect.separator);
        let refuse = |column, cause: &str| {
            let fix = format!("put quotes around a cell that holds {separator:?}");
            table.refuse(record, column, format!("{cause}; {fix}"))
        };
        if let Some(column) = (names.len()..record.len()).find(|&c| !record.cell(c).is_empty()) {
            return Err(match line {
                0 => refuse(column, "lies beyond those that `columns` names"),
                _ => refuse(column, "lies beyond the header's last column"),
            });
        }
        let last = names.len() - 1;
        let is_filled = !record.cell(last).is_empty();
        self.has_room |= record.len() == *cells && !is_filled;
        if self.longer.is_none() && record.len() > *cells && is_filled {
            self.longer =
                Some(refuse(last, "may have been pushed here, as its row has a cell too many"));
        }
        self.longer.take_if(|_| self.has_room).map_or(Ok(()), Err)
    }
}
