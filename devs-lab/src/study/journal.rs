//! The file in which finished replications outlive their process.
//!
//! The first line is a JSON header that identifies the experiment. Every other line is one
//! replication: a CRC-32 in hexadecimal, a space, and the JSON that it covers. Records depend on
//! nothing but the header, so a damaged one costs only its own replication.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::StudyError;
use super::design::Design;
use super::metrics::Series;
use super::progress::Progress;
use super::schedule::{Finished, Outcome, Scheduler, Task};

const FORMAT: &str = "devs-lab journal";
const FORMAT_VERSION: u64 = 1;

/// A foreign file may have no line ends, and is not read whole to find that out.
const MAX_HEADER_BYTES: u64 = 16 << 20;

/// A written record survives its process at once. Forcing each onto the disk, against a power
/// cut, would cost more than a short replication does.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

/// A replication this short is run again at every resumption, to see that it still agrees.
const CHEAP_SECONDS: f64 = 1.0;

#[derive(Serialize, Deserialize)]
struct Record {
    scenario: usize,
    replication: u64,
    program: u32,
    seconds: f64,
    metrics: Vec<Series>,
}

impl Record {
    fn task(&self) -> Task {
        Task { scenario: self.scenario, replication: self.replication }
    }

    fn to_line(&self) -> String {
        let json = serde_json::to_string(self).expect("a record has no maps");
        format!("{:08x} {json}\n", crc32fast::hash(json.as_bytes()))
    }

    fn from_line(line: &[u8]) -> Option<Self> {
        let (checksum, json) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
        let intact = u32::from_str_radix(checksum, 16) == Ok(crc32fast::hash(json.as_bytes()));
        intact.then(|| serde_json::from_str(json).ok())?
    }
}

#[derive(Default)]
struct Contents {
    records: BTreeMap<Task, Record>,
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
        let mut journal =
            Self { file, path: path.to_owned(), program: program_stamp(), synced: Instant::now() };
        let header = header(design);
        let header_line = format!("{header}\n");
        let contents = journal.read(&header, &header_line, design.points.len())?;
        journal.check_model(&contents.records, design, scheduler, progress)?;

        journal.file.set_len(contents.whole_bytes).map_err(|error| journal.write_failed(error))?;
        if contents.whole_bytes == 0 {
            journal.write(&header_line)?;
            journal.sync()?;
        } else {
            let (path, count) = (path.display(), contents.records.len());
            progress.note(&format!("resuming from `{path}`, which holds {count} replication(s)"));
        }
        if contents.damaged > 0 {
            progress.note(&format!("ignoring {} damaged record(s)", contents.damaged));
        }
        let recorded = contents.records.into_iter().map(|(task, r)| (task, Ok(r.metrics)));
        Ok((journal, recorded.collect()))
    }

    /// Records a replication. A failed one is left out, so that resuming tries it again.
    pub(crate) fn append(&mut self, finished: &Finished) -> Result<(), StudyError> {
        let Ok(metrics) = &finished.outcome else { return Ok(()) };
        let record = Record {
            scenario: finished.task.scenario,
            replication: finished.task.replication,
            program: self.program,
            seconds: finished.took.as_secs_f64(),
            metrics: metrics.clone(),
        };
        self.write(&record.to_line())?;
        if self.synced.elapsed() >= SYNC_INTERVAL { self.sync() } else { Ok(()) }
    }

    pub(crate) fn sync(&mut self) -> Result<(), StudyError> {
        self.file.sync_data().map_err(|error| self.write_failed(error))?;
        self.synced = Instant::now();
        Ok(())
    }

    fn write(&mut self, line: &str) -> Result<(), StudyError> {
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
            match Record::from_line(&line).filter(|record| record.scenario < scenarios) {
                Some(record) => drop(contents.records.insert(record.task(), record)),
                None => contents.damaged += 1,
            }
        }
    }

    /// The header cannot tell that the model's code or its input files have changed, but running
    /// a recorded replication again can.
    fn check_model(
        &self,
        records: &BTreeMap<Task, Record>,
        design: &Design,
        scheduler: &mut Scheduler,
        progress: &mut dyn Progress,
    ) -> Result<(), StudyError> {
        let mut by_length: Vec<_> = records.values().collect();
        by_length.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let mut sampled = BTreeSet::new();
        let samples: Vec<_> = by_length
            .into_iter()
            .filter(|record| record.program != self.program || record.seconds < CHEAP_SECONDS)
            .filter(|record| sampled.insert(record.scenario))
            .map(Record::task)
            .collect();

        progress.planned(samples.len());
        scheduler.run(&samples, |Finished { task, outcome, .. }| {
            progress.finished();
            let now = match outcome {
                Ok(metrics) if by_name(&metrics) == by_name(&records[&task].metrics) => {
                    return Ok(());
                }
                Ok(_) => "gives other results".to_owned(),
                Err(cause) => format!("fails ({cause})"),
            };
            Err(self.refused(format!(
                "belongs to a different experiment: replication {} of scenario {} now {now}, so \
                 the model or its data has changed, or it does not repeat from its seed",
                task.replication, design.points[task.scenario]
            )))
        })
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
        // Closing is not enough: a process that another thread is just starting shares the lock.
        let _ = self.file.unlock();
    }
}

/// Metrics that are read from a hash map come in another order in each process.
fn by_name(metrics: &[Series]) -> BTreeMap<&str, &[Option<f64>]> {
    metrics.iter().map(|series| (series.name.as_str(), series.values.as_slice())).collect()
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
    let (key, here) = wanted.as_object()?.iter().find(|&(key, here)| found[key] != *here)?;
    let there = &found[key];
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

/// Changes when the running program is rebuilt.
fn program_stamp() -> u32 {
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
