//! Finds the separator and the header row, by looking for a column that the caller named.

use std::sync::Arc;

use encoding_rs::Encoding;

use super::error::quote;
use super::labels::starts_as_number;
use super::moment::{WrittenDate, clock};
use super::number::Number;
use super::records::{Dialect, Record, Records, trim};
use super::source::Source;
use super::{Csv, DataError, dialect};

/// On a tie the first wins. A lone column thus keeps its commas, which are decimal marks.
pub(super) const SEPARATORS: [u8; 4] = *b";,\t|";
const MAX_ROWS_ABOVE: usize = 200;

/// A name in an unknown code page is compared under each of these.
static CODE_PAGES: [&Encoding; 15] = {
    use encoding_rs::*;
    [
        WINDOWS_1252,
        WINDOWS_1250,
        WINDOWS_1251,
        WINDOWS_1253,
        WINDOWS_1254,
        WINDOWS_1255,
        WINDOWS_1256,
        WINDOWS_1257,
        WINDOWS_874,
        ISO_8859_2,
        MACINTOSH,
        SHIFT_JIS,
        GBK,
        BIG5,
        EUC_KR,
    ]
};

pub(super) struct Header {
    pub(super) dialect: Dialect,
    /// 0 if the names are the caller's.
    pub(super) line: u64,
    /// How many cells the row has, with any empty ones at its end.
    pub(super) cells: usize,
    pub(super) names: Vec<Name>,
}

pub(super) struct Name {
    pub(super) shown: String,
    /// Every way to read the cell, folded.
    readings: Vec<String>,
}

impl Name {
    fn new(record: &Record, column: usize) -> Self {
        let bytes = record.bytes(column);
        let readings = match str::from_utf8(bytes) {
            Ok(text) => vec![fold(text)],
            Err(_) => CODE_PAGES
                .iter()
                .map(|page| fold(&page.decode_without_bom_handling(bytes).0))
                .collect(),
        };
        Self { shown: record.cell(column).into_owned(), readings }
    }
}

fn fold(name: &str) -> String {
    let words: Vec<_> = trim(name).split_whitespace().collect();
    // Through upper case, so that "GRÖSSE" meets "Größe".
    words.join(" ").to_uppercase().to_lowercase()
}

/// Whether a cell is a number, a clock time or a date.
pub(super) fn is_value(cell: &str) -> bool {
    Number::parse(cell).is_some() || clock(cell).is_some() || WrittenDate::parse(cell).is_some()
}

impl Header {
    pub(super) fn find(csv: &Csv, source: &Arc<Source>, column: &str) -> Result<Self, DataError> {
        let may_have_pairs = source.encoding.is_none();
        let settle = |dialect: Dialect, line| match dialect.separator {
            b'|' if may_have_pairs => dialect::settle_pairs(source, line),
            _ => Ok(dialect),
        };
        if let Some(names) = &csv.columns {
            let dialect = settle(dialect::by_first_row(source, names.len())?, 0)?;
            let name = |name: &String| Name { shown: name.clone(), readings: vec![fold(name)] };
            let names: Vec<_> = names.iter().map(name).collect();
            return Ok(Self { dialect, line: 0, cells: names.len(), names });
        }
        let search = |dialects: &[Dialect]| Self::search(csv, source, dialects, column);
        // The name itself may hold the byte of a `|`.
        let found = search(&SEPARATORS.map(Dialect::new)).or_else(|error| {
            may_have_pairs.then(|| search(&dialect::paired()).ok()).flatten().ok_or(error)
        })?;
        match settle(found.dialect, found.line)? {
            dialect if dialect.pairs == found.dialect.pairs => Ok(found),
            dialect => search(&[dialect]),
        }
    }

    fn search(
        csv: &Csv,
        source: &Arc<Source>,
        dialects: &[Dialect],
        column: &str,
    ) -> Result<Self, DataError> {
        let mut search = Search::default();
        let mut failure = None;
        for &dialect in dialects {
            // Under a wrong separator, good quotes can look broken.
            if let Err(error) = search.scan(Records::open(source, dialect), dialect, column) {
                failure.get_or_insert(error);
            }
        }
        match (search.found, failure, search.widest) {
            (Some(header), ..) => Ok(header),
            (None, Some(error), _) => Err(error),
            (None, None, Some(widest)) => Err(widest.lacks(csv, column)),
            (None, None, None) => Err(DataError::new(&csv.path, "the file is empty")),
        }
    }

    fn new(record: &Record, dialect: Dialect) -> Self {
        let width = record.last_filled().map_or(0, |last| last + 1);
        Self {
            dialect,
            line: record.line,
            cells: record.len(),
            names: (0..width).map(|column| Name::new(record, column)).collect(),
        }
    }

    /// Whether a row is the header again, as in joined files and paged reports.
    pub(super) fn is_repeated_by(&self, record: &Record, key_column: usize) -> bool {
        let repeats = |column: usize| {
            let Name { shown, readings } = &self.names[column];
            let cell = record.cell(column);
            *shown == cell || (!starts_as_number(&cell) && readings.contains(&fold(&cell)))
        };
        // A row of numbers is data, even under a header of the same numbers.
        repeats(key_column)
            && (0..self.names.len()).all(repeats)
            && self.names.iter().any(|name| !is_value(&name.shown))
    }

    fn matches(&self, name: &str) -> impl Iterator<Item = usize> {
        let folded = fold(name);
        (0..self.names.len()).filter(move |&column| self.names[column].readings.contains(&folded))
    }

    pub(super) fn position(&self, csv: &Csv, name: &str) -> Result<usize, DataError> {
        // Rows ask for their columns by name, so the usual spelling is found without allocating.
        let mut exact = (0..self.names.len()).filter(|&column| self.names[column].shown == name);
        if let (Some(column), None) = (exact.next(), exact.next()) {
            return Ok(column);
        }
        let mut matches = self.matches(name);
        match (matches.next(), matches.next()) {
            (Some(column), None) => Ok(column),
            (None, _) => Err(self.lacks(csv, name)),
            (Some(first), Some(second)) => {
                let cause = format!("column {} has this name too; rename one", first + 1);
                Err(DataError::new(&csv.path, cause).on_line(self.line).in_column(second, name))
            }
        }
    }

    fn lacks(&self, csv: &Csv, name: &str) -> DataError {
        let mut names: Vec<_> = self.names.iter().take(30).map(|n| quote(&n.shown)).collect();
        if self.names.len() > names.len() {
            names.push("…".into());
        }
        let (name, names) = (quote(name), names.join(", "));
        if self.line == 0 {
            let cause = format!("no column is named {name}; `columns` has {names}");
            return DataError::new(&csv.path, cause);
        }
        let is_data = self.names.iter().any(|name| starts_as_number(&name.shown));
        let hint =
            if is_data { "; if the file has none, name its columns with `columns`" } else { "" };
        let cause = format!("no column is named {name}; the header has {names}{hint}");
        DataError::new(&csv.path, cause).on_line(self.line)
    }
}

#[derive(Default)]
struct Search {
    found: Option<Header>,
    /// The likeliest header, to list its names if none has the one wanted.
    widest: Option<Header>,
}

impl Search {
    fn scan(
        &mut self,
        mut records: Records,
        dialect: Dialect,
        name: &str,
    ) -> Result<(), DataError> {
        let mut candidate: Option<(Header, usize)> = None;
        for _ in 0..MAX_ROWS_ABOVE {
            let record = match records.next_filled() {
                Ok(Some(record)) => record,
                Err(error) if candidate.is_none() => return Err(error),
                Ok(None) | Err(_) => break,
            };
            // A title may hold the name too, so the header is the last such row before any data.
            if let Some((header, column)) = &candidate {
                let cell = record.cell(*column);
                let is_repeat = header.names.len() > 1 && header.is_repeated_by(record, *column);
                if starts_as_number(&cell) || is_value(&cell) || is_repeat {
                    break;
                }
            }
            let row = Header::new(record, dialect);
            let column = row.matches(name).next();
            match column {
                Some(column) => candidate = Some((row, column)),
                None => keep_wider(&mut self.widest, row),
            }
        }
        if let Some((header, _)) = candidate {
            keep_wider(&mut self.found, header);
        }
        Ok(())
    }
}

fn keep_wider(best: &mut Option<Header>, other: Header) {
    // Counting words only keeps a row of decimal commas from passing for a wide header.
    let width = |header: &Header| {
        let is_word = |name: &&Name| !name.shown.starts_with(|c: char| c.is_ascii_digit());
        (header.names.iter().filter(is_word).count(), header.names.len())
    };
    if best.as_ref().is_none_or(|best| width(&other) > width(best)) {
        *best = Some(other);
    }
}
