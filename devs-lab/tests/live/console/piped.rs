//! `--console` in a real process: this test binary, started again.

use std::env;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use super::{assert_has, study};

pub(super) const ARGS: &str = "CONSOLE_TEST_ARGS";

/// The arguments that lead the test harness to `the_program_obeys_a_pipe`.
pub(super) const ENTRY: [&str; 3] =
    ["--exact", "console::piped::the_program_obeys_a_pipe", "--nocapture"];

fn start(args: &str) -> Child {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(ENTRY).env(ARGS, args).env_remove("RUST_BACKTRACE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The exit code, standard output and standard error.
fn pipe(args: &str, script: &[u8]) -> (i32, String, String) {
    let mut child = start(args);
    // A program that refuses its flags reads nothing.
    let _ = child.stdin.take().unwrap().write_all(script);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// In a process that a test has started, this is `main`.
#[test]
fn the_program_obeys_a_pipe() {
    if let Ok(args) = env::var(ARGS) {
        let code = study().main_from(args.split_whitespace());
        std::process::exit((0..=2).find(|&n| code == n.into()).unwrap().into());
    }
    let script = b"\xef\xbb\xbfscale 0.001\r\nrun\r\nprnt p\r\n\xff\r\ncls\r\nprint p";
    let (code, stdout, stderr) = pipe("--console --set period=4,5 --until 20", script);
    assert_eq!(code, 0, "{stderr}");
    assert!(
        stdout.ends_with("study\nmeasures at time 20\n  ticks  5\n  rate   0.25\n"),
        "{stdout}"
    );
    assert_has(&stderr, "first of 2 scenarios");
    assert_has(&stderr, "did you mean `print`?");
}

#[test]
fn nothing_is_read_after_exit() {
    let (code, stdout, stderr) = pipe("--console", b"step\ne\nstep\n");
    assert_eq!((code, stdout.matches("internal").count(), stderr.as_str()), (0, 1, ""));
}

#[test]
fn failures_decide_the_exit_code() {
    let (code, stdout, stderr) = pipe("--console", b"i fault jammed\nprint q\n");
    assert_eq!(code, 1);
    assert_has(stdout, "state at time 0");
    assert_eq!(stderr.matches("jammed").count(), 1, "{stderr}");

    assert_eq!(pipe("--console --until -1", b"").0, 2);
    assert_eq!(pipe("--console --trace ignored.txt", b"").0, 2);
    assert_eq!(pipe("--console", &vec![b'x'; 2 << 20]).0, 1);
}

#[test]
fn a_log_that_cannot_be_opened_fails_the_script() {
    let folder = tempfile::tempdir().unwrap();
    let script = format!("log on {}\nstep\n", folder.path().join("absent/run.log").display());
    let (code, stdout, stderr) = pipe("--console", script.as_bytes());
    assert_eq!((code, stdout.matches("internal").count()), (1, 1));
    assert_has(stderr, "cannot open the log");
}

#[test]
fn an_endless_run_ends_when_its_reader_has_gone() {
    let mut child = start("--console --until inf");
    child.stdin.take().unwrap().write_all(b"run\n").unwrap();
    await_line(&mut BufReader::new(child.stdout.take().unwrap()), "time 10");
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

fn await_line(output: &mut impl BufRead, start: &str) {
    let mut lines = output.lines();
    assert!(lines.any(|line| line.unwrap().contains(start)), "no line has `{start}`");
}

#[cfg(unix)]
#[test]
fn ctrl_c_pauses_a_run_and_the_script_goes_on() {
    let mut child = start("--console --until inf");
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());

    // Flat out, and then asleep for days.
    for script in ["run\n", "scale 86400\nrerun\n"] {
        input.write_all(format!("{script}print s\n").as_bytes()).unwrap();
        await_line(&mut output, if script == "run\n" { "time 10" } else { "reset to time 0" });
        press_ctrl_c(&child);
        await_line(&mut output, "paused at time");
        await_line(&mut output, "devs.log");
    }
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_model_that_never_returns() {
    let mut child = start("--console");
    child.stdin.take().unwrap().write_all(b"i fault hang\n").unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    await_line(&mut output, "hanging");
    while child.try_wait().unwrap().is_none() {
        press_ctrl_c(&child);
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[cfg(unix)]
fn press_ctrl_c(child: &Child) {
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}
