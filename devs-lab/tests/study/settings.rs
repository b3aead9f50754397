//! Settings that make no sense are refused by name.

use devs_lab::{Params, Precision, Study};

use crate::models::*;

#[test]
fn bad_settings_are_refused_with_their_cause() {
    let study = queue_study;
    let narrow = || Precision::absolute("throughput", 0.1);
    let cases: [(_, &[&str]); _] = [
        (study().set("lode", [1]), &["no parameter `lode`", "load  Arrivals per unit of time"]),
        (study().set("load", ["high"]), &["`load` cannot be `high`", "a number"]),
        (study().set("load", [f64::NAN]), &["`load` cannot be `NaN`"]),
        (study().set("load", ["0.5", "0.50"]), &["`0.5` twice"]),
        (study().set("load", [0; 0]), &["`load` has no value"]),
        (study().until(f64::NAN), &["`until` is NaN"]),
        (study().until(-1.0), &["`until` is -1"]),
        (study().warmup(200.0), &["`warmup` is 200", "before `until`"]),
        (study().warmup(f64::NAN), &["`warmup` is NaN"]),
        (study().replications(0), &["`replications` is 0"]),
        (study().replications(u64::MAX), &["limit of 10000000"]),
        (study().threads(0), &["`threads` is 0"]),
        (study().level(95.0), &["such as 0.95"]),
        (study().batches(1), &["at least 2"]),
        (study().batches(5).until(f64::INFINITY), &["finite `until`"]),
        (study().batches(5).precision(narrow()), &["choose one"]),
        (study().precision(narrow()).max_replications(5), &["(5) is below"]),
        (study().precision(Precision::percent("throughput", 0.0)), &["above 0"]),
        (study().precision(Precision::percent("wait", 5.0)), &["`system_time`, `throughput`"]),
        (study().baseline("load", 0.4), &["not among", "`0.3`, `0.5`"]),
        (study().baseline("lode", 0.3), &["no parameter `lode`"]),
    ];
    for (study, expected) in cases {
        assert_mentions(study.run().unwrap_err(), expected);
    }
}

#[test]
fn a_study_without_an_end_is_refused_rather_than_run_for_ever() {
    let study = Study::new(Params::new(), |_| Ok(Clock::default()), |_, _, _| {});
    assert_mentions(study.run().unwrap_err(), &["no end time"]);
}

#[test]
fn bad_declarations_are_refused() {
    for (name, expected) in [("a", "declared twice"), ("b=c", "has no `=`"), ("", "not empty")] {
        let mut params = Params::new();
        params.add("a", "", [1]);
        params.add(name, "", [2]);
        assert_mentions(scripted(params, |_| None).run().unwrap_err(), &[expected]);
    }
}
