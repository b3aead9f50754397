//! Queue disciplines.

use alloc::collections::{BinaryHeap, VecDeque};
use alloc::vec::Vec;

use super::departures::Ranked;
use crate::Job;

/// Which waiting job a [`Station`](crate::Station) serves next. None interrupts a service.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Order<J = Job> {
    /// The one that came first.
    Fifo,
    /// The one that came last.
    Lifo,
    /// The one with the lowest key, as in `Order::Priority(|job: &Job| job.class as f64)`; among equals
    /// the one that came first. A NaN key counts as infinity.
    Priority(fn(&J) -> f64),
    /// The classes take turns in rising order, as in `Order::RoundRobin(|job: &Job| job.class)`; within
    /// a class, the one that came first.
    RoundRobin(fn(&J) -> usize),
}

#[derive(Clone)]
pub(crate) struct Queue<J> {
    lines: Lines<J>,
    len: usize,
}

#[derive(Clone)]
enum Lines<J> {
    Fifo(VecDeque<J>),
    Lifo(Vec<J>),
    Priority {
        key: fn(&J) -> f64,
        heap: BinaryHeap<Ranked<f64, J>>,
        tickets: u64,
    },
    /// `lines` is sorted by class. The turn goes to the first class from `next_class` on.
    RoundRobin {
        class: fn(&J) -> usize,
        lines: Vec<(usize, VecDeque<J>)>,
        next_class: usize,
    },
}

impl<J> Queue<J> {
    pub(crate) fn new(order: Order<J>) -> Self {
        let lines = match order {
            Order::Fifo => Lines::Fifo(VecDeque::new()),
            Order::Lifo => Lines::Lifo(Vec::new()),
            Order::Priority(key) => Lines::Priority { key, heap: BinaryHeap::new(), tickets: 0 },
            Order::RoundRobin(class) => {
                Lines::RoundRobin { class, lines: Vec::new(), next_class: 0 }
            }
        };
        Self { lines, len: 0 }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn push(&mut self, job: J) {
        self.len += 1;
        match &mut self.lines {
            Lines::Fifo(line) => line.push_back(job),
            Lines::Lifo(stack) => stack.push(job),
            Lines::Priority { key, heap, tickets } => {
                // `min` drops a NaN.
                heap.push(Ranked { key: key(&job).min(f64::INFINITY), ticket: *tickets, job });
                *tickets += 1;
            }
            Lines::RoundRobin { class, lines, .. } => {
                let class = class(&job);
                match lines.binary_search_by_key(&class, |line| line.0) {
                    Ok(place) => lines[place].1.push_back(job),
                    Err(place) => lines.insert(place, (class, VecDeque::from([job]))),
                }
            }
        }
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<J> {
        self.len = self.len.checked_sub(1)?;
        match &mut self.lines {
            Lines::Fifo(line) => line.pop_front(),
            Lines::Lifo(stack) => stack.pop(),
            Lines::Priority { heap, .. } => heap.pop().map(|entry| entry.job),
            Lines::RoundRobin { lines, next_class, .. } => {
                let turn = lines.partition_point(|line| line.0 < *next_class);
                let (passed, coming) = lines.split_at_mut(turn);
                let (class, line) = coming.iter_mut().chain(passed).find(|l| !l.1.is_empty())?;
                *next_class = class.wrapping_add(1);
                line.pop_front()
            }
        }
    }
}
