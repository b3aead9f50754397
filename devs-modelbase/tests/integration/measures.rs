use devs_core::{Probe, Probed, Stream, prelude::*};
use devs_modelbase::*;

use crate::{assert_near, constant, play};

/// Holds the last number that it got. It knows nothing of measures.
#[atomic(inputs(set: usize))]
struct Level(usize);

impl Atomic for Level {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        f64::INFINITY
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        input.set.drain().for_each(|level| self.0 = level);
        Schedule::Keep
    }
}

impl Serving for Level {
    fn servers(&self) -> usize {
        1
    }

    fn busy_servers(&self) -> usize {
        self.0
    }
}

impl Queueing for Level {
    fn queued(&self) -> usize {
        self.0
    }
}

fn measure<P: Probe<Level>>(probe: P, changes: &[(f64, usize)]) -> P {
    let send = |input: &mut LevelInputs, level| input.set.send(level);
    let model = Probed::new(Level(0), probe);
    play(model, changes.to_vec(), send, |_| vec![()], 999.0).unwrap().1.into_parts().1
}

const BUSY: [(f64, usize); 3] = [(5.0, 1), (15.0, 0), (23.0, 1)];

/// To time 60: 11, 21, 19 and 9 units at lengths 0, 1, 2 and 3.
const LENGTHS: [(f64, usize); 6] =
    [(4.0, 1), (14.0, 2), (33.0, 3), (42.0, 0), (49.0, 9), (49.0, 1)];

#[test]
fn utilization_is_closed_at_the_end_of_observation() {
    assert_eq!(measure(Utilization::new(0.0).unwrap(), &BUSY).mean(30.0), Some(17.0 / 30.0));
}

#[test]
fn queue_length_is_weighted_by_time() {
    let doubled = TimeAverage::new(0.0, |level: &Level| 2.0 * level.0 as f64).unwrap();
    let shares = Shares::new(0.0, |level: &Level| level.0).unwrap();
    let probes = Both(QueueLength::new(0.0).unwrap(), Both(doubled, shares));
    let Both(length, Both(doubled, shares)) = measure(probes, &LENGTHS);
    assert_eq!((length.mean(60.0), doubled.mean(60.0)), (Some(86.0 / 60.0), Some(172.0 / 60.0)));
    let expected =
        [(&0, 11.0), (&1, 21.0), (&2, 19.0), (&3, 9.0)].map(|(n, time)| (n, time / 60.0));
    assert_eq!(shares.shares(60.0).collect::<Vec<_>>(), expected);
    assert_eq!([9, 50].map(|length| shares.share(&length, 60.0)), [Some(0.0); 2]);
}

#[test]
fn a_warmup_discards_the_time_before_it_but_not_the_state() {
    for (warmup, busy) in [(10.0, 12.0 / 20.0), (15.0, 7.0 / 15.0), (25.0, 1.0)] {
        let shares = Shares::new(warmup, |level: &Level| level.0 > 0).unwrap();
        let probes = measure(Both(Utilization::new(warmup).unwrap(), shares), &BUSY);
        assert_eq!((probes.0.mean(30.0), probes.1.share(&true, 30.0)), (Some(busy), Some(busy)));
    }
}

#[test]
fn no_data_is_none() {
    let probes = |warmup| {
        let shares = Shares::new(warmup, |level: &Level| level.0).unwrap();
        Both(Utilization::new(warmup).unwrap(), shares)
    };
    let cases = [
        (probes(0.0), 30.0),
        (measure(probes(0.0), &[]), 0.0),
        (measure(probes(30.0), &BUSY), 30.0),
        (measure(probes(0.0), &BUSY), 20.0),
        (measure(probes(0.0), &BUSY), f64::INFINITY),
        (measure(probes(0.0), &BUSY), f64::NAN),
    ];
    for (Both(utilization, shares), end) in cases {
        assert_eq!((utilization.mean(end), shares.share(&0, end)), (None, None), "to {end}");
    }
    let mut tally = Tally::new().with_quantiles();
    assert_eq!([tally.mean(), tally.min(), tally.max(), tally.quantile(0.5)], [None; 4]);
    tally.record(-3.0);
    assert_eq!((tally.max(), tally.variance()), (Some(-3.0), None));
}

#[test]
fn a_tally_keeps_its_digits_around_a_large_mean() {
    let mut tally = Tally::new();
    tally.extend([4.0, 7.0, 13.0, 16.0].map(|value| value + 1e12));
    assert_eq!((tally.mean(), tally.variance()), (Some(1e12 + 10.0), Some(30.0)));
}

#[test]
fn quantiles_are_within_their_bound_of_a_sorted_list() {
    let mut rng = Stream::new(1, 0, "");
    let mut values: Vec<f64> =
        (0..20_000).map(|_| rng.random_range(-0.5..1.0_f64).powi(7) * 1e4).collect();
    let mut tally = Tally::new().with_quantiles();
    tally.extend(values.iter().copied());
    values.sort_by(f64::total_cmp);
    for percent in 1..100 {
        let exact = values[percent * 200 - 1];
        assert_near(tally.quantile(percent as f64 / 100.0).unwrap(), exact, exact.abs() / 256.0);
    }
    assert_eq!((tally.quantile(0.0), tally.quantile(1.0)), (tally.min(), tally.max()));

    let mut tally = Tally::new().with_quantiles();
    tally.extend((1..=100).map(f64::from));
    assert!((1..=100).map(f64::from).all(|n| tally.quantile(n / 100.0) == Some(n)));
}

#[test]
#[should_panic = "before the first observation"]
fn quantiles_cannot_begin_late() {
    let mut tally = Tally::new();
    tally.record(1.0);
    _ = tally.with_quantiles();
}

#[test]
#[should_panic = "only after `with_quantiles`"]
fn quantiles_must_be_asked_for() {
    Tally::new().quantile(0.5);
}

#[test]
fn an_instrument_feeds_a_collector_beside_a_measure() {
    type Meter = Instrument<BufferedProcessor, f64, u64>;
    coupled! {
        struct Shop {
            clients: Generator,
            till: Probed<BufferedProcessor, Both<Meter, QueueLength>>,
            found_waiting: Collector,
        }
        outputs { leaving: u64 }
        couplings {
            clients.job -> till.job;
            till.before_external -> found_waiting.value;
            till.before_internal -> self.leaving;
        }
    }
    let meter = Instrument::<BufferedProcessor>::new()
        .before_internal(|till, out| out.extend(till.current().map(|job| job.id)))
        .before_external(|till, _, out| out.send(till.queued() as f64));
    let probes = Both(meter, QueueLength::new(0.0).unwrap());
    let mut sim = Simulator::new(Shop {
        clients: Generator::new(constant(1.0)).limit(4),
        till: Probed::new(BufferedProcessor::new(constant(10.0)), probes),
        found_waiting: Collector::new(2.0).unwrap().with_quantiles(),
    })
    .unwrap();
    let mut leaving = Vec::new();
    sim.run_until_with(50.0, |time, out| leaving.extend(out.leaving.drain().map(|id| (time, id))))
        .unwrap();

    assert_eq!(leaving, [(11.0, 0), (21.0, 1), (31.0, 2), (41.0, 3)]);
    let found = sim.model().found_waiting.tally();
    assert_eq!((found.count(), found.mean(), found.quantile(1.0)), (3, Some(1.0), Some(2.0)));
    assert_eq!(sim.model().till.probe().1.mean(50.0), Some((9.0 + 18.0 + 27.0) / 50.0));
}

#[test]
fn a_collector_refuses_nan() {
    let mut sim = Simulator::new(Collector::new(0.0).unwrap()).unwrap();
    sim.inject(1.0, |input| input.value.send(f64::NAN)).unwrap();
    assert!(sim.run().unwrap_err().to_string().contains("the value NaN"));
}
