//! The frame around a checkpoint's content, by which a foreign, torn or damaged file is known.
//!
//! | bytes | hold |
//! |---|---|
//! | 16 | `DEVS checkpoint` and a line feed |
//! | 4 | the format's version |
//! | 8 | the length of the content |
//! | 4 | the CRC-32 of the 28 bytes before |
//! | that length | the content |
//! | 4 | its CRC-32 |
//!
//! Numbers have their lowest byte first.

use alloc::format;
use alloc::vec::Vec;
use std::io::{Read, Write};

use super::Error;

const MAGIC: &[u8; 16] = b"DEVS checkpoint\n";
const VERSION: u32 = 1;
const HEADER: usize = 32;

pub(super) fn write(writer: &mut dyn Write, content: &[u8]) -> Result<(), Error> {
    let header =
        [&MAGIC[..], &VERSION.to_le_bytes(), &(content.len() as u64).to_le_bytes()].concat();
    let checked = |bytes: &[u8]| {
        writer.write_all(bytes)?;
        writer.write_all(&crc32fast::hash(bytes).to_le_bytes())
    };
    let written = [&header[..], content].into_iter().try_for_each(checked);
    written.and_then(|()| writer.flush()).map_err(|cause| Error::io("written", cause))
}

/// Reads no further than the checkpoint's end, and allocates no more than it has read.
pub(super) fn read(reader: &mut dyn Read) -> Result<Vec<u8>, Error> {
    let header = up_to(reader, HEADER as u64)?;
    if header.is_empty() {
        return Err(Error::new("this is no checkpoint: it is empty".into()));
    }
    if !MAGIC.starts_with(&header[..header.len().min(MAGIC.len())]) {
        return Err(Error::new("this is no checkpoint: it does not start as one".into()));
    }
    if header.len() < HEADER {
        return Err(Error::new("the checkpoint is cut short, within its header".into()));
    }
    let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let (version, length) = (number(&header[16..20]), number(&header[20..28]));
    if version != u64::from(VERSION) {
        return Err(Error::new(format!(
            "the checkpoint has format version {version}, and this release reads version {VERSION}; \
             it is from a later release, or damaged"
        )));
    }
    verified(header)?;
    let content = up_to(reader, length.saturating_add(4))?;
    let missing = length.saturating_add(4) - content.len() as u64;
    if missing > 0 {
        return Err(Error::new(format!(
            "the checkpoint is cut short: {missing} bytes are missing"
        )));
    }
    verified(content)
}

fn up_to(reader: &mut dyn Read, length: u64) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    reader.take(length).read_to_end(&mut bytes).map_err(|cause| Error::io("read", cause))?;
    Ok(bytes)
}

/// The bytes without the checksum at their end.
fn verified(mut bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    let checksum = bytes.split_off(bytes.len() - 4);
    if checksum != crc32fast::hash(&bytes).to_le_bytes() {
        return Err(Error::new("the checkpoint is damaged: its checksum does not match".into()));
    }
    Ok(bytes)
}
