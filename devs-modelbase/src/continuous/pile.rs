//! Noticing events that come ever closer together.

use devs_core::Time;

use super::clock::tick;

/// Without a gap from the user, events are close if they are within this share of the time.
const CLOSE: f64 = 1e-9;
/// Few, since the gaps of a bouncing ball are below the clock's resolution soon after.
const MAX_CLOSE: u8 = 3;
/// Signals may flicker within an instant, and a rest may take more than one try.
const MAX_REPEATS: u8 = 100;

/// The clock's rounding can keep up bounces of a few ticks for ever, so no gap is shorter than this.
const LEAST_TICKS: f64 = 1024.0;

/// Watches the times of one kind of event.
#[derive(Clone, Copy, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Pile {
    last: Option<f64>,
    close: u8,
    repeats: u8,
}

impl Pile {
    /// Whether an event at `time` would come within `gap` of the last.
    pub(super) fn is_within(self, gap: f64, time: f64) -> bool {
        self.last.is_some_and(|last| time - last <= gap.max(LEAST_TICKS * tick::<f64>(time)))
    }

    /// Lets an event at `time` count as one with no gap, unless it is the first.
    #[cfg(feature = "ode")]
    pub(super) fn close_up(&mut self, time: f64) {
        self.last = self.last.and(Some(time));
    }

    /// Notes an event, and tells whether they have piled up. `rest` is the gap within which the
    /// model comes to rest, if it has one.
    pub(super) fn overflows<T: Time>(&mut self, time: f64, rest: Option<f64>) -> bool {
        let close = (CLOSE * time.max(1e-3)).max(16.0 * tick::<T>(time));
        if rest.map_or(self.last == Some(time), |gap| self.is_within(gap, time)) {
            self.repeats = self.repeats.saturating_add(1);
        } else if rest.is_none() && self.is_within(close, time) {
            self.close = self.close.saturating_add(1);
        } else {
            (self.close, self.repeats) = (0, 0);
        }
        self.last = Some(time);
        self.close > MAX_CLOSE || self.repeats > MAX_REPEATS
    }
}
