//! The model base and the study's intervals against the formulas of queueing theory.

use devs_core::prelude::*;
use devs_lab::{BoxError, Metrics, Params, Run, Scenario, Study};
use devs_modelbase::*;

use crate::assert_near;

type Measured<M> = Probed<M, Both<Utilization, QueueLength>>;

fn measured<M: Atomic + Serving + Queueing>(model: M, run: &Run) -> Result<Measured<M>, BoxError> {
    Ok(Probed::new(model, Both(Utilization::new(run.warmup())?, QueueLength::new(run.warmup())?)))
}

coupled! {
    struct Queue {
        arrivals: Generator,
        station: Measured<Station>,
        transducer: Transducer,
    }
    couplings {
        arrivals.job -> station.job, transducer.arrived;
        station.done -> transducer.solved;
        station.overflow -> transducer.lost;
    }
}

fn record_jobs(jobs: &Summary, metrics: &mut Metrics) {
    metrics.record_time_average("throughput", jobs.throughput);
    metrics.record_mean("system_time", jobs.system_time.mean(), jobs.solved);
}

/// Poisson arrivals at rate 1.
fn queue(station: Station) -> Study<Queue> {
    let build = move |run: &Run| {
        Ok(Queue {
            arrivals: Generator::new(exponential(1.0)).classes([(0, 1.0), (1, 1.0)])?,
            station: measured(station.clone(), run)?,
            transducer: Transducer::new(run.warmup())?.with_quantiles(),
        })
    };
    let measure = |queue: &Queue, end, metrics: &mut Metrics| {
        let (Both(busy, length), jobs) = (queue.station.probe(), queue.transducer.summary(end));
        record_jobs(&jobs, metrics);
        metrics.record_time_average("utilization", busy.mean(end));
        metrics.record_time_average("queue_length", length.mean(end));
        metrics.record("lost", jobs.lost as f64 / jobs.arrived as f64);
        metrics.record("time_p90", jobs.system_time.quantile(0.9));
        for class in queue.transducer.classes() {
            let jobs = queue.transducer.class_summary(class, end);
            metrics.record(format!("time_of_class_{class}"), jobs.system_time.mean());
        }
    };
    Study::new(Params::new(), build, measure)
}

fn exponential(mean: f64) -> Variable {
    Variable::exponential(mean).unwrap()
}

/// Each metric must be within four standard errors of theory, and those must be narrow enough to
/// tell a wrong model from a right one.
#[track_caller]
fn assert_agrees<M: Model<Time = f64>>(study: Study<M>, theory: &[(&str, f64)]) {
    let results = study.warmup(100.0).until(4_100.0).replications(20).run().unwrap();
    for &(name, expected) in theory {
        let estimate = results.scenarios()[0].metric(name).unwrap();
        let tolerance = 4.0 * (estimate.variance().unwrap() / 20.0).sqrt();
        println!("{name}: {} ± {tolerance}, in theory {expected}", estimate.mean());
        assert!(tolerance < 0.15 * expected, "`{name}` is too vague");
        assert_near(estimate.mean(), expected, tolerance);
    }
}

#[test]
fn m_m_1() {
    let load = 0.6;
    let system_time = load / (1.0 - load);
    let theory = [
        ("throughput", 1.0),
        ("utilization", load),
        ("queue_length", load * load / (1.0 - load)),
        ("system_time", system_time),
        // The system time is itself exponential.
        ("time_p90", system_time * 10_f64.ln()),
    ];
    assert_agrees(queue(Station::new(1, exponential(load)).unwrap()), &theory);
}

/// Erlang's delay formula gives the mean queue length of M/M/c.
fn erlang_queue_length(servers: u32, offered: f64) -> f64 {
    let blocking = (1..=servers).fold(1.0, |b, n| offered * b / (f64::from(n) + offered * b));
    let load = offered / f64::from(servers);
    let must_wait = blocking / (1.0 - load * (1.0 - blocking));
    must_wait * load / (1.0 - load)
}

#[test]
fn m_m_c() {
    let waiting = erlang_queue_length(3, 2.0);
    assert_near(waiting, 8.0 / 9.0, 1e-12);
    let theory =
        [("utilization", 2.0 / 3.0), ("queue_length", waiting), ("system_time", waiting + 2.0)];
    assert_agrees(queue(Station::new(3, exponential(2.0)).unwrap()), &theory);
}

#[test]
fn m_m_1_k() {
    let (load, capacity) = (1.2_f64, 4);
    let total: f64 = (0..=capacity).map(|n| load.powi(n)).sum();
    let chance_of = |n: i32| load.powi(n) / total;
    let inside: f64 = (0..=capacity).map(|n| f64::from(n) * chance_of(n)).sum();
    let (busy, throughput) = (1.0 - chance_of(0), 1.0 - chance_of(capacity));
    let theory = [
        ("lost", chance_of(capacity)),
        ("throughput", throughput),
        ("utilization", busy),
        ("queue_length", inside - busy),
        ("system_time", inside / throughput),
    ];
    let station = Station::new(1, exponential(load)).unwrap().capacity(capacity as usize).unwrap();
    assert_agrees(queue(station), &theory);
}

#[test]
fn m_d_1() {
    let load = 0.7;
    // Pollaczek and Khinchine: half the wait of M/M/1.
    let wait = load * load / (2.0 * (1.0 - load));
    let build = move |run: &Run| {
        let processor = measured(BufferedProcessor::new(Variable::constant(load)?), run)?;
        Ok(Frame::new(Generator::new(exponential(1.0)), processor, Transducer::new(run.warmup())?))
    };
    let measure = |frame: &Frame<Measured<BufferedProcessor>>, end, metrics: &mut Metrics| {
        record_jobs(&frame.transducer.summary(end), metrics);
        metrics.record("utilization", frame.model.probe().0.mean(end));
        metrics.record("queue_length", frame.model.probe().1.mean(end));
    };
    let theory = [("utilization", load), ("queue_length", wait), ("system_time", wait + load)];
    assert_agrees(Study::new(Params::new(), build, measure), &theory);
    assert_agrees(queue(Station::new(1, Variable::constant(load).unwrap()).unwrap()), &theory);
}

#[test]
fn m_m_1_with_two_priorities() {
    // Cobham's formula, for two classes that each bring half the load.
    let service = 0.6;
    let (residual, first_load) = (service * service, service / 2.0);
    let theory = [
        ("time_of_class_0", service + residual / (1.0 - first_load)),
        ("time_of_class_1", service + residual / ((1.0 - first_load) * (1.0 - service))),
    ];
    let order = Order::Priority(|job: &Job| job.class as f64);
    assert_agrees(queue(Station::new(1, exponential(service)).unwrap().order(order)), &theory);
}

coupled! {
    /// From the front a job leaves (½), or goes to the back (⅜) or to the side (⅛). From the back it
    /// returns to the front; from the side it leaves.
    struct Jackson {
        front: Measured<Station>,
        router: Router,
        back: Measured<Station>,
        side: Delay,
    }
    inputs { job: Job }
    outputs { done: Job }
    couplings {
        self.job -> front.job;
        front.done -> router.job;
        router.job[0] -> self.done;
        router.job[1] -> back.job;
        router.job[2] -> side.job;
        back.done -> front.job;
        side.done -> self.done;
    }
}

#[test]
fn a_jackson_network() {
    let build = |run: &Run| {
        let network = Jackson {
            front: measured(Station::new(2, exponential(0.75))?, run)?,
            router: Router::weighted([4.0, 3.0, 1.0])?,
            back: measured(Station::new(1, exponential(0.9))?, run)?,
            side: Delay::new(exponential(5.0)),
        };
        Ok(Frame::new(Generator::new(exponential(1.0)), network, Transducer::new(run.warmup())?))
    };
    let measure = |frame: &Frame<Jackson>, end, metrics: &mut Metrics| {
        record_jobs(&frame.transducer.summary(end), metrics);
        for (name, station) in [("front", &frame.model.front), ("back", &frame.model.back)] {
            metrics.record(format!("{name}_utilization"), station.probe().0.mean(end));
            metrics.record(format!("{name}_queue"), station.probe().1.mean(end));
        }
    };
    // The traffic equation is rate = 1 + ⅜ rate. Each node then acts as if it stood alone.
    let rate = 1.0 / (1.0 - 3.0 / 8.0);
    let (front, back, side) = (rate * 0.75, rate * 3.0 / 8.0 * 0.9, rate / 8.0 * 5.0);
    let (front_queue, back_queue) = (erlang_queue_length(2, front), erlang_queue_length(1, back));
    let theory = [
        ("throughput", 1.0),
        ("front_utilization", front / 2.0),
        ("back_utilization", back),
        ("front_queue", front_queue),
        ("back_queue", back_queue),
        // Little's law, at rate 1.
        ("system_time", front + front_queue + back + back_queue + side),
    ];
    assert_agrees(Study::new(Params::new(), build, measure), &theory);
}

const EXPERIMENTS: u64 = 500;

/// Runs `study` of an M/M/1 queue at load 0.3 under many seeds. Three binomial standard deviations
/// around 95 % are 92.1 % and 97.9 %. With four observations, an interval from the normal in place
/// of Student's t would cover 85 %.
#[track_caller]
fn assert_covers(study: impl Fn(Study<Queue>) -> Study<Queue>) {
    let study = study(queue(Station::new(1, exponential(0.3)).unwrap()).warmup(10.0).threads(1));
    let experiments: Vec<_> =
        (0..EXPERIMENTS).map(|seed| study.clone().seed(seed).run().unwrap()).collect();
    for (name, truth) in [("throughput", 1.0), ("utilization", 0.3), ("system_time", 0.3 / 0.7)] {
        let covers = |scenario: &Scenario| {
            let (low, high) = scenario.metric(name).unwrap().interval().unwrap();
            (low..=high).contains(&truth)
        };
        let covered = experiments.iter().filter(|results| covers(&results.scenarios()[0])).count();
        let share = covered as f64 / EXPERIMENTS as f64;
        println!("{name}: {share}");
        assert_near(share, 0.95, 3.0 * (0.95 * 0.05 / EXPERIMENTS as f64).sqrt());
    }
}

#[test]
fn intervals_over_replications_cover_the_truth_95_times_in_100() {
    assert_covers(|study| study.replications(4).until(160.0));
}

#[test]
fn intervals_over_batches_cover_the_truth_95_times_in_100() {
    assert_covers(|study| study.batches(4).until(610.0));
}

#[test]
fn m_g_1_with_a_distribution_of_rand_distr() {
    type Desk = Frame<Station<Job, f64, rand_distr::Gamma<f64>>>;
    let build = |run: &Run| {
        let station = Station::new(1, rand_distr::Gamma::new(2.0, 0.25)?)?;
        Ok(Desk::new(Generator::new(exponential(1.0)), station, Transducer::new(run.warmup())?))
    };
    let measure = |desk: &Desk, end, metrics: &mut Metrics| {
        record_jobs(&desk.transducer.summary(end), metrics);
    };
    // Pollaczek and Khinchine, with a mean of 0.5 and a second moment of 0.375.
    assert_agrees(Study::new(Params::new(), build, measure), &[("system_time", 0.5 + 0.375)]);
}
