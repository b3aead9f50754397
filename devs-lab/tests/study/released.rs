//! The journals in `journals/`. Release 0.1.0 wrote those of revision 0, from the studies here.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use devs_core::Model;
use devs_lab::{Metrics, Params, Run, Study};
use tempfile::TempDir;

use crate::journal::scratch;
use crate::models::*;
use crate::program;

const PLAIN: &str = include_str!("journals/revision_0_plain.journal");
const BATCHES: &str = include_str!("journals/revision_0_batches.journal");
const WARMUP: &str = include_str!("journals/revision_0_warmup.journal");
const REVISION_1: &str = include_str!("journals/revision_1_batches.journal");

fn copy_of(journal: &str) -> (TempDir, PathBuf) {
    let (dir, path) = scratch();
    fs::write(&path, journal).unwrap();
    (dir, path)
}

/// The journal with each record edited, and its checksum made anew.
fn edited(journal: &str, edit: impl Fn(&mut serde_json::Value)) -> String {
    let mut lines = journal.lines();
    let header = format!("{}\n", lines.next().unwrap());
    lines.fold(header, |text, line| {
        let mut record = serde_json::from_str(&line[9..]).unwrap();
        edit(&mut record);
        format!("{text}{:08x} {record}\n", crc32fast::hash(record.to_string().as_bytes()))
    })
}

/// Checks that `study` resumes to what it gives afresh and only appends, and counts what it ran.
#[track_caller]
fn resume<M: Model>(study: Study<M>, path: &Path) -> usize {
    let (before, fresh) = (fs::read_to_string(path).unwrap(), study.run().unwrap().to_json());
    let (whole_lines, _torn) = before.rsplit_once('\n').unwrap();
    let runs = Arc::new(AtomicUsize::new(0));
    let counter = runs.clone();
    let study = study.journal(path).configure(move |builder, _| {
        counter.fetch_add(1, Ordering::Relaxed);
        builder
    });
    assert_eq!(study.run().unwrap().to_json(), fresh);
    assert!(fs::read_to_string(path).unwrap().starts_with(whole_lines));
    runs.load(Ordering::Relaxed)
}

fn queue_measured_by(measure: fn(&Queue, f64, &mut Metrics)) -> Study<Queue> {
    let mut params = Params::new();
    let load = params.add("load", "", [0.3, 0.5]);
    let build = move |run: &Run| Ok(Queue::new(run.param(load), run));
    Study::new(params, build, measure).until(200.0).replications(4)
}

#[test]
fn records_that_no_correction_touches_are_kept() {
    let (_dir, path) = copy_of(PLAIN);
    assert_eq!(resume(queue_study().replications(4), &path), 2, "one sample of each scenario");
    resume(queue_study().replications(6), &path);
}

#[test]
fn batches_without_counts_are_run_again_once() {
    let study = || queue_study().warmup(20.0).batches(5);
    for journal in [BATCHES.to_owned(), edited(BATCHES, |record| record["seconds"] = 60.into())] {
        let (_dir, path) = copy_of(&journal);
        assert_eq!(resume(study(), &path), 2);
        resume(study(), &path);
        assert_eq!(program::count_lines(&path), 1 + 2 + 2);
    }
}

#[test]
fn batches_with_counts_are_kept() {
    let (_dir, path) = copy_of(REVISION_1);
    resume(queue_study().warmup(20.0).batches(5), &path);
    assert_eq!(fs::read_to_string(path).unwrap(), REVISION_1);
}

#[test]
fn the_zero_of_a_run_that_stopped_within_its_warmup_is_dropped() {
    let build = |run: &Run| {
        let stop_at = (run.replication() == 2).then_some(5);
        Ok(Clock { stop_at, value: Some(run.warmup()), ..Clock::default() })
    };
    let study = Study::new(Params::new(), build, |clock, _, metrics| {
        metrics.record("late_ticks", (clock.ticks as f64 - clock.value.unwrap()).max(0.0));
    });
    let study = study.warmup(10.0).until(30.0).replications(4);
    let (_dir, path) = copy_of(WARMUP);
    assert_eq!(resume(study.clone(), &path), 4);
    assert_eq!(study.journal(path).run().unwrap().failures().count(), 1);
}

#[test]
fn one_corrected_figure_outdates_all_even_after_an_interruption() {
    let wrong = edited(PLAIN, |record| {
        if record["scenario"] == 0 {
            record["metrics"][1]["values"][0] = 9.0.into();
        }
    });
    let (_dir, path) = copy_of(&wrong);
    assert_eq!(resume(queue_study().replications(4), &path), 8);

    let renewed = fs::read_to_string(&path).unwrap();
    let after_the_samples: String = renewed.split_inclusive('\n').take(1 + 8 + 2).collect();
    fs::write(&path, after_the_samples).unwrap();
    assert_eq!(resume(queue_study().replications(4), &path), 2 + 6);
}

#[test]
fn the_journal_of_a_study_with_other_metrics_is_still_refused() {
    let torn = &PLAIN[..PLAIN.len() - 9];
    let (_dir, path) = copy_of(torn);
    let other = queue_measured_by(|_, _, metrics| metrics.record("cost", 1));
    assert_mentions(other.journal(&path).run().unwrap_err(), &["different experiment"]);
    assert_eq!(fs::read_to_string(&path).unwrap(), torn);
    resume(queue_measured_by(Queue::measure), &path);
}

#[test]
fn a_note_says_what_is_run_again_and_why() {
    for (journal, flags, expected) in [
        (PLAIN, "--replications=4", ["recorded 8", "running 2 of them", "the other 6 are kept"]),
        (BATCHES, "--warmup=20 --batches=5", ["recorded 2", "running 2 of them", "batch's count"]),
    ] {
        // The program has two more parameters, with one value each.
        let journal = journal.replacen(r#"0.5"]"#, r#"0.5","fault=none","note=plain"]"#, 1);
        let (_dir, path) = copy_of(&journal);
        let flags: Vec<_> = flags.split(' ').chain(["--journal", path.to_str().unwrap()]).collect();
        let ended = program::run(&flags);
        assert_mentions(&ended.stderr, &expected);
        ended.success();
    }
}
