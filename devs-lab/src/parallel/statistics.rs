//! Whether cutting a model has paid.

use std::fmt;
use std::time::Duration;

/// How the work of a parallel run was shared. `Display` sums it up in a few lines.
#[derive(Debug, Clone, Default)]
pub struct Statistics {
    pub(super) threads: usize,
    pub(super) windows: u64,
    pub(super) events: u64,
    pub(super) busiest: u64,
    pub(super) messages: u64,
    pub(super) busy: Duration,
    pub(super) wall: Duration,
}

impl Statistics {
    /// The threads that took part, over all ranks.
    #[must_use]
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// How often the parts have met to swap messages.
    #[must_use]
    pub fn windows(&self) -> u64 {
        self.windows
    }

    /// How often an atomic has fired or a link has delivered; for cells, the changes of state.
    #[must_use]
    pub fn events(&self) -> u64 {
        self.events
    }

    /// The messages that have gone over links.
    #[must_use]
    pub fn messages(&self) -> u64 {
        self.messages
    }

    /// The wall-clock time of the runs.
    #[must_use]
    pub fn elapsed(&self) -> Duration {
        self.wall
    }

    /// How long a thread has waited for the others or for the network, on average.
    #[must_use]
    pub fn waited(&self) -> Duration {
        self.wall.saturating_sub(self.busy / self.threads.max(1) as u32)
    }

    /// The share of all events that the busiest part had. No number of threads gains more than its
    /// inverse.
    #[must_use]
    pub fn busiest_share(&self) -> f64 {
        self.busiest as f64 / self.events.max(1) as f64
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { threads, windows, events, messages, busy, wall, .. } = self;
        let each = |count: &u64| *count as f64 / (*windows).max(1) as f64;
        let of_wall = |time: Duration| time.as_secs_f64() / wall.as_secs_f64().max(1e-9);
        writeln!(f, "windows       {windows}, in {wall:.3?}")?;
        writeln!(f, "a window      {:.1} events, {:.1} messages", each(events), each(messages))?;
        writeln!(f, "busiest part  {:.1} % of the events", 100.0 * self.busiest_share())?;
        writeln!(f, "waiting       {:.1} % of a thread's time", 100.0 * of_wall(self.waited()))?;
        write!(f, "at work       {:.2} of {threads} threads", of_wall(*busy))
    }
}
