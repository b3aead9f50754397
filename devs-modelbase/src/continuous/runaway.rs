//! Noticing a value on its way to infinity, long before it overflows.

use core::fmt;

/// So many steps without the clock moving on are no coincidence.
const MAX_STALLS: u8 = 100;
/// With a fixed quantum, a value that explodes would take more steps than anybody can wait for.
const MAX_HASTY_STEPS: u64 = 1 << 23;
/// While the steps double, the speed of what grows exponentially doubles too. That of a falling
/// stone grows by √2.
const HASTY_GAIN: f64 = 1.5;

/// Watches the steps of one block.
#[derive(Clone, Copy, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Pace {
    /// The highest speed and the steps, since the speed last fell by half.
    peak: f64,
    steps: u64,
    /// The peak when the steps last doubled, and at how many doublings in a row it had gained.
    mark: f64,
    gains: u8,
    stalls: u8,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Runaway {
    Stalled(f64),
    Hasty(f64),
}

impl Pace {
    /// Notes a step at `value`, which `is_stalled` if it was too short for the clock.
    #[inline(always)]
    pub(super) fn note(&mut self, value: f64, speed: f64, is_stalled: bool) -> Result<(), Runaway> {
        if speed.abs() < self.peak / 2.0 {
            (self.peak, self.steps) = (0.0, 0);
        }
        (self.peak, self.steps) = (self.peak.max(speed.abs()), self.steps + 1);
        if self.steps.is_power_of_two() {
            self.gains = if self.peak > HASTY_GAIN * self.mark { self.gains.min(1) + 1 } else { 0 };
            self.mark = self.peak;
        }
        self.stalls = if is_stalled { self.stalls.saturating_add(1) } else { 0 };
        if self.stalls > MAX_STALLS {
            Err(Runaway::Stalled(value))
        } else if self.steps >= MAX_HASTY_STEPS && self.gains > 1 {
            Err(Runaway::Hasty(value))
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for Runaway {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the value goes to infinity, or its quantum is too small: ")?;
        match self {
            Self::Stalled(value) => {
                write!(f, "at {value:e}, its steps are too short for the clock")
            }
            Self::Hasty(value) => {
                write!(f, "it has sped up for millions of steps, and is at {value:e}")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_speed_that_keeps_growing_is_a_runaway() {
        let first_error = |speed: fn(f64) -> f64| {
            let mut pace = Pace::default();
            (1..=MAX_HASTY_STEPS).find(|&step| pace.note(0.0, speed(step as f64), false).is_err())
        };
        assert_eq!(first_error(|step| step * (3.0 + step % 2.0)), Some(MAX_HASTY_STEPS));
        assert_eq!(first_error(|step| step.min(9.0) * if step > 6e6 { 2.0 } else { 1.0 }), None);
        assert_eq!(first_error(|step| step % 5e6), None);
    }
}
