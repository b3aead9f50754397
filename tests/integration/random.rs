//! Random streams depend on the seed, the replication and the path, and on nothing else.

use devs_core::Stream;
use devs_core::prelude::*;
use rand_distr::{Distribution, Exp};

#[atomic(random)]
#[derive(Clone, Default)]
struct Die(Vec<u64>);

impl Atomic for Die {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        1.0
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.0.push(cx.rng().next_u64());
    }
}

coupled! {
    struct Table { extra: Option<Die>, dice: Vec<Die> }
}

fn throws(seed: u64, replication: u64, extra: bool, dice: usize) -> Vec<u64> {
    let table = Table { extra: extra.then(Die::default), dice: vec![Die::default(); dice] };
    let mut sim = Simulator::builder(table).seed(seed).replication(replication).build().unwrap();
    sim.run_until(3.0).unwrap();
    sim.into_model().dice.remove(1).0
}

#[test]
fn a_stream_is_the_documented_one() {
    // From a separate implementation of the recipe in the documentation of `Stream`.
    let expected = [0xaea4e0c033218a39, 0xdb905f99e39564d6, 0xc4b8b1d8b7c2acf7];
    assert_eq!(throws(7, 3, false, 2), expected);
    assert_eq!(Stream::new(7, 3, "dice[1]").next_u64(), expected[0]);
}

#[test]
fn other_components_change_nothing_but_seed_and_replication_do() {
    let plain = throws(7, 3, false, 2);
    assert_eq!(throws(7, 3, true, 50), plain);
    for (seed, replication) in [(8, 3), (7, 4), (3, 7)] {
        assert_ne!(throws(seed, replication, false, 2), plain);
    }
}

#[test]
fn a_time_advance_can_draw_from_rand_distr() {
    #[atomic(random)]
    struct Poisson(u32);

    impl Atomic for Poisson {
        fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
            Exp::new(2.0).unwrap().sample(cx.rng())
        }

        fn internal(&mut self, _: &mut Context<Self>) {
            self.0 += 1;
        }
    }

    let mut sim = Simulator::new(Poisson(0)).unwrap();
    sim.run_until(5_000.0).unwrap();
    // The count has mean 10,000 and standard deviation 100.
    assert!(sim.model().0.abs_diff(10_000) < 400);
}
