//! The table, JSON and CSV.

use devs_lab::{Params, Study};
use serde_json::{Value, json};

use crate::models::*;

/// Two replications, 1 above and 1 below `10 × n + rate`; so the half-width is t(1) = 12.706.
fn two_by_two() -> Study<Clock> {
    let mut params = Params::new();
    let n = params.add("n", "", [1_u32, 20]);
    let rate = params.add("rate", "", [0.5, 2.0]);
    params.add("label", "", ["=1+1,\"x\"".to_owned()]);
    let value = move |run: &devs_lab::Run| {
        f64::from(run.param(n)) * 10.0 + run.param(rate) + run.replication() as f64 * 2.0 - 1.0
    };
    Study::new(
        params,
        move |run| Ok(Clock { value: Some(value(run)), ..Clock::default() }),
        |clock, _, metrics| {
            metrics.record("x", clock.value);
            metrics.record("@empty", None);
        },
    )
    .until(1.0)
    .replications(2)
}

#[test]
fn the_table_rounds_to_the_interval_and_says_none_for_no_data() {
    let results = two_by_two().set("rate", [2]).baseline("n", 1).run().unwrap();
    let expected = "\
Mean ± 95 % interval over 2 replications to time 1, seed 0, rate=2, label==1+1,\"x\"

 n          x   @empty
 1    12 ± 13     none
20   202 ± 13     none

Paired differences from n=1

 n         x   @empty
20   190 ± 0     none
";
    assert_eq!(results.to_string(), expected);
}

#[test]
fn a_single_scenario_gets_a_row_for_each_metric_and_missing_data_is_counted() {
    let values = [Some(1.2335), None, Some(1.2355)];
    let study = scripted(Params::new(), move |run| values[run.replication() as usize]);
    let table = study.replications(3).run().unwrap().to_string();
    assert_mentions(table, &["metric", " ± 0.013 (n=2)", "x   1.23"]);
}

#[test]
fn json_has_typed_parameters_intervals_and_differences() {
    let results = two_by_two().baseline("rate", "2.0").run().unwrap();
    let document: Value = serde_json::from_str(&results.to_json()).unwrap();
    assert_eq!(document["format_version"], 1);
    let scenario = &document["scenarios"][2];
    assert_eq!(scenario["params"], json!({"n": 20, "rate": 0.5, "label": "=1+1,\"x\""}));
    assert_eq!(scenario["metrics"]["x"]["mean"], 200.5);
    assert_close(scenario["metrics"]["x"]["ci"][1].as_f64().unwrap(), 200.5 + 12.7062, 1e-4);
    assert_eq!(scenario["metrics"]["@empty"], json!({"mean": null, "ci": null, "n": 0}));
    assert_eq!(scenario["baseline"], document["scenarios"][3]["params"]);
    assert_eq!(scenario["differences"]["x"], json!({"mean": -1.5, "ci": [-1.5, -1.5], "n": 2}));
    assert_eq!(document["scenarios"][3].get("differences"), None);
}

#[test]
fn csv_keeps_every_digit_and_keeps_text_as_text() {
    let results = two_by_two().baseline("n", 1).run().unwrap();
    let text = results.to_csv();
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let head: Vec<_> = reader.headers().unwrap().iter().take(9).collect();
    assert_eq!(head.join(" "), "param_n rate label metric mean ci_low ci_high n difference");
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    let cells = |row: usize| rows[row].iter().collect::<Vec<_>>();
    assert_eq!(rows.len(), 8);
    assert_eq!(cells(1), ["1", "0.5", "'=1+1,\"x\"", "'@empty", "", "", "", "0", "", "", "", ""]);
    assert_eq!(cells(4)[7..], ["2", "190.0", "190.0", "190.0", "2"]);
    let (low, _) = results.scenarios()[0].metric("x").unwrap().interval().unwrap();
    assert_eq!(rows[0][5].parse(), Ok(low));
}

#[test]
fn a_single_replication_promises_no_interval() {
    let results = scripted(Params::new(), |_| Some(2.5)).replications(1).run().unwrap();
    let expected = "One replication to time 1, seed 0\n\nmetric   value\n     x     2.5\n";
    assert_eq!(results.to_string(), expected);
}

#[test]
fn a_count_is_recorded_as_it_is() {
    let count = |_: &Clock, _, metrics: &mut devs_lab::Metrics| metrics.record("calls", 7_usize);
    let results =
        Study::new(Params::new(), |_| Ok(Clock::default()), count).until(1.0).run().unwrap();
    assert_eq!(results.scenarios()[0].metric("calls").unwrap().mean(), 7.0);
}

#[test]
fn a_study_without_metrics_says_so() {
    let study = Study::new(Params::new(), |_| Ok(Clock::default()), |_, _, _| {});
    assert_mentions(study.until(1.0).run().unwrap(), &["No metric was recorded"]);
}

#[test]
fn csv_marks_a_padded_formula_but_no_negative_number() {
    let mut params = Params::new();
    params.add("text", "", [" =1+1".to_owned()]);
    params.add("number", "", [-2]);
    let csv = scripted(params, |_| None).run().unwrap().to_csv();
    assert_mentions(csv, &["\n' =1+1,-2,x,"]);
}
