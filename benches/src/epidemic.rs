//! The `epidemic` example's cells, on a square grid with one infected cell.

use std::hint::black_box;

use devs_modelbase::cells::{Cell, Cells, Grid, Kind, Neighbourhood, Rule};

use crate::{BY_HAND, OURS, Run, Workload, simulate};

/// The length of a side, and the last time. The smaller epidemic is over by then.
pub const SIZES: [(usize, u32); 2] = [(100, 416), (1_000, 1_000)];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sir {
    p: f64,
    s: f64,
    i: f64,
    r: f64,
}

#[derive(Clone, Copy)]
pub struct Disease {
    susc: f64,
    vir: f64,
    rec: f64,
}

const DISEASE: Disease = Disease { susc: 0.8, vir: 0.4, rec: 0.2 };
const HEALTHY: Sir = Sir { p: 100.0, s: 1.0, i: 0.0, r: 0.0 };
const INFECTED: Sir = Sir { s: 0.9, i: 0.1, ..HEALTHY };

/// The vicinities of the next cells, and of a cell to itself.
const VICINITIES: [f64; 2] = [0.25, 1.0];

/// Both coordinates of the infected cell.
fn source(side: usize) -> usize {
    side * 36 / 100
}

impl Disease {
    #[inline]
    fn step(&self, Sir { p, s, i, r }: Sir, contacts: f64) -> Sir {
        let thousandths = |share: f64| (share * 1000.0).round() / 1000.0;
        let (new, cured) = (s * self.susc * (self.vir * contacts / p).min(1.0), i * self.rec);
        let (i, r) = (thousandths(i + new - cured), thousandths(r + cured));
        Sir { p, s: 1.0 - i - r, i, r }
    }
}

impl Rule for Disease {
    type State = Sir;
    type Vicinity = f64;
    type Input = ();
    type Time = f64;

    fn next(&self, cell: &mut Cell<Self>) -> Sir {
        let contacts = cell.neighbours().map(|n| n.state().i * n.state().p * n.vicinity()).sum();
        self.step(*cell.state(), contacts)
    }

    fn delay(&self, _: &Sir, _: &mut Cell<Self>) -> f64 {
        1.0
    }
}

pub fn model(side: usize) -> Cells<Disease> {
    let (side, [near, own]) = black_box((side, VICINITIES));
    let kind = Kind::new(black_box(DISEASE))
        .hears(Neighbourhood::von_neumann(1), near)
        .hears(Neighbourhood::relative([[0, 0]]), own);
    let first = |at: &[i32]| (0, if at == [source(side) as i32; 2] { INFECTED } else { HEALTHY });
    let cells = Grid::new([side, side]).and_then(|grid| Cells::grid(&grid, [kind], first));
    cells.expect("a workload is well formed")
}

pub fn ours(side: usize, end: u32) -> Run {
    simulate(model(side), end.into(), Cells::changes)
}

/// Lists of due and touched cells, on a grid with a rim of cells that are never touched. It knows
/// that every delay is 1, and that all cells have the same four neighbours.
pub fn by_hand(side: usize, end: u32) -> Run {
    let (side, disease, [near, own]) = black_box((side, DISEASE, VICINITIES));
    let width = side + 2;
    let mut states = vec![HEALTHY; width * width];
    states[(source(side) + 1) * (width + 1)] = INFECTED;
    let mut published = states.clone();
    let mut due: Vec<_> =
        (1..=side).flat_map(|y| (1..=side).map(move |x| (y * width + x) as u32)).collect();
    let mut is_touched = vec![true; states.len()];
    due.iter().for_each(|&cell| is_touched[cell as usize] = false);
    let mut touched = vec![0; due.len() + 1];
    Box::new(move || {
        let mut changes = 0;
        for _ in 0..=black_box(end) {
            let mut count = 0;
            for cell in due.drain(..).map(|cell| cell as usize) {
                published[cell] = states[cell];
                for other in [cell - width, cell - 1, cell, cell + 1, cell + width] {
                    touched[count] = other as u32;
                    count += usize::from(!std::mem::replace(&mut is_touched[other], true));
                }
            }
            for cell in touched[..count].iter().map(|&cell| cell as usize) {
                is_touched[cell] = false;
                let cases = |cell: usize| published[cell].i * published[cell].p;
                let contacts = cases(cell - width) * near
                    + cases(cell - 1) * near
                    + cases(cell) * own
                    + cases(cell + 1) * near
                    + cases(cell + width) * near;
                let next = disease.step(states[cell], contacts);
                if next != states[cell] {
                    states[cell] = next;
                    due.push(cell as u32);
                }
            }
            changes += due.len() as u64;
        }
        changes
    })
}

pub fn workloads() -> [Workload; 2] {
    SIZES.map(|(side, end)| {
        Workload::new(format!("epidemic {side}x{side}"), by_hand(side, end)())
            .with(OURS, move || ours(side, end))
            .with(BY_HAND, move || by_hand(side, end))
    })
}
