//! The Game of Life on a torus, in plain atomics that send +1 or −1 to eight neighbours when they
//! flip.

use std::hint::black_box;

use devs_core::prelude::*;

use crate::{BY_HAND, OURS, Run, SplitMix64, Workload, simulate, uniform};

/// The length of a side, and the generations.
pub const SIZES: [(usize, u32); 2] = [(100, 1_000), (1_000, 30)];

#[atomic(inputs(change: i8), outputs(change: i8))]
#[derive(Clone, Copy)]
pub struct Cell {
    is_alive: bool,
    living_neighbours: i8,
    flips: u32,
}

impl Cell {
    fn will_flip(&self) -> bool {
        let will_live = self.living_neighbours == 3 || self.is_alive && self.living_neighbours == 2;
        will_live != self.is_alive
    }

    fn change(&self) -> i8 {
        if self.is_alive { -1 } else { 1 }
    }
}

impl Atomic for Cell {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        if self.will_flip() { 1.0 } else { f64::INFINITY }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.change.send(self.change());
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.is_alive = !self.is_alive;
        self.flips += 1;
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.living_neighbours += input.change.drain().sum::<i8>();
        Schedule::Reset
    }
}

#[inline]
fn neighbours(cell: usize, side: usize) -> [usize; 8] {
    let around = |at: usize| {
        (if at == 0 { side - 1 } else { at - 1 }, if at + 1 == side { 0 } else { at + 1 })
    };
    let (row, column) =
        ((cell as u32 / side as u32) as usize, (cell as u32 % side as u32) as usize);
    let ((up, down), (left, right)) = (around(row), around(column));
    let [up, row, down] = [up, row, down].map(|row| row * side);
    [
        up + left,
        up + column,
        up + right,
        row + left,
        row + right,
        down + left,
        down + column,
        down + right,
    ]
}

coupled! {
    pub struct Torus { cells: Vec<Cell>, #[param] side: usize }
    couplings {
        for i in 0..cells.len() {
            for j in neighbours(i, *side) {
                cells[i].change -> cells[j].change;
            }
        }
    }
}

/// Three cells in ten are alive.
fn soup(side: usize) -> Vec<Cell> {
    let mut rng = SplitMix64(1);
    let alive: Vec<_> = (0..side * side).map(|_| uniform(rng.bits()) < 0.3).collect();
    let cell = |i: usize| Cell {
        is_alive: alive[i],
        living_neighbours: neighbours(i, side).iter().map(|&j| i8::from(alive[j])).sum(),
        flips: 0,
    };
    (0..alive.len()).map(cell).collect()
}

fn flips(cells: &[Cell]) -> u64 {
    cells.iter().map(|cell| u64::from(cell.flips)).sum()
}

pub fn ours(side: usize, generations: u32) -> Run {
    let side = black_box(side);
    simulate(Torus { cells: soup(side), side }, generations.into(), |torus| flips(&torus.cells))
}

/// A list of the cells that are due, and one of those that they touch.
pub fn by_hand(side: usize, generations: u32) -> Run {
    let side = black_box(side);
    let mut cells = soup(side);
    let mut due: Vec<_> =
        (0..cells.len() as u32).filter(|&i| cells[i as usize].will_flip()).collect();
    let (mut touched, mut is_touched) = (Vec::new(), vec![false; cells.len()]);
    Box::new(move || {
        for _ in 0..black_box(generations) {
            let mut touch = |i: usize| {
                if !std::mem::replace(&mut is_touched[i], true) {
                    touched.push(i as u32);
                }
            };
            for i in due.drain(..) {
                let cell = &mut cells[i as usize];
                let change = cell.change();
                (cell.is_alive, cell.flips) = (!cell.is_alive, cell.flips + 1);
                touch(i as usize);
                for j in neighbours(i as usize, side) {
                    cells[j].living_neighbours += change;
                    touch(j);
                }
            }
            for i in touched.drain(..) {
                is_touched[i as usize] = false;
                if cells[i as usize].will_flip() {
                    due.push(i);
                }
            }
        }
        flips(&cells)
    })
}

pub fn workloads() -> [Workload; 2] {
    SIZES.map(|(side, generations)| {
        Workload::new(format!("life {side}x{side}"), by_hand(side, generations)())
            .with(OURS, move || ours(side, generations))
            .with(BY_HAND, move || by_hand(side, generations))
    })
}
