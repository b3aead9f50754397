//! Ten times the rows or the events take no more memory.

use std::fmt::Write;

use devs_core::prelude::*;
use devs_lab::data::{Csv, Replay};
use devs_lab::trace::{Format, Trace};

use crate::models::shop;

/// Allows for numbers with one more digit. It is far below a byte for each further row or event.
const SLACK: u64 = 512;

#[test]
fn a_replay_does_not_grow_with_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("calls.csv");
    let peak = |rows: u64| {
        let mut text = "time,service\n".to_owned();
        (0..rows).for_each(|row| writeln!(text, "{row},1.5").unwrap());
        std::fs::write(&path, text).unwrap();
        let run = || {
            let replay: Replay<f64> =
                Csv::new(&path).replay("time", |row| row.number("service")).unwrap();
            let mut sim = Simulator::new(replay).unwrap();
            sim.run().unwrap();
            assert_eq!(sim.model().sent(), rows);
        };
        allocation_counter::measure(run).bytes_max
    };
    assert!(peak(10_000) <= peak(1_000) + SLACK);
}

#[test]
fn a_trace_does_not_grow_with_its_run() {
    for format in [Format::Text, Format::JsonLines, Format::Vcd, Format::Csv] {
        let peak = |until| {
            let run = || {
                let trace = Trace::to_writer(std::io::sink(), format);
                trace.record(Simulator::builder(shop(5.0, 2)), |sim| sim.run_until(until)).unwrap();
            };
            allocation_counter::measure(run).bytes_max
        };
        assert!(peak(10_000.0) <= peak(1_000.0) + SLACK, "{format:?}");
    }
}
