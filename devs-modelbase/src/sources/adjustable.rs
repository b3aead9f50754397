//! A generator whose period changes during the run.

use core::fmt::{self, Debug, Display};
use core::marker::PhantomData;
use core::str::FromStr;

use devs_core::prelude::*;

use crate::Job;
use crate::error::{Check, ParameterError};
use crate::phase::Phase;

const CHECK: Check = Check("an adjustable generator");

/// Sends a job at time 0 and then once a period, which its inputs can change.
///
/// A period that is not finite and positive is refused: the run ends with an error, and the state
/// stays as it was. Of simultaneous inputs, those on `now` apply first.
// Both time types are `FromStr`; saying so lets a console type the inputs.
#[atomic(
    inputs(
        /// Sets the period to `v`. The next job comes after max(`v` − elapsed, 0), where elapsed
        /// counts from the last job or input.
        now: T,
        /// Sets the period, and keeps the planned job.
        later: T,
    ),
    outputs(
        /// Each new job.
        job: J,
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AdjustableGenerator<J: Debug = Job, T: Time + FromStr<Err: Display> = f64> {
    period: T,
    wait: T,
    sent: u64,
    job: PhantomData<fn() -> J>,
}

impl<J: Debug, T: Time + FromStr<Err: Display>> AdjustableGenerator<J, T> {
    /// Starts with this period.
    ///
    /// # Errors
    ///
    /// Unless `period` is finite and positive.
    pub fn new(period: T) -> Result<Self, ParameterError> {
        let period = CHECK.positive("period", period)?;
        Ok(Self { period, wait: T::ZERO, sent: 0, job: PhantomData })
    }

    /// The present period.
    pub fn period(&self) -> T {
        self.period
    }
}

impl<J: Debug + From<Job<T>>, T: Time + FromStr<Err: Display>> Atomic
    for AdjustableGenerator<J, T>
{
    #[inline]
    fn time_advance(&self, _: &mut Context<Self>) -> T {
        self.wait
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        out.job.send(Job::new(self.sent, 0, cx.now()).into());
    }

    #[inline]
    fn internal(&mut self, _: &mut Context<Self>) {
        self.sent += 1;
        self.wait = self.period;
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let mut periods = input.now.iter().chain(input.later.iter());
        match periods.try_fold(self.period, |_, &period| CHECK.positive("period", period)) {
            Ok(last) => self.period = last,
            Err(refusal) => {
                cx.fail(refusal);
                return Schedule::Keep;
            }
        }
        let Some(&period) = input.now.iter().next_back() else { return Schedule::Keep };
        self.wait = period.saturating_sub(cx.elapsed());
        Schedule::Reset
    }
}

impl<J: Debug, T: Time + FromStr<Err: Display>> Debug for AdjustableGenerator<J, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AdjustableGenerator")
            .field("phase", &Phase::Active)
            .field("period", &self.period)
            .field("sent", &self.sent)
            .finish()
    }
}
