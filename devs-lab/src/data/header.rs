//! Finds the separator and the header row, by looking for a column that the caller named.

use encoding_rs::Encoding;

use super::error::quote;
use super::records::{Record, Records, trim};
use super::{Csv, DataError};

/// On a tie the first wins. A lone column thus keeps its commas, which are decimal marks.
const SEPARATORS: [u8; 4] = *b";,\t|";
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
    pub(super) separator: u8,
    pub(super) line: u64,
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

impl Header {
    pub(super) fn find(csv: &Csv, column: &str) -> Result<Self, DataError> {
        let mut search = Search::default();
        let mut failure = None;
        for separator in SEPARATORS {
            let records = Records::open(csv, separator)?;
            // Under a wrong separator, good quotes can look broken.
            if let Err(error) = search.scan(records, separator, column) {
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

    fn new(record: &Record, separator: u8) -> Self {
        let width = record.last_filled().map_or(0, |last| last + 1);
        Self {
            separator,
            line: record.line,
            names: (0..width).map(|column| Name::new(record, column)).collect(),
        }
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
        let cause =
            format!("no column is named {}; the header has {}", quote(name), names.join(", "));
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
    fn scan(&mut self, mut records: Records, separator: u8, name: &str) -> Result<(), DataError> {
        let mut candidate: Option<(Header, usize)> = None;
        for _ in 0..MAX_ROWS_ABOVE {
            let record = match records.next_filled() {
                Ok(Some(record)) => record,
                Err(error) if candidate.is_none() => return Err(error),
                Ok(None) | Err(_) => break,
            };
            // A title may hold the name too, so the header is the last such row before any data.
            if let Some((_, column)) = &candidate {
                let cell = record.cell(*column);
                let value = cell.trim_start_matches(['-', '+', '.', ',']);
                if value.starts_with(|c: char| c.is_ascii_digit()) {
                    break;
                }
            }
            let row = Header::new(record, separator);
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
