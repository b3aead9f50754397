//! From a file's text to rows of cells, in bounded memory and with true line numbers.
//!
//! A strict CSV parser will not do: people put spaces before a quote, separate by runs of spaces,
//! and save in code pages whose characters may end in the byte of a separator.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read};
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use encoding_rs::{Encoding, SHIFT_JIS, WINDOWS_1252};

use super::DataError;
use super::source::{Source, shifts_to_kanji};

const MAX_ROW_BYTES: usize = 1 << 20;

/// How a line falls into cells.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    /// A space stands for any run of spaces and tabs.
    pub(super) separator: u8,
    /// An encoding whose two-byte characters are kept whole.
    pub(super) pairs: Option<&'static Encoding>,
}

impl Dialect {
    pub(super) fn new(separator: u8) -> Self {
        Self { separator, pairs: None }
    }

    fn separates(self, byte: u8) -> bool {
        byte == self.separator || (self.separator == b' ' && byte == b'\t')
    }

    fn starts_pair(self, byte: u8) -> bool {
        // Shift JIS has its one-byte katakana in between.
        self.pairs.is_some_and(|encoding| {
            byte > 0x80 && !(encoding == SHIFT_JIS && (0xa0..0xe0).contains(&byte))
        })
    }
}

/// One row. Its bytes are UTF-8, unless the file is in a code page that nobody named.
#[derive(Default)]
pub(super) struct Record {
    pub(super) line: u64,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// A copy of `bytes` if all are ASCII, which spares each look at a cell its checks; or empty.
    ascii: String,
}

impl Record {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    /// A cell as saved. Those that a short row leaves out are empty.
    pub(super) fn bytes(&self, column: usize) -> &[u8] {
        &self.bytes[self.range(column)]
    }

    fn range(&self, column: usize) -> Range<usize> {
        match column {
            _ if column >= self.len() => 0..0,
            0 => 0..self.ends[0],
            _ => self.ends[column - 1]..self.ends[column],
        }
    }

    /// A trimmed cell, good for numbers and messages: code pages agree on digits and punctuation.
    #[inline]
    pub(super) fn cell(&self, column: usize) -> Cow<'_, str> {
        match self.ascii.get(self.range(column)) {
            Some(text) => trim(text).into(),
            None => self.decoded(column),
        }
    }

    fn decoded(&self, column: usize) -> Cow<'_, str> {
        let bytes = self.bytes(column);
        match str::from_utf8(bytes) {
            Ok(text) if text.is_ascii() => trim(text).into(),
            Ok(text) => narrowed(trim(text)),
            Err(_) => trim(&WINDOWS_1252.decode_without_bom_handling(bytes).0).to_owned().into(),
        }
    }

    pub(super) fn last_filled(&self) -> Option<usize> {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty())
    }

    /// The cell that is being read.
    fn open_cell(&self) -> &[u8] {
        &self.bytes[self.ends.last().copied().unwrap_or(0)..]
    }
}

/// A figure typed in full-width characters, `２．５`, in ASCII. Other text stays as it is.
fn narrowed(cell: &str) -> Cow<'_, str> {
    const WIDE: RangeInclusive<char> = '＋'..='：';
    if cell.contains(char::is_alphabetic) || !cell.contains(|c| WIDE.contains(&c)) {
        return cell.into();
    }
    let narrow =
        |c: char| if WIDE.contains(&c) { char::from((c as u32 - 0xfee0) as u8) } else { c };
    cell.chars().map(narrow).collect()
}

/// Strips padding.
#[inline]
pub(super) fn trim(cell: &str) -> &str {
    let is_bare = |byte: Option<u8>| byte.is_none_or(|byte| byte.is_ascii_graphic());
    if is_bare(cell.bytes().next()) && is_bare(cell.bytes().next_back()) {
        return cell;
    }
    trim_padded(cell)
}

fn trim_padded(cell: &str) -> &str {
    cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{feff}' | '\u{200b}')
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Bare,
    /// After the first byte of a two-byte character.
    InPair,
    Quoted,
    /// After a quote that closes the cell, unless another follows.
    AtQuote,
    Closed,
}

/// The state of splitting one row.
struct Splitter {
    dialect: Dialect,
    place: Place,
    /// Only a cell's first quote can open it.
    has_had_quote: bool,
    spans_lines: bool,
    has_text_after_quote: bool,
}

impl Splitter {
    /// Adds bytes to the row, and returns how many if that has ended it.
    fn take_all(
        &mut self,
        bytes: &[u8],
        record: &mut Record,
        lines: &mut LineCounter,
    ) -> Option<usize> {
        let mut taken = 0;
        loop {
            // Most bytes only join their cell, and are copied in runs.
            let rest = &bytes[taken..];
            let run = match self.place {
                Place::Bare if self.dialect.pairs.is_none() => {
                    let separator = self.dialect.separator;
                    // Tabs and line ends are below the space.
                    rest.iter().position(|&byte| byte < b' ' || byte == b'"' || byte == separator)
                }
                Place::Quoted => rest.iter().position(|&byte| byte < b' ' || byte == b'"'),
                _ => Some(0),
            };
            let run = &rest[..run.unwrap_or(rest.len())];
            record.bytes.extend_from_slice(run);
            lines.previous = run.last().copied().unwrap_or(lines.previous);
            let byte = *rest.get(run.len())?;
            taken += run.len() + 1;
            lines.count(byte);
            if self.take(byte, record) {
                return Some(taken);
            }
        }
    }

    /// Adds a byte to the row, and returns whether it was the last.
    #[inline(always)]
    fn take(&mut self, byte: u8, record: &mut Record) -> bool {
        let ends_line = matches!(byte, b'\r' | b'\n');
        match (self.place, byte) {
            (Place::Quoted, b'"') => self.place = Place::AtQuote,
            (Place::Quoted, _) | (Place::AtQuote, b'"') => {
                self.place = Place::Quoted;
                self.spans_lines |= ends_line;
                record.bytes.push(byte);
            }
            (Place::InPair, 0x40..) => {
                self.place = Place::Bare;
                record.bytes.push(byte);
            }
            _ if ends_line || self.dialect.separates(byte) => {
                let is_run = self.dialect.separator == b' '
                    && !self.has_had_quote
                    && record.open_cell().is_empty();
                if !is_run {
                    record.ends.push(record.bytes.len());
                }
                (self.place, self.has_had_quote) = (Place::Bare, false);
                return ends_line;
            }
            (Place::AtQuote | Place::Closed, b' ' | b'\t') => {
                self.place = Place::Closed;
                record.bytes.push(byte);
            }
            (_, b'"') if !self.has_had_quote && is_padding(record.open_cell()) => {
                (self.place, self.has_had_quote) = (Place::Quoted, true);
                record.bytes.truncate(record.bytes.len() - record.open_cell().len());
            }
            _ => {
                self.has_text_after_quote |= matches!(self.place, Place::AtQuote | Place::Closed);
                self.has_had_quote |= byte == b'"';
                let starts_pair = self.dialect.starts_pair(byte);
                self.place = if starts_pair { Place::InPair } else { Place::Bare };
                record.bytes.push(byte);
            }
        }
        false
    }
}

fn is_padding(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_ok_and(|text| trim(text).is_empty())
}

pub(super) struct Records {
    source: Arc<Source>,
    input: BufReader<Box<dyn Read + Send + Sync>>,
    dialect: Dialect,
    lines: LineCounter,
    record: Record,
}

impl Records {
    pub(super) fn open(source: &Arc<Source>, dialect: Dialect) -> Self {
        Self {
            source: Arc::clone(source),
            input: BufReader::new(source.text()),
            dialect,
            lines: LineCounter::default(),
            record: Record::default(),
        }
    }

    /// The next row that has anything in it.
    pub(super) fn next_filled(&mut self) -> Result<Option<&Record>, DataError> {
        self.next_where(|_| true)
    }

    /// The next row that has anything in it, and is `wanted`.
    pub(super) fn next_where(
        &mut self,
        wanted: impl Fn(&Record) -> bool,
    ) -> Result<Option<&Record>, DataError> {
        loop {
            let found = self.read().map_err(|cause| {
                DataError::new(&self.source.path, cause).on_line(self.record.line)
            })?;
            if !found {
                return Ok(None);
            }
            if self.record.last_filled().is_some() && wanted(&self.record) {
                return Ok(Some(&self.record));
            }
        }
    }

    /// False at the end of the file. The LF of a CRLF is read as an empty row.
    fn read(&mut self) -> Result<bool, Box<dyn std::error::Error>> {
        let record = &mut self.record;
        record.line = self.lines.ended + 1;
        record.bytes.clear();
        record.ends.clear();
        record.ascii.clear();
        let mut splitter = Splitter {
            dialect: self.dialect,
            place: Place::Bare,
            has_had_quote: false,
            spans_lines: false,
            has_text_after_quote: false,
        };
        let mut length = 0;
        loop {
            let buffered = self.input.fill_buf()?;
            if buffered.is_empty() {
                // A line end finishes the last row, unless a quote is still open.
                match length {
                    0 => return Ok(false),
                    _ if splitter.take(b'\n', record) => break,
                    _ => return Err("a quote opens here and is never closed".into()),
                }
            }
            let end = splitter.take_all(buffered, record, &mut self.lines);
            let read = end.unwrap_or(buffered.len());
            self.input.consume(read);
            length += read;
            if length > MAX_ROW_BYTES {
                return Err(match splitter.spans_lines {
                    true => "a quote opens here and is not closed within 1 MiB".into(),
                    false => "the line is longer than the limit of 1 MiB".into(),
                });
            }
            if end.is_some() {
                break;
            }
        }
        // Two stray quotes would merge the rows between them.
        if splitter.spans_lines && splitter.has_text_after_quote {
            return Err("a quote opens here and swallows the next line; close or remove it".into());
        }
        if shifts_to_kanji(&record.bytes) {
            return Err(
                "the text is in ISO-2022-JP; say so with `encoding(\"iso-2022-jp\")`".into()
            );
        }
        if record.bytes.is_ascii() {
            record.ascii += str::from_utf8(&record.bytes)?;
        }
        Ok(true)
    }
}

/// Counts LF, CRLF and lone CR alike.
#[derive(Default)]
struct LineCounter {
    ended: u64,
    previous: u8,
}

impl LineCounter {
    fn count(&mut self, byte: u8) {
        self.ended += u64::from(byte == b'\r' || (byte == b'\n' && self.previous != b'\r'));
        self.previous = byte;
    }
}
