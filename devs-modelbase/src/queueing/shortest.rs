//! Sending each job where the fewest are.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::prelude::*;

use crate::Job;
use crate::error::{Check, ParameterError};
use crate::phase::Phase;

/// Passes each job on at once, to the route that has the fewest jobs; among equals the lowest.
///
/// It counts a job from when it sends it until it comes on `left`, so a route may be any model.
///
/// ```
/// use devs_core::prelude::*;
/// use devs_modelbase::queueing::ShortestQueue;
/// use devs_modelbase::{Job, Station};
///
/// coupled! {
///     struct Checkout { door: ShortestQueue, tills: Vec<Station> }
///     inputs { job: Job }
///     outputs { done: Job }
///     couplings {
///         self.job -> door.job;
///         door.job[_] -> tills[_].job;
///         tills[_].done -> door.left[_];
///         tills[..].done -> self.done;
///     }
/// }
/// ```
#[atomic(
    inputs(
        /// A job to route.
        job: J,
        /// A job that has left this route, served or not. One too many is an error.
        left: [J],
    ),
    outputs(
        /// Each job, at the index of its route.
        job: [J],
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ShortestQueue<J: Debug = Job, T: Time = f64> {
    lengths: Vec<usize>,
    routed: Vec<(usize, J)>,
    time: PhantomData<T>,
}

impl<J: Debug, T: Time> ShortestQueue<J, T> {
    /// Chooses among the routes `0..routes`.
    ///
    /// # Errors
    ///
    /// If `routes` is 0.
    pub fn new(routes: usize) -> Result<Self, ParameterError> {
        let routes = Check("a choice of the shortest queue").at_least("routes", routes, 1)?;
        Ok(Self { lengths: vec![0; routes], routed: Vec::new(), time: PhantomData })
    }
}

impl<J: Debug + Clone, T: Time> Atomic for ShortestQueue<J, T> {
    #[inline]
    fn time_advance(&self, _: &mut Context<Self>) -> T {
        if self.routed.is_empty() { T::INFINITY } else { T::ZERO }
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.job.extend(self.routed.iter().cloned());
    }

    #[inline]
    fn internal(&mut self, _: &mut Context<Self>) {
        self.routed.clear();
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        for (route, job) in input.left.drain() {
            match self.lengths.get_mut(route) {
                Some(length @ 1..) => *length -= 1,
                _ => cx.fail(format_args!("{job:?} left route {route}, which has no job from it")),
            }
        }
        for job in input.job.drain() {
            let routes = self.lengths.iter_mut().enumerate();
            let (route, length) = routes.min_by_key(|(_, length)| **length).expect("it has routes");
            *length += 1;
            self.routed.push((route, job));
        }
        Schedule::Reset
    }
}

impl<J: Debug, T: Time> Debug for ShortestQueue<J, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phase = Phase::Sending.or_idle(!self.routed.is_empty());
        f.debug_struct("ShortestQueue")
            .field("phase", &phase)
            .field("lengths", &self.lengths)
            .finish()
    }
}
