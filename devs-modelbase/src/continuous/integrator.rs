//! The quantized-state integrator.
//!
//! The state x is a polynomial of degree `N`, and what was sent, q, one of degree `N` − 1.

mod stiff;

use alloc::boxed::Box;
use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::interior::Interior;
use devs_core::prelude::*;

use super::Quantum;
use super::clock::{advance, now};
use super::roots::leaves;
use super::runaway::Pace;
use super::signal::{Held, Signal};
use crate::error::{Check, ParameterError};
use stiff::{HasLiqss, Stiffness};

const CHECK: Check = Check("an integrator");

/// Integrates its input by QSS of order `N`, or by LIQSS if it is [stiff](Self::stiff).
///
/// It *steps*, which is to send its state, when that has strayed a quantum from what it last sent.
/// From order 2, QSS also steps when input leaves the state heading another way than what was sent,
/// so that a bounce or a stop shows at once.
#[atomic(
    inputs(
        /// The state's rate of change. Each signal replaces the one before.
        derivative: Signal<N>,
        /// A new state, which is sent at once.
        reset: f64,
    ),
    outputs(
        /// The state, to within a quantum; with LIQSS, two.
        value: Signal<N>,
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Integrator<const N: usize, T: Time = f64> {
    /// The state when `slope` was worked out, which every transition does.
    state: f64,
    slope: Held<N>,
    sent: Held<N>,
    input: Held<N>,
    feedback: f64,
    quantum: Quantum,
    /// The quantum since the last step.
    width: f64,
    wait: f64,
    /// Whether the state was set, at the start or by a reset, and has not been sent.
    is_set: bool,
    steps: u64,
    pace: Pace,
    stiffness: Option<Box<Stiffness>>,
    time: PhantomData<T>,
}

impl<const N: usize, T: Time> Integrator<N, T> {
    /// Starts at `initial`, which it sends.
    ///
    /// # Errors
    ///
    /// If `initial` is not finite.
    pub fn new(initial: f64, quantum: Quantum) -> Result<Self, ParameterError> {
        Ok(Self {
            state: CHECK.finite("initial", initial)?,
            slope: Held::default(),
            sent: Held::default(),
            input: Held::default(),
            feedback: 0.0,
            quantum,
            width: quantum.at(initial),
            wait: 0.0,
            is_set: true,
            steps: 0,
            pace: Pace::default(),
            stiffness: None,
            time: PhantomData,
        })
    }

    /// Adds `gain` times its own output to the derivative, which saves a [`Sum`](super::Sum) for
    /// what leaks, cools or decays.
    ///
    /// # Errors
    ///
    /// If `gain` is not finite.
    pub fn feedback(self, gain: f64) -> Result<Self, ParameterError> {
        Ok(Self { feedback: CHECK.finite("gain", gain)?, ..self })
    }

    /// Uses LIQSS, of order 1 or 2, for a state that settles much faster than the rest of the model
    /// moves. QSS would swing around it in many small steps.
    ///
    /// It sends a value up to a quantum from the state, towards where the state will settle. That
    /// helps where the fast term is the state's own, not where two states drive each other.
    #[must_use]
    pub fn stiff(self) -> Self
    where
        Signal<N>: HasLiqss,
    {
        Self { stiffness: Some(Box::default()), ..self }
    }

    /// The state at `now`, the simulator's present time.
    #[must_use]
    pub fn value(&self, now: T) -> f64 {
        self.state_at(now.to_f64())
    }

    /// How often it has sent its state.
    #[must_use]
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The coefficients of x when `slope` was worked out.
    #[inline(always)]
    fn polynomial(&self) -> [f64; 4] {
        let [first, second, third] = self.slope.signal.padded();
        [self.state, first, second / 2.0, third / 3.0]
    }

    #[inline(always)]
    fn state_at(&self, now: f64) -> f64 {
        let ([x0, x1, x2, x3], elapsed) = (self.polynomial(), now - self.slope.since);
        x0 + elapsed
            * match N {
                1 => x1,
                2 => x1 + elapsed * x2,
                _ => x1 + elapsed * (x2 + elapsed * x3),
            }
    }

    /// What a step at `now` sends.
    #[inline(always)]
    fn quantized(&self, now: f64) -> Signal<N> {
        let (state, slope) = (self.state_at(now), self.slope.at(now));
        match &self.stiffness {
            Some(stiffness) if !self.is_set => {
                let width = self.quantum.at(state);
                stiffness.aim(state, slope, self.sent.at(now), self.feedback, width)
            }
            _ => Signal::cut([state, slope.padded()[0], slope.padded()[1] / 2.0]),
        }
    }

    /// Works out the slope and the next step, for a `state` that is up to date.
    #[inline(always)]
    fn plan(&mut self, now: f64, cx: &mut Context<Self>) {
        let sent = self.sent.at(now);
        self.slope = Held { signal: self.input.at(now) + sent * self.feedback, since: now };
        let ([x0, x1, x2, x3], [q0, q1, q2]) = (self.polynomial(), sent.padded());
        let lag = self.stiffness.as_ref().map_or(0.0, |stiffness| stiffness.lag);
        let has_turned = ((x1 > 0.0) != (q1 > 0.0)) | ((x1 < 0.0) != (q1 < 0.0));
        self.wait = match self.is_set || (N > 1 && has_turned && self.stiffness.is_none()) {
            true => 0.0,
            false => leaves::<N>([x0 - q0 - lag, x1 - q1, x2 - q2, x3], self.width),
        };
        if !(x0 + x1 + x2 + x3).is_finite() {
            cx.fail(NotFinite { state: x0, slope: self.slope.signal });
        }
    }
}

impl<const N: usize, T: Time> Atomic for Integrator<N, T> {
    fn init(&mut self, cx: &mut Context<Self>) {
        // A clone of one that has run starts from where that one last changed.
        let unheard = Held { signal: Signal::default(), since: now(cx) };
        (self.slope, self.input) = (unheard, unheard);
        self.sent = Held { signal: Signal::constant(self.state), ..unheard };
        (self.wait, self.is_set) = (0.0, true);
    }

    fn needs_init(&self) -> bool {
        self.steps == 0 && self.input.signal == Signal::default()
    }

    #[inline(always)]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        advance(self.wait, cx)
    }

    #[inline(always)]
    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        out.value.send(self.quantized(now(cx)));
    }

    #[inline(always)]
    fn internal(&mut self, cx: &mut Context<Self>) {
        let now = now(cx);
        let (signal, state) = (self.quantized(now), self.state_at(now));
        if let Some(stiffness) = &mut self.stiffness {
            let before = (self.sent.at(now).value(), self.input.at(now).value());
            stiffness.step(state - signal.value(), (!self.is_set).then_some(before));
        }
        let is_stalled = self.wait > 0.0 && now == self.sent.since;
        if let Err(runaway) = self.pace.note(state, self.slope.signal.value(), is_stalled) {
            cx.fail(runaway);
        }
        (self.state, self.sent) = (state, Held { signal, since: now });
        (self.width, self.is_set) = (self.quantum.at(state), false);
        self.steps += 1;
        self.plan(now, cx);
    }

    #[inline(always)]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let now = now(cx);
        self.state = self.state_at(now);
        if let Some(signal) = input.derivative.drain().last() {
            self.input = Held { signal, since: now };
            if let Some(stiffness) = self.stiffness.as_mut().filter(|_| now == self.sent.since) {
                stiffness.learn(self.sent.signal.value(), signal.value(), self.width);
            }
        }
        if let Some(state) = input.reset.drain().last() {
            (self.state, self.is_set) = (state, true);
        }
        self.plan(now, cx);
        Schedule::Reset
    }

    fn shown_interior(&self) -> Option<&dyn Interior> {
        Some(self)
    }
}

impl<const N: usize, T: Time> Interior for Integrator<N, T> {
    fn curves(&self, show: &mut dyn FnMut(&str, f64, &[f64])) {
        show("value", self.slope.since, &self.polynomial()[..=N]);
    }
}

impl<const N: usize, T: Time> Debug for Integrator<N, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Integrator").field("value", &&self.polynomial()[..=N]).finish()
    }
}

struct NotFinite<const N: usize> {
    state: f64,
    slope: Signal<N>,
}

impl<const N: usize> fmt::Display for NotFinite<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { state, slope } = self;
        write!(f, "the state has gone to infinity or is no number: ")?;
        write!(f, "it is {state:?}, with the derivative {slope:?}")
    }
}
