//! Values that change at set times.

use alloc::vec::Vec;
use core::fmt::Debug;

use devs_core::Time;

use crate::error::{Check, ParameterError};

const CHECK: Check = Check("a timetable");

/// A value for each stretch of time from 0: the staff of a [`Facility`](super::Facility) or a
/// [`Resource`](super::Resource), or the rates of [`Generator::poisson`](crate::Generator::poisson).
///
/// Unless it repeats, arrivals end with it, and its last staff stays. A plain number of servers
/// converts to a timetable that never changes.
///
/// ```
/// use devs_modelbase::queueing::Timetable;
///
/// let shifts = Timetable::new([(8.0, 0), (8.0, 5), (8.0, 2)])?.repeating();
/// let by_the_hour = Timetable::every(60.0, [0.5, 2.0, 1.5])?;
/// # Ok::<(), devs_modelbase::ParameterError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Timetable<V> {
    /// The instant at which each stretch ends, and its value. Never empty.
    pub(crate) steps: Vec<(f64, V)>,
    pub(crate) repeats: bool,
}

impl<V: Copy + Debug> Timetable<V> {
    /// Stretches given as (length, value). The last may be infinite.
    ///
    /// # Errors
    ///
    /// If there are none, or a length is not positive, or is infinite and not the last.
    pub fn new<T: Time>(steps: impl IntoIterator<Item = (T, V)>) -> Result<Self, ParameterError> {
        let (mut ends, mut end) = (Vec::new(), 0.0_f64);
        for (length, value) in steps {
            if !(length > T::ZERO && end.is_finite()) {
                let rule = "have positive lengths, and none after an infinite one";
                return Err(CHECK.refuse("steps", (length, value), rule));
            }
            end += length.to_f64();
            ends.push((end, value));
        }
        Self::ending("steps", ends)
    }

    /// Stretches of one `length`.
    ///
    /// # Errors
    ///
    /// If there are no `values`, or `length` is not finite and positive.
    pub fn every<T: Time>(
        length: T,
        values: impl IntoIterator<Item = V>,
    ) -> Result<Self, ParameterError> {
        let length = CHECK.positive("length", length)?.to_f64();
        let steps = values.into_iter().enumerate();
        Self::ending("values", steps.map(|(n, value)| ((n + 1) as f64 * length, value)).collect())
    }

    fn ending(parameter: &'static str, steps: Vec<(f64, V)>) -> Result<Self, ParameterError> {
        if steps.is_empty() {
            return Err(CHECK.refuse(parameter, steps, "not be empty"));
        }
        Ok(Self { steps, repeats: false })
    }

    /// Starts again whenever it ends. A model with repeating shifts always has an event planned,
    /// so its run needs a finite end.
    #[must_use]
    pub fn repeating(self) -> Self {
        Self { repeats: self.length().is_finite(), ..self }
    }

    pub(crate) fn length(&self) -> f64 {
        self.steps[self.steps.len() - 1].0
    }
}

impl From<usize> for Timetable<usize> {
    fn from(servers: usize) -> Self {
        Self { steps: [(f64::INFINITY, servers)].into(), repeats: false }
    }
}

/// A timetable of staff, as a run goes through it.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Roster<T> {
    pub(super) on_duty: usize,
    /// When the next shift begins.
    pub(super) next: T,
    table: Timetable<usize>,
    /// The shifts begun so far.
    shifts: u64,
}

impl<T: Time> Roster<T> {
    pub(super) fn new(
        check: Check,
        parameter: &'static str,
        table: Timetable<usize>,
    ) -> Result<Self, ParameterError> {
        let mut roster = Self { on_duty: 0, next: T::ZERO, table, shifts: 0 };
        if roster.most() == 0 {
            return Err(check.refuse(parameter, 0, "be at least 1 at some time"));
        }
        roster.begin_shift();
        Ok(roster)
    }

    pub(super) fn most(&self) -> usize {
        self.table.steps.iter().map(|step| step.1).max().unwrap_or(0)
    }

    #[inline]
    pub(super) fn advance_to(&mut self, time: T) {
        if self.next <= time {
            self.begin_shift();
        }
    }

    #[cold]
    fn begin_shift(&mut self) {
        let Timetable { steps, repeats } = &self.table;
        let count = steps.len() as u64;
        let (cycles, step) = (self.shifts / count, self.shifts % count);
        let (end, staff) = steps[step as usize];
        self.shifts += 1;
        self.on_duty = staff;
        // Products, not a running sum, so that shifts do not drift.
        let next = match (step + 1 == count, *repeats) {
            (true, false) => f64::INFINITY,
            (true, true) => (cycles + 1) as f64 * end,
            (false, true) => cycles as f64 * self.table.length() + end,
            (false, false) => end,
        };
        self.next = T::from_f64(next).unwrap_or(T::INFINITY);
    }
}
