//! How well a run keeps to the wall clock.

use std::fmt;
use std::time::Duration;

/// How long after their deadlines the rounds began, in wall-clock time. Rounds made flat out have
/// no deadline and are not counted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Lateness {
    rounds: u64,
    last: Duration,
    max: Duration,
    total: Duration,
}

impl Lateness {
    pub(crate) fn record(&mut self, late: Duration) {
        self.rounds += 1;
        self.last = late;
        self.max = self.max.max(late);
        self.total = self.total.saturating_add(late);
    }

    /// The number of rounds that had a deadline, late or not.
    pub fn rounds(&self) -> u64 {
        self.rounds
    }

    /// That of the latest round, which during an output callback is the round that made the
    /// output. `None` before the first.
    pub fn last(&self) -> Option<Duration> {
        (self.rounds > 0).then_some(self.last)
    }

    /// That of the round that was furthest behind.
    pub fn max(&self) -> Option<Duration> {
        (self.rounds > 0).then_some(self.max)
    }

    /// The mean over all rounds.
    pub fn mean(&self) -> Option<Duration> {
        let nanos = self.total.as_nanos().checked_div(self.rounds.into())?;
        Some(Duration::from_nanos_u128(nanos))
    }
}

impl fmt::Display for Lateness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(mean) = self.mean() else { return f.write_str("no round has had a deadline") };
        let Self { rounds, max, .. } = self;
        let plural = if *rounds == 1 { "" } else { "s" };
        write!(f, "mean {mean:.1?}, at most {max:.1?}, over {rounds} round{plural}")
    }
}
