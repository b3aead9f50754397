//! `--trace`, `--graph` and `--report`.

use std::fs;
use std::process::{Command, ExitCode};

use devs_core::prelude::*;
use devs_lab::data::Replay;
use devs_lab::trace::{Filter, Format};
use devs_lab::{Params, Study};
use tempfile::TempDir;

use crate::data::Saved;
use crate::models::*;
use crate::report::{between, phases};

/// The command line writes past the test runner's capture, so each test runs again in a process
/// of its own. False in that process.
fn ran_apart(test: &str) -> bool {
    const MARK: &str = "DEVS_VIEW_TEST_APART";
    if std::env::var_os(MARK).is_some() {
        return false;
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    let output =
        command.args(["--exact", &format!("cli::{test}")]).env(MARK, "1").output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(text.contains("ok. 1 passed"), "{text}");
    true
}

/// Runs the command line, in which `@` stands for a new folder.
fn run<M: Model>(study: Study<M>, args: &str) -> (ExitCode, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let args = args.split(' ').map(|arg| arg.replace('@', folder.path().to_str().unwrap()));
    (study.main_from(args), folder)
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn the_flags_show_the_chosen_scenario_within_the_filter() {
    if ran_apart("the_flags_show_the_chosen_scenario_within_the_filter") {
        return;
    }
    let (code, folder) = run(
        shop_study(),
        "--set servers=1,3 --trace @/t.txt --graph @/g.svg --report @/r.html --trace-path farm.servers[2] \
         --trace-from 16 --trace-to 20 --trace-scenario period=8.0 --trace-scenario servers=3",
    );
    assert_eq!(code, ExitCode::SUCCESS);
    let filter = Filter::new().path("farm.servers[2]").window(16.0, 20.0);
    assert_eq!(read(&folder, "t.txt"), traced(shop(8.0, 3), 100.0, Format::Text, filter));
    assert!(read(&folder, "g.svg").contains("servers[2]"));
    let html = read(&folder, "r.html");
    assert_eq!(
        phases(&html),
        [[(16.0, "Idle".into()), (16.0, "Busy".into()), (19.0, "Idle".into())]]
    );
    assert_eq!(between(&html, "</td><td>", "<"), ["1", "20", "3", "20", "1", "12", "3", "12"]);
}

#[test]
fn the_trace_is_of_the_replication_asked_for() {
    if ran_apart("the_trace_is_of_the_replication_asked_for") {
        return;
    }
    let study = Study::new(
        Params::new(),
        |run| Ok(Source { period: 1.0, sent: 100 * run.seed() + run.replication() }),
        |_, _, _| {},
    );
    let (_, folder) = run(study, "--until 1 --seed 4 --trace-replication 7 --trace @/t.csv");
    assert!(read(&folder, "t.csv").contains("1;0;Source;job;407\n"));
}

#[test]
fn a_mistake_ends_the_program_before_anything_is_written() {
    if ran_apart("a_mistake_ends_the_program_before_anything_is_written") {
        return;
    }
    for (args, expected) in [
        ("--trace @/t.xml", 2),
        ("--report @/r.pdf", 2),
        ("--trace @/t.txt --trace-path nobody", 2),
        ("--trace @/t.txt --trace-from 101", 2),
        ("--trace @/t.txt --trace-from 5 --trace-to 4", 2),
        ("--trace @/t.txt --trace-scenario period=6", 2),
        ("--trace-path farm", 2),
        ("--report @/absent/r.html", 1),
        ("--trace @/j.jsonl --journal @/./j.jsonl", 1),
    ] {
        let (code, folder) = run(shop_study(), &format!("--graph @/g.svg {args}"));
        assert_eq!(code, ExitCode::from(expected), "{args}");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 0, "{args}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_fails_the_program() {
    if ran_apart("a_full_disk_fails_the_program") {
        return;
    }
    let links = tempfile::tempdir().unwrap();
    for (flag, name) in [("--trace", "t.vcd"), ("--graph", "g.dot"), ("--report", "r.html")] {
        let path = links.path().join(name);
        std::os::unix::fs::symlink("/dev/full", &path).unwrap();
        let code = shop_study().main_from([flag.as_ref(), path.as_os_str()]);
        assert_eq!(code, ExitCode::FAILURE, "{flag}");
    }
}

#[test]
fn a_failing_replication_is_shown_up_to_its_failure() {
    if ran_apart("a_failing_replication_is_shown_up_to_its_failure") {
        return;
    }
    for (panics, transitions) in [(false, 2), (true, 1)] {
        let study = Study::new(Params::new(), move |_| Ok(Fragile { panics }), |_, _, _| {});
        let (code, folder) =
            run(study, "--until 9 --replications 1 --trace @/t.txt --report @/r.html");
        assert_eq!(code, ExitCode::FAILURE);
        assert!(read(&folder, "t.txt").contains("2  Fragile  internal"));
        let html = read(&folder, "r.html");
        assert!(between(&html, "The run failed: ", "</p>")[0].contains("worn out"));
        assert_eq!(phases(&html)[0].len(), 1 + transitions);
    }
}

#[test]
fn a_trace_that_is_replayed_is_not_replaced() {
    if ran_apart("a_trace_that_is_replayed_is_not_replaced") {
        return;
    }
    let earlier = "time;model_id;model_name;port_name;data\n1;1;source;job;4\n";
    let file = Saved::new(earlier);
    let calls: Replay<()> = file.csv().replay("time", |_| Ok(())).unwrap();
    let study = Study::new(Params::new(), move |_| Ok(calls.clone()), |_, _, _| {}).until(9.0);
    assert_eq!(study.main_from(["--trace".as_ref(), file.path.as_os_str()]), ExitCode::FAILURE);
    assert_eq!(fs::read_to_string(&file.path).unwrap(), earlier);
}
