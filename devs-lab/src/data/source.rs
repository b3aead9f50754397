//! One version of a file, as text, however often it is read.
//!
//! The file stays open, so another that takes its name goes unseen. Its length is fixed, so rows
//! that are appended go unseen too. Any other change fails the checksum of a block, before a byte
//! of that block is used.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use encoding_rs::{Encoding, ISO_2022_JP, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Csv, DataError};
use crate::inputs::{Version, lock};

const BLOCK_BYTES: u64 = 1 << 16;

/// How much of a file tells its encoding.
const START_BYTES: u64 = 512;

pub(super) const CHANGED: &str = "the file has changed since it was first read";

pub(super) struct Source {
    pub(super) path: PathBuf,
    /// `None` for UTF-8, a byte-order mark, or a code page that nobody named.
    pub(super) encoding: Option<&'static Encoding>,
    length: u64,
    /// The file, and the checksum of each block that has been read.
    file: Mutex<(File, Vec<u32>)>,
    has_changed: AtomicBool,
}

impl Source {
    /// Of all that has been read.
    pub(super) fn checksum(&self) -> u32 {
        let (_, blocks) = &*self.file.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        crc32fast::hash(&blocks.iter().flat_map(|block| block.to_le_bytes()).collect::<Vec<_>>())
    }

    pub(super) fn open(csv: &Csv) -> Result<Arc<Self>, DataError> {
        Self::try_open(csv).map(Arc::new).map_err(|cause| DataError::new(&csv.path, cause))
    }

    fn try_open(csv: &Csv) -> Result<Self, Box<dyn std::error::Error>> {
        if !csv.path.metadata()?.is_file() {
            return Err("this is not a regular file; it must be one, as it is read twice".into());
        }
        let file = File::open(&csv.path)?;
        let mut start = Vec::new();
        (&file).take(START_BYTES).read_to_end(&mut start)?;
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
            None => unmarked_utf16(&start).or(shifts_to_kanji(&start).then_some(ISO_2022_JP)),
        };
        Ok(Self {
            path: csv.path.clone(),
            encoding,
            length: file.metadata()?.len(),
            file: Mutex::new((file, Vec::new())),
            has_changed: AtomicBool::new(false),
        })
    }

    /// The file from its start: UTF-8, unless it is in a code page that nobody named.
    pub(super) fn text(self: &Arc<Self>) -> Box<dyn Read + Send + Sync> {
        let block = Cursor::new(Vec::with_capacity(BLOCK_BYTES as usize));
        let blocks = Blocks { source: Arc::clone(self), next: 0, block };
        let mut decoder = DecodeReaderBytesBuilder::new();
        Box::new(decoder.encoding(self.encoding).bom_override(true).strip_bom(true).build(blocks))
    }

    /// Of the whole file, once that has been read.
    pub(super) fn version(&self) -> Version {
        let mut whole = crc32fast::Hasher::new();
        lock(&self.file).1.iter().for_each(|block| whole.update(&block.to_le_bytes()));
        (self.length, whole.finalize())
    }

    pub(super) fn has_changed(&self) -> bool {
        self.has_changed.load(Ordering::Relaxed)
    }

    /// Every reader starts at block 0, so the checksums are noted in order.
    fn read_block(&self, number: usize, block: &mut Vec<u8>) -> io::Result<()> {
        let start = number as u64 * BLOCK_BYTES;
        let wanted = self.length.saturating_sub(start).min(BLOCK_BYTES);
        if wanted == 0 {
            return Ok(());
        }
        let (file, checksums) = &mut *lock(&self.file);
        file.seek(SeekFrom::Start(start))?;
        let is_whole = file.take(wanted).read_to_end(block)? as u64 == wanted;
        let checksum = crc32fast::hash(block);
        if number == checksums.len() {
            checksums.push(checksum);
        }
        if is_whole && checksums[number] == checksum {
            return Ok(());
        }
        self.has_changed.store(true, Ordering::Relaxed);
        Err(io::Error::other(CHANGED))
    }
}

struct Blocks {
    source: Arc<Source>,
    next: usize,
    block: Cursor<Vec<u8>>,
}

impl Read for Blocks {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.block.position() == self.block.get_ref().len() as u64 {
            self.block.set_position(0);
            let block = self.block.get_mut();
            block.clear();
            self.source.read_block(self.next, block).inspect_err(|_| block.clear())?;
            self.next += 1;
        }
        self.block.read(bytes)
    }
}

/// Whether these bytes hold ISO-2022-JP's escape, after which ASCII bytes pair up into characters.
pub(super) fn shifts_to_kanji(bytes: &[u8]) -> bool {
    bytes.contains(&0x1b) && bytes.windows(3).any(|three| three == b"\x1b$B")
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
