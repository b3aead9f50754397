//! What a journal accepts, repairs and refuses.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use devs_lab::{Params, Precision};
use tempfile::TempDir;

use crate::models::*;
use crate::program::count_lines;

pub(crate) fn scratch() -> (TempDir, PathBuf) {
    let dir = TempDir::new().unwrap();
    let path = dir.path().join("study.journal");
    (dir, path)
}

#[test]
fn a_journal_cut_at_any_byte_resumes_to_the_same_result() {
    let (_dir, path) = scratch();
    let study = queue_study().set("load", [0.5]).until(20.0).replications(2).threads(1);
    let unbroken = study.run().unwrap().to_json();
    let study = study.journal(&path);
    study.run().unwrap();
    let whole = fs::read(&path).unwrap();
    for length in 0..=whole.len() {
        fs::write(&path, &whole[..length]).unwrap();
        assert_eq!(study.run().unwrap().to_json(), unbroken, "cut at {length}");
        assert_eq!(count_lines(&path), 3, "cut at {length}");
        assert_eq!(fs::read_to_string(&path).unwrap().matches("\"replication\"").count(), 2);
    }
}

#[test]
fn awkward_numbers_come_back_to_the_bit() {
    let (_dir, path) = scratch();
    let value = |r: u64| match r {
        0 => None,
        1 => Some(-0.0),
        2 => Some(5e-324),
        _ => Some(f64::from_bits(r.wrapping_mul(0x9e37_79b9_7f4a_7c15) & !(1 << 62))),
    };
    let study = scripted(Params::new(), move |run| value(run.replication()));
    let study = study.replications(500).journal(&path);
    study.run().unwrap();
    let resumed = study.run().unwrap();
    assert_eq!(count_lines(&path), 501);
    let read = resumed.scenarios()[0].observations("x").iter().map(|x| x.map(f64::to_bits));
    assert!(read.eq((0..500).map(|r| value(r).map(f64::to_bits))));
}

#[test]
fn a_damaged_record_is_run_again() {
    let (_dir, path) = scratch();
    let study = scripted(Params::new(), |run| Some(1000.5 + run.replication() as f64));
    let study = study.journal(&path);
    let unbroken = study.run().unwrap().to_json();
    fs::write(&path, fs::read_to_string(&path).unwrap().replace("1007.5", "9007.5")).unwrap();
    assert_eq!(study.run().unwrap().to_json(), unbroken);
    assert_eq!(count_lines(&path), 22);
}

#[test]
fn a_study_can_be_extended_shortened_and_summed_up_anew() {
    let (_dir, path) = scratch();
    for study in [
        queue_study().replications(5),
        queue_study().precision(Precision::percent("system_time", 4.0)).level(0.9),
        queue_study().replications(3).baseline("load", 0.3),
    ] {
        let unbroken = study.run().unwrap().to_json();
        assert_eq!(study.journal(&path).run().unwrap().to_json(), unbroken);
    }
}

#[test]
fn batches_are_journalled() {
    let (_dir, path) = scratch();
    let study = queue_study().batches(5).journal(&path);
    assert_eq!(study.run().unwrap().to_json(), study.run().unwrap().to_json());
    assert_eq!(count_lines(&path), 3);
}

#[test]
fn a_failed_replication_is_tried_again() {
    let (_dir, path) = scratch();
    let mended = Arc::new(AtomicBool::new(false));
    let seen = mended.clone();
    let study = scripted(Params::new(), move |run| {
        Some(if run.replication() == 4 && !seen.load(Ordering::SeqCst) { f64::NAN } else { 1.0 })
    });
    let study = study.journal(&path);
    assert_eq!(study.run().unwrap().failures().count(), 1);
    mended.store(true, Ordering::SeqCst);
    assert_eq!(study.run().unwrap().scenarios()[0].metric("x").unwrap().n(), 20);
}

#[test]
fn the_journal_of_another_experiment_is_refused_and_left_untouched() {
    let (_dir, path) = scratch();
    queue_study().journal(&path).run().unwrap();
    let mut torn = fs::read(&path).unwrap();
    torn.truncate(torn.len() - 9);
    fs::write(&path, &torn).unwrap();

    let mut params = Params::new();
    let load = params.add("load", "", [0.3, 0.5]);
    let edited = move |run: &_| Ok(Queue::new(devs_lab::Run::param(run, load) * 1.01, run));
    for (other, difference) in [
        (queue_study().seed(1), "seed 0, and this one 1"),
        (queue_study().until(300.0), "until 200.0, and this one 300.0"),
        (queue_study().warmup(1.0), "warmup"),
        (queue_study().batches(4), "batches"),
        (queue_study().set("load", [0.5, 0.3]), "load=0.5,0.3"),
        (devs_lab::Study::new(params, edited, Queue::measure).until(200.0), "model or its data"),
    ] {
        let error = other.journal(&path).run().unwrap_err();
        assert_mentions(error, &["study.journal", "different experiment", difference]);
        assert_eq!(fs::read(&path).unwrap(), torn);
    }
}

#[test]
fn a_file_that_is_no_journal_of_this_version_is_left_untouched() {
    let (_dir, path) = scratch();
    let cases: [(&[u8], _); _] = [
        (b"my notes", "is not a journal"),
        (b"\n", "is not a journal"),
        (b"[1, 2]\n", "is not a journal"),
        (b"\xff\xfe\x00\n\x01", "is not a journal"),
        (b"{\"format\":\"devs-lab journal\",\"format_version\":2}\n", "format version 2"),
    ];
    for (contents, expected) in cases {
        fs::write(&path, contents).unwrap();
        assert_mentions(queue_study().journal(&path).run().unwrap_err(), &[expected]);
        assert_eq!(fs::read(&path).unwrap(), contents);
    }
}

#[test]
fn a_path_that_cannot_hold_a_journal_is_named() {
    let (dir, path) = scratch();
    let error = |path| queue_study().journal(path).run().unwrap_err();
    assert_mentions(error(dir.path().to_owned()), &["not a regular file"]);
    assert_mentions(error(path.join("below")), &["cannot open the journal", "below"]);
}

#[test]
fn a_journal_that_an_editor_has_saved_resumes_or_is_refused_with_the_cause() {
    let (_dir, path) = scratch();
    let study = queue_study().replications(2).journal(&path);
    let unbroken = study.run().unwrap().to_json();
    let text = fs::read_to_string(&path).unwrap();

    fs::write(&path, text.replace('\n', "\r\n")).unwrap();
    assert_eq!(study.run().unwrap().to_json(), unbroken);
    assert_eq!(count_lines(&path), 5);

    let marked = format!("\u{feff}{text}");
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for contents in [utf16, marked.into_bytes(), text.replace('\n', "\r").into_bytes()] {
        fs::write(&path, &contents).unwrap();
        assert_mentions(study.run().unwrap_err(), &["an editor", "UTF-8"]);
        assert_eq!(fs::read(&path).unwrap(), contents);
    }
}
