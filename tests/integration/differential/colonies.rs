//! Random networks whose members come and go, against a naive simulator of their own. Every
//! transition of every atomic is compared, in order, as are those of the dead.

mod kernel;
mod life;
mod naive;

use std::collections::BTreeMap;

use devs_core::checkpoint::Saveable;
use devs_core::prelude::*;
use devs_core::{Builder, Observer, Snapshot, Transition};

use kernel::{Cell, Colony, Grown, Middle, Priority};
use life::{Genes, Step, take_log};
use naive::{Expected, Kind};

fn builder<M: Grown>(seed: u64) -> Builder<M> {
    let builder = Simulator::builder(M::grow(Genes::top(seed))).seed(seed);
    if seed % 4 == 3 { builder.classic() } else { builder }
}

/// Calls `between` after each round.
fn by_steps<M: Grown>(
    builder: Builder<M>,
    horizon: f64,
    mut between: impl FnMut(&mut Simulator<M>),
) -> (Vec<Step>, [u64; 3]) {
    take_log();
    let mut sim = builder.build().unwrap();
    while sim.next_time() <= horizon {
        sim.step().unwrap();
        between(&mut sim);
    }
    (take_log(), sim.model().totals())
}

fn restored<M: Grown + Saveable>(sim: &mut Simulator<M>) {
    let mut file = Vec::new();
    sim.save(&mut file).unwrap();
    *sim = Simulator::builder(M::grow(Genes::top(0))).restore(&file[..]).unwrap();
}

/// Lists who comes and goes, and checks that a number stays with its path.
#[derive(Default)]
struct Registrar {
    present: BTreeMap<usize, String>,
    started: usize,
    news: Vec<(bool, String)>,
}

impl Observer<f64> for Registrar {
    fn start(&mut self, model: &Snapshot<'_, f64>) {
        assert_eq!(model.number(), self.started);
        self.started += 1;
        self.present.insert(model.number(), model.path().into());
        self.news.push((true, model.path().into()));
    }

    fn leave(&mut self, model: &Snapshot<'_, f64>) {
        assert_eq!(self.present.remove(&model.number()).as_deref(), Some(model.path()));
        self.news.push((false, model.path().into()));
    }

    fn after(&mut self, model: &Snapshot<'_, f64>, _: Transition) {
        assert_eq!(self.present[&model.number()], model.path());
    }
}

fn check<M: Grown + Saveable + Clone>(seeds: std::ops::Range<u64>, kinds: &[Kind])
where
    M::Inputs: Clone,
{
    let (mut sums, are_boxed) = ([0; 3], std::any::type_name::<M>().contains("Box"));
    for seed in seeds {
        let Expected { horizon, log, totals, mut news } =
            naive::run(seed, kinds, are_boxed, seed % 4 == 3);
        let expected = (log, totals);
        (0..3).for_each(|at| sums[at] += totals[at]);

        take_log();
        let mut sim = builder::<M>(seed).build().unwrap();
        if horizon >= 0.0 {
            sim.run_until(horizon).unwrap();
        }
        assert!((take_log(), sim.model().totals()) == expected, "seed {seed}");

        let mut round = 0;
        let changed = by_steps(builder::<M>(seed), horizon, |sim| {
            round += 1;
            match round % 5 {
                0 => *sim = sim.clone(),
                2 => sim.edit(|_| ()).unwrap(),
                _ => {}
            }
        });
        assert!(changed == expected, "with clones and edits, seed {seed}");

        if seed % 5 == 0 {
            assert!(
                by_steps(builder::<M>(seed), horizon, restored) == expected,
                "restored, seed {seed}"
            );
        }
        if seed % 10 == 1 {
            // Another order may explode sooner.
            let drawn = |between: fn(&mut Simulator<M>)| {
                take_log();
                let mut sim = builder::<M>(seed).random_ties().build().unwrap();
                for _ in (0..40).take_while(|_| life::logged() < 1_000) {
                    sim.step().unwrap();
                    between(&mut sim);
                }
                take_log()
            };
            assert!(drawn(|_| {}) == drawn(restored), "with random ties, seed {seed}");
        }

        let mut sim = builder::<M>(seed).observer(Registrar::default()).build().unwrap();
        if horizon >= 0.0 {
            sim.run_until(horizon).unwrap();
        }
        assert!(take_log() == expected.0, "observed, seed {seed}");
        let mut seen = std::mem::take(&mut sim.observer_mut().news);
        seen.sort();
        news.sort();
        assert!(seen == news, "seed {seed}");
    }
    let [joined, left, dropped] = sums;
    assert!(joined > 200 && left > 50 && dropped > 20, "too quiet to prove much: {sums:?}");
}

#[test]
fn atomic_members_agree() {
    check::<Colony<Cell>>(0..80, &[Kind::Parallel]);
}

#[test]
fn nested_populations_agree() {
    check::<Colony<Colony<Cell>>>(100..160, &[Kind::Parallel; 2]);
}

#[test]
fn populations_under_select_agree() {
    check::<Middle<Priority<Cell>>>(200..260, &[Kind::Middle, Kind::Priority]);
}

#[test]
fn boxed_members_three_levels_deep_agree() {
    let kinds = [Kind::Parallel, Kind::Middle, Kind::Parallel];
    check::<Colony<Box<Middle<Box<Colony<Cell>>>>>>(300..350, &kinds);
}
