//! The file in which finished replications outlive their process.
//!
//! The first line is a JSON header that identifies the experiment. Every other line is one
//! replication: a CRC-32 in hexadecimal, a space, and the JSON that it covers. Records depend on
//! nothing but the header, so a damaged one costs only its own replication.

mod recheck;
mod record;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, UNIX_EPOCH};

use serde_json::Value;

use self::record::Record;
pub(super) use self::record::{checked_line, from_checked_line};
use super::StudyError;
#[cfg(feature = "serde")]
use super::checkpoints;
use super::design::Design;
use super::progress::Progress;
use super::schedule::{Finished, Outcome, Scheduler, Task};

const FORMAT: &str = "devs-lab journal";
const FORMAT_VERSION: u64 = 1;

/// A foreign file may have no line ends, and is not read whole to find that out.
const MAX_HEADER_BYTES: u64 = 16 << 20;

/// A written record survives its process at once. Forcing each onto the disk, against a power
/// cut, would cost more than a short replication does.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Default)]
struct Contents {
    records: BTreeMap<Task, Record>,
    /// The records of a release whose figures may differ from this one's.
    outdated: BTreeMap<Task, Record>,
    damaged: usize,
    /// The length of the whole lines. What follows them was torn.
    whole_bytes: u64,
}

/// An open journal, locked against other processes.
pub(crate) struct Journal {
    file: File,
    path: PathBuf,
    program: u32,
    synced: Instant,
    /// Where the file is cut before the first write, to drop a torn line.
    cut_at: Option<u64>,
    #[cfg(feature = "serde")]
    has_checkpoints: bool,
}

impl Journal {
    /// Opens or creates the journal of `design`, and gives the replications that it holds.
    /// Nothing is written to a file before it is known to belong to this experiment.
    pub(crate) fn open(
        path: &Path,
        design: &Design,
        scheduler: &mut Scheduler,
        progress: &mut dyn Progress,
    ) -> Result<(Self, BTreeMap<Task, Outcome>), StudyError> {
        let file = lock(path).map_err(|error| failed("open", path, error))?;
        let mut journal = Self {
            file,
            path: path.to_owned(),
            program: program_stamp(),
            synced: Instant::now(),
            cut_at: None,
            #[cfg(feature = "serde")]
            has_checkpoints: design.settings.checkpoints.is_some(),
        };
        let header = header(design);
        let header_line = format!("{header}\n");
        let mut contents = journal.read(&header, &header_line, design.points.len())?;
        journal.check_model(&contents.records, design, scheduler, progress)?;

        journal.cut_at = Some(contents.whole_bytes);
        #[cfg(feature = "serde")]
        journal.check_checkpoints(&contents, progress)?;
        if contents.whole_bytes == 0 {
            journal.write(&header_line)?;
            journal.sync()?;
            sync_folder(path).map_err(|error| journal.write_failed(error))?;
        } else {
            let Contents { records, outdated, .. } = &contents;
            let count =
                records.len() + outdated.keys().filter(|t| !records.contains_key(t)).count();
            let path = path.display();
            progress.note(&format!("resuming from `{path}`, which holds {count} replication(s)"));
        }
        if contents.damaged > 0 {
            progress.note(&format!("ignoring {} damaged record(s)", contents.damaged));
        }
        let mut outcomes = journal.renew(&mut contents, design, scheduler, progress)?;
        journal.cut_torn_line()?;
        outcomes
            .extend(contents.records.into_iter().map(|(task, r)| (task, Ok(r.into_observed()))));
        Ok((journal, outcomes))
    }

    /// Records a replication. A failed one is left out, so that resuming tries it again.
    pub(crate) fn append(&mut self, finished: &Finished) -> Result<(), StudyError> {
        let Finished { task, outcome: Ok(observed), took } = finished else { return Ok(()) };
        let record = Record::new(*task, observed.clone(), self.program, took.as_secs_f64());
        self.write(&checked_line(&record))?;
        #[cfg(feature = "serde")]
        if self.has_checkpoints && checkpoints::exists(&self.path, *task) {
            self.sync()?;
            checkpoints::remove(&self.path, *task);
        }
        if self.synced.elapsed() >= SYNC_INTERVAL { self.sync() } else { Ok(()) }
    }

    pub(crate) fn sync(&mut self) -> Result<(), StudyError> {
        self.file.sync_data().map_err(|error| self.write_failed(error))?;
        self.synced = Instant::now();
        Ok(())
    }

    /// Removes those of recorded replications, and all of an earlier journal of this name.
    #[cfg(feature = "serde")]
    fn check_checkpoints(
        &self,
        contents: &Contents,
        progress: &mut dyn Progress,
    ) -> Result<(), StudyError> {
        if !self.has_checkpoints {
            return Ok(());
        }
        let found = checkpoints::list(&self.path);
        if contents.whole_bytes == 0 {
            let removed = found.iter().try_for_each(std::fs::remove_file);
            return removed
                .map_err(|error| failed("remove the old checkpoints of", &self.path, error));
        }
        if !found.is_empty() {
            contents.records.keys().for_each(|&task| checkpoints::remove(&self.path, task));
        }
        match checkpoints::list(&self.path).len() {
            0 => {}
            count => progress.note(&format!("{count} replication(s) go on from a checkpoint")),
        }
        Ok(())
    }

    fn is_untouched(&self) -> bool {
        self.cut_at.is_some()
    }

    fn cut_torn_line(&mut self) -> Result<(), StudyError> {
        let Some(length) = self.cut_at.take() else { return Ok(()) };
        self.file.set_len(length).map_err(|error| self.write_failed(error))
    }

    fn write(&mut self, line: &str) -> Result<(), StudyError> {
        self.cut_torn_line()?;
        // The lock makes this the only writer. Append mode would do as well, but a file opened
        // in it cannot be cut short on Windows.
        let at_end = io::Seek::seek(&mut self.file, io::SeekFrom::End(0));
        let written = at_end.and_then(|_| self.file.write_all(line.as_bytes()));
        written.map_err(|error| self.write_failed(error))
    }

    fn read(
        &self,
        header: &Value,
        header_line: &str,
        scenarios: usize,
    ) -> Result<Contents, StudyError> {
        let unreadable = |error| failed("read", &self.path, error);
        let mut reader = BufReader::new(&self.file);
        let mut line = Vec::new();
        let limit = MAX_HEADER_BYTES.max(header_line.len() as u64);
        reader.by_ref().take(limit).read_until(b'\n', &mut line).map_err(unreadable)?;

        let mut contents = Contents::default();
        if !line.ends_with(b"\n") && header_line.as_bytes().starts_with(&line) {
            // A new file, or one whose header was torn.
            return Ok(contents);
        }
        let found = serde_json::from_slice(&line).ok().filter(|_| line.ends_with(b"\n"));
        if found.is_none() && mentions_format(&line) {
            return Err(self.refused(
                "has a damaged header, or an editor has saved it anew: a journal is UTF-8 without \
                 a byte-order mark, and its lines end in LF"
                    .to_owned(),
            ));
        }
        if let Some(reason) = mismatch(&found.unwrap_or(Value::Null), header) {
            return Err(self.refused(reason));
        }
        loop {
            contents.whole_bytes += line.len() as u64;
            line.clear();
            reader.read_until(b'\n', &mut line).map_err(unreadable)?;
            if !line.ends_with(b"\n") {
                return Ok(contents);
            }
            match from_checked_line::<Record>(&line)
                .filter(|record| record.task().scenario < scenarios)
            {
                Some(new) if new.is_current() => drop(contents.records.insert(new.task(), new)),
                Some(old) => drop(contents.outdated.insert(old.task(), old)),
                None => contents.damaged += 1,
            }
        }
    }

    fn refused(&self, reason: String) -> StudyError {
        StudyError::system(format!(
            "`{}` {reason}. It is left as it was; name another file to start afresh",
            self.path.display()
        ))
    }

    fn write_failed(&self, error: io::Error) -> StudyError {
        let advice = "What it holds is safe; once this is mended, run the study again to resume";
        failed("write", &self.path, format!("{error}. {advice}"))
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        #[cfg(feature = "serde")]
        if self.has_checkpoints {
            checkpoints::remove_folder(&self.path);
        }
        // Closing is not enough: a process that another thread is just starting shares the lock.
        let _ = self.file.unlock();
    }
}

fn header(design: &Design) -> Value {
    let mut header = design.identity();
    header["format"] = FORMAT.into();
    header["format_version"] = FORMAT_VERSION.into();
    header
}

/// Whether a line that is no JSON was once a header. Without its zero bytes UTF-16 reads as ASCII.
fn mentions_format(line: &[u8]) -> bool {
    String::from_utf8_lossy(line).replace('\0', "").contains(FORMAT)
}

/// Why a file with the header `found` is not the journal that is `wanted`.
fn mismatch(found: &Value, wanted: &Value) -> Option<String> {
    if found["format"] != FORMAT {
        return Some("is not a journal".to_owned());
    }
    if found["format_version"] != FORMAT_VERSION {
        return Some(format!(
            "has format version {}, and this program reads version {FORMAT_VERSION}",
            found["format_version"]
        ));
    }
    // Only a study of the parts' measures, or by period, has that key.
    let mut keys = wanted.as_object()?.keys().map(String::as_str).chain(["measures"]);
    let key = keys.find(|&key| found[key] != wanted[key])?;
    let (there, here) = (&found[key], &wanted[key]);
    Some(format!("belongs to a different experiment: it has {key} {there}, and this one {here}"))
}

fn lock(path: &Path) -> io::Result<File> {
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(io::Error::other("another study is using it")),
        // Some cluster file systems have no locks, and a journal is needed most on those.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

/// Makes a new file's name survive a power cut, as syncing the file does for its contents.
pub(super) fn sync_folder(file: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    let folder = file.canonicalize()?.with_file_name("");
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // Not every system can open a folder, nor every file system sync one.
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}

/// Changes when the running program is rebuilt.
pub(super) fn program_stamp() -> u32 {
    let stamp = std::env::current_exe().and_then(|path| path.metadata()).ok().and_then(|file| {
        Some((file.len(), file.modified().ok()?.duration_since(UNIX_EPOCH).ok()?))
    });
    // A program that cannot find its own file counts as rebuilt at every start.
    let (length, time) = stamp.unwrap_or_else(|| (0, UNIX_EPOCH.elapsed().unwrap_or_default()));
    crc32fast::hash(format!("{length} {}", time.as_nanos()).as_bytes())
}

fn failed(verb: &str, path: &Path, cause: impl Display) -> StudyError {
    StudyError::system(format!("cannot {verb} the journal `{}`: {cause}", path.display()))
}
