//! Random networks, run by the kernel and by a naive simulator that shares no code with it.
//!
//! An atomic's state is a hash of everything that ever happened to it, and decides all it does
//! next. So one wrong bit anywhere changes the rest of the trajectory.

mod brain;
#[cfg(feature = "check")]
mod checker;
mod colonies;
mod kernel;
mod mesh;
mod naive;
mod spec;

use devs_core::prelude::*;
use devs_core::{Observer, Snapshot, Stream, Transition};

use brain::{Delays, Event, Message};
use kernel::Net;
use mesh::{Mesh, Pair};
use spec::{Shape, Spec};

const HORIZON: f64 = 12.0;

#[derive(Debug, PartialEq)]
struct Trajectory {
    outputs: Vec<(f64, Vec<Message>)>,
    events: Vec<Vec<Event>>,
}

struct Case {
    seed: u64,
    spec: Spec,
    classic: bool,
    injections: Vec<(f64, Vec<Message>)>,
}

impl Case {
    fn new(seed: u64, spec: impl FnOnce(&mut Stream) -> Spec) -> Self {
        let rng = &mut Stream::new(seed, 0, "case");
        let mut times: Vec<_> = (0..4).map(|_| f64::from(rng.random_range(0..40)) / 4.0).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let mut bag = || (0..2).map(|_| (rng.random_range(0..2), rng.random())).collect();
        let injections = times.into_iter().map(|time| (time, bag())).collect();
        Self { seed, spec: spec(rng), classic: seed % 4 == 3, injections }
    }

    fn expected(&self) -> Trajectory {
        let (outputs, events) = naive::run(&self.spec, self.classic, &self.injections, HORIZON);
        Trajectory { outputs, events }
    }

    fn simulator<M: Net, O: Observer<f64>>(&self, observer: O) -> Simulator<M, O> {
        let builder = Simulator::builder(M::from_spec(&self.spec)).observer(observer);
        if self.classic { builder.classic() } else { builder }.build().unwrap()
    }

    /// Runs to the horizon, calling `between` to move towards each injection in its own way.
    fn actual<M: Net, O: Observer<f64>>(
        &self,
        mut sim: Simulator<M, O>,
        mut between: impl FnMut(&mut Simulator<M, O>, f64, &mut dyn FnMut(f64, &mut M::Outputs)),
    ) -> Trajectory {
        let mut outputs = Vec::new();
        let mut collect = |time, out: &mut M::Outputs| outputs.push((time, M::read(out)));
        for (time, bag) in &self.injections {
            between(&mut sim, *time, &mut collect);
            sim.inject_with(*time, |input| M::write(input, bag), &mut collect).unwrap();
        }
        between(&mut sim, HORIZON, &mut collect);
        sim.run_until_with(HORIZON, &mut collect).unwrap();
        let mut events = Vec::new();
        sim.model().events(&mut events);
        Trajectory { outputs, events }
    }

    /// Compares one run, a run in pieces with clones swapped in, and a run by steps.
    fn check<M: Net<Inputs: Clone> + Clone>(&self) -> usize {
        let (expected, seed) = (self.expected(), self.seed);
        assert!(self.actual(self.simulator::<M, _>(()), |_, _, _| {}) == expected, "seed {seed}");

        let pieces = self.actual(self.simulator::<M, _>(()), |sim, until, collect| {
            while sim.now() + 0.75 < until {
                *sim = sim.clone();
                sim.run_until_with(sim.now() + 0.75, &mut *collect).unwrap();
            }
        });
        assert!(pieces == expected, "in pieces, seed {seed}");

        let steps = self.actual(self.simulator::<M, _>(()), |sim, until, collect| {
            for round in 0.. {
                let next = sim.next_time();
                if next >= until {
                    break;
                }
                if round % 7 == 3 {
                    *sim = sim.clone();
                }
                assert_eq!(sim.step_with(&mut *collect), Ok(Stop::Stepped));
                assert_eq!(sim.now(), next);
            }
        });
        assert!(steps == expected, "by steps, seed {seed}");
        expected.events.iter().map(Vec::len).sum()
    }
}

fn check_nested(seeds: std::ops::Range<u64>, shape: Shape) -> Vec<usize> {
    let cases: Vec<_> =
        seeds.map(|seed| Case::new(seed, |rng| spec::wrapped(spec::nested(rng, shape)))).collect();
    let events: usize = cases.iter().map(Case::check::<kernel::Sub>).sum();
    let sizes: Vec<_> = cases.iter().map(|case| case.spec.atomics()).collect();
    assert!(events > 10 * sizes.iter().sum::<usize>(), "the networks are too quiet to prove much");
    sizes
}

#[test]
fn small_parallel_networks_agree() {
    let sizes = check_nested(0..120, Shape { depth: 2, atoms: 2, subs: 1, selects: false });
    assert!(sizes.iter().all(|&size| size <= 16));
}

#[test]
fn small_networks_with_select_agree() {
    check_nested(200..320, Shape { depth: 2, atoms: 3, subs: 1, selects: true });
}

#[test]
fn large_parallel_networks_agree() {
    let sizes = check_nested(400..424, Shape { depth: 2, atoms: 40, subs: 3, selects: false });
    assert!(sizes.iter().any(|&size| size > 128));
}

#[test]
fn large_networks_with_select_agree() {
    let sizes = check_nested(600..624, Shape { depth: 3, atoms: 14, subs: 2, selects: true });
    assert!(sizes.iter().any(|&size| size > 64));
}

#[test]
fn an_empty_edit_or_a_checkpoint_at_every_round_changes_nothing() {
    for seed in 2000..2016 {
        let shape = Shape { depth: 2, atoms: 3, subs: 1, selects: seed % 2 == 0 };
        let case = Case::new(seed, |rng| spec::wrapped(spec::nested(rng, shape)));
        let edited: fn(&mut Simulator<kernel::Sub>) = |sim| sim.edit(|_| ()).unwrap();
        let restored: fn(&mut Simulator<kernel::Sub>) = |sim| {
            let mut file = Vec::new();
            sim.save(&mut file).unwrap();
            *sim = Simulator::builder(sim.model().clone()).restore(&file[..]).unwrap();
        };
        for change in [edited, restored] {
            let actual = case.actual(case.simulator(()), |sim, until, collect| {
                while sim.next_time() < until {
                    change(sim);
                    sim.step_with(&mut *collect).unwrap();
                }
            });
            assert!(actual == case.expected(), "seed {seed}");
        }
    }
}

/// Three named atomics take the rounds that are specialized for one imminent model.
#[test]
fn named_components_agree() {
    for seed in 800..950 {
        Case::new(seed, spec::trio).check::<kernel::Trio<kernel::Atom>>();
    }
}

/// `widths` has the most peers of a mesh at each level.
fn check_meshes<M: Net<Inputs: Clone> + Clone>(
    seeds: std::ops::Range<u64>,
    widths: &[usize],
    pairs: bool,
) {
    let (mut events, mut atomics) = (0, 0);
    for seed in seeds {
        let delays = [Delays::Mixed, Delays::Distinct, Delays::Clocked][seed as usize % 3];
        let case = Case::new(seed, |rng| mesh::random(rng, widths, pairs, delays));
        events += case.check::<M>();
        atomics += case.spec.atomics();
    }
    assert!(events > 5 * atomics, "the networks are too quiet to prove much");
}

#[test]
fn addressed_atomics_agree() {
    check_meshes::<Mesh<kernel::Atom>>(1400..1460, &[6], false);
    check_meshes::<Mesh<kernel::Atom>>(1500..1512, &[150], false);
}

#[test]
fn addressed_coupled_models_agree() {
    check_meshes::<Mesh<Pair>>(1600..1660, &[5], true);
}

#[test]
fn a_message_that_is_addressed_back_into_its_box_keeps_its_order() {
    check_meshes::<Mesh<Box<Pair>>>(1700..1760, &[3], true);
}

/// With ten lanes, the lone rounds are called and not inlined.
#[test]
fn addresses_across_levels_agree() {
    check_meshes::<Mesh<Mesh<Mesh<Mesh<Pair>>>>>(1800..1824, &[2, 2, 3, 3], true);
}

#[test]
fn a_probe_that_sends_changes_nothing_for_its_model() {
    for seed in (1000..1200).filter(|seed| seed % 4 != 3) {
        let case = Case::new(seed, spec::trio);
        case.check::<kernel::Trio<kernel::ProbedAtom>>();
    }
}

#[test]
fn an_observer_changes_nothing_and_sees_every_transition_and_message() {
    struct Count<'a>(&'a mut usize, &'a mut usize);

    impl Observer<f64> for Count<'_> {
        fn received(&mut self, _: &Snapshot<'_, f64>, _: &devs_core::Message<'_>) {
            *self.1 += 1;
        }

        fn after(&mut self, _: &Snapshot<'_, f64>, kind: Transition) {
            // The default confluent transition leaves an internal event and an external one.
            *self.0 += if kind == Transition::Confluent { 2 } else { 1 };
        }
    }

    for seed in 1300..1330 {
        let case = Case::new(seed, spec::trio);
        let (mut count, mut received) = (0, 0);
        let sim = case.simulator::<kernel::Trio<kernel::Atom>, _>(Count(&mut count, &mut received));
        let (actual, expected) = (case.actual(sim, |_, _, _| {}), case.expected());
        assert!(actual == expected, "seed {seed}");
        assert_eq!(count, expected.events.iter().flatten().count());
        assert_eq!(
            received,
            expected.events.iter().flatten().map(|event| event.messages).sum::<usize>()
        );
    }
}
