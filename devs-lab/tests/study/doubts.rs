//! Studies whose figures would mislead: rare events, early stops and a warm-up without effect.

use devs_lab::{Metrics, Params, Precision, Results, Run, Study};
use serde_json::Value;

use crate::models::*;
use crate::program;

fn warnings(results: &Results) -> String {
    results.warnings().collect::<Vec<_>>().join("\n")
}

#[test]
fn a_relative_precision_waits_for_a_rare_event() {
    let study = scripted(Params::new(), |run| Some(f64::from(run.replication() % 50 == 49)));
    let results = study.precision(Precision::percent("x", 30.0)).run().unwrap();
    let scenario = &results.scenarios()[0];
    // A chance of 0.02 needs (1.96 / 0.3)² · 0.98 / 0.02 = 2,092 observations.
    assert!((2_092..2_400).contains(&scenario.replications()), "{}", scenario.replications());
    assert_close(scenario.metric("x").unwrap().mean(), 0.02, 5e-4);
    assert_eq!((scenario.missed_precisions(), warnings(&results).as_str()), (&[][..], ""));
}

#[test]
fn a_metric_that_stays_0_misses_a_relative_precision() {
    let study = scripted(Params::new(), |_| Some(0.0)).max_replications(100);
    let results = study.precision(Precision::percent("x", 5.0)).run().unwrap();
    assert_eq!(results.scenarios()[0].missed_precisions().len(), 1);
    assert_mentions(warnings(&results), &["was 0 in all 100", "absolute"]);
}

#[test]
fn a_precision_that_equal_values_meet_is_warned_of() {
    for (value, precision) in
        [(0.0, Precision::absolute("x", 0.1)), (1.0, Precision::percent("x", 1.0))]
    {
        let results =
            scripted(Params::new(), move |_| Some(value)).precision(precision).run().unwrap();
        assert_eq!(results.scenarios()[0].missed_precisions(), []);
        assert_mentions(warnings(&results), &["in all 20", "rare event"]);
    }
}

/// Replication 0 stops at 5, replication 1 at 10, and so on. The warm-up lasts until 10.
fn stopping(reads_warmup: bool, measure: fn(&Clock, f64, &mut Metrics)) -> Study<Clock> {
    let build = move |run: &Run| {
        let value = reads_warmup.then(|| run.warmup());
        Ok(Clock { stop_at: Some(5 * (run.replication() + 1)), value, ..Clock::default() })
    };
    Study::new(Params::new(), build, measure).warmup(10.0).until(1_000.0).replications(4)
}

#[test]
fn a_run_that_stops_within_its_warmup_fails() {
    for study in [
        stopping(true, |_, _, metrics| metrics.record("x", 0)),
        stopping(true, |_, _, metrics| metrics.record("x", 0)).until(f64::INFINITY),
        stopping(false, |_, _, metrics| metrics.record_time_average("x", 0)),
    ] {
        let results = study.run().unwrap();
        let [first, _] = results.scenarios()[0].failures() else { panic!("{results}") };
        assert_mentions(first, &["stopped at time 5", "warm-up lasts until 10"]);
        assert_eq!(results.scenarios()[0].observations("x"), [None, None, Some(0.0), Some(0.0)]);
    }
}

#[test]
fn the_caption_owns_up_to_early_stops_and_an_unread_warmup() {
    let results = stopping(false, |_, end, metrics| metrics.record("life", end)).run().unwrap();
    assert_eq!(results.scenarios()[0].metric("life").unwrap().mean(), 12.5);
    let caption = "to time 1000 or the model's earlier stop, warm-up 10 (not read by the model)";
    assert_mentions(&results, &[caption]);
    let document: Value = serde_json::from_str(&results.to_json()).unwrap();
    assert_mentions(&document["warnings"][0], &["never read the warm-up of 10", "run.warmup()"]);
}

#[test]
fn an_unread_warmup_is_told_by_scenario_under_batches_and_from_a_journal() {
    let (_dir, path) = crate::journal::scratch();
    let mut params = Params::new();
    let reads = params.add("reads", "", [true, false]);
    let study = scripted(params, move |run| run.param(reads).then(|| run.warmup())).warmup(0.5);
    let journalled = study.clone().journal(path);
    for study in [&study.clone().batches(2), &journalled, &journalled] {
        let results = study.run().unwrap();
        assert_mentions(&results, &["warm-up 0.5 (not read in every scenario)"]);
        assert_mentions(warnings(&results), &["scenario reads=false: the model never read"]);
    }
    assert_eq!(warnings(&study.warmup(0.0).run().unwrap()), "");
}

#[test]
fn the_command_line_and_the_report_show_warnings() {
    let (_dir, path) = crate::journal::scratch();
    let page = path.with_extension("html");
    let flags = ["--until=1e-9", "--precision=throughput=0.1", "--report", page.to_str().unwrap()];
    let ended = program::run(&flags);
    assert_mentions(
        &ended.stderr,
        &["warning: scenario load=", "(and 1 more alike)", "rare event"],
    );
    ended.success();
    assert_mentions(std::fs::read_to_string(page).unwrap(), &["Warning: scenario load="]);
}
