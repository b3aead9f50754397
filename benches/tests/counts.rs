//! The workloads give the counts that theory and other engines give, and allocate nothing.

use devs_benches::devstone::{Kind, prepare};
use devs_benches::{chain, client_server, epidemic, gpt, jackson, life, lives, named, phold, ring};
use devs_core::prelude::*;

#[test]
fn gpt_flat_and_nested_solve_every_second_job() {
    for mut run in [gpt::flat(1e4), gpt::nested(1e4), gpt::by_hand(1e4)] {
        assert_eq!(run(), 10_001);
    }
}

#[test]
fn rings_give_the_departures_that_other_engines_give() {
    for (stations, end, departures) in ring::SIZES {
        assert_eq!(ring::ours::<false>(stations, end)(), departures);
    }
}

#[test]
fn rings_and_phold_agree_with_their_hand_written_loops() {
    assert_eq!(ring::beside_idle(500, 1e3)(), ring::by_hand::<false>(8, 1e3)());
    assert_eq!(ring::ours::<true>(300, 1e8)(), ring::by_hand::<true>(300, 1e8)());
    assert_eq!(phold::ours(300, 100)(), phold::by_hand(300, 100)());
}

#[test]
fn chains_take_the_steps_of_their_hand_written_loop() {
    let steps = chain::by_hand(200, 10.0)();
    assert!(steps > 2_000);
    assert_eq!(chain::with_feedback(200, 10.0)(), steps);
    assert_eq!(chain::with_sums(200, 10.0)(), steps);
}

#[test]
fn lives_agree_with_their_hand_written_loop() {
    for alive in [10, 3_000] {
        assert_eq!(lives::ours(alive, 20_000)(), lives::by_hand(alive, 20_000)());
    }
}

#[test]
fn a_population_takes_the_memory_of_the_living() {
    let held = |lives: u64| {
        let measured = allocation_counter::measure(|| {
            let mut run = lives::ours(100, lives);
            run();
            std::mem::forget(run);
        });
        measured.bytes_current
    };
    assert!(held(200_000) < 2 * held(2_000));
}

#[test]
fn client_server_agrees_with_its_hand_written_loop() {
    let (ours, by_hand) = (client_server::ours(1e5)(), client_server::by_hand(1e5));
    assert_eq!(ours.0, by_hand.0);
    for (ours, by_hand) in ours.1.into_iter().zip(by_hand.1) {
        assert!((ours / by_hand - 1.0).abs() < 1e-9, "{ours} against {by_hand}");
    }
}

#[test]
fn devstone_counts_follow_the_formulas() {
    for (width, depth) in [(2, 1), (2, 5), (4, 4), (70, 9), (3, 1_200)] {
        let (w, d) = (width as u64, depth as u64);
        let (atomics, chained) = ((w - 1) * (d - 1) + 1, w * (w - 1) / 2 * (d - 1) + 1);
        assert_eq!(prepare(Kind::Li, width, depth)(), [atomics; 3]);
        assert_eq!(prepare(Kind::Hi, width, depth)(), [atomics, chained, chained]);
        assert_eq!(prepare(Kind::Ho, width, depth)(), [atomics, chained, chained]);
    }
    assert_eq!(prepare(Kind::HoMod, 4, 4)(), [28, 136, 349]);
    assert_eq!(prepare(Kind::HoMod, 10, 10)(), [487, 18_712, 92_764]);
    assert_eq!(prepare(Kind::HoMod, 20, 20)(), [3_972, 689_872, 4_097_389]);
}

/// Sends three messages at once, so that bags spill.
#[atomic(inputs(input: u64), outputs(out: u64))]
#[derive(Clone)]
struct Burst;

impl Atomic for Burst {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        1.0
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.out.extend(0..3);
    }
}

coupled! {
    struct Bursts { first: Burst, rest: Vec<Burst>, boxed: Box<Burst> }
    outputs { out: u64 }
    couplings {
        first.out -> rest[..].input;
        rest[..].out -> first.input, self.out;
        boxed.out -> first.input;
    }
}

fn allocations_after_warm_up<M: Model<Time = f64>>(
    builder: devs_core::Builder<M>,
    span: f64,
) -> u64 {
    let mut sim = builder.build().unwrap();
    sim.run_until(span).unwrap();
    allocation_counter::measure(|| assert_eq!(sim.run_until(2.0 * span), Ok(Stop::Horizon)))
        .count_total
}

#[test]
fn a_steady_state_allocates_nothing() {
    assert_eq!(allocations_after_warm_up(Simulator::builder(gpt::model()), 100.0), 0);
    assert_eq!(allocations_after_warm_up(Simulator::builder(ring::model::<false>(1_000)), 20.0), 0);
    assert_eq!(
        allocations_after_warm_up(Simulator::builder(client_server::model().unwrap()), 1e5),
        0
    );
    for rest in [3, 200] {
        let bursts = || {
            Simulator::builder(Bursts {
                first: Burst,
                rest: vec![Burst; rest],
                boxed: Box::new(Burst),
            })
        };
        assert_eq!(allocations_after_warm_up(bursts(), 5.0), 0);
        assert_eq!(allocations_after_warm_up(bursts().classic(), 5.0), 0);
    }
}

#[test]
fn named_lines_and_life_agree_with_their_hand_written_loops() {
    for &(stages, ours) in named::LINES {
        assert_eq!(ours(200.0)(), named::by_hand(stages, 200.0)());
    }
    assert_eq!(life::ours(40, 60)(), life::by_hand(40, 60)());
}

#[test]
fn the_epidemic_gives_cadmiums_count_in_few_bytes_a_cell() {
    for mut run in [epidemic::ours(100, 100), epidemic::by_hand(100, 100)] {
        assert_eq!(run(), 66_746);
    }
    let peak = allocation_counter::measure(|| _ = epidemic::ours(100, 150)()).bytes_max;
    let beyond_states = peak / 10_000 - 2 * size_of::<epidemic::Sir>() as u64;
    assert!(beyond_states <= 100, "{beyond_states} bytes a cell");
}

#[test]
fn jackson_agrees_with_its_hand_written_loop_and_with_theory() {
    let (ours, by_hand) = (jackson::ours(50, 4e3)(), jackson::by_hand(50, 4e3)());
    assert_eq!(ours.0, by_hand.0);
    assert!((ours.1 / by_hand.1 - 1.0).abs() < 1e-9, "{ours:?} against {by_hand:?}");
    // Five visits to an M/M/2 queue, each of 1 / (1 − ρ²).
    assert!((ours.1 / (5.0 / (1.0 - 0.7 * 0.7)) - 1.0).abs() < 0.03, "{ours:?}");
}
