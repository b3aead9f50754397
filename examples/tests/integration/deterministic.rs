//! The reference models without randomness, whose answers are exact.

use devs_core::{Ports, prelude::*};
use devs_lab::Estimate;

use crate::assert_near;
use crate::programs::vending_machine::{Machine, MachineOutputs, SecondDollar};
use crate::programs::*;

#[test]
fn the_timer_emits_every_3_3() {
    let ticks = timer::ticks_until(20.0).unwrap();
    assert_eq!(ticks.len(), 6);
    (1..).zip(ticks).for_each(|(n, time)| assert_near(time, 3.3 * f64::from(n), 1e-12));
}

#[test]
fn the_vending_machine_gives_the_reference_scenario_in_every_variant() {
    let study = vending_machine::study(true).set("second_dollar", ["ignore", "restart", "resume"]);
    let results = study.run().unwrap();
    assert_eq!(results.scenarios().len(), 3);
    for scenario in results.scenarios() {
        let names = ["dollar_back_at", "drink_at", "idle", "waiting", "dispensing"];
        let found = names.map(|name| scenario.metric(name).unwrap().mean());
        assert_eq!(found, [20.0, 30.0, 0.45, 0.50, 0.05]);
    }
}

#[test]
fn the_vending_machine_is_idle_without_its_customer() {
    let results = vending_machine::study(false).run().unwrap();
    assert_eq!(results.scenarios()[0].metric("idle").unwrap().mean(), 1.0);
}

/// Types each (time, "port value") into a machine, and returns what comes out as "time message".
fn vend(variant: SecondDollar, typed: &[(f64, &str)]) -> Vec<String> {
    let mut sim = Simulator::new(Machine::new(variant)).unwrap();
    let mut seen = Vec::new();
    let mut note = |time, out: &mut MachineOutputs| {
        out.for_each(|message| seen.push(format!("{time} {message}")));
    };
    for &(time, text) in typed {
        let (port, value) = text.split_once(' ').unwrap_or((text, ""));
        sim.inject_with(time, |input| input.send_text(port, value).unwrap(), &mut note).unwrap();
    }
    sim.run_until_with(100.0, note).unwrap();
    seen
}

#[test]
fn a_second_dollar_is_ignored_or_handed_back() {
    let typed = [(5.0, "dollar"), (12.0, "dollar")];
    assert_eq!(vend(SecondDollar::Ignore, &typed), ["20 dollar: ()"]);
    assert_eq!(vend(SecondDollar::Restart, &typed), ["12 dollar: ()", "27 dollar: ()"]);
    assert_eq!(vend(SecondDollar::Resume, &typed), ["12 dollar: ()", "20 dollar: ()"]);
}

#[test]
fn other_input_leaves_the_vending_machines_countdown_alone() {
    let typed = [
        (1.0, "button cola"),
        (5.0, "dollar"),
        (8.0, "button water"),
        (9.0, "button cola"),
        (9.5, "dollar"),
    ];
    assert_eq!(vend(SecondDollar::Ignore, &typed), ["10 drink: Water"]);
}

/// Period, solved, throughput, and the time of the transducer's last input.
const GPT: [(f64, u64, f64, f64); 5] = [
    (25.0, 4, 0.04, 90.0),
    (20.0, 5, 0.05, 95.0),
    (15.0, 6, 0.06, 90.0),
    (10.0, 5, 0.05, 95.0),
    (5.0, 6, 0.06, 95.0),
];

#[test]
fn gpt_gives_its_table_flat_nested_and_classic() {
    for (period, solved, throughput, last_input) in GPT {
        let (flat, found_last_input) = gpt::run_flat(period).unwrap();
        assert_eq!((flat.solved, flat.throughput), (solved, Some(throughput)), "period {period}");
        assert_eq!((flat.system_time.min(), flat.system_time.max()), (Some(15.0), Some(15.0)));
        assert_eq!(found_last_input, last_input);
        assert_eq!(gpt::run_nested(period, false).unwrap(), flat);
        assert_eq!(gpt::run_nested(period, true).unwrap(), flat);
    }
}

#[test]
fn gpt_loses_every_second_job_with_the_frame_first() {
    assert_eq!(gpt::run_frame_first(15.0).unwrap().solved, 3);
}

#[test]
fn gpt_can_wait_for_start_and_ends_on_stop() {
    let mut frame = gpt::frame(25.0).unwrap();
    frame.generator = frame.generator.wait_for_start();
    let nested = gpt::Nested { frame, processor: gpt::processor().unwrap() };
    let mut sim = Simulator::new(nested).unwrap();
    sim.inject(40.0, |input| input.start.send(())).unwrap();
    assert_eq!(sim.run(), Ok(Stop::Idle));

    // Jobs at 40, 65 and 90, of which the last is finished after the report.
    let summary = sim.model().frame.transducer.summary(sim.now());
    assert_eq!((sim.now(), summary.arrived, summary.solved), (105.0, 3, 2));
}

#[test]
fn instrumented_gpt_shows_the_lost_jobs_and_changes_nothing() {
    let mut sim = Simulator::new(gpt::instrumented(10.0).unwrap()).unwrap();
    let (mut lost, mut dropped) = (Vec::new(), Vec::new());
    sim.run_until_with(100.0, |time, out| {
        lost.extend(out.lost.drain().map(|job| (time, job.created)));
        dropped.extend(out.dropped_so_far.drain().map(|count| (time, count)));
    })
    .unwrap();
    assert_eq!(lost, [10.0, 30.0, 50.0, 70.0, 90.0].map(|time| (time, time)));
    assert_eq!(dropped, [(15.0, 1), (35.0, 2), (55.0, 3), (75.0, 4), (95.0, 5)]);
    let summary = sim.model().frame.transducer.summary(100.0);
    assert_eq!((summary.arrived, summary.solved, summary.lost, summary.in_system), (10, 5, 5, 0));
}

#[test]
fn the_adjustable_generator_follows_its_inputs() {
    let expected = [0, 10, 20, 25, 30, 38, 46, 49, 51, 53, 55, 62].map(f64::from);
    assert_eq!(adjustable_generator::job_times().unwrap(), expected);
}

#[test]
fn three_processors_give_each_jobs_turnaround() {
    let [class_1, class_2] = three_processors::turnarounds(300.0).unwrap();
    assert_eq!(class_1, [&[15.0; 9][..], &[16.0, 17.0, 18.0, 19.0, 20.0]].concat());
    assert_eq!(class_2, [&[24.0, 23.0, 22.0, 21.0, 20.0, 19.0, 18.0][..], &[17.0; 6]].concat());
}

#[test]
fn the_monorail_gives_the_published_shares() {
    use monorail::Phase::*;

    let published = [
        [0.59, 0.00, 0.19, 0.01, 0.20, 0.00, 0.01],
        [0.19, 0.02, 0.19, 0.40, 0.19, 0.01, 0.00],
        [0.40, 0.20, 0.00, 0.20, 0.20, 0.00, 0.00],
        [0.39, 0.21, 0.00, 0.20, 0.19, 0.01, 0.00],
    ];
    let states = [Empty, Loading, Sending, Waiting].map(|phase| [(phase, true), (phase, false)]);
    let ring = monorail::run(false, false).unwrap();
    for (i, row) in published.into_iter().enumerate() {
        let shares = ring.stations[i].probe();
        for (state, share) in states.as_flattened().iter().zip(row) {
            assert_eq!(shares.share(state, 1000.0), Some(share), "station {i}, {state:?}");
        }
        assert_near(shares.shares(1000.0).map(|(_, share)| share).sum(), 1.0, 1e-12);
    }
}

#[test]
fn the_forgetful_monorail_collides_under_one_priority_only() {
    assert_eq!(monorail::run(true, false).unwrap().collisions(), [1]);
    assert_eq!(monorail::run(true, true).unwrap().collisions(), [0; 0]);
}

#[test]
fn the_reference_interval_has_its_mean_variance_and_half_width() {
    let runs = [12.0, 15.0, 16.8, 18.9, 9.5, 14.9, 15.8, 15.5, 5.0, 10.9];
    let estimate = Estimate::new(runs, 0.90).unwrap();
    assert_near(estimate.mean(), 13.43, 1e-12);
    assert_near(estimate.variance().unwrap(), 16.7512, 5e-5);
    assert_near(estimate.half_width().unwrap(), 2.3725, 5e-5);
}
