use std::f64::consts::PI;

use devs_core::{Stream, prelude::*};
use devs_modelbase::*;

use crate::{assert_near, constant};

const DRAWS: u32 = 40_000;

fn draws(variable: Result<Variable, ParameterError>) -> Tally {
    let mut tally = Tally::new();
    tally.extend(Stream::new(3, 0, "").sample_iter(variable.unwrap()).take(DRAWS as usize));
    tally
}

#[test]
fn variables_have_their_means_variances_and_ranges() {
    let half_normal_mean = (2.0 / PI).sqrt();
    let unbounded = 0.0..=f64::MAX;
    let cases = [
        (Variable::constant(2.5), 2.5, 0.0, 2.5..=2.5),
        (Variable::uniform(4.0, 4.0), 4.0, 0.0, 4.0..=4.0),
        (Variable::uniform(1.0, 4.0), 2.5, 0.75, 1.0..=4.0),
        (Variable::triangular(1.0, 2.0, 6.0), 3.0, 21.0 / 18.0, 1.0..=6.0),
        (Variable::triangular(2.0, 2.0, 2.0), 2.0, 0.0, 2.0..=2.0),
        (Variable::exponential(5.0), 5.0, 25.0, unbounded.clone()),
        (Variable::normal(1.0, 2.0, Negative::Fail), 1.0, 4.0, f64::MIN..=f64::MAX),
        (
            Variable::normal(0.0, 1.0, Negative::Redraw),
            half_normal_mean,
            1.0 - 2.0 / PI,
            unbounded.clone(),
        ),
        (
            Variable::normal(0.0, 1.0, Negative::Zero),
            half_normal_mean / 2.0,
            0.5 - 0.5 / PI,
            unbounded,
        ),
        (Variable::empirical([1.0, 1.0, 7.0]), 3.0, 8.0, 1.0..=7.0),
        (Variable::weighted([(2.0, 3.0), (99.0, 0.0), (6.0, 1.0)]), 3.0, 3.0, 2.0..=6.0),
    ];
    for (variable, mean, variance, range) in cases {
        println!("{variable:?}");
        let tally = draws(variable);
        assert_near(tally.mean().unwrap(), mean, 4.0 * (variance / f64::from(DRAWS)).sqrt());
        assert_near(tally.variance().unwrap(), variance, 0.06 * variance);
        assert!(range.contains(&tally.min().unwrap()) && range.contains(&tally.max().unwrap()));
    }
}

#[test]
fn an_exact_duration_passes_through_a_variable_unchanged() {
    let mut rng = Stream::new(5, 0, "");
    let month = 30 * 86_400 * 1_000_000_000_u64;
    for _ in 0..2_000 {
        let span = ExactTime::from_nanos(rng.random_range(0..month) >> rng.random_range(0..40));
        let timer: Timer<ExactTime> = Timer::new(Variable::constant(span).unwrap());
        assert_eq!(Simulator::new(timer).unwrap().next_time(), span);
    }
}

#[test]
fn a_variable_shows_its_parameters_but_not_its_data() {
    let [one, two, three] = [1, 2, 3].map(ExactTime::from_minutes);
    let cases = [
        (Variable::uniform(one, two), "uniform(60.0, 120.0)"),
        (Variable::triangular(one, two, three), "triangular(60.0, 120.0, 180.0)"),
        (Variable::normal(two, one, Negative::Zero), "normal(120.0, 60.0, Zero)"),
        (Variable::empirical(vec![one; 5_000]), "empirical(5000 values)"),
        (Variable::weighted([(one, 1.0), (two, 3.0)]), "weighted(2 values)"),
    ];
    for (variable, text) in cases {
        assert_eq!(format!("{:?}", variable.unwrap()), text);
    }
}

#[test]
fn a_negative_normal_can_fail_the_run() {
    let timer: Timer = Timer::new(Variable::normal(1.0, 1.0, Negative::Fail).unwrap());
    let error = Simulator::new(timer).and_then(|mut sim| sim.run_until(1e4)).unwrap_err();
    assert!(error.to_string().contains("as an interval, which is not a duration"), "{error}");
}

#[test]
fn bad_parameters_are_refused_by_name() {
    let (nan, infinity) = (f64::NAN, f64::INFINITY);
    let generator = || <Generator>::new(constant(1.0));
    let refusals = [
        ("value", Variable::constant(-1.0).err()),
        ("value", Variable::constant(nan).err()),
        ("value", Variable::constant(ExactTime::INFINITY).err()),
        ("low", Variable::uniform(-1.0, 1.0).err()),
        ("high", Variable::uniform(2.0, 1.0).err()),
        ("high", Variable::uniform(2.0, infinity).err()),
        ("high", Variable::uniform(2.0, nan).err()),
        ("mode", Variable::triangular(2.0, 1.0, 3.0).err()),
        ("high", Variable::triangular(1.0, 2.0, infinity).err()),
        ("mean", Variable::exponential(0.0).err()),
        ("mean", Variable::normal(-1.0, 1.0, Negative::Redraw).err()),
        ("std_dev", Variable::normal(1.0, -1.0, Negative::Zero).err()),
        ("values", Variable::empirical::<f64>([]).err()),
        ("values", Variable::empirical([1.0, nan]).err()),
        ("choices", Variable::weighted::<f64>([]).err()),
        ("choices", Variable::weighted([(-1.0, 1.0)]).err()),
        ("choices", Variable::weighted([(1.0, infinity)]).err()),
        ("classes", generator().classes([(0, 0.0)]).err()),
        ("classes", generator().classes([(0, 2.0), (1, -1.0)]).err()),
        ("delay", generator().first_after(-1.0).err()),
        ("period", <AdjustableGenerator>::new(0.0).err()),
        ("servers", <Station>::new(0, constant(1.0)).err()),
        ("capacity", <Station>::new(3, constant(1.0)).unwrap().capacity(2).err()),
        ("servers", <Dispatcher>::new(0, constant(1.0)).err()),
        ("routes", <Router>::round_robin(0).err()),
        ("weights", <Router>::weighted([f64::MAX, f64::MAX]).err()),
        ("size", <Batcher>::new(0).err()),
        ("count", <Acceptor>::after(0).err()),
        ("warmup", <Transducer>::new(nan).err()),
        ("time", <Transducer>::new(5.0).unwrap().report_at(4.0).err()),
        ("warmup", Collector::new(-1.0).err()),
        ("warmup", Utilization::new(ExactTime::INFINITY).err()),
    ];
    for (row, (name, error)) in refusals.into_iter().enumerate() {
        let error = error.unwrap_or_else(|| panic!("row {row} accepted its `{name}`"));
        assert_eq!(error.parameter(), name);
        assert!(error.to_string().starts_with(&format!("`{name}` of a")), "{error}");
    }
}
