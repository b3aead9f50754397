use devs_core::{Ports, prelude::*};
use devs_modelbase::*;

use crate::{assert_near, constant, play};

/// The times of a model's outputs up to 50, given the inputs named at these times.
fn times<M: Model<Time = f64>>(model: M, events: &[(f64, &str)]) -> Vec<f64> {
    let send = |input: &mut M::Inputs, port| input.send_text(port, "").unwrap();
    let (seen, _) = play(model, events.iter().copied(), send, |_| vec![()], 50.0).unwrap();
    seen.into_iter().map(|(time, ())| time).collect()
}

fn every(gap: f64) -> Generator {
    Generator::new(constant(gap))
}

#[test]
fn a_generator_numbers_classes_and_stamps_its_jobs_up_to_its_limit() {
    let mut sim = Simulator::new(every(4.0).first_after(1.0).unwrap().class(7).limit(2)).unwrap();
    let mut jobs = Vec::new();
    assert_eq!(sim.run_until_with(99.0, |_, out| jobs.extend(out.job.drain())), Ok(Stop::Idle));
    assert_eq!(jobs, [Job::new(0, 7, 1.0), Job::new(1, 7, 5.0)]);
    assert_eq!(sim.model().sent(), 2);
    assert_eq!(times(every(4.0).limit(0), &[(1.0, "start")]), [0.0; 0]);
}

#[test]
fn a_generator_stops_and_starts() {
    let events = [(5.0, "start"), (20.0, "stop"), (33.0, "start")];
    assert_eq!(times(every(10.0), &events), [10.0, 20.0, 43.0]);
    let at_once = every(10.0).first_after(0.0).unwrap().wait_for_start();
    assert_eq!(times(at_once, &events), [5.0, 15.0, 33.0, 43.0]);
    assert_eq!(times(every(10.0), &[(12.0, "stop"), (12.0, "start")]), [10.0]);
}

#[test]
fn a_pulled_generator_makes_one_job_for_each_pull() {
    let pulls = [(10.0, "pull"), (11.0, "pull"), (11.0, "pull"), (19.0, "pull")];
    assert_eq!(times(every(3.0).pulled(1), &pulls), [3.0, 13.0, 16.0, 19.0, 22.0]);
    let stopped = every(3.0).pulled(0).wait_for_start();
    assert_eq!(times(stopped, &[(1.0, "pull"), (20.0, "start")]), [23.0]);
}

#[test]
fn classes_come_in_proportion_to_their_weights() {
    let generator = every(1.0).classes([(2, 3.0), (5, 0.0), (9, 1.0)]).unwrap();
    let mut counts = [0.0; 10];
    let count = |_, out: &mut GeneratorOutputs| out.job.iter().for_each(|j| counts[j.class] += 1.0);
    Simulator::new(generator).unwrap().run_until_with(10_000.0, count).unwrap();
    assert_near(counts[2], 7_500.0, 4.0 * (10_000.0_f64 * 0.75 * 0.25).sqrt());
    assert_eq!(counts[2] + counts[9], 10_000.0);
}

#[test]
fn an_adjustable_generator_refuses_a_period_that_is_not_positive() {
    for (port, period) in [("now", "0"), ("later", "-2"), ("now", "NaN")] {
        let mut sim = Simulator::new(<AdjustableGenerator>::new(10.0).unwrap()).unwrap();
        sim.inject(3.0, |input| input.send_text(port, period).unwrap()).unwrap();
        let error = sim.run_until(50.0).unwrap_err().to_string();
        assert!(error.contains("`period` of an adjustable generator must be"), "{error}");
        assert_eq!(sim.model().period(), 10.0);
    }
}

#[test]
fn a_timer_repeats_or_times_out() {
    let timer = || <Timer>::new(constant(15.0));
    assert_eq!(times(timer(), &[]), [15.0, 30.0, 45.0]);
    assert_eq!(times(timer(), &[(20.0, "stop"), (20.0, "start")]), [15.0]);
    let restarts = [(1.0, "start"), (10.0, "start")];
    assert_eq!(times(timer().once().wait_for_start(), &restarts), [25.0]);
}
