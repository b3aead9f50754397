//! Queue disciplines.

use alloc::boxed::Box;
use alloc::collections::{BinaryHeap, VecDeque};
use alloc::vec::Vec;

use devs_core::measure::Meter;

use super::departures::Ranked;
use super::discipline::Discipline;
use crate::Job;
use crate::function::Key;
use crate::measures::usual::{self, Fate};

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

/// The commonest case, first come first served and not measured, is apart from the rest, so that
/// only it is inlined into the event loop.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "J: crate::saved::Saved"))]
pub(crate) struct Queue<J> {
    fifo: VecDeque<J>,
    /// If it is there, it holds all the jobs.
    other: Option<Box<Other<J>>>,
}

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "J: crate::saved::Saved"))]
struct Other<J> {
    lines: Lines<J>,
    len: usize,
    meter: Meter,
    /// The jobs that have left the queue, and are not yet known to be finished.
    started: usize,
}

/// A job, and when it came.
type Entry<J> = (J, f64);

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "J: crate::saved::Saved"))]
enum Lines<J> {
    Fifo(VecDeque<Entry<J>>),
    Lifo(Vec<Entry<J>>),
    Priority {
        key: Key<J, f64>,
        heap: BinaryHeap<Ranked<f64, Entry<J>>>,
        tickets: u64,
    },
    /// `lines` is sorted by class. The turn goes to the first class from `next_class` on.
    RoundRobin {
        class: Key<J, usize>,
        lines: Vec<(usize, VecDeque<Entry<J>>)>,
        next_class: usize,
    },
}

impl<J> Queue<J> {
    pub(crate) fn new() -> Self {
        Self { fifo: VecDeque::new(), other: None }
    }

    pub(crate) fn set_order(&mut self, discipline: Discipline<J>) {
        let other = (!matches!(discipline, Discipline::Fifo)).then(|| Other::new(discipline));
        self.move_to(other);
    }

    pub(crate) fn set_meter(&mut self, meter: Meter) {
        if self.other.is_none() {
            self.move_to(Some(Other::new(Discipline::Fifo)));
        }
        if let Some(other) = &mut self.other {
            other.meter = meter;
        }
    }

    fn move_to(&mut self, other: Option<Box<Other<J>>>) {
        let mut old = core::mem::replace(self, Self { fifo: VecDeque::new(), other });
        core::iter::from_fn(|| old.pop(0.0)).for_each(|job| self.push(job, 0.0));
    }

    pub(crate) fn meter(&self) -> Option<&Meter> {
        self.other.as_ref().map(|other| &other.meter)
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.other.as_ref().map_or(self.fifo.len(), |other| other.len)
    }

    /// Whether it is first come first served, and not measured.
    #[inline(always)]
    pub(crate) fn is_plain(&self) -> bool {
        self.other.is_none()
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, job: J, now: f64) {
        match &mut self.other {
            None => self.fifo.push_back(job),
            Some(other) => other.push((job, now)),
        }
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self, now: f64) -> Option<J> {
        match &mut self.other {
            None => self.fifo.pop_front(),
            Some(other) => other.pop(now),
        }
    }

    #[cold]
    pub(crate) fn record_loss(&mut self, now: f64) {
        if let Some(other) = &mut self.other {
            Fate::TurnedAway.record(&mut other.meter, now, now);
        }
    }

    /// Records the state after a transition, in which `busy` of the `servers` have a job.
    #[inline]
    pub(crate) fn record(&mut self, busy: usize, servers: usize, now: f64) {
        if let Some(Other { meter, len, started, .. }) = self.other.as_deref_mut() {
            let finished = core::mem::replace(started, busy).saturating_sub(busy);
            meter.record(usual::THROUGHPUT, now, finished as f64);
            meter.record_ratio(usual::UTILIZATION, now, busy as f64, servers as f64);
            usual::record_queue(meter, now, *len);
        }
    }
}

impl<J> Other<J> {
    fn new(discipline: Discipline<J>) -> Box<Self> {
        let lines = match discipline {
            Discipline::Fifo => Lines::Fifo(VecDeque::new()),
            Discipline::Lifo => Lines::Lifo(Vec::new()),
            Discipline::Priority(key) => {
                Lines::Priority { key, heap: BinaryHeap::new(), tickets: 0 }
            }
            Discipline::RoundRobin(class) => {
                Lines::RoundRobin { class, lines: Vec::new(), next_class: 0 }
            }
        };
        Box::new(Self { lines, len: 0, meter: Meter::default(), started: 0 })
    }

    #[inline(never)]
    fn push(&mut self, entry: Entry<J>) {
        self.len += 1;
        match &mut self.lines {
            Lines::Fifo(line) => line.push_back(entry),
            Lines::Lifo(stack) => stack.push(entry),
            Lines::Priority { key, heap, tickets } => {
                // `min` drops a NaN.
                let key = key.of(&entry.0).min(f64::INFINITY);
                heap.push(Ranked { key, ticket: *tickets, job: entry });
                *tickets += 1;
            }
            Lines::RoundRobin { class, lines, .. } => {
                let class = class.of(&entry.0);
                match lines.binary_search_by_key(&class, |line| line.0) {
                    Ok(place) => lines[place].1.push_back(entry),
                    Err(place) => lines.insert(place, (class, VecDeque::from([entry]))),
                }
            }
        }
    }

    #[inline(never)]
    fn pop(&mut self, now: f64) -> Option<J> {
        self.len = self.len.checked_sub(1)?;
        let (job, came) = match &mut self.lines {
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
        }?;
        self.started += 1;
        Fate::Served.record(&mut self.meter, came, now);
        Some(job)
    }
}
