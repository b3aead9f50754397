//! Works out how lines fall into cells where the header's names cannot show it.

use std::sync::Arc;

use encoding_rs::{BIG5, GBK, SHIFT_JIS};

use super::DataError;
use super::header::{SEPARATORS, is_value};
use super::number::Number;
use super::records::{Dialect, Record, Records};
use super::source::Source;

/// For a file without a header: the separator that makes `width` cells of its first row, and the
/// most values.
pub(super) fn by_first_row(source: &Arc<Source>, width: usize) -> Result<Dialect, DataError> {
    let (mut best, mut failure) = (None, None);
    for dialect in SEPARATORS.into_iter().chain([b' ']).map(Dialect::new) {
        let mut records = Records::open(source, dialect);
        let record = match records.next_filled() {
            Ok(Some(record)) => record,
            Ok(None) => continue,
            Err(error) => {
                failure.get_or_insert(error);
                continue;
            }
        };
        let cells: Vec<_> = (0..record.len()).map(|column| record.cell(column)).collect();
        let found = record.last_filled().map_or(0, |last| last + 1);
        // `5 100` is two columns, even if it would also pass for one number.
        let spaced_numbers = dialect.separator == b' '
            && found > 1
            && cells.iter().all(|cell| Number::parse(cell).is_some());
        let fits = (found..=record.len()).contains(&width) || spaced_numbers;
        let merit = (fits, cells.iter().filter(|cell| is_value(cell)).count());
        if best.is_none_or(|(_, best)| merit > best) {
            best = Some((dialect, merit));
        }
    }
    let empty = || DataError::new(&source.path, "the file is empty");
    best.map(|(dialect, _)| dialect).ok_or_else(|| failure.unwrap_or_else(empty))
}

/// The ways to split at `|` that keep two-byte characters whole. No other separator can be the
/// second byte of one.
pub(super) fn paired() -> [Dialect; 3] {
    [SHIFT_JIS, GBK, BIG5].map(|encoding| Dialect { separator: b'|', pairs: Some(encoding) })
}

/// For a file with `|` between cells and no known encoding, from line `from` on: whether a `|` after
/// a high byte is a separator, as in `José|5`, or half of a character, as in Shift JIS's `ポ`.
pub(super) fn settle_pairs(source: &Arc<Source>, from: u64) -> Result<Dialect, DataError> {
    let single = Dialect::new(b'|');
    let mut records = Records::open(source, single);
    let line = match records.next_where(|record| record.line >= from && may_split_pair(record)) {
        Ok(Some(record)) => record.line,
        // A fault of the file is told when its rows are read.
        Ok(None) | Err(_) => return Ok(single),
    };
    let dialects = [single].into_iter().chain(paired());
    let mut readings: Vec<_> = dialects.filter_map(|dialect| read(source, dialect, from)).collect();
    if readings.iter().any(|reading| reading.is_even) {
        readings.retain(|reading| reading.is_even);
    }
    match readings.split_first() {
        None => Ok(single),
        Some((first, rest)) if rest.iter().all(|other| other.cells == first.cells) => {
            Ok(first.dialect)
        }
        Some(_) => {
            let cause = "a `|` here may be a separator or half of a character; name the file's \
                code page, as in `encoding(\"shift_jis\")` or `encoding(\"windows-1252\")`";
            Err(DataError::new(&source.path, cause).on_line(line))
        }
    }
}

fn may_split_pair(record: &Record) -> bool {
    (0..record.len().saturating_sub(1))
        .map(|column| record.bytes(column))
        .any(|cell| cell.last().is_some_and(|&last| last > 0x80) && str::from_utf8(cell).is_err())
}

struct Reading {
    dialect: Dialect,
    /// Whether all rows are equally wide.
    is_even: bool,
    cells: usize,
}

/// `None` if the file is not valid in the dialect's encoding.
fn read(source: &Arc<Source>, dialect: Dialect, from: u64) -> Option<Reading> {
    let mut records = Records::open(source, dialect);
    let (mut reading, mut width) = (Reading { dialect, is_even: true, cells: 0 }, None);
    while let Some(record) = records.next_where(|record| record.line >= from).ok()? {
        for column in 0..record.len() {
            if let Some(encoding) = dialect.pairs {
                encoding
                    .decode_without_bom_handling_and_without_replacement(record.bytes(column))?;
            }
        }
        reading.is_even &= *width.get_or_insert(record.len()) == record.len();
        reading.cells += record.len();
    }
    Some(reading)
}
