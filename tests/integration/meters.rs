//! Meters, on records whose figures can be worked out on paper.

use std::collections::BTreeMap;

use devs_core::measure::{Histogram, Measure, Meter, Reading, Setup};
use devs_core::prelude::*;

const LEVEL: Measure = Measure::level("level");
const RATE: Measure = Measure::rate("rate");
const SAMPLE: Measure = Measure::sample("sample");

/// Records each (time, measure, part, whole) at its time.
#[atomic]
#[derive(Clone)]
struct Script {
    /// The next one last.
    records: Vec<(f64, Measure, f64, f64)>,
    meter: Meter,
}

impl Atomic for Script {
    fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
        self.records.last().map_or(f64::INFINITY, |record| record.0 - cx.now())
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        let (_, measure, part, whole) = self.records.pop().unwrap();
        self.meter.record_ratio(measure, cx.now(), part, whole);
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.meter = meter.with([LEVEL, RATE, SAMPLE]);
    }

    fn attached_meter(&self) -> Option<&Meter> {
        Some(&self.meter)
    }
}

fn script(records: &[(f64, Measure, f64)]) -> Script {
    let records = records.iter().rev().map(|&(time, measure, value)| (time, measure, value, 1.0));
    Script { records: records.collect(), meter: Meter::default() }
}

fn read<M: Model<Time = f64>, R>(
    model: M,
    setup: Setup,
    end: f64,
    figure: impl Fn(&Reading<'_>) -> R,
) -> BTreeMap<String, R> {
    let mut sim = Simulator::builder(model).measure(setup).build().unwrap();
    sim.run_until(end).unwrap();
    let mut figures = BTreeMap::new();
    sim.read_meters(|reading| _ = figures.insert(reading.name(), figure(reading)));
    figures
}

fn whole_and_periods(reading: &Reading<'_>) -> (Option<f64>, Vec<Option<f64>>) {
    (reading.value(), reading.periods().map(|period| period.value()).collect())
}

#[test]
fn a_level_is_cut_at_the_periods_and_the_warmup_wherever_that_ends() {
    let model = script(&[(5.0, LEVEL, 2.0), (25.0, LEVEL, 4.0)]);
    let periods = [1.0, 2.0, 3.0, 4.0, 4.0].map(Some).to_vec();
    for (warmup, area) in [(0.0, 120.0), (10.0, 110.0), (12.0, 106.0), (41.0, 16.0)] {
        let setup = Setup::new().warmup(warmup).period(10.0);
        let found = read(model.clone(), setup, 45.0, whole_and_periods);
        assert_eq!(found["Script.level"], (Some(area / (45.0 - warmup)), periods.clone()));
    }
}

#[test]
fn a_ratio_is_all_the_parts_over_all_the_wholes() {
    let records = vec![(20.0, LEVEL, 0.0, 0.0), (10.0, LEVEL, 1.0, 1.0), (0.0, LEVEL, 1.0, 4.0)];
    let model = Script { records, meter: Meter::default() };
    let found = read(model, Setup::new().period(10.0), 30.0, whole_and_periods);
    assert_eq!(found["Script.level"], (Some(0.4), vec![Some(0.25), Some(1.0), None]));
}

#[test]
fn an_event_belongs_to_the_stretch_that_it_ends() {
    let model =
        script(&[(0.0, RATE, 1.0), (10.0, RATE, 2.0), (11.0, RATE, 4.0), (30.0, RATE, 8.0)]);
    let periods = vec![Some(0.3), Some(0.4), Some(0.8)];
    let found = read(model.clone(), Setup::new().period(10.0), 30.0, whole_and_periods);
    assert_eq!(found["Script.rate"], (Some(0.5), periods.clone()));
    assert_eq!(found["Script.sample"], (None, vec![None; 3]));
    let found = read(model, Setup::new().period(10.0).warmup(10.0), 30.0, whole_and_periods);
    assert_eq!(found["Script.rate"], (Some(0.6), periods));
}

#[test]
fn time_past_the_last_period_still_counts_for_the_whole() {
    let model = script(&[(1_500.0, LEVEL, 4.0), (1_750.0, LEVEL, 0.0), (1_900.0, RATE, 500.0)]);
    let found = read(model, Setup::new().period(0.1), 2_000.0, whole_and_periods);
    assert_eq!(found["Script.rate"], (Some(0.25), vec![Some(0.0); Setup::MAX_PERIODS]));
    assert!((found["Script.level"].0.unwrap() - 0.5).abs() < 1e-12);
}

#[test]
fn an_endless_sample_counts_only_against_a_limit() {
    let values = [1.0, 2.0, 6.0, f64::INFINITY];
    let model = script(&values.map(|value| (1.0, SAMPLE, value)));
    let found = read(model, Setup::new(), 2.0, |reading| {
        let top = reading.histogram().and_then(|histogram| histogram.quantile(1.0));
        (reading.value(), top, reading.share_within(2.0))
    });
    assert_eq!(found["Script.sample"], (Some(3.0), Some(6.0), Some((Some(0.5), 4.0))));
    assert_eq!(found["Script.level"], (Some(0.0), None, None));
}

#[test]
fn a_long_sample_is_known_to_within_its_bins() {
    let records: Vec<_> = (1..=20_000).map(|n| (1.0, SAMPLE, f64::from(n))).collect();
    let found = read(script(&records), Setup::new().only(["Script.sample"]), 2.0, |reading| {
        (reading.histogram().unwrap(), reading.share_within(15_000.0).unwrap().0.unwrap())
    });
    let (histogram, share) = &found["Script.sample"];
    assert!((share - 0.75).abs() < 1e-4, "{share}");
    assert!((histogram.quantile(0.9).unwrap() - 18_000.0).abs() < 1.0);
    assert!(histogram.groups().count() < 2_000);

    let mut backwards = Histogram::default();
    records.iter().rev().for_each(|record| backwards.record(record.2));
    assert_eq!(*histogram, backwards);
}

coupled! {
    struct Pair { left: Script, right: Vec<Script> }
}

#[test]
fn only_the_wanted_measures_are_kept() {
    let model = script(&[(1.0, RATE.of(7), 4.0), (1.0, RATE.of(2), 2.0), (1.0, RATE.of(7), 2.0)]);
    let pair = || Pair { left: model.clone(), right: vec![model.clone(); 2] };
    let setup = Setup::new().only(["right[1].rate[7]", "left.level", "lef.rate"]);
    let found = read(pair(), setup, 2.0, |reading| reading.value().unwrap());
    let expected = [("left.level", 0.0), ("right[1].rate[2]", 1.0), ("right[1].rate[7]", 3.0)];
    assert_eq!(found, expected.map(|(name, value)| (name.to_owned(), value)).into());

    let unmeasured = Simulator::new(pair()).unwrap();
    assert!(!unmeasured.model().left.meter.is_on());
    unmeasured.read_meters(|reading| panic!("{} was measured", reading.name()));
}
