//! Measures at the ends of the observed time, with changing staff, and at the ends of `f64`.

use devs_core::prelude::*;
use devs_modelbase::*;

use crate::{assert_near, constant, play};

/// Holds the last (busy, servers) that it got.
#[atomic(inputs(set: (usize, usize)))]
struct Staff((usize, usize));

impl Atomic for Staff {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        f64::INFINITY
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        input.set.drain().for_each(|staff| self.0 = staff);
        Schedule::Keep
    }
}

impl Serving for Staff {
    fn busy_servers(&self) -> usize {
        self.0.0
    }

    fn servers(&self) -> usize {
        self.0.1
    }
}

/// The utilization from `warmup` to time 24.
fn utilization(warmup: f64, changes: &[(f64, (usize, usize))]) -> Option<f64> {
    let model = Probed::new(Staff((0, 0)), Utilization::new(warmup).unwrap());
    let send = |input: &mut StaffInputs, staff| input.set.send(staff);
    play(model, changes.to_vec(), send, |_| vec![()], 24.0).unwrap().1.probe().mean(24.0)
}

#[test]
fn utilization_is_busy_time_over_staffed_time() {
    assert_eq!(utilization(0.0, &[(0.0, (3, 3)), (8.0, (0, 0))]), Some(1.0));
    assert_eq!(utilization(0.0, &[(16.0, (3, 3))]), Some(1.0));
    let shifts = [(0.0, (1, 4)), (4.0, (3, 4)), (8.0, (1, 1)), (20.0, (0, 2))];
    assert_eq!(utilization(0.0, &shifts), Some((4.0 + 12.0 + 12.0) / (32.0 + 12.0 + 8.0)));
    assert_eq!(utilization(6.0, &shifts), Some((6.0 + 12.0) / (8.0 + 12.0 + 8.0)));
    assert_eq!(utilization(10.0, &shifts), Some(10.0 / (10.0 + 8.0)));
}

#[test]
fn overtime_is_busy_time_and_no_staff_is_no_data() {
    assert_eq!(utilization(0.0, &[(0.0, (2, 2)), (8.0, (2, 0)), (10.0, (0, 0))]), Some(1.25));
    assert_eq!(utilization(0.0, &[]), None);
    assert_eq!(utilization(8.0, &[(0.0, (3, 3)), (8.0, (0, 0))]), None);
}

/// A job comes at 0, 10, 20 and so on, and takes 10.
fn steady(transducer: Transducer, classic: bool, end: f64) -> Transducer {
    let generator = Generator::new(constant(10.0)).first_after(0.0).unwrap();
    let frame = Frame::new(generator, BufferedProcessor::new(constant(10.0)), transducer);
    let builder = Simulator::builder(frame);
    let mut sim = if classic { builder.classic() } else { builder }.build().unwrap();
    sim.run_until(end).unwrap();
    sim.into_model().transducer
}

#[test]
fn one_end_of_the_observed_time_counts_however_it_ends() {
    for classic in [false, true] {
        for report_at in [f64::INFINITY, 200.0, 300.0] {
            let transducer = Transducer::new(100.0).unwrap().report_at(report_at).unwrap();
            let jobs = steady(transducer, classic, 200.0).summary(200.0);
            let found = (jobs.arrived, jobs.solved, jobs.throughput);
            assert_eq!(found, (10, 10, Some(0.1)), "report at {report_at}, classic: {classic}");
        }
    }
}

#[test]
fn time_0_counts_where_there_is_no_warmup() {
    assert_eq!(steady(Transducer::new(0.0).unwrap(), false, 25.0).summary(25.0).arrived, 3);
}

#[test]
fn the_end_of_the_warmup_counts_for_a_collector_but_not_for_losses() {
    for (warmup, collected, lost) in [(0.0, 3, 3), (10.0, 2, 1)] {
        let events = [0.0, 10.0, 20.0].map(|time| (time, ()));
        let send = |input: &mut CollectorInputs, ()| input.value.send(1.0);
        let collector = play(Collector::new(warmup).unwrap(), events, send, |_| vec![()], 20.0);
        assert_eq!(collector.unwrap().1.tally().count(), collected);
        let send = |input: &mut TransducerInputs, ()| input.lost.send(Job::new(0, 0, 0.0));
        let transducer = play(Transducer::new(warmup).unwrap(), events, send, |_| vec![()], 20.0);
        assert_eq!(transducer.unwrap().1.summary(20.0).lost, lost);
    }
}

#[test]
fn an_end_before_the_latest_job_has_no_throughput() {
    let transducer = steady(Transducer::new(0.0).unwrap(), false, 105.0);
    assert_eq!(transducer.summary(50.0).throughput, None);
    assert_eq!(transducer.class_summary(0, 99.0).throughput, None);
    assert_eq!(transducer.summary(100.0).throughput, Some(0.1));
}

fn tally(values: impl IntoIterator<Item = f64>) -> Tally {
    let mut tally = Tally::new().with_quantiles();
    tally.extend(values);
    tally
}

#[test]
fn a_tally_has_the_same_figures_in_any_unit() {
    // Around 1e±120 the values lie on both sides of a change of scale.
    for unit in [1e-300, 1e-170, 1e-150, 1e-121, 1.0, 1e119, 1e153, 1e170, 1e307] {
        let tally = tally([4.0, 7.0, 13.0, 16.0].map(|value| value * unit));
        assert_near(tally.mean().unwrap() / unit, 10.0, 1e-13);
        assert_near(tally.std_dev().unwrap() / unit, 30_f64.sqrt(), 1e-13);
        match (tally.variance().unwrap(), 30.0 * unit * unit) {
            (found, 0.0) => assert_eq!(found, 5e-324),
            (found, f64::INFINITY) => assert_eq!(found, f64::INFINITY),
            (found, expected) => assert_near(found / expected, 1.0, 1e-13),
        }
    }
    assert_eq!(tally([1e200; 3]).variance(), Some(0.0));
}

#[test]
fn a_tally_spans_the_whole_range_of_numbers() {
    let wide = tally([1e-300, -1e308, 1e308]);
    assert_near(wide.std_dev().unwrap() / 1e308, 1.0, 1e-13);
    assert_near(wide.mean().unwrap(), 0.0, 1e-290);
    let crowded = tally((0..=10_000).map(|n| 1e308 + f64::from(n) * 1e301));
    assert_near(crowded.quantile(0.5).unwrap() / 1e308, 1.0005, 0.004);
}

#[test]
fn classes_of_very_different_times_add_up() {
    let events = [(1.0, 0), (1e200, 1), (2e200, 1)];
    let send = |input: &mut TransducerInputs, class| input.solved.send(Job::new(0, class, 0.0));
    let (_, transducer) =
        play(Transducer::new(0.0).unwrap(), events, send, |_| vec![()], 2e200).unwrap();
    let times = transducer.summary(2e200).system_time;
    assert_near(times.mean().unwrap() / 1e200, 1.0, 1e-13);
    assert_near(times.std_dev().unwrap() / 1e200, 1.0, 1e-13);
}

#[test]
fn quantiles_and_jobs_inside_carry_across_the_warmup() {
    let transducer = Transducer::new(100.0).unwrap().with_quantiles().report_at(200.0).unwrap();
    for (end, solved, median) in [(50.0, 0, None), (100.0, 0, None), (200.0, 10, Some(10.0))] {
        let jobs = steady(transducer.clone(), false, end).summary(end);
        assert_eq!(
            (jobs.solved, jobs.in_system, jobs.system_time.quantile(0.5)),
            (solved, 1, median)
        );
    }
}
