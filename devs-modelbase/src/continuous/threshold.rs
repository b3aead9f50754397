//! Events from a signal that crosses a level.

use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::prelude::*;

use super::clock::{advance, now, tick};
use super::pile::Pile;
use super::roots::rises;
use super::signal::{Held, Signal};
use crate::error::{Check, ParameterError};

const CHECK: Check = Check("a threshold");

/// Sends an event when a signal passes a level, smoothly or by a jump.
///
/// The side on which the signal starts is no event. An integrator's signal jumps by up to a quantum
/// at each step, and so may pass one level several times; a [band](Self::band) wider than that does
/// not notice. Crossings that pile up end the run with an error, unless the level is a
/// [floor](Self::floor) or a [ceiling](Self::ceiling).
#[atomic(
    inputs(
        /// The signal to watch.
        signal: Signal<N>,
    ),
    outputs(
        /// It has got above the level, or the top of the band.
        rising: (),
        /// It has got below the level, or the bottom of the band.
        falling: (),
        /// It does not get away from the floor or the ceiling any more.
        rest: (),
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Threshold<const N: usize, T: Time = f64> {
    low: f64,
    high: f64,
    /// The side where the signal may not stay, and the gap.
    barrier: Option<(Side, f64)>,
    held: Held<N>,
    start: Start,
    /// `None` while the signal has been neither above nor below.
    side: Option<Side>,
    /// When it got to that side.
    since: f64,
    /// How far rounding may have left it short of the level then.
    slack: f64,
    is_resting: bool,
    /// The side that the next event leaves it on, and whether that is a rest.
    next: (Side, bool),
    wait: f64,
    piles: [Pile; 2],
    time: PhantomData<T>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Side {
    Below,
    Above,
}

/// The first signal may be corrected in its instant, as the blocks before hear from theirs.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Start {
    Awaited,
    At(f64),
    Over,
}

impl<const N: usize, T: Time> Threshold<N, T> {
    /// Watches one level.
    ///
    /// # Errors
    ///
    /// If it is not finite.
    pub fn at(level: f64) -> Result<Self, ParameterError> {
        Self::band(CHECK.finite("level", level)?, level)
    }

    /// With hysteresis: `rising` above `high` and `falling` below `low`, in turn.
    ///
    /// # Errors
    ///
    /// If one is not finite, or `high` is below `low`.
    pub fn band(low: f64, high: f64) -> Result<Self, ParameterError> {
        Ok(Self {
            low: CHECK.finite("low", low)?,
            high: CHECK.at_least("high", CHECK.finite("high", high)?, low)?,
            barrier: None,
            held: Held::default(),
            start: Start::Awaited,
            side: None,
            since: 0.0,
            slack: 0.0,
            is_resting: false,
            next: (Side::Below, false),
            wait: f64::INFINITY,
            piles: [Pile::default(); 2],
            time: PhantomData,
        })
    }

    /// A level off which the model makes the signal bounce, at each `falling`.
    ///
    /// It sends `rest` in place of a `falling` that comes within `gap` of the last, and when the
    /// signal is still below after `gap` and not on its way up. The model should then hold the
    /// signal still. Nothing more is sent until it is above the level again.
    ///
    /// # Errors
    ///
    /// Unless both are finite, and `gap` is positive.
    pub fn floor(level: f64, gap: T) -> Result<Self, ParameterError> {
        let barrier = Some((Side::Below, CHECK.positive("gap", gap)?.to_f64()));
        Ok(Self { barrier, ..Self::at(level)? })
    }

    /// A [floor](Self::floor) upside down.
    ///
    /// # Errors
    ///
    /// Unless both are finite, and `gap` is positive.
    pub fn ceiling(level: f64, gap: T) -> Result<Self, ParameterError> {
        let barrier = Some((Side::Above, CHECK.positive("gap", gap)?.to_f64()));
        Ok(Self { barrier, ..Self::at(level)? })
    }

    /// How far the signal is on `side`, from `time` on.
    fn depth(&self, side: Side, time: f64) -> [f64; 3] {
        match side {
            Side::Below => (self.low - self.held.at(time)).padded(),
            Side::Above => (self.held.at(time) - self.high).padded(),
        }
    }

    fn plan(&mut self, now: f64) {
        self.wait = f64::INFINITY;
        for side in [Side::Below, Side::Above] {
            let gap = self.barrier.filter(|barrier| barrier.0 == side).map(|barrier| barrier.1);
            let (wait, is_rest) = if self.side != Some(side) {
                let [depth, slope, bend] = self.depth(side, now);
                let wait =
                    if depth > self.slack { 0.0 } else { rises([depth.min(0.0), slope, bend]) };
                (wait, gap.is_some_and(|gap| self.piles[side as usize].is_within(gap, now + wait)))
            } else if let Some(gap) = gap.filter(|_| !self.is_resting) {
                // The bounce takes some rounds, so the instant of the crossing must be over.
                let earliest = (self.since + gap.max(2.0 * tick::<T>(now)) - now).max(0.0);
                let [_, slope, bend] = self.depth(side, now + earliest);
                (earliest + if slope >= 0.0 { 0.0 } else { rises([slope, 2.0 * bend, 0.0]) }, true)
            } else {
                continue;
            };
            if wait < self.wait {
                (self.wait, self.next) = (wait, (side, is_rest));
            }
        }
    }
}

impl<const N: usize, T: Time> Atomic for Threshold<N, T> {
    #[inline]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        advance(self.wait, cx)
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        match self.next {
            (_, true) => out.rest.send(()),
            (Side::Above, _) => out.rising.send(()),
            (Side::Below, _) => out.falling.send(()),
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        let (now, (side, is_rest)) = (now(cx), self.next);
        (self.start, self.side, self.since, self.is_resting) =
            (Start::Over, Some(side), now, is_rest);
        let [depth, slope, _] = self.depth(side, now);
        let rounding = 4.0 * (self.low.abs() * f64::EPSILON + slope.abs() * tick::<T>(now));
        self.slack = rounding + (-depth).max(0.0);
        if self.piles[side as usize].overflows::<T>(now, self.barrier.map(|(_, gap)| gap)) {
            cx.fail(match self.barrier {
                Some(_) => "its crossings pile up, although it sent `rest`; hold the signal still then",
                None => {
                    "its crossings pile up at this instant; use `Threshold::band` for a switch, \
                     or `Threshold::floor` or `ceiling` for something that bounces and comes to rest"
                }
            });
        }
        self.plan(now);
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let now = now(cx);
        let Some(signal) = input.signal.drain().last() else { return Schedule::Keep };
        if !signal.is_finite() {
            cx.fail(format_args!("the signal is infinite or no number: {signal:?}"));
        }
        self.held = Held { signal, since: now };
        if self.start == Start::Awaited || self.start == Start::At(now) {
            let is_on = |&side: &Side| self.depth(side, now)[0] > 0.0;
            self.side = [Side::Below, Side::Above].into_iter().find(is_on);
            (self.start, self.since) = (Start::At(now), now);
        }
        self.plan(now);
        Schedule::Reset
    }
}

impl<const N: usize, T: Time> Debug for Threshold<N, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phase = match self.side {
            _ if self.is_resting => "Resting",
            Some(Side::Below) => "Below",
            Some(Side::Above) => "Above",
            None => "Between",
        };
        f.debug_struct("Threshold").field("phase", &format_args!("{phase}")).finish()
    }
}
