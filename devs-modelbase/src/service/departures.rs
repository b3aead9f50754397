//! Jobs that are being held, each until its own instant.

use alloc::boxed::Box;
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Ordering;

use devs_core::{Bag, Time};

/// A heap entry: the lowest key comes out first, and among equal keys the lowest ticket.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Ranked<K, J> {
    /// Never NaN.
    pub(crate) key: K,
    pub(crate) ticket: u64,
    pub(crate) job: J,
}

impl<K: PartialOrd, J> Ord for Ranked<K, J> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let by_key = other.key.partial_cmp(&self.key).unwrap_or(Ordering::Equal);
        by_key.then(other.ticket.cmp(&self.ticket))
    }
}

impl<K: PartialOrd, J> PartialOrd for Ranked<K, J> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<K: PartialOrd, J> PartialEq for Ranked<K, J> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<K: PartialOrd, J> Eq for Ranked<K, J> {}

/// Until it first holds three jobs it keeps them inline, so a station of one or two servers has no
/// allocation to reach for.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound = "J: crate::saved::Saved, T: crate::saved::Saved + Time")
)]
pub(crate) struct Departures<J, T> {
    /// In order of instant and then of entry. `first` is `None` only if `second` is too.
    first: Option<(T, J)>,
    second: Option<(T, J)>,
    /// Once it is there, it holds them all.
    many: Option<Box<Many<J, T>>>,
}

impl<J, T: Time> Departures<J, T> {
    pub(crate) fn new() -> Self {
        Self { first: None, second: None, many: None }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        match &self.many {
            None => usize::from(self.first.is_some()) + usize::from(self.second.is_some()),
            Some(many) => many.soonest.len() + many.later.len(),
        }
    }

    #[inline(always)]
    pub(crate) fn next_time(&self) -> T {
        match &self.first {
            Some((due, _)) => *due,
            None => self.many.as_ref().map_or(T::INFINITY, |many| many.next_time()),
        }
    }

    /// Sends the jobs that share the earliest instant, in order of entry.
    #[inline(always)]
    pub(crate) fn send_soonest(&self, out: &mut Bag<J>)
    where
        J: Clone,
    {
        if let Some((due, job)) = &self.first {
            out.send(job.clone());
            if let Some((_, job)) = self.second.as_ref().filter(|second| second.0 == *due) {
                out.send(job.clone());
            }
        } else if let Some(many) = &self.many {
            for entry in &many.soonest {
                out.send(entry.job.clone());
            }
        }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, due: T, job: J) {
        match (&self.first, &self.second, &self.many) {
            (None, _, None) => self.first = Some((due, job)),
            (Some(first), None, _) if due < first.0 => self.second = self.first.replace((due, job)),
            (Some(_), None, _) => self.second = Some((due, job)),
            _ => self.add_to_many(due, job),
        }
    }

    #[inline(never)]
    fn add_to_many(&mut self, due: T, job: J) {
        let many = self.many.get_or_insert_with(|| {
            let mut many = Many { soonest: Vec::new(), later: BinaryHeap::new(), tickets: 0 };
            let held = [self.first.take(), self.second.take()];
            held.into_iter().flatten().for_each(|(due, job)| many.add(due, job));
            Box::new(many)
        });
        many.add(due, job);
    }

    #[inline(always)]
    pub(crate) fn remove_soonest(&mut self) {
        if let Some((due, _)) = self.first {
            self.first = self.second.take().filter(|second| second.0 != due);
        } else if let Some(many) = &mut self.many {
            many.remove_soonest();
        }
    }
}

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound = "J: crate::saved::Saved, T: crate::saved::Saved + Time")
)]
struct Many<J, T> {
    /// All that share the earliest instant, in order of entry. They are kept out of the heap
    /// because `output` must list them without changing anything.
    soonest: Vec<Ranked<T, J>>,
    later: BinaryHeap<Ranked<T, J>>,
    tickets: u64,
}

impl<J, T: Time> Many<J, T> {
    #[inline]
    fn next_time(&self) -> T {
        self.soonest.first().map_or(T::INFINITY, |entry| entry.key)
    }

    #[inline]
    fn add(&mut self, due: T, job: J) {
        let entry = Ranked { key: due, ticket: self.tickets, job };
        self.tickets += 1;
        if due > self.next_time() {
            return self.later.push(entry);
        }
        if due < self.next_time() {
            while let Some(overtaken) = self.soonest.pop() {
                self.later.push(overtaken);
            }
        }
        self.soonest.push(entry);
    }

    #[inline(never)]
    fn remove_soonest(&mut self) {
        self.soonest.clear();
        while self.later.peek().is_some_and(|entry| entry.key <= self.next_time()) {
            self.soonest.extend(self.later.pop());
        }
    }
}
