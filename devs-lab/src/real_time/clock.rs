//! The wall clock, and the line that ties simulated time to it.

use std::thread;
use std::time::{Duration, Instant};

use super::RealTimeError;

/// A source of wall-clock time. Implement it to test on a fake clock, or to follow another
/// system's time.
pub trait Clock: Send + Sync + 'static {
    /// The time since any fixed moment. It never falls.
    fn now(&self) -> Duration;

    /// Blocks until [`now`](Self::now) reaches `deadline`, if there is one, or until this thread
    /// is [unparked](thread::Thread::unpark), which is how input announces itself. Returning
    /// early is harmless.
    ///
    /// By default it parks the thread, which suits a clock that runs as fast as the system's. A
    /// fake clock sets itself to `deadline` instead.
    fn wait_until(&self, deadline: Option<Duration>) {
        match deadline {
            Some(deadline) => thread::park_timeout(deadline.saturating_sub(self.now())),
            None => thread::park(),
        }
    }
}

/// The system's monotonic clock.
pub(crate) struct SystemClock(Instant);

impl SystemClock {
    pub(crate) fn new() -> Self {
        Self(Instant::now())
    }
}

impl Clock for SystemClock {
    fn now(&self) -> Duration {
        self.0.elapsed()
    }
}

pub(crate) fn check_scale(scale: f64) -> Result<f64, RealTimeError> {
    if scale.is_finite() && scale >= 0.0 { Ok(scale) } else { Err(RealTimeError::Scale(scale)) }
}

/// Says that the simulated time was `time` when the wall clock read `wall`.
///
/// Every deadline is measured from this one pair and never from the round before, so that a late
/// round delays no other.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pace {
    pub(crate) wall: Duration,
    pub(crate) time: f64,
    /// Seconds of wall-clock time for a unit of simulated time; above zero.
    pub(crate) scale: f64,
}

impl Pace {
    /// `None` for a scale of zero, at which the wall clock plays no part.
    pub(crate) fn new(wall: Duration, time: f64, scale: f64) -> Option<Self> {
        (scale > 0.0).then_some(Self { wall, time, scale })
    }

    /// When the wall clock reaches `time`; `None` for never.
    pub(crate) fn deadline(&self, time: f64) -> Option<Duration> {
        let seconds = (time - self.time).max(0.0) * self.scale;
        self.wall.checked_add(Duration::try_from_secs_f64(seconds).ok()?)
    }

    /// The simulated time that is due when the wall clock reads `wall`.
    pub(crate) fn time_at(&self, wall: Duration) -> f64 {
        self.time + wall.saturating_sub(self.wall).as_secs_f64() / self.scale
    }
}
