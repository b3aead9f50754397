//! The first field of every model's `Debug` text, from which traces take its phase.

#[derive(Debug)]
pub(crate) enum Phase {
    Idle,
    Busy,
    Down,
    Blocked,
    Closed,
    Sending,
    Active,
    Stopped,
    Observing,
    Done,
}

impl Phase {
    pub(crate) fn or_idle(self, holds: bool) -> Self {
        if holds { self } else { Self::Idle }
    }
}
