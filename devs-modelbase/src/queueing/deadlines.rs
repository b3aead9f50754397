//! Several pending events in one atomic.

use core::fmt::{self, Debug};

use devs_core::Time;

use crate::sorted::{Rank, Sorted};

/// The events that an atomic of your own has planned, each for its own instant.
///
/// An atomic has one time advance, and sends only when that is up. With these it can keep any
/// number of deadlines, and answer an input at once by planning the answer for now.
///
/// ```
/// use devs_modelbase::queueing::Deadlines;
///
/// let mut events = Deadlines::new();
/// let timeout = events.add(5.0, "timeout");
/// events.add(2.0, "reply");
/// assert_eq!(events.time_advance(0.5), 1.5);
/// assert_eq!(events.take_due(), Some("reply"));
/// assert_eq!(events.cancel(timeout), Some("timeout"));
/// ```
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound = "E: crate::saved::Saved, T: crate::saved::Saved + Time")
)]
pub struct Deadlines<E, T = f64> {
    events: Sorted<T, E>,
    tickets: u64,
}

/// Names a planned event, to [cancel](Deadlines::cancel) it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Ticket<T = f64>(Rank<T>);

impl<E, T: Time> Deadlines<E, T> {
    /// Nothing is planned.
    #[must_use]
    pub fn new() -> Self {
        Self { events: Sorted::new(), tickets: 0 }
    }

    /// Plans `event` for the instant `time`, after any others of that instant. A past instant is
    /// due at once. An `external` that adds or cancels must return `Schedule::Reset`.
    ///
    /// # Panics
    ///
    /// If `time` is negative or NaN.
    #[track_caller]
    pub fn add(&mut self, time: T, event: E) -> Ticket<T> {
        assert!(time >= T::ZERO, "a deadline must be an instant; got {time}");
        let rank = Rank { key: time, ticket: self.tickets };
        self.tickets += 1;
        self.events.insert(rank, event);
        Ticket(rank)
    }

    /// Takes an event back, unless it has been taken already.
    pub fn cancel(&mut self, ticket: Ticket<T>) -> Option<E> {
        self.events.remove(ticket.0)
    }

    /// For `time_advance`: the time from `now` to the next event, or infinity.
    pub fn time_advance(&self, now: T) -> T {
        self.events.earliest().saturating_sub(now)
    }

    /// For `output`: the next event. Several of one instant come in a round each.
    pub fn due(&self) -> Option<&E> {
        self.events.first().map(|(_, event)| event)
    }

    /// For `internal`: removes the next event.
    pub fn take_due(&mut self) -> Option<E> {
        self.events.pop_first().map(|(_, event)| event)
    }

    /// How many events are planned.
    pub fn len(&self) -> usize {
        self.events.len()
    }

    /// Whether none is.
    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }
}

impl<E, T: Time> Default for Deadlines<E, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<E: Debug, T: Time> Debug for Deadlines<E, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.events.iter().map(|(rank, event)| (rank.key, event))).finish()
    }
}
