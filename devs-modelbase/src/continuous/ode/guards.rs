//! Finding the first state event of a step.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use super::Equations;
use super::piece::Piece;
use crate::continuous::pile::Pile;

const TRIES: u32 = 8;
/// Enough to narrow a step down to the last bit of any event that is not at its very start.
const HALVINGS: u32 = 100;
/// A guard that rose by no more than this many of its last bits has not got away from zero.
const FAINT: f64 = 1000.0;

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Guards(Vec<Guard>);

#[derive(Clone, Copy, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Guard {
    /// An event is found just below zero. One that only turns the guard round leaves it there, so
    /// until it has recovered, the next is below this.
    floor: f64,
    /// The highest value that was seen since its last event.
    peak: f64,
    pile: Pile,
}

impl Guards {
    pub(super) fn new(count: usize) -> Self {
        Self(vec![Guard::default(); count])
    }

    /// The guard's events so far, for one at `time` that finds it at `value`.
    ///
    /// Rounding in the state can keep up bounces of a few bits for ever, at gaps that the clock
    /// resolves well. Those count as no gap.
    pub(super) fn pile(&mut self, guard: usize, time: f64, value: f64, state: &[f64]) -> &mut Pile {
        let Guard { floor, peak, pile } = &mut self.0[guard];
        let overshoot = *floor - value;
        let is_rounding = state.iter().any(|x| overshoot <= 16.0 * f64::EPSILON * x.abs());
        if core::mem::take(peak) <= FAINT * overshoot && is_rounding {
            pile.close_up(time);
        }
        pile
    }

    /// Takes note of the guard's values before and after its event.
    pub(super) fn excuse(&mut self, guard: usize, before: f64, after: f64) {
        self.0[guard].floor = if before <= after { after.min(0.0) } else { 0.0 };
    }

    /// How far into `piece` the first event is, and its guard; or else the piece's length.
    pub(super) fn first<const N: usize>(
        &mut self,
        equations: &impl Equations<N>,
        piece: &Piece<N>,
    ) -> Result<(f64, Option<usize>), String> {
        let start = piece.after(0.0);
        for (number, guard) in self.0.iter_mut().enumerate() {
            if equations.guard(number, piece.start, &start) >= 0.0 {
                guard.floor = 0.0;
            }
        }
        let tries = if self.0.is_empty() { 0 } else { TRIES + 1 };
        // A guard that is no number counts as broken, since another may yet come before it.
        let mut broken = |elapsed: f64| {
            let (time, state) = (piece.start + elapsed, piece.after(elapsed));
            self.0.iter_mut().enumerate().find_map(|(number, guard)| {
                let value = equations.guard(number, time, &state);
                guard.peak = guard.peak.max(value);
                (value.is_nan() || value < guard.floor).then_some((number, value))
            })
        };
        let mut low = 0.0;
        for point in 0..tries {
            let mut high = piece.length * f64::from(point) / f64::from(TRIES);
            let Some(mut found) = broken(high) else {
                low = high;
                continue;
            };
            for _ in 0..HALVINGS {
                let middle = 0.5 * (low + high);
                if middle <= low || middle >= high {
                    break;
                }
                match broken(middle) {
                    Some(earlier) => (high, found) = (middle, earlier),
                    None => low = middle,
                }
            }
            return match found {
                (guard, value) if value.is_nan() => {
                    Err(format!("guard {guard} is no number at time {}", piece.start + high))
                }
                (guard, _) => Ok((high, Some(guard))),
            };
        }
        Ok((piece.length, None))
    }
}
