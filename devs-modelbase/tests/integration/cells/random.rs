//! Random scenarios, each built as cells and as plain atomics, and compared round by round.

use std::collections::BTreeMap;

use devs_core::Stream;
use devs_core::prelude::*;
use devs_modelbase::cells::*;

use super::plain::{Plain, PlainCell, PlainInputs, PlainOutputs};

/// Its `==` overlooks the second field, so a state can move on without being published.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Value(u64, u64);

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

/// A rule whose result depends on all that it is shown, and on the order of that.
#[derive(Clone)]
pub(super) struct Mixer<T> {
    salt: u64,
    /// For each state.
    delays: Vec<T>,
}

impl<T: Time> Mixer<T> {
    pub(super) fn mix<'a>(
        &self,
        own: Value,
        heard: impl Iterator<Item = (usize, Value, u64)>,
        inputs: impl Iterator<Item = (&'a str, u64)>,
        draw: impl FnOnce() -> u64,
    ) -> Value {
        let heard = heard.flat_map(|(number, state, far)| [number as u64, state.0, state.1, far]);
        let inputs = inputs.flat_map(|(name, value)| [name.len() as u64, value]);
        let stir =
            |sum: u64, word: u64| (sum ^ word).wrapping_mul(0x2545_f491_4f6c_dd1d).rotate_left(29);
        let sum = [own.0, own.1].into_iter().chain(heard).chain(inputs).fold(self.salt, stir);
        let sum = if sum % 5 == 0 { stir(sum, draw()) } else { sum };
        Value((sum >> 8) % self.delays.len() as u64, sum >> 60)
    }

    pub(super) fn wait(&self, state: Value) -> T {
        self.delays[state.0 as usize]
    }
}

impl<T: Time> Rule for Mixer<T> {
    type State = Value;
    type Vicinity = u64;
    type Input = u64;
    type Time = T;

    fn next(&self, cell: &mut Cell<Self>) -> Value {
        let heard = cell.neighbours().map(|near| (near.number(), *near.state(), *near.vicinity()));
        let inputs = cell.inputs().map(|(name, value)| (name, *value));
        self.mix(*cell.state(), heard, inputs, || cell.rng().next_u64())
    }

    fn delay(&self, state: &Value, _: &mut Cell<Self>) -> T {
        self.wait(*state)
    }
}

/// The name under which each kind sees the port `in`.
const ALIASES: [&str; 3] = ["a", "bb", "ccc"];

pub(super) struct Scenario<T: Time> {
    pub(super) cells: Cells<Mixer<T>>,
    rules: Vec<(Mixer<T>, DelayType)>,
    /// The kind, first state and neighbours of each cell.
    plain: Vec<Described>,
}

fn pick<X: Copy>(rng: &mut Stream, choices: &[X]) -> X {
    choices[rng.random_range(0..choices.len())]
}

/// The points of a box, along its first axis first.
fn points(lowest: &[i32], sides: &[usize]) -> Vec<Vec<i32>> {
    lowest.iter().zip(sides).fold(vec![vec![]], |points, (&low, &side)| {
        let longer = |x| points.iter().map(move |point: &Vec<i32>| [&point[..], &[x]].concat());
        (low..low + side as i32).flat_map(longer).collect()
    })
}

/// A neighbourhood, with its offsets, or else its cells.
fn neighbourhood(rng: &mut Stream, cells: &[Vec<i32>]) -> (Neighbourhood, Vec<Vec<i32>>, bool) {
    let axes = cells[0].len();
    let around = points(&vec![-4; axes], &vec![9; axes]);
    let ball =
        |fits: &dyn Fn(&[i32]) -> bool| around.iter().filter(|at| fits(at)).cloned().collect();
    let power = |at: &[i32], p| f64::from(at.iter().map(|x| x.abs().pow(p)).sum::<i32>());
    let (steps, range) = (rng.random_range(0..3), pick(rng, &[1.0, 1.5, 2.0, 2.5]));
    let mut some = |all: &[Vec<i32>]| -> Vec<_> {
        (0..=steps).map(|_| all[rng.random_range(0..all.len())].clone()).collect()
    };
    let (offsets, absolute) = (some(&around), some(cells));
    let (neighbourhood, offsets) = match rng.random_range(0..6) {
        0 => {
            (Neighbourhood::moore(steps), ball(&|at| at.iter().all(|x| x.unsigned_abs() <= steps)))
        }
        1 => (Neighbourhood::von_neumann(steps), ball(&|at| power(at, 1) <= steps.into())),
        2 => (Neighbourhood::euclidean(range), ball(&|at| power(at, 2) <= range * range)),
        3 => {
            (Neighbourhood::minkowski(3, range), ball(&|at| power(at, 3) <= range * range * range))
        }
        4 => (Neighbourhood::relative(&offsets), offsets),
        _ => return (Neighbourhood::absolute(&absolute), absolute, true),
    };
    (neighbourhood, offsets, false)
}

impl<T: Time> Scenario<T> {
    /// Kinds 0 and 2 listen to the port `in`, and kinds 0 and 1 send to `out`.
    pub(super) fn new(rng: &mut Stream) -> Self {
        // Sums of these are exact, so that the plain atomics' own arithmetic is too.
        let delays = [0.0, 0.25, 0.5, 1.0, 1.0, 1.0, 1.5, 2.0, 3.0, 7.0, f64::INFINITY];
        let (mut rules, mut kinds) = (Vec::new(), Vec::new());
        for (kind, alias) in ALIASES.into_iter().enumerate() {
            let delays =
                (0..rng.random_range(3..7)).map(|_| T::from_f64(pick(rng, &delays)).unwrap());
            let rule = Mixer { delays: delays.collect(), salt: rng.random() };
            let types = [DelayType::Inertial, DelayType::Transport, DelayType::Hybrid];
            let delay_type = pick(rng, &types);
            let made = Kind::new(rule.clone()).delay_type(delay_type);
            let made = if kind != 1 { made.input("in", alias) } else { made };
            kinds.push(if kind != 2 { made.output("out") } else { made });
            rules.push((rule, delay_type));
        }
        let (cells, plain) =
            if rng.random_bool(0.8) { on_grid(rng, kinds) } else { graph(rng, kinds) };
        Self { cells, rules, plain }
    }

    fn plain(&self, seed: u64) -> Plain<T> {
        let cell = |(number, (kind, state, heard)): (usize, &Described)| PlainCell {
            number,
            rule: self.rules[*kind].0.clone(),
            delay_type: self.rules[*kind].1,
            state: *state,
            neighbours: heard.iter().map(|(&cell, &vicinity)| (cell, (None, vicinity))).collect(),
            queue: vec![(T::ZERO, *state)],
            seed: Stream::new(seed, 0, "").next_u64(),
        };
        Plain { cells: self.plain.iter().enumerate().map(cell).collect() }
    }
}

type Described = (usize, Value, BTreeMap<usize, u64>);
type Both<T> = (Cells<Mixer<T>>, Vec<Described>);

fn first(rng: &mut Stream) -> Described {
    (pick(rng, &[0, 0, 0, 0, 1, 2]), Value(rng.random_range(0..3), 0), BTreeMap::new())
}

fn on_grid<T: Time>(rng: &mut Stream, mut kinds: Vec<Kind<Mixer<T>>>) -> Both<T> {
    let (axes, longest) = pick(rng, &[(1, 12), (2, 7), (2, 7), (3, 3)]);
    let shape: Vec<usize> = (0..axes).map(|_| rng.random_range(1..=longest)).collect();
    let origin: Vec<i32> = (0..axes).map(|_| rng.random_range(-9..9)).collect();
    let (is_wrapped, cells) = (rng.random(), points(&origin, &shape));
    let mut plain: Vec<_> = cells.iter().map(|_| first(rng)).collect();
    let mut parts = Vec::new();
    for (number, kind) in kinds.iter_mut().enumerate() {
        // Often a kind hears as the one before it does.
        if number == 0 || rng.random() {
            parts = (0..rng.random_range(0..4)).map(|_| neighbourhood(rng, &cells)).collect();
        }
        let mut parts: Vec<_> = parts.iter().map(|part| (part, rng.random::<u64>())).collect();
        for ((neighbourhood, ..), vicinity) in &parts {
            *kind = kind.clone().hears(neighbourhood.clone(), *vicinity);
        }
        parts.sort_by_key(|((.., is_absolute), _)| *is_absolute);
        for (at, (.., heard)) in cells.iter().zip(&mut plain).filter(|cell| cell.1.0 == number) {
            for ((_, points, is_absolute), vicinity) in &parts {
                for point in points {
                    let along = |k: usize| match (is_absolute, is_wrapped) {
                        (true, _) => point[k],
                        (_, false) => at[k] + point[k],
                        _ => origin[k] + (at[k] + point[k] - origin[k]).rem_euclid(shape[k] as i32),
                    };
                    let there: Vec<_> = (0..axes).map(along).collect();
                    heard.extend(cells.iter().position(|cell| *cell == there).zip(Some(*vicinity)));
                }
            }
        }
    }
    let grid = Grid::new(&shape).unwrap().origin(&origin).unwrap();
    let built = Cells::grid(&if is_wrapped { grid.wrapped() } else { grid }, kinds, |at| {
        let (kind, state, _) = plain[cells.iter().position(|cell| cell == at).unwrap()];
        (kind, state)
    });
    (built.unwrap(), plain)
}

fn graph<T: Time>(rng: &mut Stream, kinds: Vec<Kind<Mixer<T>>>) -> Both<T> {
    let count = rng.random_range(1..12);
    let (mut nodes, mut plain) = (Vec::new(), Vec::new());
    for number in 0..count {
        let (kind, state, mut heard) = first(rng);
        let mut node = Node::new(&format!("n{number}"), kind, state);
        for _ in 0..rng.random_range(0..5) {
            let (other, vicinity) = (rng.random_range(0..count), rng.random());
            node = node.hears(&format!("n{other}"), vicinity);
            heard.insert(other, vicinity);
        }
        nodes.push(node);
        plain.push((kind, state, heard));
    }
    (Cells::graph(kinds, nodes).unwrap(), plain)
}

/// Returns how many changes were compared.
fn compare<T: Time>(seed: u64) -> u64 {
    let rng = &mut Stream::new(seed, 0, "scenario");
    let scenario = Scenario::<T>::new(rng);
    let kinds: Vec<_> = scenario.plain.iter().map(|cell| cell.0).collect();
    let mut plain = Simulator::builder(scenario.plain(seed)).build().unwrap();
    let mut ours = Simulator::builder(scenario.cells).seed(seed).build().unwrap();
    let (port_in, port_out) = (ours.model().port("in").unwrap(), ours.model().port("out").unwrap());
    for round in 0..60 {
        let (now, next) = (ours.now(), ours.next_time());
        assert_eq!(next, plain.next_time(), "seed {seed}, round {round}");
        let (mut sent, mut expected) = (Vec::new(), Vec::new());
        let note = |_, out: &mut CellsOutputs<Mixer<T>>| {
            sent.extend(out.port.drain().map(|(port, it)| (port, it.cell, it.state.0, it.state.1)));
        };
        let expect = |_, out: &mut PlainOutputs<T>| {
            let leaving = out.published.drain().filter(|(cell, _)| kinds[*cell] != 2);
            expected.extend(leaving.map(|(cell, state)| (port_out, cell, state.0, state.1)));
        };
        if !next.is_finite() || rng.random_bool(0.2) {
            let soon = now + T::from_f64(pick(rng, &[0.0, 0.125, 1.0])).unwrap();
            let time = if soon < next { soon } else { next };
            let (cell, value, is_for_all) =
                (rng.random_range(0..kinds.len()), rng.random(), rng.random());
            let send = |input: &mut CellsInputs<Mixer<T>>| {
                input.port.extend(bool::then_some(is_for_all, (port_in, 7)));
                input.cell.extend([(cell, value), (cell, 1)]);
            };
            ours.inject(time, send).unwrap();
            let send = |input: &mut PlainInputs<T>| {
                input.outside.extend([(cell, ("cell", value)), (cell, ("cell", 1))]);
                let listening =
                    kinds.iter().enumerate().filter(|(_, kind)| is_for_all && **kind != 1);
                input.outside.extend(listening.map(|(cell, &kind)| (cell, (ALIASES[kind], 7))));
            };
            plain.inject(time, send).unwrap();
        }
        ours.step_with(note).unwrap();
        plain.step_with(expect).unwrap();
        assert_eq!(sent, expected, "seed {seed}, round {round}");
        let states = ours.model().states().iter().map(|state| (state.0, state.1));
        let expected = plain.model().cells.iter().map(|cell| (cell.state.0, cell.state.1));
        assert_eq!(Vec::from_iter(states), Vec::from_iter(expected), "seed {seed}, round {round}");
    }
    ours.model().changes()
}

#[test]
fn random_scenarios_equal_plain_atomics_round_by_round() {
    let changes: u64 =
        (0..150).map(|n| compare::<f64>(2 * n) + compare::<ExactTime>(2 * n + 1)).sum();
    assert!(changes > 30_000, "only {changes} changes were compared");
}
