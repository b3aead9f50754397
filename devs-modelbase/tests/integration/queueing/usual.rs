//! The measures that the lean parts keep by path.

use std::collections::BTreeMap;

use devs_core::measure::Setup;
use devs_core::prelude::*;
use devs_modelbase::queueing::Facility;
use devs_modelbase::*;

use super::{Outcome, exponential, figures, framed, measured};
use crate::{assert_near, constant};

/// Its jobs come at the times 0, 1, 2 and 3.
fn four_jobs<M: System>(model: M) -> BTreeMap<String, f64> {
    let jobs = Generator::new(constant(1.0)).first_after(0.0).unwrap().limit(4);
    figures(&measured(framed(jobs, model), 20.0))
}

#[track_caller]
fn assert_figures(found: &BTreeMap<String, f64>, expected: &[(&str, f64)]) {
    for (name, value) in expected {
        assert!((found[*name] - value).abs() < 1e-12, "{name} is {}, not {value}", found[*name]);
    }
}

#[test]
fn one_server_that_takes_four_is_measured_alike_in_every_form() -> Outcome {
    // They wait 0, 3, 6 and 9.
    let expected = [
        ("generator.throughput", 0.2),
        ("model.throughput", 0.2),
        ("model.utilization", 0.8),
        ("model.wait", 4.5),
        ("model.queue_length", 0.9),
        ("transducer.system_time", 8.5),
        ("transducer.system_time[0]", 8.5),
        ("transducer.in_system", 1.7),
        ("transducer.lost", 0.0),
    ];
    assert_figures(&four_jobs(BufferedProcessor::new(constant(4.0))), &expected);
    assert_figures(&four_jobs(Facility::new(1, constant(4.0))?), &expected);
    let station = Station::new(1, constant(4.0))?;
    assert_figures(&four_jobs(Probed::new(station.clone(), Utilization::new(0.0)?)), &expected);
    assert_figures(&four_jobs(station.order(Order::Lifo)), &expected);

    let cluster =
        Cluster::new(Dispatcher::new(1, constant(0.0))?, vec![Server::new(constant(4.0))]);
    let expected = [
        ("model.buffer.wait", 4.5),
        ("model.buffer.queue_length", 0.9),
        ("model.servers[0].utilization", 0.8),
        ("model.servers[0].throughput", 0.2),
    ];
    assert_figures(&four_jobs(cluster), &expected);
    let expected = [("model.in_system", 0.8), ("model.throughput", 0.2)];
    assert_figures(&four_jobs(Delay::new(constant(4.0))), &expected);
    Ok(())
}

#[test]
fn losses_are_a_share_of_the_jobs() -> Outcome {
    let expected = [("model.lost", 0.5), ("model.utilization", 0.15), ("transducer.lost", 0.5)];
    assert_figures(&four_jobs(Processor::new(constant(1.5))), &expected);
    assert_figures(&four_jobs(Station::new(1, constant(1.5))?.capacity(1)?), &expected);
    Ok(())
}

coupled! {
    struct Ends { jobs: Generator, sink: Sink, numbers: Collector }
    couplings {
        jobs.job -> sink.job;
        jobs.job -> numbers.value with |job| job.created;
    }
}

#[test]
fn the_ends_of_a_line_report_too() -> Outcome {
    let jobs = Generator::new(constant(2.0));
    let ends = Ends { jobs, sink: Sink::new(), numbers: Collector::new(0.0)? };
    let found = figures(&measured(ends, 10.0));
    assert_figures(&found, &[("sink.throughput", 0.5), ("numbers.value", 6.0)]);
    Ok(())
}

#[test]
fn measuring_changes_no_run_and_agrees_with_the_probes() -> Outcome {
    let (warmup, end, urgency) = (100.0, 2_000.0, vec![1.0, 0.0]);
    let station = Station::new(2, exponential(1.8))?.capacity(8)?;
    for station in [station.clone(), station.priority(move |job: &Job| urgency[job.class])] {
        let probes = Both(Utilization::new(warmup)?, QueueLength::new(warmup)?);
        let jobs = Generator::new(exponential(1.0)).classes([(0, 1.0), (1, 1.0)])?;
        let frame = Frame::new(jobs, Probed::new(station, probes), Transducer::new(warmup)?);
        let mut plain = Simulator::new(frame.clone())?;
        let mut sim = Simulator::builder(frame).measure(Setup::new().warmup(warmup)).build()?;
        plain.run_until(end)?;
        sim.run_until(end)?;

        let [summary, other] = [&plain, &sim].map(|s| s.model().transducer.class_summary(1, end));
        assert_eq!(summary, other);
        let (found, Both(utilization, queue)) = (figures(&sim), plain.model().model.probe());
        assert_near(found["model.utilization"], utilization.mean(end).unwrap(), 1e-9);
        assert_near(found["model.queue_length"], queue.mean(end).unwrap(), 1e-9);
        assert_near(found["transducer.system_time[1]"], summary.system_time.mean().unwrap(), 1e-9);
        assert_near(found["transducer.throughput[1]"], summary.throughput.unwrap(), 1e-9);
    }
    Ok(())
}

#[test]
fn orders_and_routes_take_closures_that_capture() -> Outcome {
    let table = std::sync::Arc::new([2, 0, 1, 0]);
    let key = move |job: &Job| table[job.id as usize];
    let jobs = || (0..4).map(|id| (0.0, super::job(id, 0)));
    let served = |station: Station| -> Vec<u64> {
        let read =
            |out: &mut StationOutputs<_, _, _>| out.done.drain().map(|j: Job| j.id).collect();
        let (seen, _) = crate::play(station, jobs(), |i, job| i.job.send(job), read, 9.0).unwrap();
        seen.into_iter().map(|(_, id)| id).collect()
    };
    let (station, priority) = (Station::new(1, constant(1.0))?, key.clone());
    assert_eq!(served(station.clone().priority(move |job| priority(job) as f64)), [1, 3, 2, 0]);
    assert_eq!(served(station.round_robin(key.clone())), [1, 2, 0, 3]);

    let read =
        |out: &mut RouterOutputs<Job, f64>| vec![out.job.drain().map(|m| m.0).collect::<Vec<_>>()];
    let (seen, _) = crate::play(Router::from_fn(key), jobs(), |i, job| i.job.send(job), read, 9.0)?;
    assert_eq!(seen, [(0.0, vec![2, 0, 1, 0])]);
    Ok(())
}

#[test]
fn skewed_variables_have_their_moments_and_their_shape() -> Outcome {
    let half_pi = std::f64::consts::FRAC_PI_2;
    // Mean, standard deviation, and a value with the share of draws below it.
    let cases = [
        (Variable::lognormal(4.0, 3.0)?, 4.0, 3.0, (3.2, 0.5)),
        (Variable::gamma(2.0, 2_f64.sqrt())?, 2.0, 2_f64.sqrt(), (1.0, 1.0 - 2.0 / 1_f64.exp())),
        (Variable::erlang(3, 6.0)?, 6.0, 12_f64.sqrt(), (2.0, 1.0 - 2.5 / 1_f64.exp())),
        (
            Variable::weibull(2.0, 2.0)?,
            (2.0 * half_pi).sqrt(),
            (4.0 - 2.0 * half_pi).sqrt(),
            (2.0, 0.632),
        ),
    ];
    for (variable, mean, std_dev, (value, share)) in cases {
        let (mut rng, mut tally) = (devs_core::Stream::new(0, 0, ""), Tally::new());
        let draws: Vec<f64> = (0..40_000).map(|_| rng.sample(&variable)).collect();
        tally.extend(draws.iter().copied());
        assert_near(tally.mean().unwrap(), mean, 0.02 * std_dev);
        assert_near(tally.std_dev().unwrap(), std_dev, 0.04 * std_dev);
        assert_near(draws.iter().filter(|&&draw| draw < value).count() as f64 / 4e4, share, 0.01);
    }
    let refused = [
        (Variable::lognormal(0.0, 1.0), "mean"),
        (Variable::lognormal(1e-200, 1e200), "std_dev"),
        (Variable::gamma(1.0, f64::NAN), "std_dev"),
        (Variable::gamma(1e250, 1e300), "mean"),
        (Variable::erlang(0, 1.0), "phases"),
        (Variable::weibull(-1.0, 1.0), "shape"),
    ];
    refused
        .into_iter()
        .for_each(|(result, name)| assert_eq!(result.unwrap_err().parameter(), name));
    Ok(())
}
