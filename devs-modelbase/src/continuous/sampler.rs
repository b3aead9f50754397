//! Reading a signal for a discrete model.

use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::prelude::*;

use super::clock::now;
use super::signal::{Held, Signal};

/// Sends the value of a signal when it is asked to, as a sensor that is polled.
#[atomic(
    inputs(
        /// The signal.
        signal: Signal<N>,
        /// Asks for the value. Several in one round get one answer.
        read: (),
    ),
    outputs(
        /// The value, in the round after `read`.
        value: f64,
    ),
    time = T,
)]
#[derive(Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Sampler<const N: usize, T: Time = f64> {
    held: Held<N>,
    is_asked: bool,
    time: PhantomData<T>,
}

impl<const N: usize, T: Time> Sampler<N, T> {
    /// One that has heard no signal yet.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }
}

impl<const N: usize, T: Time> Atomic for Sampler<N, T> {
    #[inline]
    fn time_advance(&self, _: &mut Context<Self>) -> T {
        if self.is_asked { T::ZERO } else { T::INFINITY }
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        out.value.send(self.held.at(now(cx)).value());
    }

    #[inline]
    fn internal(&mut self, _: &mut Context<Self>) {
        self.is_asked = false;
    }

    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        if let Some(signal) = input.signal.drain().last() {
            self.held = Held { signal, since: now(cx) };
        }
        self.is_asked |= !input.read.is_empty();
        Schedule::Reset
    }
}

impl<const N: usize, T: Time> Debug for Sampler<N, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sampler").field("signal", &self.held.signal).finish()
    }
}
