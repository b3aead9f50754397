//! The examples with randomness.

use devs_core::prelude::*;
use devs_lab::Estimate;

use crate::assert_near;
use crate::programs::{client_server, ping_pong, stop_and_wait};

#[test]
fn strokes_per_time_tend_to_the_reciprocal_of_the_mean_hold() {
    // By the renewal theorem, the rate's standard deviation is √(σ² / (μ³ t)).
    let (mean, variance, end) = (0.65_f64, 1.1 * 1.1 / 12.0, 50_000.0);
    let deviation = (variance / (mean.powi(3) * end)).sqrt();
    assert_near(ping_pong::strokes_per_time(end).unwrap(), 1.0 / mean, 4.0 * deviation);
}

#[test]
fn a_player_ignores_a_second_ball() {
    let mut sim = Simulator::new(ping_pong::Player { has_ball: true, strokes: 0 }).unwrap();
    let planned = sim.next_time();
    sim.inject(0.05, |input| input.receive.send(())).unwrap();
    sim.run().unwrap();
    assert_eq!((sim.now(), sim.model().strokes), (planned, 1));
}

/// Four standard errors of a published 20-run mean, plus its rounding to two places.
fn allowance(deviation_of_one_run: f64) -> f64 {
    4.0 * deviation_of_one_run / 20_f64.sqrt() + 0.005
}

#[test]
fn client_server_gives_the_published_table() {
    // Queue length and system time, each with one run's deviation; throughput; utilization.
    let published = [
        ((589.00, 26.0), (2927.33, 84.0), 0.08, 0.83),
        ((173.79, 25.0), (873.86, 110.0), 0.17, 0.83),
        ((1.65, 0.26), (18.30, 1.2), 0.20, 0.67),
        ((0.71, 0.047), (13.54, 0.18), 0.20, 0.50),
        ((0.58, 0.024), (12.86, 0.074), 0.20, 0.40),
    ];
    let results = client_server::study().run().unwrap();
    assert_eq!(results.scenarios().len(), published.len());
    for (scenario, (queue, time, throughput, utilization)) in
        results.scenarios().iter().zip(published)
    {
        let metric = |name| scenario.metric(name).unwrap();
        for (name, (mean, deviation)) in [("queue_length", queue), ("system_time", time)] {
            assert_eq!(metric(name).n(), 20);
            assert_near(metric(name).mean(), mean, allowance(deviation));
        }
        for (name, mean) in [("throughput", throughput), ("utilization", utilization)] {
            let deviation = metric(name).variance().unwrap().sqrt();
            assert_near(metric(name).mean(), mean, allowance(deviation));
        }
    }
}

#[test]
fn the_lowest_of_five_servers_are_the_busiest() {
    let run = |replication| {
        let builder = Simulator::builder(client_server::model(5, 0.0).unwrap());
        let mut sim = builder.replication(replication).build().unwrap();
        sim.run_until(10_000.0).unwrap();
        sim.into_model().model.servers
    };
    let runs: Vec<_> = (0..20).map(run).collect();
    for (server, published) in [0.61, 0.53, 0.42, 0.29, 0.165].into_iter().enumerate() {
        let busy = runs.iter().map(|servers| servers[server].probe().mean(10_000.0).unwrap());
        let busy = Estimate::new(busy, 0.95).unwrap();
        assert_near(busy.mean(), published, allowance(busy.variance().unwrap().sqrt()));
    }
}

#[test]
fn stop_and_wait_has_the_throughput_of_renewal_theory() {
    // A try that succeeds takes 1 + 10 + 10 ms, and one that fails 1 ms and the timeout. The
    // timeout of 20 ms meets the acknowledgement exactly, and must not cause a resend.
    let (losses, timeouts) = ([0.0, 0.1, 0.3], [0.02, 0.05]);
    let study = stop_and_wait::study().set("loss", losses).set("timeout", timeouts);
    let results = study.until(ExactTime::from_secs(20)).run().unwrap();
    assert_eq!(results.scenarios().len(), 6);
    let cases = losses.into_iter().flat_map(|loss| timeouts.map(|timeout| (loss, timeout)));
    for (scenario, (loss, timeout)) in results.scenarios().iter().zip(cases) {
        let tries = 1.0 / ((1.0 - loss) * (1.0 - loss));
        let rate = 1.0 / (0.021 + (tries - 1.0) * (0.001 + timeout));
        for (name, theory) in [("delivered_per_second", rate), ("sent_per_second", tries * rate)] {
            let estimate = scenario.metric(name).unwrap();
            // Four standard errors, and the one packet that the end of the run cuts off.
            let tolerance = 4.0 * (estimate.variance().unwrap() / 20.0).sqrt() + 1.0 / 20.0;
            assert!(tolerance < 0.1 * theory, "`{name}` is too vague");
            assert_near(estimate.mean(), theory, tolerance);
        }
    }
}
