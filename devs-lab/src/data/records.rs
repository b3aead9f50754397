//! From a file's bytes to rows of cells, in bounded memory and with true line numbers.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::path::PathBuf;

use csv_core::ReadRecordResult;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Csv, DataError};

const MAX_ROW_BYTES: usize = 1 << 20;

/// One row. Its bytes are UTF-8, unless the file is in a code page that nobody named.
#[derive(Default)]
pub(super) struct Record {
    pub(super) line: u64,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    len: usize,
}

impl Record {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// A cell as saved. Those that a short row leaves out are empty.
    pub(super) fn bytes(&self, column: usize) -> &[u8] {
        match column {
            _ if column >= self.len => &[],
            0 => &self.bytes[..self.ends[0]],
            _ => &self.bytes[self.ends[column - 1]..self.ends[column]],
        }
    }

    /// A trimmed cell, good for numbers and messages: code pages agree on digits and punctuation.
    pub(super) fn cell(&self, column: usize) -> Cow<'_, str> {
        let bytes = self.bytes(column);
        match str::from_utf8(bytes) {
            Ok(text) => trim(text).into(),
            Err(_) => trim(&WINDOWS_1252.decode_without_bom_handling(bytes).0).to_owned().into(),
        }
    }

    pub(super) fn last_filled(&self) -> Option<usize> {
        (0..self.len).rfind(|&column| !self.cell(column).is_empty())
    }
}

/// Strips padding, and the quotes that a space after the separator hid from the parser.
pub(super) fn trim(cell: &str) -> &str {
    let trimmed = cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{feff}' | '\u{200b}')
    });
    let unquoted = trimmed.strip_prefix('"').and_then(|t| t.strip_suffix('"'));
    match unquoted {
        Some(inner) if cell.starts_with(' ') => inner.trim(),
        _ => trimmed,
    }
}

pub(super) struct Records {
    path: PathBuf,
    input: BufReader<Box<dyn Read + Send + Sync>>,
    parser: csv_core::Reader,
    separator: u8,
    lines: LineCounter,
    raw: Vec<u8>,
    record: Record,
}

impl Records {
    pub(super) fn open(csv: &Csv, separator: u8) -> Result<Self, DataError> {
        Ok(Self {
            path: csv.path.clone(),
            input: BufReader::new(decode(csv).map_err(|cause| DataError::new(&csv.path, cause))?),
            parser: csv_core::ReaderBuilder::new().delimiter(separator).build(),
            separator,
            lines: LineCounter::default(),
            raw: Vec::new(),
            record: Record::default(),
        })
    }

    /// The next row that has anything in it.
    pub(super) fn next_filled(&mut self) -> Result<Option<&Record>, DataError> {
        loop {
            let found = self.read();
            if !found
                .map_err(|cause| DataError::new(&self.path, cause).on_line(self.record.line))?
            {
                return Ok(None);
            }
            if self.record.last_filled().is_some() {
                return Ok(Some(&self.record));
            }
        }
    }

    fn read(&mut self) -> Result<bool, Box<dyn std::error::Error>> {
        if !self.skip_line_ends()? {
            return Ok(false);
        }
        let record = &mut self.record;
        record.line = self.lines.ended + 1;
        record.len = 0;
        self.raw.clear();
        let mut written = 0;
        loop {
            let buffered = self.input.fill_buf()?;
            let at_end = buffered.is_empty();
            // A line end finishes the last row, unless a quote is still open.
            let input = if at_end { b"\n" } else { buffered };
            let (result, read, bytes, cells) = self.parser.read_record(
                input,
                &mut record.bytes[written..],
                &mut record.ends[record.len..],
            );
            written += bytes;
            record.len += cells;
            self.raw.extend_from_slice(&input[..read]);
            if !at_end {
                self.input.consume(read);
            }
            if self.raw.len() > MAX_ROW_BYTES {
                return Err(if self.raw.contains(&b'\n') && self.raw.contains(&b'"') {
                    "a quote opens here and is not closed within 1 MiB".into()
                } else {
                    "the line is longer than the limit of 1 MiB".into()
                });
            }
            match result {
                ReadRecordResult::Record | ReadRecordResult::End => break,
                ReadRecordResult::OutputFull => record.bytes.resize(2 * written + 256, 0),
                ReadRecordResult::OutputEndsFull => record.ends.resize(2 * record.len + 16, 0),
                ReadRecordResult::InputEmpty if at_end => {
                    return Err("a quote opens here and is never closed".into());
                }
                ReadRecordResult::InputEmpty => {}
            }
        }
        self.lines.count(&self.raw);
        if self.lines.ended > record.line && !quotes_enclose_cells(&self.raw, self.separator) {
            return Err("a quote opens here and swallows the next line; close or remove it".into());
        }
        Ok(true)
    }

    /// Moves to the first byte of the next row; false at the end of the file.
    fn skip_line_ends(&mut self) -> std::io::Result<bool> {
        loop {
            match self.input.fill_buf()?.first() {
                None => return Ok(false),
                Some(&byte @ (b'\r' | b'\n')) => self.lines.count(&[byte]),
                Some(_) => return Ok(true),
            }
            self.input.consume(1);
        }
    }
}

/// The parser lets a closing quote stand anywhere, so two stray ones would merge the rows between.
fn quotes_enclose_cells(row: &[u8], separator: u8) -> bool {
    let mut after_quotes = row.split(|&byte| byte == b'"').skip(2).step_by(2);
    after_quotes.all(|outside| {
        outside.first().is_none_or(|&next| next == separator || matches!(next, b'\r' | b'\n'))
    })
}

/// Counts LF, CRLF and lone CR alike.
#[derive(Default)]
struct LineCounter {
    ended: u64,
    previous: u8,
}

impl LineCounter {
    fn count(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.ended += u64::from(byte == b'\r' || (byte == b'\n' && self.previous != b'\r'));
            self.previous = byte;
        }
    }
}

fn decode(csv: &Csv) -> Result<Box<dyn Read + Send + Sync>, Box<dyn std::error::Error>> {
    if !csv.path.metadata()?.is_file() {
        return Err("this is not a regular file; it must be one, as it is read twice".into());
    }
    let mut file = File::open(&csv.path)?;
    let mut start = Vec::new();
    file.by_ref().take(512).read_to_end(&mut start)?;
    file.rewind()?;
    if start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("this is a workbook or an archive, not text; save the sheet as CSV".into());
    }
    if start.starts_with(b"\xff\xfe\0\0") || start.starts_with(b"\0\0\xfe\xff") {
        return Err("UTF-32 is not supported; save the file as UTF-8".into());
    }
    let encoding = match &csv.encoding {
        Some(label) => {
            Some(Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
                format!("{label:?} is no known encoding; try one like \"windows-1252\"")
            })?)
        }
        None => unmarked_utf16(&start),
    };
    let reader = DecodeReaderBytesBuilder::new()
        .encoding(encoding)
        .bom_override(true)
        .strip_bom(true)
        .build(file);
    Ok(Box::new(reader))
}

/// In UTF-16 every digit and separator has a zero byte, always on the same side.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let share_of = |is_ascii: fn(&[u8]) -> bool| {
        start.chunks_exact(2).filter(|unit| is_ascii(unit)).count() * 8 > start.len()
    };
    if share_of(|unit| unit[0] != 0 && unit[1] == 0) {
        Some(UTF_16LE)
    } else if share_of(|unit| unit[0] == 0 && unit[1] != 0) {
        Some(UTF_16BE)
    } else {
        None
    }
}
