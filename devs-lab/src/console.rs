//! Steps, runs and inspects one scenario of a [`Study`], by typed commands or by methods.
//!
//! ```
//! use devs_core::prelude::*;
//! use devs_lab::console::{Console, Topic};
//! use devs_lab::{Params, Study};
//!
//! #[atomic(inputs(add: u32))]
//! #[derive(Debug)]
//! struct Till {
//!     total: u32,
//! }
//!
//! impl Atomic for Till {
//!     fn time_advance(&self, _: &mut Context<Self>) -> f64 {
//!         f64::INFINITY
//!     }
//!
//!     fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
//!         self.total += input.add.drain().sum::<u32>();
//!         Schedule::Keep
//!     }
//! }
//!
//! let study = Study::new(Params::new(), |_| Ok(Till { total: 0 }), |_, _, _| {});
//! let mut console = Console::new(study)?;
//! console.pause_at(Some(5.0))?;
//! console.run()?;
//! console.execute("inject add 3")?;
//! console.print(Topic::State)?;
//! assert_eq!((console.now(), console.model().total), (5.0, 3));
//! # Ok::<(), devs_lab::console::ConsoleError>(())
//! ```

// `Console` only holds the model's type: the work is a `Session`'s, which is compiled in this crate.
// A method or a line becomes a `Command`, which `apply` obeys without ever waiting. A run is only
// begun by it, and is then made piece by piece in `drive` or `replicate`. A script finishes it
// before the next command; the `terminal` reads the keyboard between the pieces.

mod apply;
mod command;
mod drive;
mod editor;
mod error;
mod log;
mod pause;
mod print;
mod replicate;
mod screen;
mod script;
pub(crate) mod session;
mod terminal;
mod watch;

use std::fmt;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use devs_core::Model;

use self::command::Command;
pub use self::command::{DtMode, LogPart, Topic};
pub use self::error::ConsoleError;
pub use self::pause::Pauser;
use self::screen::Plain;
use self::session::{Desk, Session};
use crate::precompiled::precompiled;
use crate::real_time::Clock;
use crate::study::typed::Typed;
use crate::{Results, Study};

type Outcome = Result<(), ConsoleError>;

/// Replication 0 of a study's first scenario, under manual control.
///
/// Each command is a method, which writes what the command writes and returns when it has
/// finished. After an error the console is still usable, and the model can still be read.
pub struct Console<M: Model> {
    desk: Desk<M::Time, [Typed<M>; 2]>,
}

impl<M: Model> Console<M> {
    /// Builds the model, at time 0. The console writes to standard output and runs flat out. A
    /// study without an end time gets infinity.
    ///
    /// # Errors
    ///
    /// An invalid setting of the study, or a model that cannot be built.
    pub fn new(study: Study<M>) -> Result<Self, ConsoleError> {
        let simulations = [Typed::new(&study.functions), Typed::new(&study.functions)];
        Ok(Self { desk: Desk::new(study.setup, simulations)? })
    }

    /// Writes to `writer` instead of standard output.
    #[must_use]
    pub fn output(mut self, writer: impl Write + 'static) -> Self {
        self.desk.screen = Box::new(Plain { writer, is_terminal: false });
        self
    }

    /// Keeps time by `clock` instead of the system's.
    #[must_use]
    pub fn clock(mut self, clock: impl Clock) -> Self {
        self.desk.clock = Box::new(clock);
        self
    }

    /// Obeys one line as it would be typed. `exit` only ends the log.
    pub fn execute(&mut self, line: &str) -> Result<(), ConsoleError> {
        execute(&mut self.desk, line)
    }

    /// `step`: makes the next round, without waiting for the wall clock.
    pub fn step(&mut self) -> Result<(), ConsoleError> {
        self.perform(Command::Step)
    }

    /// `run`: runs to the [pause time](Self::pause_at) if that lies ahead, or else to the end of
    /// the study. Without either it runs until nothing is planned.
    pub fn run(&mut self) -> Result<(), ConsoleError> {
        self.perform(Command::Run)
    }

    /// `mrun N`: runs `count` replications flat out, each to the pause time if there is one, and
    /// shows their [`results`](Self::results). The console's own run is left as it is.
    pub fn mrun(&mut self, count: u64) -> Result<(), ConsoleError> {
        self.perform(Command::Mrun(count))
    }

    /// A handle with which another thread can [`pause`](Pauser::pause) this console.
    pub fn pauser(&self) -> Pauser {
        self.desk.pauser.clone()
    }

    /// `pause_at T`: runs pause at `time`, after the rounds at it, even beyond the study's end.
    pub fn pause_at(&mut self, time: Option<M::Time>) -> Result<(), ConsoleError> {
        self.perform(Command::PauseAt(time))
    }

    /// `continue`: goes on with a paused `mrun`, or else with the run.
    pub fn resume(&mut self) -> Result<(), ConsoleError> {
        self.perform(Command::Continue)
    }

    /// `reset`: builds the model afresh, with the same random numbers. The settings stay.
    pub fn reset(&mut self) -> Result<(), ConsoleError> {
        self.perform(Command::Reset)
    }

    /// `rerun`: [`reset`](Self::reset), then [`run`](Self::run).
    pub fn rerun(&mut self) -> Result<(), ConsoleError> {
        self.perform(Command::Rerun)
    }

    /// `scale F`: a unit of simulated time takes `scale` seconds; 0 is flat out.
    pub fn scale(&mut self, scale: f64) -> Result<(), ConsoleError> {
        self.perform(Command::Scale(scale))
    }

    /// `inject PORT [VALUE]`: sends input, read as by
    /// [`Ports::send_text`](devs_core::Ports::send_text), and makes the round that delivers it.
    pub fn inject(&mut self, port: &str, value: &str) -> Result<(), ConsoleError> {
        self.perform(Command::Inject { port: port.to_owned(), value: value.to_owned() })
    }

    /// `print q|cpl|s|p`.
    pub fn print(&mut self, topic: Topic) -> Result<(), ConsoleError> {
        self.perform(Command::Print(topic))
    }

    /// `dtmode`: how rounds are shown; [`DtMode::ElapsedActive`] at first.
    pub fn dtmode(&mut self, mode: DtMode) -> Result<(), ConsoleError> {
        self.perform(Command::DtMode(mode))
    }

    /// `animode`: during a run, shows the state at every multiple of `interval` in simulated time.
    pub fn animode(&mut self, interval: Option<M::Time>) -> Result<(), ConsoleError> {
        self.perform(Command::AniMode(interval))
    }

    /// `log on FILE`: appends to this file from now on. One that holds anything but a log is
    /// refused, unless it is plain text named `*.log`.
    pub fn log_on(&mut self, path: impl Into<PathBuf>) -> Result<(), ConsoleError> {
        self.perform(Command::LogOn(Some(path.into())))
    }

    /// `log off`: writes the state and the measures, and closes the file.
    pub fn log_off(&mut self) -> Result<(), ConsoleError> {
        self.perform(Command::LogOff)
    }

    /// `log +pqt` and `log -pqt`: whether the log holds `part`. At first it holds all.
    pub fn log_part(&mut self, part: LogPart, wanted: bool) -> Result<(), ConsoleError> {
        self.perform(Command::LogParts(vec![(part, wanted)]))
    }

    /// `cls`: clears the screen, if the output is a terminal.
    pub fn cls(&mut self) -> Result<(), ConsoleError> {
        self.perform(Command::Cls)
    }

    /// `help`: lists the commands and the model's inputs.
    pub fn help(&mut self) -> Result<(), ConsoleError> {
        self.perform(Command::Help(None))
    }

    /// `exit`: ends the log, as [`log_off`](Self::log_off) does, and the console.
    pub fn exit(mut self) -> Result<(), ConsoleError> {
        self.perform(Command::Exit)
    }

    /// The simulated time.
    pub fn now(&self) -> M::Time {
        self.desk.simulations[0].simulator().now()
    }

    /// The model, in its present state.
    pub fn model(&self) -> &M {
        self.desk.simulations[0].simulator().model()
    }

    /// What the last finished [`mrun`](Self::mrun) found.
    pub fn results(&self) -> Option<&Results> {
        self.desk.results.as_ref()
    }

    /// Obeys standard input until `exit` or its end, as `--console` does.
    ///
    /// At a terminal there is line editing, commands can be typed during a run, and the scale is
    /// 1 unless one was chosen. Otherwise each command finishes before the next is read, and
    /// errors go to standard error.
    ///
    /// Ctrl-C pauses a run. For that a signal handler is installed, which ends the process when
    /// no console is running. A program that has set one with the `ctrlc` crate keeps that, and
    /// can call [`Pauser::pause`] from it.
    ///
    /// The exit code is 1 if the model failed under piped commands, or if something could not be
    /// read or written, and otherwise 0.
    #[must_use = "return the exit code from `main`"]
    pub fn main(mut self) -> ExitCode {
        main(&mut self.desk)
    }

    fn perform(&mut self, command: Command<M::Time>) -> Outcome {
        perform(&mut self.desk, command)
    }
}

precompiled! {
    fn perform<T>(session: &mut Session<'_, T>, command: Command<T>) -> Outcome {
        session.perform(command)
    }
}

precompiled! {
    fn execute<T>(session: &mut Session<'_, T>, line: &str) -> Outcome {
        session.parse(line)?.map_or(Ok(()), |command| session.perform(command))
    }
}

precompiled! {
    fn main<T>(session: &mut Session<'_, T>) -> ExitCode {
        session.main()
    }
}

impl<M: Model> fmt::Debug for Console<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Console")
            .field("simulator", self.desk.simulations[0].simulator())
            .finish_non_exhaustive()
    }
}
