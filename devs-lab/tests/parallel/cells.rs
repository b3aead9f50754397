//! Random grids and graphs in strips.

use devs_core::Stream;
use devs_core::prelude::*;
use devs_lab::parallel::{Parallel, Ranks, Strips};
use devs_modelbase::cells::{Cell, Cells, DelayType, Grid, Kind, Neighbourhood, Node, Rule};

use crate::assert_mentions;

/// Stirs all that a cell can see into its state. Its delay is a whole number of its `step`s.
#[derive(Clone)]
pub(crate) struct Stir {
    step: f64,
    is_on_grid: bool,
}

const LEAST: f64 = 1.0;

impl Rule for Stir {
    type State = u8;
    type Vicinity = u64;
    type Input = ();
    type Time = f64;

    fn next(&self, cell: &mut Cell<Self>) -> u8 {
        let mut sum = cell.number() as u64 ^ cell.now().to_bits() ^ cell.rng().next_u64();
        for near in cell.neighbours() {
            let offset = if self.is_on_grid { near.offset(0) + cell.coordinate(0) } else { 0 };
            let seen = u64::from(*near.state()) + near.vicinity() + near.number() as u64;
            sum = (sum ^ seen ^ offset as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23);
        }
        if sum.is_multiple_of(3) { *cell.state() } else { (sum >> 8) as u8 }
    }

    fn delay(&self, state: &u8, _: &mut Cell<Self>) -> f64 {
        if *state < 8 { f64::INFINITY } else { LEAST + self.step * f64::from(state % 8) }
    }
}

const DELAY_TYPES: [DelayType; 3] = [DelayType::Inertial, DelayType::Transport, DelayType::Hybrid];

fn kind(rng: &mut Stream, is_on_grid: bool) -> Kind<Stir> {
    let step = [0.0, 0.25, 0.3, 1.0][rng.random_range(0..4)];
    Kind::new(Stir { step, is_on_grid }).delay_type(DELAY_TYPES[rng.random_range(0..3)])
}

fn first(at: &[i32]) -> (usize, u8) {
    let sum = at.iter().fold(7, |sum, &x| (sum * 31 + x).rem_euclid(1009));
    (sum as usize % 3, sum as u8)
}

fn grid(seed: u64) -> (Grid, Vec<Kind<Stir>>) {
    let rng = &mut Stream::new(seed, 0, "grid");
    // Long enough for several strips a thread.
    let shape: &[usize] = [&[150][..], &[2, 100], &[7, 5], &[3, 2, 4], &[9, 1]][seed as usize % 5];
    let origin = vec![rng.random_range(-3..3); shape.len()];
    let grid = Grid::new(shape).unwrap().origin(&origin).unwrap();
    let mut kind = |_| {
        let offset = |rng: &mut Stream| shape.iter().map(|_| rng.random_range(-3..=3)).collect();
        let offsets: [Vec<i32>; 2] = [offset(rng), offset(rng)];
        let shaped = [Neighbourhood::moore, Neighbourhood::von_neumann][rng.random_range(0..2)];
        let kind = kind(rng, true).hears(shaped(1), 1).hears(Neighbourhood::relative(offsets), 2);
        if rng.random_bool(0.2) { kind.hears(Neighbourhood::absolute([&origin]), 3) } else { kind }
    };
    let kinds = (0..3).map(&mut kind).collect();
    (if seed.is_multiple_of(2) { grid.wrapped() } else { grid }, kinds)
}

fn graph(seed: u64) -> Cells<Stir> {
    let rng = &mut Stream::new(seed, 0, "graph");
    let (count, kinds) = (rng.random_range(1..30_u32), [(); 3].map(|()| kind(rng, false)));
    let node = |number: u32| {
        let node = Node::new(&number.to_string(), rng.random_range(0..3), rng.random());
        (0..rng.random_range(0..4)).fold(node, |node, vicinity| {
            node.hears(&rng.random_range(0..count).to_string(), vicinity)
        })
    };
    Cells::graph(kinds, (0..count).map(node)).unwrap()
}

const END: f64 = 12.0;

fn assert_same(cells: Cells<Stir>, strips: Strips<Stir>, seed: u64, threads: usize, ranks: &Ranks) {
    let mut ordinary = Simulator::builder(cells).seed(seed).build().unwrap();
    let builder = Parallel::builder(strips).seed(seed).threads(threads);
    let mut parallel = builder.ranks(ranks).build().unwrap();
    for time in [0.0, 2.5, 3.0, END] {
        assert_eq!(parallel.run_until(time).unwrap(), ordinary.run_until(time).unwrap(), "{seed}");
        let states = parallel.gather(|strip| strip.states().to_vec()).unwrap().concat();
        assert_eq!(states, ordinary.model().states(), "seed {seed} at {time}");
    }
    assert_eq!(parallel.statistics().events(), ordinary.model().changes());
}

pub(crate) fn compare(seed: u64, threads: usize, ranks: &Ranks) {
    let (grid, kinds) = grid(seed);
    let built = || Cells::grid(&grid, kinds.clone(), first).unwrap();
    let lazy = Strips::grid(&grid, kinds.clone(), first, LEAST).unwrap();
    assert_same(built(), lazy, seed, threads, ranks);
    assert_same(built(), Strips::new(built(), LEAST), seed, threads, ranks);
    assert_same(graph(seed), Strips::new(graph(seed), LEAST), seed, threads, ranks);
}

#[test]
fn strips_give_the_ordinary_result() {
    let alone = Ranks::join().unwrap();
    (0..40).for_each(|seed| (1..=2).for_each(|threads| compare(seed, threads, &alone)));
}

#[test]
fn a_delay_below_the_least_names_its_cell() {
    let row = || {
        let kind =
            Kind::new(Stir { step: 0.0, is_on_grid: true }).hears(Neighbourhood::moore(1), 0);
        Cells::grid(&Grid::new([50]).unwrap(), [kind], |_| (0, 0)).unwrap()
    };
    let mut run = Parallel::builder(Strips::new(row(), 2.0)).build().unwrap();
    let error = run.run_until(9.0).unwrap_err();
    assert_mentions(&error, &[")` at time 0: its delay is 1", "less than the least delay, 2"]);
    let error = Parallel::builder(Strips::new(row(), 0.0)).build().unwrap_err();
    assert_mentions(error, &["the least delay of the cells is 0", "could not advance"]);
}
