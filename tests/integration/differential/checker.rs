//! The checker on small random networks, against a brute-force search of the naive simulator. The
//! expected answers come from fixed points over that search's states, and use no graph algorithm.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use devs_core::Stream;
use devs_lab::check::{Checker, Delay, Space};

use super::brain::Delays;
use super::kernel::{Net, Part, Sub};
use super::naive::brute_force::{self, State};
use super::spec::{self, Shape, Spec};

const STEP: f64 = 1.5;
const NEVER: f64 = f64::INFINITY;

fn brains(network: &Sub) -> Vec<u64> {
    let mut histories = Vec::new();
    network.events(&mut histories);
    histories.iter().map(|history| history[0].state).collect()
}

impl PartialEq for Sub {
    fn eq(&self, other: &Self) -> bool {
        brains(self) == brains(other)
    }
}

impl Eq for Sub {}

impl Hash for Sub {
    fn hash<H: Hasher>(&self, state: &mut H) {
        brains(self).hash(state);
    }
}

fn make_finite(spec: &mut Spec) {
    match spec {
        Spec::Atom { temper, .. } => temper.delays = Delays::Finite,
        Spec::Net { children, .. } => children.iter_mut().for_each(make_finite),
    }
}

/// Applies `rule` to each state until nothing changes.
fn settle<V: Copy + PartialEq>(
    states: &[State],
    start: V,
    rule: impl Fn(usize, &[V]) -> V,
) -> Vec<V> {
    let (mut values, mut is_settled) = (vec![start; states.len()], false);
    while !is_settled {
        is_settled = true;
        for at in (0..states.len()).rev() {
            let value = rule(at, &values);
            is_settled &= std::mem::replace(&mut values[at], value) == value;
        }
    }
    values
}

/// For each state, the least sum of `cost` on a way to a `goal`.
fn least(
    states: &[State],
    goal: impl Fn(&State) -> bool,
    cost: fn(&State, bool) -> f64,
) -> Vec<f64> {
    settle(states, NEVER, |at, rest| {
        let ways =
            states[at].next.iter().map(|&(to, is_round)| cost(&states[at], is_round) + rest[to]);
        if goal(&states[at]) { 0.0 } else { ways.fold(NEVER, f64::min) }
    })
}

/// For each state, the greatest time to a `goal`.
fn greatest(states: &[State], goal: impl Fn(&State) -> bool) -> Vec<f64> {
    settle(states, NEVER, |at, rest| {
        let slowest = states[at].next.iter().map(|&(to, _)| rest[to]).fold(0.0, f64::max);
        if goal(&states[at]) { 0.0 } else { states[at].wait + slowest }
    })
}

/// Compares every answer, and returns which kinds of answer came up.
fn compare(space: &Space<Sub>, states: &[State], seed: u64) -> [bool; 5] {
    let views = space.states().map(|(network, remaining)| {
        brains(network).into_iter().zip(remaining.into_iter().map(f64::to_bits)).collect()
    });
    let expected: BTreeSet<_> = states.iter().map(|state| state.view.clone()).collect();
    assert!(views.collect::<BTreeSet<_>>() == expected, "seed {seed}");

    let rounds_to = |goal: &dyn Fn(&State) -> bool| {
        let rounds = least(states, goal, |_, is_round| is_round.into())[0];
        rounds.is_finite().then_some(rounds as usize)
    };
    let rounds_of = |verdict: devs_lab::check::Verdict<Sub>| {
        assert!(verdict.is_proved() || verdict.counterexample().is_some(), "seed {seed}");
        verdict.counterexample().map(|run| run.rounds())
    };
    let rests = rounds_to(&|state| state.view.iter().all(|&(_, left)| left == NEVER.to_bits()));
    assert_eq!(rounds_of(space.never_rests()), rests, "seed {seed}");
    let last: Vec<_> = states[states.len() - 1].view.iter().map(|&(brain, _)| brain).collect();
    let to_last =
        rounds_to(&|state| state.view.iter().map(|&(brain, _)| brain).eq(last.iter().copied()));
    assert_eq!(rounds_of(space.never(|network| brains(network) == last)), to_last, "seed {seed}");
    let loops = greatest(states, |state| state.wait > 0.0).contains(&NEVER);
    assert_eq!(rounds_of(space.never_loops_in_zero_time()).is_some(), loops, "seed {seed}");

    let [from, to] = [0, 1].map(|value| move |state: &State| state.view[0].0 == value);
    let first_is = |value| move |network: &Sub| brains(network)[0] == value;
    let (fastest, slowest) = (least(states, to, |state, _| state.wait), greatest(states, to));
    let recurs = !slowest.contains(&NEVER);
    assert_eq!(rounds_of(space.always_again(first_is(1))).is_none(), recurs, "seed {seed}");

    let entered = states.iter().filter(|state| !from(state)).flat_map(|state| &state.next);
    let starts = entered.map(|&(at, _)| at).chain([0]).filter(|&at| from(&states[at]));
    let span =
        starts.map(|at| (fastest[at], slowest[at])).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let delay =
        span.map_or(Delay::NeverStarts, |(least, greatest)| Delay::Between { least, greatest });
    assert_eq!(space.delay(first_is(0), first_is(1)), delay, "seed {seed}");
    let varies = span.is_some_and(|(least, greatest)| least < greatest && greatest < NEVER);
    [rests.is_some(), loops, recurs, varies, states.len() > 100]
}

#[test]
fn the_checker_finds_the_states_and_the_answers_of_a_brute_force_search() {
    let (mut cases, mut counts) = (0, [0; 5]);
    for seed in 0..400 {
        let shape = Shape { depth: 1, atoms: 2, subs: 1, selects: seed % 2 == 1 };
        let mut spec = spec::wrapped(spec::nested(&mut Stream::new(seed, 0, "finite"), shape));
        if !(2..=4).contains(&spec.atomics()) {
            continue;
        }
        make_finite(&mut spec);
        let (classic, inputs) = (seed % 5 == 4, &[(0, 1), (1, 2)][..seed as usize % 3]);
        let mut checker = Checker::new(Sub::from_spec(&spec)).max_states(400);
        for &input in inputs {
            checker = checker.tick(STEP).input("some", move |ports| Sub::write(ports, &[input]));
        }
        let space = if classic { checker.classic() } else { checker }.explore().unwrap();
        if space.limit().is_none() {
            let kinds = compare(&space, &brute_force::states(&spec, classic, inputs, STEP), seed);
            counts.iter_mut().zip(kinds).for_each(|(count, kind)| *count += usize::from(kind));
            cases += 1;
        }
    }
    println!("{cases} networks; {counts:?} rest, loop, recur, vary in delay, and are large");
    let are_mixed = counts.iter().all(|&count| count >= 3 && count <= cases - 3);
    assert!(cases > 150 && are_mixed, "the networks are too alike to prove much");
}
