//! Metrics that come from the parts' own meters, and metrics by period.

use devs_core::measure::{Measure, Meter};
use devs_core::prelude::*;
use devs_lab::{Params, Results, Run, Study};
use serde_json::{Value, json};

use crate::models::assert_mentions;
use crate::program::run;

const SIZE: Measure = Measure::sample("size");
const TICKS: Measure = Measure::rate("ticks");

/// Records its number plus `offset` at the times 1 to 10 and 21 to 30, and by class its parity.
#[atomic]
#[derive(Clone)]
struct Ticker {
    offset: f64,
    classes: usize,
    sum: f64,
    count: u64,
    meter: Meter,
}

impl Atomic for Ticker {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        match self.count {
            10 => 11.0,
            20 => f64::INFINITY,
            _ => 1.0,
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        let (now, size) = (cx.now(), cx.now() + self.offset);
        (self.sum, self.count) = (self.sum + size, self.count + 1);
        self.meter.record(SIZE, now, size);
        self.meter.record(SIZE.of(now as usize % self.classes), now, size);
        self.meter.record(TICKS, now, 1.0);
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.meter = meter.with([SIZE, TICKS]);
    }

    fn attached_meter(&self) -> Option<&Meter> {
        Some(&self.meter)
    }
}

coupled! {
    struct Clocks { plain: Ticker, mixed: Vec<Ticker> }
}

/// The two replications are 1 below and 1 above the mean, which at 50 % is the interval too.
fn clocks(run: &Run, mixed: usize) -> Clocks {
    let offset = 2.0 * run.replication() as f64 - 1.0;
    let ticker = |classes| Ticker { offset, classes, sum: 0.0, count: 0, meter: Meter::default() };
    Clocks { plain: ticker(1), mixed: vec![ticker(2); mixed] }
}

fn study() -> Study<Clocks> {
    let mut params = Params::new();
    let mixed = params.add("mixed", "", [1]);
    let study = Study::of(params, move |run| Ok(clocks(run, run.param(mixed))));
    study.until(40.0).replications(2).level(0.5)
}

fn means(results: &Results) -> Vec<(&str, Option<f64>)> {
    let mean = |name| results.scenarios()[0].metric(name).map(|estimate| estimate.mean());
    results.metric_names().map(|name| (name, mean(name))).collect()
}

fn by_period(results: &Results, name: &str) -> Vec<Option<f64>> {
    let periods = results.scenarios()[0].by_period(name);
    periods.iter().map(|estimate| estimate.map(|estimate| estimate.mean())).collect()
}

#[test]
fn every_part_reports_by_its_path_and_gets_the_warmup() {
    let results = study().warmup(20.0).run().unwrap();
    let names: Vec<_> = results.metric_names().filter(|name| !name.contains(".p")).collect();
    let mixed = ["mixed[0].size", "mixed[0].size[0]", "mixed[0].size[1]", "mixed[0].ticks"];
    assert_eq!(names, [&["plain.size", "plain.ticks"], &mixed[..]].concat());
    let plain = [("plain.size", 25.5), ("plain.size.p50", 25.0), ("plain.size.p95", 30.0)];
    assert_eq!(means(&results)[..3], plain.map(|(name, mean)| (name, Some(mean))));
    assert_eq!(means(&results)[3], ("plain.ticks", Some(0.5)));
    assert_eq!(results.warnings().count(), 0);
    assert_eq!(by_period(&results, "plain.size"), []);
}

#[test]
fn named_metrics_come_alone_and_in_their_order() {
    let study = study()
        .metric("odd", "mixed[0].size[1]")
        .metric("small", "plain.size <= 5")
        .metric("never", "plain.size[3]")
        .metric("top", "plain.size.p99.5");
    let expected =
        [("odd", Some(15.0)), ("small", Some(0.25)), ("never", None), ("top", Some(30.0))];
    assert_eq!(means(&study.run().unwrap()), expected);
    assert_eq!(means(&study.parts().run().unwrap())[4], ("plain.size", Some(15.5)));
}

#[test]
fn a_part_that_only_some_scenarios_have_is_no_mistake() {
    let results = study().set("mixed", [0, 2]).metric("last", "mixed[1].ticks").run().unwrap();
    let last = results.scenarios().iter().map(|scenario| scenario.metric("last").map(|e| e.mean()));
    assert_eq!(last.collect::<Vec<_>>(), [None, Some(0.5)]);
}

#[test]
fn mistakes_are_refused_with_what_is_valid() {
    for (study, words) in [
        (study().metric("x", "plain.sise"), "no measure; there are `plain.size`, `plain.ticks`"),
        (study().metric("x", "plan.size"), "`mixed[0].ticks`"),
        (study().metric("x", "plain.ticks.p50"), "`plain.ticks` has only a mean"),
        (study().metric("x", "plain.size.p150"), "from 0 to 100"),
        (study().metric("x", "plain.size<=soon"), "a finite number must follow"),
        (study().metric("x", "plain.size<5"), "the only comparison is `<=`"),
        (study().period(0.0), "`period` is 0"),
        (study().period(f64::NAN), "`period` is NaN"),
        (study().period(0.01), "into more than 1000"),
    ] {
        assert_mentions(study.run().unwrap_err().to_string(), &[words]);
    }
}

#[test]
fn a_period_without_data_is_no_failure() {
    let study = study().metric("size", "plain.size").metric("ticks", "plain.ticks");
    let results = study.period(10.0).warmup(25.0).until(35.0).run().unwrap();
    assert_eq!(results.failures().count(), 0);
    assert_eq!(by_period(&results, "size"), [Some(5.5), None, Some(25.5), None]);
    assert_eq!(by_period(&results, "ticks"), [1.0, 0.0, 1.0, 0.0].map(Some));

    let json: Value = serde_json::from_str(&results.to_json()).unwrap();
    let periods = &json["scenarios"][0]["periods"];
    assert_eq!((&periods[3]["from"], &periods[3]["to"]), (&json!(30.0), &json!(35.0)));
    assert_eq!(periods[1]["metrics"]["size"], json!({"mean": null, "ci": null, "n": 0}));
    let low = periods[2]["metrics"]["size"]["ci"][0].as_f64().unwrap();
    assert!((low - 24.5).abs() < 1e-6);
    assert_mentions(json["arguments"].to_string(), &["--metric=size=plain.size", "--period=10"]);
    assert_mentions(
        results.to_csv(),
        &["n,from,to\n", "\n1,ticks,0.5,0.5,0.5,2,,\n", "\n1,size,,,,0,10.0,20.0\n"],
    );
    let table = results.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    assert_mentions(&table, &["By period from to size ticks 0 10 5.5", "10 20 none 0 ± 0"]);
}

#[test]
fn a_measure_functions_means_come_by_period_too() {
    let study = Study::new(
        Params::new(),
        |run| Ok(clocks(run, 0)),
        |Clocks { plain, .. }, end, metrics| {
            let mean = (plain.count > 0).then(|| plain.sum / plain.count as f64);
            metrics.record_mean("size", mean, plain.count);
            metrics.record("end", end);
        },
    );
    // The end of a period does not move that of a run which ends by itself.
    for (until, end) in [(32.0, 32.0), (f64::INFINITY, 30.0)] {
        let results = study.clone().replications(2).until(until).period(16.0).run().unwrap();
        assert_eq!(by_period(&results, "size"), [Some(5.5), Some(25.5)]);
        assert_eq!(by_period(&results, "end"), []);
        assert_eq!(means(&results), [("size", Some(15.5)), ("end", Some(end))]);
    }
}

#[test]
fn batches_cut_a_parts_measures() {
    let results = study().metric("size", "plain.size").batches(4).run().unwrap();
    assert_eq!(results.scenarios()[0].observations("size"), [Some(4.5), None, Some(24.5), None]);
}

#[test]
fn a_journal_keeps_the_periods_and_knows_what_was_measured() {
    let folder = tempfile::tempdir().unwrap();
    let journal = folder.path().join("study.journal");
    let hourly = study().period(10.0).journal(&journal);
    let (first, lines) = (hourly.run().unwrap().to_json(), std::fs::read(&journal).unwrap());
    assert_eq!(hourly.run().unwrap().to_json(), first);
    assert_eq!(std::fs::read(&journal).unwrap(), lines);

    let unmeasured = Study::new(Params::new(), |run| Ok(clocks(run, 1)), |_, _, _| {});
    assert!(unmeasured.until(40.0).journal(&journal).run().is_err());
    let refusal = hourly.period(5.0).run().unwrap_err().to_string();
    assert_mentions(&refusal, &["a different experiment", "--period=10"]);
}

#[test]
fn the_flags_reach_the_study() {
    let expected = crate::program::study().period(50.0).parts().run().unwrap();
    assert_eq!(run(&["--period", "50", "--parts", "--format=json"]).success(), expected.to_json());
    assert_eq!(by_period(&expected, "throughput").len(), 4);
}
