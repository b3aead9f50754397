//! Noticing a value on its way to infinity, long before it overflows.

use core::fmt;

/// So many steps without the clock moving on are no coincidence.
const MAX_STALLS: u8 = 100;
/// With a fixed quantum, a value that explodes would take more steps than anybody can wait for.
const MAX_HASTY_STEPS: u32 = 10_000_000;

/// Watches the steps of one block.
#[derive(Clone, Copy, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Pace {
    speed: f32,
    /// The speed after it last fell, and the steps since.
    least_speed: f32,
    hasty_steps: u32,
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
        let speed = speed.abs() as f32;
        if speed < self.speed || self.least_speed == 0.0 {
            (self.least_speed, self.hasty_steps) = (speed, 0);
        }
        self.speed = speed;
        self.hasty_steps = self.hasty_steps.saturating_add(1);
        self.stalls = if is_stalled { self.stalls.saturating_add(1) } else { 0 };
        if self.stalls > MAX_STALLS {
            Err(Runaway::Stalled(value))
        } else if self.hasty_steps > MAX_HASTY_STEPS && speed > 2.0 * self.least_speed {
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
                write!(f, "it has sped up for {MAX_HASTY_STEPS} steps, and is at {value:e}")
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
            (1..MAX_HASTY_STEPS + 9)
                .find(|&step| pace.note(0.0, speed(step.into()), false).is_err())
        };
        assert_eq!(first_error(|step| 1.0 + step), Some(MAX_HASTY_STEPS + 1));
        assert_eq!(first_error(|_| 5.0), None);
        assert_eq!(first_error(|step| step % 1e6), None);
    }
}
