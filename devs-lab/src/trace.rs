//! Traces of a run, streamed as text, JSON Lines, VCD or CSV.
//!
//! ```
//! # use devs_core::prelude::*;
//! # #[atomic(outputs(tick: ()))]
//! # #[derive(Debug)]
//! # struct Timer;
//! # impl Atomic for Timer {
//! #     fn time_advance(&self, _: &mut Context<Self>) -> f64 { 2.5 }
//! #     fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) { out.tick.send(()) }
//! # }
//! use devs_lab::trace::{Filter, Format, Trace};
//!
//! let mut text = Vec::new();
//! Trace::to_writer(&mut text, Format::Text)
//!     .filter(Filter::new().window(4.0, 6.0))
//!     .record(Simulator::builder(Timer), |sim| sim.run_until(10.0))?;
//! assert!(String::from_utf8_lossy(&text).contains("5  Timer  output tick: ()"));
//! # Ok::<(), devs_lab::trace::TraceError>(())
//! ```

mod csv;
pub(crate) mod curve;
mod filter;
pub(crate) mod interior;
mod json;
pub(crate) mod phase;
pub(crate) mod recorder;
pub(crate) mod sink;
mod spool;
mod text;
mod vcd;

use std::fmt;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use devs_core::{Builder, Description, Model, Simulator, Time};

use crate::existing::is_text_trace;
use crate::output::{Draft, Growth, Kind};
use crate::precompiled::precompiled;
pub use filter::Filter;
pub use recorder::Recorder;
use recorder::Tape;
use sink::Sink;

/// The form of a trace.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// For reading: the time, the state before, the event and the state after. `.txt` or `.log`.
    Text,
    /// One JSON object a line. `.jsonl` or `.ndjson`.
    JsonLines,
    /// A value change dump, for GTKWave. `.vcd`.
    Vcd,
    /// Cadmium's columns, `time;model_id;model_name;port_name;data`. `.csv`.
    Csv,
}

impl Format {
    pub(crate) fn kind(self) -> Kind {
        match self {
            Self::Text => Kind { name: "a text trace", starts: is_text_trace },
            Self::JsonLines => json::KIND,
            Self::Vcd => vcd::KIND,
            Self::Csv => csv::KIND,
        }
    }

    pub(crate) fn of(path: &Path) -> Result<Self, TraceError> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("txt" | "log") => Ok(Self::Text),
            Some("jsonl" | "ndjson") => Ok(Self::JsonLines),
            Some("vcd") => Ok(Self::Vcd),
            Some("csv") => Ok(Self::Csv),
            _ => Err(TraceError::Setting(format!(
                "{}: a trace's file must end in .txt, .log, .jsonl, .ndjson, .vcd or .csv",
                path.display()
            ))),
        }
    }
}

/// Where a trace goes, and what it leaves out.
#[must_use = "a trace does nothing until `record` is called"]
pub struct Trace<'a> {
    target: Target<'a>,
    format: Format,
    filter: Filter,
}

enum Target<'a> {
    File(PathBuf),
    Writer(Box<dyn Write + 'a>),
}

impl<'a> Target<'a> {
    /// Leaves in `draft` the file that is to be published once the writer is done.
    fn open(
        self,
        format: Format,
        draft: &mut Option<Rc<Draft>>,
    ) -> io::Result<Box<dyn Write + 'a>> {
        Ok(match self {
            Self::File(path) => {
                let new = Draft::new(&path, format.kind(), Growth::Visible)?;
                Box::new(ToDraft(Rc::clone(draft.insert(Rc::new(new)))))
            }
            Self::Writer(writer) => writer,
        })
    }
}

struct ToDraft(Rc<Draft>);

impl Write for ToDraft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (&*self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        (&*self.0).flush()
    }
}

impl<'a> Trace<'a> {
    /// A trace to a file, in the [`Format`] that its extension names.
    ///
    /// An earlier trace in that format is replaced when recording ends, unless a write has failed.
    /// Any other file is left alone, and [`record`](Self::record) fails before the run.
    ///
    /// # Errors
    ///
    /// An unknown extension.
    pub fn to_file(path: impl Into<PathBuf>) -> Result<Self, TraceError> {
        let path = path.into();
        Ok(Self { format: Format::of(&path)?, target: Target::File(path), filter: Filter::new() })
    }

    /// A trace to any writer, which need not be buffered.
    pub fn to_writer(writer: impl Write + 'a, format: Format) -> Self {
        Self { target: Target::Writer(Box::new(writer)), format, filter: Filter::new() }
    }

    /// Keeps only some models, or some of the time.
    pub fn filter(mut self, filter: Filter) -> Self {
        self.filter = filter;
        self
    }

    /// Builds the simulator, lets `run` drive it, and finishes the trace.
    ///
    /// A failed write ends the run in progress with [`Stop::Observer`](devs_core::Stop::Observer).
    /// When the model fails or panics, the trace holds everything up to that point.
    ///
    /// # Errors
    ///
    /// A bad filter, a file that may not be replaced, a failed write, or an error from building
    /// the simulator or from `run`.
    pub fn record<M: Model, R>(
        self,
        builder: Builder<M>,
        run: impl FnOnce(&mut Simulator<M, Recorder<'a, M::Time>>) -> Result<R, devs_core::Error>,
    ) -> Result<R, TraceError> {
        let simulator = builder.observer(Recorder::EMPTY).build()?;
        self.record_with(&simulator.describe(), |tape| tape.drive(simulator, run))
    }

    pub(crate) fn record_with<T: Time, R>(
        self,
        description: &Description,
        drive: impl FnOnce(Tape<'a, T>) -> recorder::Outcome<R>,
    ) -> Result<R, TraceError> {
        let Self { target, format, filter } = self;
        let path = match &target {
            Target::File(path) => Some(path.clone()),
            Target::Writer(_) => None,
        };
        let failed = |source| TraceError::Write { path: path.clone(), source };
        let mut draft = None;
        let open = || {
            let out = target.open(format, &mut draft).map_err(failed)?;
            Ok(sink(out, format, filter.to))
        };
        let tape = Tape::new(description, &filter, open)?;
        let outcome = drive(tape).map_err(failed)?;
        draft.map_or(Ok(()), |draft| draft.publish()).map_err(failed)?;
        Ok(outcome?)
    }
}

precompiled! {
    fn sink<'a, T>(out: Box<dyn Write + 'a>, format: Format, end: f64) -> Box<dyn Sink<T> + 'a> {
        let out = BufWriter::new(out);
        match format {
            Format::Text => Box::new(text::Text(out)),
            Format::JsonLines => Box::new(json::JsonLines(out)),
            Format::Vcd => Box::new(vcd::Vcd::new(out, end)),
            Format::Csv => Box::new(csv::Csv(out)),
        }
    }
}

impl fmt::Debug for Trace<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { format, filter, .. } = self;
        f.debug_struct("Trace")
            .field("format", format)
            .field("filter", filter)
            .finish_non_exhaustive()
    }
}

/// Why a run could not be recorded.
#[non_exhaustive]
pub enum TraceError {
    /// An unknown extension, a path that names no model, or a backward window.
    Setting(String),
    /// The trace could not be begun, or is incomplete.
    #[non_exhaustive]
    Write {
        /// The file, unless the trace went to a writer.
        path: Option<PathBuf>,
        /// What went wrong.
        source: io::Error,
    },
    /// The simulation failed.
    Simulation(devs_core::Error),
}

impl From<devs_core::Error> for TraceError {
    fn from(error: devs_core::Error) -> Self {
        Self::Simulation(error)
    }
}

impl fmt::Display for TraceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Setting(text) => f.write_str(text),
            Self::Write { path: Some(path), source } => {
                write!(f, "cannot write the trace {}: {source}", path.display())
            }
            Self::Write { path: None, source } => write!(f, "cannot write the trace: {source}"),
            Self::Simulation(error) => error.fmt(f),
        }
    }
}

impl_error!(TraceError);
