//! Time-weighted means.

use core::convert::Infallible;

use devs_core::{Atomic, Probe, Time};

use super::Window;
use crate::ParameterError;

/// A model whose [`Utilization`] can be measured.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say when it is busy",
    note = "implement `Serving` for it, or measure it with `TimeAverage` or `Shares`"
)]
pub trait Serving {
    /// How many of its servers are busy now.
    fn busy_servers(&self) -> usize;

    /// How many servers it has, busy or not.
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

/// A probe for the share of time that a model's servers are busy.
#[derive(Debug, Clone)]
pub struct Utilization(Integral);

impl Utilization {
    /// Discards the time before `warmup`.
    ///
    /// # Errors
    ///
    /// If `warmup` is negative or not finite.
    pub fn new(warmup: impl Time) -> Result<Self, ParameterError> {
        Integral::new(warmup).map(Self)
    }

    /// The busy share, from 0 to 1, for a run that has reached `end`. `None` as in
    /// [`TimeAverage::mean`].
    pub fn mean(&self, end: impl Time) -> Option<f64> {
        self.0.mean(end)
    }
}

impl<M: Atomic + Serving> Probe<M> for Utilization {
    type BeforeExternal = Infallible;
    type BeforeInternal = Infallible;

    #[inline(always)]
    fn record(&mut self, model: &M, now: M::Time) {
        self.0.record(model.busy_servers() as f64 / model.servers().max(1) as f64, now);
    }
}

/// A probe for the time-weighted mean length of a model's queue.
#[derive(Debug, Clone)]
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
        self.0.record(model.queued() as f64, now);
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
pub struct TimeAverage<M> {
    value: fn(&M) -> f64,
    integral: Integral,
}

impl<M: Atomic> TimeAverage<M> {
    /// Averages `value`, and discards the time before `warmup`. The run panics if a value is not
    /// finite.
    ///
    /// # Errors
    ///
    /// If `warmup` is negative or not finite.
    pub fn new(warmup: M::Time, value: fn(&M) -> f64) -> Result<Self, ParameterError> {
        Ok(Self { value, integral: Integral::new(warmup)? })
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
        let value = (self.value)(model);
        assert!(value.is_finite(), "a `TimeAverage` needs finite values; got {value} at {now}");
        self.integral.record(value, now);
    }
}
