//! Births and deaths: M/M/∞ with one atomic for each customer, who stays for an exponential second.
//!
//! The door draws each stay, so that both versions count alike.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::black_box;

use devs_core::Population;
use devs_core::prelude::*;

use crate::{BY_HAND, OURS, Run, SplitMix64, Workload, simulate, uniform};

/// The mean number alive.
pub const SIZES: [usize; 4] = [10, 1_000, 10_000, 1_000_000];
const LIVES: u64 = 2_000_000;

/// Nanoseconds, exponential with this mean.
#[inline]
fn draw(rng: &mut SplitMix64, mean: f64) -> u64 {
    1 + (-mean * (1.0 - uniform(rng.bits())).ln()) as u64
}

#[atomic(outputs(arrival: u64), time = ExactTime)]
pub struct Door {
    rng: SplitMix64,
    mean_gap: f64,
    /// Of the next customer.
    gap: u64,
    stay: u64,
}

impl Door {
    fn new(alive: usize) -> (Self, Vec<u64>) {
        let mut door = Self { rng: SplitMix64(0), mean_gap: 1e9 / alive as f64, gap: 0, stay: 0 };
        let stays = (0..alive).map(|_| draw(&mut door.rng, 1e9)).collect();
        door.draw_next();
        (door, stays)
    }

    #[inline]
    fn draw_next(&mut self) {
        (self.gap, self.stay) = (draw(&mut self.rng, self.mean_gap), draw(&mut self.rng, 1e9));
    }
}

impl Atomic for Door {
    fn time_advance(&self, _: &mut Context<Self>) -> ExactTime {
        ExactTime::from_nanos(self.gap)
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.arrival.send(self.stay);
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.draw_next();
    }
}

#[atomic(outputs(left: u64), time = ExactTime)]
pub struct Customer {
    stay: u64,
}

impl Atomic for Customer {
    fn time_advance(&self, _: &mut Context<Self>) -> ExactTime {
        ExactTime::from_nanos(self.stay)
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.left.send(self.stay);
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        cx.retire();
    }
}

/// Counts the customers who have left, and adds up their stays.
#[atomic(inputs(left: u64), time = ExactTime)]
pub struct Exit(u64, u64);

impl Atomic for Exit {
    fn time_advance(&self, _: &mut Context<Self>) -> ExactTime {
        ExactTime::INFINITY
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        input.left.drain().for_each(|stay| (self.0, self.1) = (self.0 + 1, self.1 + stay));
        Schedule::Keep
    }
}

coupled! {
    pub struct Hall { door: Door, customers: Population<Customer>, exit: Exit }
    couplings {
        door.arrival -> customers.add with |&stay| Customer { stay };
        customers[..].left -> exit.left;
    }
}

/// It starts with the mean number alive.
pub fn model(alive: usize) -> Hall {
    let (door, stays) = Door::new(alive);
    Hall {
        door,
        customers: stays.into_iter().map(|stay| Customer { stay }).collect(),
        exit: Exit(0, 0),
    }
}

fn end(alive: usize, lives: u64) -> u64 {
    lives * 1_000_000_000 / alive as u64
}

pub fn ours(alive: usize, lives: u64) -> Run {
    simulate(model(black_box(alive)), ExactTime::from_nanos(end(alive, lives)), |hall| hall.exit.0)
}

/// A slab of customers with a list of its free places, and a binary heap of their departures.
pub fn by_hand(alive: usize, lives: u64) -> Run {
    let (mut door, mut slab) = Door::new(black_box(alive));
    let mut heap: BinaryHeap<_> = slab.iter().copied().zip(0_u32..).map(Reverse).collect();
    Box::new(move || {
        let (end, mut free, mut arrival) = (black_box(end(alive, lives)), Vec::new(), door.gap);
        let (mut left, mut stays) = (0, 0);
        loop {
            match heap.peek() {
                Some(&Reverse((time, place))) if time <= arrival.min(end) => {
                    heap.pop();
                    (left, stays) = (left + 1, stays + slab[place as usize]);
                    free.push(place);
                }
                _ if arrival <= end => {
                    let place = free.pop().unwrap_or_else(|| {
                        slab.push(0);
                        slab.len() as u32 - 1
                    });
                    slab[place as usize] = door.stay;
                    heap.push(Reverse((arrival + door.stay, place)));
                    door.draw_next();
                    arrival += door.gap;
                }
                _ => break,
            }
        }
        black_box(stays);
        left
    })
}

pub fn workloads() -> [Workload; 4] {
    SIZES.map(|alive| {
        Workload::new(format!("lives {alive}"), by_hand(alive, LIVES)())
            .with(OURS, move || ours(alive, LIVES))
            .with(BY_HAND, move || by_hand(alive, LIVES))
    })
}
