//! Time-weighted means.

use core::convert::Infallible;

use devs_core::{Atomic, Probe, Time};

use super::Window;
use crate::ParameterError;
use crate::function::Key;

/// A model whose [`Utilization`] can be measured.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say when it is busy",
    note = "implement `Serving` for it, or measure it with `TimeAverage` or `Shares`"
)]
pub trait Serving {
    /// How many of its servers are busy now.
    fn busy_servers(&self) -> usize;

    /// How many servers it has now, busy or not. The number may change, and may be 0.
    fn servers(&self) -> usize;
}

/// A model whose [`QueueLength`] can be measured.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say how long its queue is",
    note = "implement `Queueing` for it, or measure it with `TimeAverage`"
)]
pub trait Queueing {
    /// How many jobs wait now, without those in service.
    fn queued(&self) -> usize;
}

/// The area under a value that changes in steps.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Integral {
    window: Window,
    value: f64,
    area: f64,
    has_started: bool,
}

impl Integral {
    fn new(warmup: impl Time) -> Result<Self, ParameterError> {
        Ok(Self { window: Window::new(warmup)?, value: 0.0, area: 0.0, has_started: false })
    }

    #[inline(always)]
    fn record(&mut self, value: f64, now: impl Time) {
        self.area += self.value * self.window.advance(now);
        (self.value, self.has_started) = (value, true);
    }

    fn mean(&self, end: impl Time) -> Option<f64> {
        let (open, observed) = self.window.close(end)?;
        self.has_started.then(|| (self.area + self.value * open) / observed)
    }
}

/// A probe for the time that a model's servers are busy, over the time that they are there.
///
/// Work that goes on after a server has left counts as busy time alone, so overtime can lift the
/// figure above 1.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Utilization {
    window: Window,
    /// The present shift, which is a stretch of time with one number of servers.
    servers: usize,
    shift_start: f64,
    busy_share: f64,
    busy_share_area: f64,
    /// The sums over the servers of the shifts before it.
    earlier_busy_time: f64,
    earlier_staffed_time: f64,
}

impl Utilization {
    /// Discards the time before `warmup`.
    ///
    /// # Errors
    ///
    /// If `warmup` is negative or not finite.
    pub fn new(warmup: impl Time) -> Result<Self, ParameterError> {
        let window = Window::new(warmup)?;
        Ok(Self {
            window,
            servers: 0,
            shift_start: window.start,
            busy_share: 0.0,
            busy_share_area: 0.0,
            earlier_busy_time: 0.0,
            earlier_staffed_time: 0.0,
        })
    }

    /// Busy time ÷ staffed time, for a run that has reached `end`. `None` if there never was a
    /// server, and as in [`TimeAverage::mean`].
    pub fn mean(&self, end: impl Time) -> Option<f64> {
        let (open, observed) = self.window.close(end)?;
        let area = self.busy_share_area + self.busy_share * open;
        if self.shift_start == self.window.start {
            // In a single shift the number of servers cancels, and rounds nothing.
            return (self.servers > 0).then(|| area / observed);
        }
        let (busy, staffed) = self.times(area, end.to_f64());
        (staffed > 0.0).then(|| busy / staffed)
    }

    /// The busy and the staffed time, if the present shift ends at `end` with this `area`.
    fn times(&self, area: f64, end: f64) -> (f64, f64) {
        (
            self.earlier_busy_time + area * self.servers.max(1) as f64,
            self.earlier_staffed_time + (end - self.shift_start) * self.servers as f64,
        )
    }

    #[cold]
    fn begin_shift(&mut self, servers: usize) {
        let now = self.window.reached;
        (self.earlier_busy_time, self.earlier_staffed_time) = self.times(self.busy_share_area, now);
        (self.servers, self.shift_start, self.busy_share_area) = (servers, now, 0.0);
    }
}

impl<M: Atomic + Serving> Probe<M> for Utilization {
    type BeforeExternal = Infallible;
    type BeforeInternal = Infallible;

    #[inline(always)]
    fn record(&mut self, model: &M, now: M::Time) {
        self.busy_share_area += self.busy_share * self.window.advance(now);
        let servers = model.servers();
        if servers != self.servers {
            self.begin_shift(servers);
        }
        self.busy_share = model.busy_servers() as f64 / servers.max(1) as f64;
    }
}

/// A probe for the time-weighted mean length of a model's queue.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct QueueLength(Integral);

impl QueueLength {
    /// Discards the time before `warmup`.
    ///
    /// # Errors
    ///
    /// If `warmup` is negative or not finite.
    pub fn new(warmup: impl Time) -> Result<Self, ParameterError> {
        Integral::new(warmup).map(Self)
    }

    /// The mean length, for a run that has reached `end`. `None` as in [`TimeAverage::mean`].
    pub fn mean(&self, end: impl Time) -> Option<f64> {
        self.0.mean(end)
    }
}

impl<M: Atomic + Queueing> Probe<M> for QueueLength {
    type BeforeExternal = Infallible;
    type BeforeInternal = Infallible;

    #[inline(always)]
    fn record(&mut self, model: &M, now: M::Time) {
        // A signed number converts in one instruction.
        self.0.record(model.queued().cast_signed() as f64, now);
    }
}

/// A probe for the time-weighted mean of any number computed from a model's state.
///
/// ```
/// use devs_modelbase::{Delay, Probed, TimeAverage, Variable};
///
/// let in_transit = TimeAverage::new(0.0, |road: &Delay| road.held() as f64)?;
/// let road = Probed::new(Delay::new(Variable::uniform(5.0, 9.0)?), in_transit);
/// # Ok::<(), devs_modelbase::ParameterError>(())
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "M: 'static"))]
pub struct TimeAverage<M> {
    value: Key<M, f64>,
    integral: Integral,
}

impl<M: Atomic> TimeAverage<M> {
    /// Averages `value`, and discards the time before `warmup`. The run panics if a value is not
    /// finite.
    ///
    /// # Errors
    ///
    /// If `warmup` is negative or not finite.
    #[track_caller]
    pub fn new(warmup: M::Time, value: fn(&M) -> f64) -> Result<Self, ParameterError> {
        Ok(Self { value: Key::plain(value), integral: Integral::new(warmup)? })
    }

    /// As [`new`](Self::new), with a closure that may capture.
    ///
    /// # Errors
    ///
    /// If `warmup` is negative or not finite.
    #[track_caller]
    pub fn from_fn(
        warmup: M::Time,
        value: impl Fn(&M) -> f64 + Send + Sync + 'static,
    ) -> Result<Self, ParameterError> {
        Ok(Self { value: Key::closure(value), integral: Integral::new(warmup)? })
    }

    /// The mean, for a run that has reached `end`; the last value counts until then.
    ///
    /// `None` if no time was observed, or if `end` is infinite or before the last transition.
    pub fn mean(&self, end: M::Time) -> Option<f64> {
        self.integral.mean(end)
    }
}

impl<M: Atomic> Probe<M> for TimeAverage<M> {
    type BeforeExternal = Infallible;
    type BeforeInternal = Infallible;

    #[inline]
    fn record(&mut self, model: &M, now: M::Time) {
        let value = self.value.of(model);
        assert!(value.is_finite(), "a `TimeAverage` needs finite values; got {value} at {now}");
        self.integral.record(value, now);
    }
}
