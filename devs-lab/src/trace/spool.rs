//! Output whose head is still growing while its body is written.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU32, Ordering};

/// Writes to `out`, or while `is_body` to a temporary file, if it has one.
pub(super) struct Spooled<W> {
    out: W,
    spool: Option<Spool>,
    pub(super) is_body: bool,
}

struct Spool {
    file: BufWriter<File>,
    /// Dropped after the file, for the systems that remove no open one.
    _name: Name,
}

struct Name(PathBuf);

impl Drop for Name {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

impl<W: Write> Spooled<W> {
    pub(super) fn new(out: W) -> Self {
        Self { out, spool: None, is_body: false }
    }

    pub(super) fn is_spooling(&self) -> bool {
        self.spool.is_some()
    }

    pub(super) fn start_spool(&mut self) -> io::Result<()> {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        loop {
            let count = COUNT.fetch_add(1, Ordering::Relaxed);
            let path =
                std::env::temp_dir().join(format!("devs-trace-{}-{count}", std::process::id()));
            match File::options().read(true).write(true).create_new(true).open(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => {
                    let cause = format!("its temporary file {}: {error}", path.display());
                    return Err(io::Error::new(error.kind(), cause));
                }
                Ok(file) => {
                    self.spool = Some(Spool { file: BufWriter::new(file), _name: Name(path) });
                    return Ok(());
                }
            }
        }
    }

    /// Appends the body to the head.
    pub(super) fn end_spool(&mut self) -> io::Result<()> {
        let Some(mut spool) = self.spool.take() else { return Ok(()) };
        spool.file.rewind()?;
        io::copy(spool.file.get_mut(), &mut self.out).map(drop)
    }
}

impl<W: Write> Write for Spooled<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.spool {
            Some(spool) if self.is_body => spool.file.write(bytes),
            _ => self.out.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
