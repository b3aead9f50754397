use devs_core::prelude::*;
use devs_modelbase::*;

use crate::{assert_near, constant, play};

/// Shows `transducer` jobs as (class, arrival, departure).
fn observe(transducer: Transducer, jobs: &[(usize, f64, f64)], end: f64) -> Transducer {
    let mut events = Vec::new();
    for (id, &(class, arrival, departure)) in (0..).zip(jobs) {
        let job = Job::new(id, class, arrival);
        events.extend([(arrival, (true, job)), (departure, (false, job))]);
    }
    events.retain(|event| event.0 <= end);
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    let send = |input: &mut TransducerInputs, (arrives, job)| {
        if arrives { input.arrived.send(job) } else { input.solved.send(job) }
    };
    play(transducer, events, send, |_| vec![()], end).unwrap().1
}

const JOBS: [(usize, f64, f64); 4] =
    [(usize::MAX, 5.0, 17.0), (1, 7.0, 29.0), (0, 15.0, 41.0), (1, 50.0, 62.0)];

#[test]
fn the_transducer_gives_the_reference_system_time_in_all_and_by_class() {
    let transducer = observe(Transducer::new(0.0).unwrap().with_quantiles(), &JOBS, 80.0);
    let all = transducer.summary(80.0);
    assert_eq!((all.arrived, all.solved, all.in_system, all.throughput), (4, 4, 0, Some(0.05)));
    let times = &all.system_time;
    assert_eq!((times.mean(), times.min(), times.max()), (Some(18.0), Some(12.0), Some(26.0)));
    assert_near(times.variance().unwrap(), (36.0 + 16.0 + 64.0 + 36.0) / 3.0, 1e-12);
    assert_eq!([0.5, 0.75].map(|p| times.quantile(p)), [Some(12.0), Some(22.0)]);

    assert!(transducer.classes().eq([0, 1, usize::MAX]));
    let second = transducer.class_summary(1, 80.0);
    assert_eq!((second.throughput, second.system_time.mean()), (Some(0.025), Some(17.0)));
    assert_eq!(transducer.class_summary(9, 80.0).system_time.quantile(0.5), None);
}

#[test]
fn the_transducers_warmup_discards_events_but_not_the_jobs_inside() {
    let all = observe(Transducer::new(20.0).unwrap(), &JOBS, 60.0).summary(60.0);
    assert_eq!((all.arrived, all.solved, all.in_system, all.throughput), (1, 2, 1, Some(0.05)));
    assert_eq!(all.system_time.mean(), Some(24.0));

    let early = observe(Transducer::new(20.0).unwrap(), &JOBS, 18.0).summary(18.0);
    assert_eq!((early.in_system, early.throughput, early.system_time.mean()), (2, None, None));
}

#[test]
fn a_job_from_the_future_is_an_error() {
    let mut sim = Simulator::new(<Transducer>::new(0.0).unwrap()).unwrap();
    sim.inject(1.0, |input| input.solved.send(Job::new(4, 0, 2.0))).unwrap();
    assert!(sim.run().unwrap_err().to_string().contains("job 4 is solved, but its `created`, 2,"));
}

/// Job n comes at n + 1 and leaves at 2 n + 3.
fn overloaded() -> (Generator, BufferedProcessor) {
    (Generator::new(constant(1.0)), BufferedProcessor::new(constant(2.0)))
}

#[test]
fn an_acceptor_ends_the_run_once() {
    let slow = Acceptor::when(|job: &Job, now| now - job.created > 10.0);
    for (acceptor, end) in [(Acceptor::after(4).unwrap(), 9.0), (slow, 21.0)] {
        let (generator, model) = overloaded();
        let frame =
            Frame::new(generator, Watched::new(model, acceptor), Transducer::new(0.0).unwrap());
        let mut sim = Simulator::new(frame).unwrap();
        assert_eq!((sim.run_until(100.0), sim.now()), (Ok(Stop::Model), end));
        assert!(sim.model().model.acceptor.is_met());
        assert_eq!(sim.run_until(100.0), Ok(Stop::Horizon));
    }
}

#[test]
fn a_report_ends_the_observation_and_stops_the_generator() {
    let (generator, model) = overloaded();
    let frame =
        Frame::new(generator, model, Transducer::new(0.0).unwrap().report_at(10.0).unwrap());
    let mut sim = Simulator::new(frame).unwrap();
    let mut reports = Vec::new();
    let stop = sim.run_until_with(100.0, |_, out| reports.extend(out.report.drain()));
    assert_eq!(stop, Ok(Stop::Idle));
    assert_eq!(reports, [sim.model().transducer.summary(100.0)]);
    assert_eq!(
        (reports[0].arrived, reports[0].in_system, reports[0].throughput),
        (9, 5, Some(0.4))
    );
}

#[test]
fn a_frame_takes_a_job_type_of_ones_own_exact_time_and_any_distribution() {
    #[derive(Debug, Clone)]
    struct Order(Job<ExactTime>, #[expect(dead_code, reason = "only carried")] String);

    impl From<Job<ExactTime>> for Order {
        fn from(job: Job<ExactTime>) -> Self {
            Self(job, format!("order {}", job.id))
        }
    }

    impl AsRef<Job<ExactTime>> for Order {
        fn as_ref(&self) -> &Job<ExactTime> {
            &self.0
        }
    }

    // Three servers suffice only if three gaps of 0.1 meet 0.3 exactly.
    let station = Station::<Order, ExactTime>::new(3, constant(0.3)).unwrap().capacity(3).unwrap();
    let frame = Frame::new(
        Generator::new(rand_distr::Normal::new(0.1, 0.0).unwrap()),
        Probed::new(station, Utilization::new(ExactTime::from_secs(1)).unwrap()),
        Transducer::new(ExactTime::ZERO).unwrap(),
    );
    let (mut sim, end) = (Simulator::new(frame).unwrap(), ExactTime::from_secs(100));
    sim.run_until(end).unwrap();
    let jobs = sim.model().transducer.summary(end);
    assert_eq!((jobs.arrived, jobs.solved, jobs.system_time.mean()), (1000, 997, Some(0.3)));
    assert_near(sim.model().model.probe().mean(end).unwrap(), 1.0, 1e-12);
}

#[test]
fn a_frame_can_be_cloned_and_sent_to_another_thread() {
    let arrivals = Generator::new(Variable::uniform(0.0, 5.0).unwrap());
    let station: Station = Station::new(1, Variable::exponential(2.0).unwrap()).unwrap();
    let mut sim =
        Simulator::new(Frame::new(arrivals, station, Transducer::new(0.0).unwrap())).unwrap();
    sim.run_until(100.0).unwrap();
    let finish = |mut sim: Simulator<Frame<Station>>| {
        sim.run_until(200.0).unwrap();
        sim.model().transducer.summary(200.0)
    };
    let copy = sim.clone();
    assert_eq!(std::thread::spawn(move || finish(copy)).join().unwrap(), finish(sim));
}
