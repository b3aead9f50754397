//! The files beside a journal in which replications that are under way outlive their process.
//!
//! Each is a line as a journal's records are, with its CRC-32 and the JSON of a [`Note`], and then
//! the simulator's own checkpoint.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use devs_core::{Stop, Time};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::design::Design;
use super::journal::{checked_line, from_checked_line, program_stamp, sync_folder};
use super::metrics::Reading;
use super::schedule::Task;
use super::simulation::Simulation;
use super::{BoxError, Run};

const FORMAT_VERSION: u64 = 1;
const EXTENSION: &str = "checkpoint";

/// A foreign file may have no line ends, and is not read whole to find that out.
const MAX_NOTE_BYTES: u64 = 1 << 30;

/// What a replication needs beside its simulator.
#[derive(Serialize, Deserialize)]
struct Note {
    format_version: u64,
    experiment: Value,
    task: Task,
    program: u32,
    /// The key of the time of its first checkpoint, and a checksum of the state then.
    sample: Option<(u64, u32)>,
    /// The readings at the end of each batch or period so far.
    ends: Vec<Vec<Reading>>,
}

fn folder_of(journal: &Path) -> PathBuf {
    journal.with_added_extension("checkpoints")
}

fn path_of(journal: &Path, Task { scenario, replication }: Task) -> PathBuf {
    folder_of(journal).join(format!("{scenario}-{replication}.{EXTENSION}"))
}

/// The checkpoints beside a journal.
pub(super) fn list(journal: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder_of(journal)).into_iter().flatten().flatten();
    let is_ours = |path: &PathBuf| path.extension().is_some_and(|extension| extension == EXTENSION);
    entries.map(|entry| entry.path()).filter(is_ours).collect()
}

pub(super) fn exists(journal: &Path, task: Task) -> bool {
    path_of(journal, task).exists()
}

/// For a replication that the journal holds. One that cannot be removed does no harm.
pub(super) fn remove(journal: &Path, task: Task) {
    let path = path_of(journal, task);
    let _ = [path.with_extension("part"), path].map(fs::remove_file);
}

/// It stays if anything is in it.
pub(super) fn remove_folder(journal: &Path) {
    let _ = fs::remove_dir(folder_of(journal));
}

/// Saves one replication from time to time.
pub(super) struct Keeper {
    path: PathBuf,
    note: Note,
    every: Duration,
    saved: Instant,
    /// The simulated time between two looks at the wall clock.
    slice: f64,
}

impl Keeper {
    /// `None` unless the study keeps checkpoints and has a journal.
    pub(super) fn new(design: &Design, task: Task) -> Option<Self> {
        let (journal, every) = design.settings.journal.as_ref().zip(design.settings.checkpoints)?;
        let (experiment, program) = (design.identity(), program_stamp());
        let (sample, ends) = (None, Vec::new());
        let note = Note { format_version: FORMAT_VERSION, experiment, task, program, sample, ends };
        Some(Self { path: path_of(journal, task), note, every, saved: Instant::now(), slice: 0.0 })
    }

    /// Starts `simulation` from its checkpoint, if there is one, and returns the ends so far.
    pub(super) fn resume<T: Time>(
        &mut self,
        simulation: &mut dyn Simulation<T>,
        run: &Run<T>,
    ) -> Result<Option<Vec<Vec<Reading>>>, BoxError> {
        let resumed = match File::open(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            file => file.map_err(BoxError::from).and_then(|file| self.read(file, simulation, run)),
        };
        self.saved = Instant::now();
        resumed.map(Some).map_err(|cause| {
            let path = self.path.display();
            format!("cannot resume from `{path}`: {cause}. It is left as it was; remove it to start this replication afresh").into()
        })
    }

    fn read<T: Time>(
        &mut self,
        file: File,
        simulation: &mut dyn Simulation<T>,
        run: &Run<T>,
    ) -> Result<Vec<Vec<Reading>>, BoxError> {
        let (mut reader, mut line) = (BufReader::new(file), Vec::new());
        reader.by_ref().take(MAX_NOTE_BYTES).read_until(b'\n', &mut line)?;
        let note: Value =
            from_checked_line(&line).ok_or("it is damaged, or no checkpoint of a study")?;
        if note["format_version"] != FORMAT_VERSION {
            let version = &note["format_version"];
            return Err(format!(
                "it has format version {version}, and this program reads version {FORMAT_VERSION}"
            )
            .into());
        }
        let note: Note = serde_json::from_value(note)?;
        if (&note.experiment, note.task) != (&self.note.experiment, self.note.task) {
            return Err("it belongs to a different experiment or replication".into());
        }
        // The file cannot tell that the model's code has changed, but running its start again can.
        if let Some((time, checksum)) = note.sample.filter(|_| note.program != self.note.program) {
            simulation.start(run)?;
            simulation.run_until(T::from_key(time))?;
            if checksum_of(simulation)? != checksum {
                let time = T::from_key(time);
                return Err(format!("another build of the program wrote it, and this one has another state at time {time}").into());
            }
        }
        simulation.restore(run, &mut reader)?;
        self.note.sample = note.sample;
        Ok(note.ends)
    }

    /// As `Simulation::run_until`, in slices.
    pub(super) fn run_until<T: Time>(
        &mut self,
        simulation: &mut dyn Simulation<T>,
        end: T,
        ends: &[Vec<Reading>],
    ) -> Result<Stop, BoxError> {
        loop {
            let (started, next) = (Instant::now(), simulation.next_time());
            let ahead = T::from_f64(next.to_f64() + self.slice).filter(|&ahead| ahead > next);
            // A run without an end has to keep the time of its last round, so it cannot look ahead.
            let ahead = ahead.filter(|_| end.is_finite()).unwrap_or(next);
            let stop = simulation.run_until(if ahead < end { ahead } else { end })?;
            if stop == Stop::Model {
                return Ok(stop);
            }
            let now = Instant::now();
            self.adapt(now - started, simulation.now().to_f64());
            if now - self.saved >= self.every {
                self.save(simulation, ends)
                    .map_err(|cause| format!("cannot write `{}`: {cause}", self.path.display()))?;
            }
            if ahead >= end {
                return Ok(stop);
            }
        }
    }

    /// A slice should take a small part of the interval. It stays short against the time so far, in
    /// case the model gets busier.
    fn adapt(&mut self, took: Duration, now: f64) {
        let factor = if took > self.every / 16 { 0.5 } else { 2.0 };
        self.slice = (factor * self.slice).clamp(now * 1e-9, now / 64.0);
    }

    fn save<T: Time>(
        &mut self,
        simulation: &dyn Simulation<T>,
        ends: &[Vec<Reading>],
    ) -> Result<(), BoxError> {
        if self.note.sample.is_none() {
            self.note.sample = Some((simulation.now().key(), checksum_of(simulation)?));
        }
        self.note.ends.extend_from_slice(&ends[self.note.ends.len()..]);
        self.path.parent().map_or(Ok(()), fs::create_dir_all)?;
        // The earlier one stays whole until this one is on the disk.
        let part = self.path.with_extension("part");
        let mut file = BufWriter::new(File::create(&part)?);
        file.write_all(checked_line(&self.note).as_bytes())?;
        simulation.save(&mut file)?;
        file.into_inner()?.sync_all()?;
        fs::rename(part, &self.path)?;
        sync_folder(&self.path)?;
        self.saved = Instant::now();
        Ok(())
    }
}

fn checksum_of<T>(simulation: &dyn Simulation<T>) -> Result<u32, BoxError> {
    let mut bytes = io::Cursor::new(Vec::new());
    simulation.save(&mut bytes)?;
    // The CRC of bytes that end in their own is a constant.
    Ok(crc32fast::hash(bytes.get_ref().split_last_chunk::<4>().map_or(&[], |(content, _)| content)))
}
