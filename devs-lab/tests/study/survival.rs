//! A real process, really interrupted, resumes from its journal.
#![cfg(unix)]

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use crate::journal::scratch;
use crate::models::assert_mentions;
use crate::program::*;

const STUDY: [&str; 4] = ["--replications", "200", "--format", "json"];
const RUNS: usize = 2 * 200;

fn journalled(path: &Path) -> Vec<&str> {
    [&STUDY[..], &["--journal", path.to_str().unwrap()]].concat()
}

/// Starts a study that cannot finish, and waits until its journal has `lines` lines.
fn start(args: &[&str], path: &Path, lines: usize) -> Child {
    let mut command = command(args);
    let child = command.env(STALL_FROM, "190").stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    await_lines(path, lines);
    child.unwrap()
}

fn assert_resumes(path: &Path) {
    let recorded = count_lines(path) - 1;
    assert!(0 < recorded && recorded < RUNS, "{recorded} replications were recorded");
    let log = path.with_extension("log");
    let resumed = Ended::of(command(&journalled(path)).env(LOG, &log));
    assert_mentions(&resumed.stderr, &[&format!("holds {recorded} replication")]);
    assert_eq!(resumed.success(), run(&STUDY).success());
    assert_eq!(count_lines(path), 1 + RUNS);
    // Besides those that were missing, one of each scenario may run to check the model.
    assert!((0..=2).contains(&(count_lines(&log) - (RUNS - recorded))));
}

#[test]
fn a_study_killed_again_and_again_ends_as_an_unbroken_one() {
    let (_dir, path) = scratch();
    for lines in [2, 90, 180, 270] {
        let mut child = start(&journalled(&path), &path, lines);
        child.kill().unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(9));
    }
    assert_resumes(&path);
}

#[test]
fn a_study_ended_by_a_signal_resumes() {
    let (_dir, path) = scratch();
    let mut child = start(&journalled(&path), &path, 50);
    // A test run in the background inherits an ignored SIGINT; then SIGTERM ends it as abruptly.
    let script = format!("kill -INT {0}; kill -TERM {0}", child.id());
    Command::new("sh").args(["-c", &script]).status().unwrap();
    assert!(matches!(child.wait().unwrap().signal(), Some(2 | 15)));
    assert_resumes(&path);
}

#[test]
fn a_study_that_ran_out_of_space_says_so_and_resumes() {
    let (_dir, path) = scratch();
    // A limit on file size makes a write come up short and then fail, as a full disk does.
    let mut limited = Command::new("sh");
    limited.args(["-c", "trap '' XFSZ; ulimit -f 8; exec \"$@\"", "sh"]);
    pass_args(limited.arg(std::env::current_exe().unwrap()).args(ENTRY), &journalled(&path));
    let ended = Ended::of(&mut limited);
    assert_eq!((ended.code, ended.stdout.as_str()), (Some(1), ""));
    assert_mentions(ended.stderr, &["cannot write the journal", "study.journal", "resume"]);
    assert_resumes(&path);
}

#[test]
fn a_journal_in_use_is_refused() {
    let (_dir, path) = scratch();
    let mut first = start(&journalled(&path), &path, 2);
    let second = run(&journalled(&path));
    first.kill().unwrap();
    first.wait().unwrap();
    assert_eq!(second.code, Some(1));
    assert_mentions(second.stderr, &["another study is using it"]);
}
