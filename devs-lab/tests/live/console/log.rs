//! `log`.

use std::fs;

use devs_lab::console::LogPart;

use super::{Bench, assert_has, study};

/// What a script adds to a log that is on from the start.
fn logged(script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my run.log");
    fs::write(&path, "kept\n").unwrap();
    let mut bench = Bench::new(study());
    bench.run(&format!("dtmode none; log on {}; {script}", path.display()));
    bench.console.exit().unwrap();
    let text = fs::read_to_string(path).unwrap();
    text.strip_prefix("kept\n# Desk, period=10, seed 0\n").unwrap().to_owned()
}

#[test]
fn each_letter_picks_its_part() {
    let measures = "measures at time 40\n  ticks  4\n  rate   0.1\n";
    let state = "state at time 40
  alarm  Off  (lifespan inf, elapsed 40)
  clock  Ticker { period: 10.0, ticks: 4 }  (lifespan 10, elapsed 0)
";
    assert_eq!(logged("log -qt; run"), measures);
    assert_eq!(logged("log -pqt +q; run"), state);
    assert_eq!(logged("log -pqt; run"), "");
    let transitions = logged("log -p -q; run");
    assert_eq!(transitions.matches("internal  clock").count(), 4);
    assert_eq!(logged("run"), transitions + state + measures);
}

#[test]
fn a_run_that_is_left_halfway_is_still_summed_up() {
    let measures = "measures at time 10\n  ticks  1\n  rate   0.1\n";
    assert_eq!(logged("log -qt; step"), measures);
    assert_eq!(logged("log -qt; step; reset"), format!("{measures}# reset\n"));
    assert_eq!(logged("log -qt; step; log off; log +t; run"), measures);
}

#[test]
fn each_replication_is_logged() {
    let log = logged("mrun 3");
    assert_eq!(log.matches("measures at time 40").count(), 3);
    assert_eq!(log.matches("internal  clock").count(), 3 * 4);
    assert_has(&log, "# replication 2");
    assert_has(&log, "over 3 replications");
}

#[test]
fn a_failure_is_logged_with_what_led_to_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    let mut bench = Bench::new(study());
    bench.console.log_on(&path).unwrap();
    bench.console.log_part(LogPart::Measures, false).unwrap();
    assert!(bench.console.log_on(folder.path().join("absent/log")).unwrap_err().is_refusal());
    bench.error("i set -1");
    let log = fs::read_to_string(path).unwrap();
    for part in ["receives  alarm  set: -1.0", "# error: `alarm` at time 0", "state at time 0"] {
        assert_has(&log, part);
    }
    assert!(!log.contains("measures"));
    bench.console.log_off().unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_and_the_run_survives() {
    let mut bench = Bench::new(study());
    let error = bench.error("log on /dev/full");
    assert!(!error.is_refusal());
    assert_has(error, "cannot write the log `/dev/full`");
    assert_has(bench.run("run"), "paused at time 40");
}

#[test]
fn a_log_is_added_to_a_log_and_to_no_other_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name| folder.path().join(name);
    fs::write(file("calls.csv"), "time,service\n1,2\n").unwrap();
    fs::write(file("input.txt"), "0 1\n").unwrap();
    fs::write(file("trace.log"), "0  clock  start\n    state   _\n    next    10\n").unwrap();
    study().journal(file("journal.log")).run().unwrap();
    let mut bench = Bench::new(study());
    for name in ["calls.csv", "input.txt", "trace.log", "journal.log"] {
        let before = fs::read(file(name)).unwrap();
        assert_has(bench.console.log_on(file(name)).unwrap_err(), "is not a log");
        assert_eq!(fs::read(file(name)).unwrap(), before);
    }
    for _ in 0..2 {
        bench.console.log_on(file("session.txt")).unwrap();
        bench.console.log_off().unwrap();
    }
    assert_eq!(fs::read_to_string(file("session.txt")).unwrap().matches("# Desk").count(), 2);
}
