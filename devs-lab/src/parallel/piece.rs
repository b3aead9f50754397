//! A part as the threads see it. Times are keys, which are in the order of the times.

use serde::{Deserialize, Serialize};

use super::ParallelError;

/// Later than any time, infinity included.
pub(super) const NEVER: u64 = u64::MAX;

pub trait Piece: Send + 'static {
    type Part;
    type Letter: Send;

    fn part(&self) -> &Self::Part;

    /// Takes in the letters of the window before, and makes rounds before `bound`; it may stop short.
    /// Returns the number of events. One sender's letters are in order, and the senders in none.
    ///
    /// A panic of the user's code is an error.
    fn run(
        &mut self,
        letters: &mut Vec<Self::Letter>,
        bound: u64,
        outbox: &mut Outbox<Self::Letter>,
    ) -> Result<u64, ParallelError>;

    /// The time of its last round.
    fn now(&self) -> u64;

    /// It counts the letters that it has sent in the last `run` as its own.
    fn outlook(&self) -> Outlook;
}

/// The letters for each part.
pub(super) type Outbox<L> = Vec<Vec<L>>;

/// What the next window depends on, for one part or for many.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Outlook {
    /// The earliest event.
    pub(super) next: u64,
    /// The two earliest times for which a letter has been sent that may yet be called back. Such a
    /// letter is certain only when nothing is left to happen before it, so it begins a window.
    pub(super) fences: [u64; 2],
    /// The earliest failure.
    pub(super) failure: u64,
}

impl Outlook {
    pub(super) const EMPTY: Self = Self { next: NEVER, fences: [NEVER; 2], failure: NEVER };

    pub(super) fn merge(&mut self, other: Self) {
        let all = [self.fences, other.fences].into_iter().flatten();
        let first = self.fences[0].min(other.fences[0]);
        self.fences = [first, all.filter(|&fence| fence > first).min().unwrap_or(NEVER)];
        self.next = self.next.min(other.next);
        self.failure = self.failure.min(other.failure);
    }

    /// Where the next window ends, unless nothing is left before `limit`. `reach` gives the
    /// earliest time at which what happens at a time can be felt in another part.
    ///
    /// After a failure all run up to it, so that the earliest one is found whatever the threads.
    pub(super) fn window(&self, limit: u64, reach: &dyn Fn(u64) -> u64) -> Option<u64> {
        let limit = limit.min(self.failure.saturating_add(1));
        (self.next < limit).then(|| {
            let start = self.next.min(self.fences[0]);
            let fence = self.fences[usize::from(self.fences[0] == start)];
            reach(start).max(start + 1).min(fence).min(limit)
        })
    }
}
