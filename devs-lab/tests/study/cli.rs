//! The command line, in a process of its own.

use devs_lab::Precision;
use serde_json::Value;

use crate::models::assert_mentions;
use crate::program::{run, study};

const MANY_FLAGS: &str = "--set load=0.2,0.4 --set note=a\\,b,c --replications 5 --until 90 \
    --warmup 10 --seed 3 --level 0.9 --precision throughput=9% --precision system_time=0.3 \
    --max-replications 900 --baseline load=0.4 --threads 3 --format json";

fn words(text: &str) -> Vec<&str> {
    text.split(' ').collect()
}

#[test]
fn flags_do_what_the_methods_do() {
    let expected = study()
        .set("load", [0.2, 0.4])
        .set("note", ["a,b", "c"])
        .replications(5)
        .until(90.0)
        .warmup(10.0)
        .seed(3)
        .level(0.9)
        .precision(Precision::percent("throughput", 9.0))
        .precision(Precision::absolute("system_time", 0.3))
        .max_replications(900)
        .baseline("load", 0.4);
    let ended = run(&words(MANY_FLAGS));
    assert_eq!(ended.stderr, "", "a pipe gets no progress bar");
    assert_eq!(ended.success(), expected.run().unwrap().to_json());
    let batched = study().batches(4).run().unwrap().to_csv();
    assert_eq!(run(&words("--batches 4 --format csv")).success(), batched);
}

#[test]
fn the_arguments_in_the_json_repeat_the_run() {
    for flags in [MANY_FLAGS, "--batches 3 --format json"] {
        let first = run(&words(flags)).success();
        let document: Value = serde_json::from_str(&first).unwrap();
        let arguments = document["arguments"].as_array().unwrap().iter();
        let again: Vec<_> = arguments.filter_map(Value::as_str).chain(["--format=json"]).collect();
        assert_eq!(run(&again).success(), first);
    }
}

#[test]
fn help_gives_the_parameters_and_the_programs_defaults() {
    let parts =
        ["Sizes a queue", "Arrivals per unit of time", "[default: 0.3,0.5]", "[default: 200]"];
    assert_mentions(run(&["--help"]).success(), &parts);
}

#[test]
fn a_mistake_lists_what_is_valid_and_runs_nothing() {
    let cases: [(_, &[&str]); _] = [
        ("--set lod=1", &["no parameter `lod`", "load", "fault", "note"]),
        ("--set load=0.1,,0.2", &["`load` cannot be ``", "a number"]),
        ("--set fault=fire", &["one of `none`, `panic`, `error`"]),
        ("--set load", &["a name, `=` and a value"]),
        ("--set load=0.1 --set load=0.2", &["set twice", "load=V1,V2"]),
        ("--format xml", &["table, json, csv"]),
        ("--until -5", &["`until` is -5"]),
        ("--replications many", &["--replications"]),
        ("--precision throughput", &["`wait=5%`"]),
        ("--precision wait=1", &["`system_time`, `throughput`"]),
        ("--batches 5 --replications 5", &["cannot be used with"]),
        ("--sede 1", &["--seed"]),
    ];
    for (flags, expected) in cases {
        let ended = run(&words(flags));
        assert_eq!((ended.code, ended.stdout.as_str()), (Some(2), ""), "{flags}");
        assert_mentions(ended.stderr, expected);
    }
}

#[test]
fn failures_are_reported_once_and_the_rest_is_printed() {
    let ended = run(&words("--set load=0.3 --set fault=none,panic,error --seed 8 --format json"));
    assert_eq!(ended.code, Some(1));
    let [panic, error] = ended.stderr.lines().collect::<Vec<_>>()[..] else { panic!("{ended:?}") };
    assert_mentions(panic, &["fault=panic", "seed 8", "replication 3", "program.rs", "unlucky"]);
    assert_mentions(error, &["fault=error", "no such queue", "19 more alike"]);
    let document: Value = serde_json::from_str(&ended.stdout).unwrap();
    let scenarios = document["scenarios"].as_array().unwrap();
    let counts: Vec<_> = scenarios.iter().map(|s| &s["metrics"]["throughput"]["n"]).collect();
    assert_eq!(counts, [20, 19, 0]);
    assert_eq!(scenarios[1]["failures"][0]["replication"], 3);
}

#[test]
fn a_missed_precision_is_an_error_that_keeps_the_results() {
    let ended = run(&words("--precision throughput=0.001% --max-replications 25"));
    assert_eq!(ended.code, Some(1));
    assert_mentions(ended.stderr, &["load=0.3", "`throughput=0.001%` in 25 replications"]);
    assert_mentions(ended.stdout, &["throughput", " ± "]);
}
