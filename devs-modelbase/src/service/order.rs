//! Queue disciplines.

use alloc::boxed::Box;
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

/// The commonest order is apart from the rest, so that only it is inlined into the event loop.
#[derive(Clone)]
pub(crate) struct Queue<J> {
    fifo: VecDeque<J>,
    /// If it is there, it holds all the jobs.
    other: Option<Box<Other<J>>>,
}

#[derive(Clone)]
struct Other<J> {
    lines: Lines<J>,
    len: usize,
}

#[derive(Clone)]
enum Lines<J> {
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
            Order::Fifo => return Self { fifo: VecDeque::new(), other: None },
            Order::Lifo => Lines::Lifo(Vec::new()),
            Order::Priority(key) => Lines::Priority { key, heap: BinaryHeap::new(), tickets: 0 },
            Order::RoundRobin(class) => {
                Lines::RoundRobin { class, lines: Vec::new(), next_class: 0 }
            }
        };
        Self { fifo: VecDeque::new(), other: Some(Box::new(Other { lines, len: 0 })) }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.other.as_ref().map_or(self.fifo.len(), |other| other.len)
    }

    #[inline(always)]
    pub(crate) fn is_fifo(&self) -> bool {
        self.other.is_none()
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, job: J) {
        match &mut self.other {
            None => self.fifo.push_back(job),
            Some(other) => other.push(job),
        }
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<J> {
        match &mut self.other {
            None => self.fifo.pop_front(),
            Some(other) => other.pop(),
        }
    }
}

impl<J> Other<J> {
    #[inline(never)]
    fn push(&mut self, job: J) {
        self.len += 1;
        match &mut self.lines {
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

    #[inline(never)]
    fn pop(&mut self) -> Option<J> {
        self.len = self.len.checked_sub(1)?;
        match &mut self.lines {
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
