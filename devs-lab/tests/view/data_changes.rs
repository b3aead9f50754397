//! A file that changes while it is in use never gives two data sets, and a replay can be traced.

use std::fs;
use std::io::Write;

use devs_core::prelude::*;
use devs_lab::data::{Csv, Replay};
use devs_lab::trace::{Filter, Format};
use devs_lab::{Params, Study};

use crate::data::{Saved, play};
use crate::models::{IDLE, traced};

const OLD: &str = "time,x\n1,5\n2,6";
const NEW: &str = "time,x\n1,7\n2,8";

fn replay(file: &Saved) -> Replay<f64> {
    file.csv().replay("time", |row| row.number("x")).unwrap()
}

#[test]
fn a_replay_keeps_to_a_file_that_is_replaced_or_appended_to() {
    let file = Saved::new(OLD);
    let checked = replay(&file);
    fs::File::options().append(true).open(&file.path).unwrap().write_all(b"9\n3,1\n").unwrap();
    assert_eq!(play(checked.clone()), [(1.0, 5.0), (2.0, 6.0)]);
    fs::write(file.path.with_extension("new"), NEW).unwrap();
    fs::rename(file.path.with_extension("new"), &file.path).unwrap();
    assert_eq!(play(checked), [(1.0, 5.0), (2.0, 6.0)]);
}

#[test]
fn a_file_rewritten_during_a_run_ends_it_before_any_new_row() {
    let rows = |x| (0..20_000).fold("time,x\n".to_owned(), |text, t| text + &format!("{t},{x}\n"));
    let file = Saved::new(rows(5));
    let mut sim = Simulator::new(replay(&file)).unwrap();
    sim.run_until(10.0).unwrap();
    fs::write(&file.path, rows(7)).unwrap();
    let run = sim.run_until_with(1e9, |_, out| assert!(out.arrival.iter().all(|&x| x == 5.0)));
    assert!(run.unwrap_err().to_string().contains("the file has changed"));
}

#[test]
fn a_study_that_reads_a_file_for_each_replication_sees_one_version() {
    let file = Saved::new(OLD);
    let path = file.path.clone();
    let study = Study::new(
        Params::new(),
        move |run| {
            // Saving the same data again is no change.
            fs::write(&path, if run.replication() < 2 { OLD } else { NEW })?;
            Csv::new(&path).numbers("x")?;
            Ok(IDLE)
        },
        |_, _, metrics| metrics.record("one", 1.0),
    );
    let results = study.until(1.0).replications(3).threads(1).run().unwrap();
    let failures: Vec<_> = results.failures().map(ToString::to_string).collect();
    assert!(failures.len() == 1 && failures[0].contains("the file has changed"), "{failures:?}");
    assert_eq!(file.csv().numbers("x"), Ok(vec![7.0, 8.0]));
}

#[test]
fn a_replay_has_its_messages_in_a_trace() {
    coupled! {
        struct Day { calls: Replay<f64> }
        outputs { call: f64 }
        couplings { calls.arrival -> self.call; }
    }
    let file = Saved::new(OLD);
    let trace = traced(Day { calls: replay(&file) }, 9.0, Format::Csv, Filter::new());
    let outputs: Vec<_> = trace.lines().filter(|row| row.contains(";arrival;")).collect();
    assert_eq!(outputs, ["1;1;calls;arrival;5.0", "2;1;calls;arrival;6.0"]);

    #[derive(Clone)]
    struct NotDebug;
    assert_eq!(play(file.csv().replay("time", |_| Ok(NotDebug)).unwrap()).len(), 2);
}

#[cfg(feature = "serde")]
#[test]
fn a_restored_replay_goes_on_in_its_file_and_in_no_other() {
    let file = Saved::new("time,x\n1,5\n2,6\n3,7\n4,8");
    let (mut sim, mut saved) = (Simulator::new(replay(&file)).unwrap(), Vec::new());
    sim.run_until(1.0).unwrap();
    sim.save(&mut saved).unwrap();
    let rest = || {
        let (mut sim, mut rest) =
            (Simulator::builder(replay(&file)).restore(&saved[..]).unwrap(), Vec::new());
        sim.run_until_with(9.0, |_, out| rest.extend(out.arrival.drain())).map(|_| rest)
    };
    assert_eq!(rest().unwrap(), [6.0, 7.0, 8.0]);
    fs::write(&file.path, "time,x\n1,5\n2,6\n3,7\n4,9").unwrap();
    assert!(rest().unwrap_err().to_string().contains("the file has changed"));
}
