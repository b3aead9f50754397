//! A long replication in a real process, really killed, goes on from its checkpoint.
#![cfg(unix)]

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use devs_core::prelude::*;
use devs_lab::{Metrics, Params, Study};
use serde::{Deserialize, Serialize, Serializer};

use crate::journal::scratch;
use crate::models::assert_mentions;
use crate::program::{ARGS, Ended, LOG, await_lines, count_lines, pass_args, run};

/// From this step on, the program hangs in the middle of a save.
const HANG_FROM: &str = "STUDY_TEST_HANG_FROM";
const STEPS: u64 = 200;

/// A random walk with a step at each whole time. It logs each step, and each hang.
#[atomic(random)]
#[derive(Default, Serialize, Deserialize)]
struct Walker {
    #[serde(serialize_with = "save_or_hang")]
    steps: u64,
    sum: f64,
}

fn log(name: &str) {
    if let Ok(log) = env::var(LOG) {
        let file = fs::File::options()
            .append(true)
            .create(true)
            .open(Path::new(&log).with_extension(name));
        file.unwrap().write_all(b"\n").unwrap();
    }
}

fn save_or_hang<S: Serializer>(steps: &u64, serializer: S) -> Result<S::Ok, S::Error> {
    if env::var(HANG_FROM).is_ok_and(|first| *steps >= first.parse().unwrap()) {
        log("hangs");
        thread::sleep(Duration::from_secs(120));
        std::process::abort();
    }
    steps.serialize(serializer)
}

impl Atomic for Walker {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        if self.steps < STEPS { 1.0 } else { f64::INFINITY }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        log("steps");
        (self.steps, self.sum) = (self.steps + 1, self.sum + cx.rng().random::<f64>());
    }
}

fn study(start: f64) -> Study<Walker> {
    let measure = |walker: &Walker, end, metrics: &mut Metrics| {
        metrics.record_mean("step", Some(walker.sum / walker.steps as f64), walker.steps);
        metrics.record_time_average("speed", walker.sum / end);
    };
    let study = Study::new(Params::new(), move |_| Ok(Walker { steps: 0, sum: start }), measure);
    study.until(STEPS as f64).replications(1).checkpoints(Duration::from_secs(3_600))
}

/// In a process started by `command`, this is `main`.
#[test]
fn the_program_runs() {
    if let Ok(args) = env::var(ARGS) {
        let code = study(0.0).main_from(args.lines());
        std::process::exit((0..=255).find(|&n| ExitCode::from(n) == code).unwrap().into());
    }
    assert_eq!(Ended::of(&mut command(&[])).success(), study(0.0).run().unwrap().to_string());
}

fn command(args: &[&str]) -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    pass_args(
        command.args(["--exact", "checkpoints::the_program_runs", "--nocapture", "-q"]),
        args,
    );
    command
}

fn journalled(journal: &Path, args: &[&str]) -> Command {
    let own = ["--format=json", "--checkpoint-every=0", "--journal", journal.to_str().unwrap()];
    let mut command = command(&[&own, args].concat());
    command.env(LOG, journal);
    command
}

fn checkpoint_of(journal: &Path) -> PathBuf {
    journal.with_added_extension("checkpoints").join("0-0.checkpoint")
}

fn kill_while_saving(journal: &Path, args: &[&str], step: u64) {
    let (mut command, hangs) = (journalled(journal, args), journal.with_extension("hangs"));
    command.env(HANG_FROM, step.to_string()).stdout(Stdio::null()).stderr(Stdio::null());
    let (earlier, mut child) = (count_lines(&hangs), command.spawn().unwrap());
    await_lines(&hangs, earlier + 1);
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(9));
    assert!(checkpoint_of(journal).with_extension("part").exists());
}

#[test]
fn a_run_killed_again_and_again_in_a_save_ends_as_an_unbroken_one() {
    for args in [&[][..], &["--batches=7"], &["--period=30"], &["--until=inf"]] {
        let (_dir, journal) = scratch();
        [20, 100, 180].into_iter().for_each(|step| kill_while_saving(&journal, args, step));
        let resumed = Ended::of(&mut journalled(&journal, args));
        assert_mentions(&resumed.stderr, &["1 replication(s) go on from a checkpoint"]);
        let unbroken = Ended::of(&mut command(&[&["--format=json"], args].concat()));
        assert_eq!(resumed.success(), unbroken.success(), "{args:?}");
        // Each kill costs the one step after the last whole checkpoint.
        assert_eq!(count_lines(&journal.with_extension("steps")) as u64, STEPS + 3);
        assert!(!journal.with_added_extension("checkpoints").exists());
    }
}

#[test]
fn a_damaged_checkpoint_is_refused_and_kept_and_a_new_journal_starts_afresh() {
    let (_dir, journal) = scratch();
    kill_while_saving(&journal, &[], 50);
    let whole = fs::read(checkpoint_of(&journal)).unwrap();
    for (length, cause) in [(20, "damaged"), (whole.len() - 9, "cut short")] {
        fs::write(checkpoint_of(&journal), &whole[..length]).unwrap();
        let ended = Ended::of(&mut journalled(&journal, &[]));
        assert_eq!(ended.code, Some(1));
        assert_mentions(ended.stderr, &["0-0.checkpoint", cause, "remove it"]);
        assert_eq!(fs::read(checkpoint_of(&journal)).unwrap(), whole[..length]);
    }
    fs::remove_file(&journal).unwrap();
    Ended::of(&mut journalled(&journal, &[])).success();
}

/// The files were written by another build, in batch 4 of 7.
#[test]
fn format_1_keeps_opening_unless_the_model_has_changed() {
    let resume = |start| {
        let (_dir, journal) = scratch();
        fs::write(&journal, include_bytes!("checkpoints/format_1.journal")).unwrap();
        fs::create_dir(checkpoint_of(&journal).parent().unwrap()).unwrap();
        fs::write(checkpoint_of(&journal), include_bytes!("checkpoints/format_1.checkpoint"))
            .unwrap();
        study(start).batches(7).journal(journal).run().unwrap()
    };
    assert_eq!(resume(0.0).to_json(), study(0.0).batches(7).run().unwrap().to_json());
    let changed = resume(1.0);
    assert_mentions(changed.scenarios()[0].failures()[0].cause(), &["another state at time 1"]);
}

#[test]
fn the_flag_says_what_it_lacks() {
    let no_journal = Ended::of(&mut command(&["--checkpoint-every=1"]));
    assert_mentions(no_journal.stderr, &["add --journal FILE"]);
    assert_mentions(run(&["--checkpoint-every=1"]).stderr, &["Study::checkpoints"]);
    assert_mentions(run(&["--checkpoint-every=-1"]).stderr, &["a number of seconds"]);
}
