//! A user's program for the tests to start, signal and kill: this test binary, started again.

use std::io::Write;
use std::path::Path;
use std::process::{Command, ExitCode, Output, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use devs_lab::{BoxError, Params, Run, Study};

use crate::models::Queue;

pub(crate) const ARGS: &str = "STUDY_TEST_ARGS";
/// Replications from this number on never end.
pub(crate) const STALL_FROM: &str = "STUDY_TEST_STALL_FROM";
/// A file that gets a line with the process's id whenever a replication starts.
pub(crate) const LOG: &str = "STUDY_TEST_LOG";
/// Replication 0 lasts until the log has this many lines.
pub(crate) const FIRST_AWAITS: &str = "STUDY_TEST_FIRST_AWAITS";

/// The arguments that lead the test harness to `the_program_runs`.
pub(crate) const ENTRY: [&str; 4] = ["--exact", "program::the_program_runs", "--nocapture", "-q"];
const HARNESS_GREETING: &str = "\nrunning 1 test\n";

/// In a process started by `command`, this is `main`.
#[test]
fn the_program_runs() {
    if let Ok(args) = env::var(ARGS) {
        let code = study().about("Sizes a queue").main_from(args.lines());
        std::process::exit((0..=255).find(|&n| ExitCode::from(n) == code).unwrap().into());
    }
    assert_eq!(run(&[]).success(), study().run().unwrap().to_string());
}

pub(crate) fn study() -> Study<Queue> {
    let mut params = Params::new();
    let load = params.add("load", "Arrivals per unit of time", [0.3, 0.5]);
    let fault =
        params.choice("fault", "What goes wrong", [("none", 0), ("panic", 1), ("error", 2)]);
    params.add("note", "Any text", ["plain".to_owned()]);
    let build = move |run: &Run| {
        play_along(run)?;
        match run.param(fault) {
            1 if run.replication() == 3 => panic!("the third is unlucky"),
            2 => Err("no such queue".into()),
            _ => Ok(Queue::new(run.param(load), run)),
        }
    };
    Study::new(params, build, Queue::measure).until(200.0)
}

/// Does what the test asks through the environment, none of which touches the results.
fn play_along(run: &Run) -> Result<(), BoxError> {
    if let Ok(log) = env::var(LOG) {
        let mut file = fs::File::options().append(true).create(true).open(&log)?;
        file.write_all(format!("{}\n", std::process::id()).as_bytes())?;
        if let (0, Ok(lines)) = (run.replication(), env::var(FIRST_AWAITS)) {
            await_lines(Path::new(&log), lines.parse()?);
        }
    }
    if env::var(STALL_FROM).is_ok_and(|first| run.replication() >= first.parse().unwrap()) {
        thread::sleep(PATIENCE);
        std::process::abort();
    }
    Ok(())
}

/// Only a test that is failing waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) fn count_lines(path: &Path) -> usize {
    fs::read(path).map_or(0, |bytes| bytes.iter().filter(|&&byte| byte == b'\n').count())
}

pub(crate) fn await_lines(path: &Path, lines: usize) {
    let start = Instant::now();
    while count_lines(path) < lines {
        assert!(start.elapsed() < PATIENCE, "{} never got {lines} lines", path.display());
        thread::sleep(Duration::from_millis(2));
    }
}

pub(crate) fn command(args: &[&str]) -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    pass_args(command.args(ENTRY), args);
    command
}

/// Hands the program its arguments through whatever `command` starts it with.
pub(crate) fn pass_args(command: &mut Command, args: &[&str]) {
    command.env(ARGS, args.join("\n")).env_remove("RUST_BACKTRACE").stdin(Stdio::null());
}

pub(crate) fn run(args: &[&str]) -> Ended {
    Ended::of(&mut command(args))
}

#[derive(Debug)]
pub(crate) struct Ended {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Ended {
    pub(crate) fn of(command: &mut Command) -> Self {
        let Output { status, stdout, stderr } = command.output().unwrap();
        let stdout = String::from_utf8(stdout).unwrap().replace(HARNESS_GREETING, "");
        Self { code: status.code(), stdout, stderr: String::from_utf8(stderr).unwrap() }
    }

    #[track_caller]
    pub(crate) fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }
}
