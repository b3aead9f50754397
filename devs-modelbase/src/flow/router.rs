//! Sending each job one of several ways.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::prelude::*;

use crate::Job;
use crate::error::{Check, ParameterError};
use crate::function::Key;
use crate::phase::Phase;
use crate::variable::Weighted;

/// Passes each job on at once, to one index of its output.
#[atomic(
    inputs(
        /// A job to route.
        job: J,
    ),
    outputs(
        /// Each job, at the index of its route. An index that is coupled to nothing is an error.
        job: [J],
    ),
    random,
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "J: crate::saved::Saved"))]
pub struct Router<J: Debug = Job, T: Time = f64> {
    rule: Rule<J>,
    /// The first job of a round, which is usually the only one, and its route.
    first: Option<J>,
    first_route: usize,
    others: Vec<(usize, J)>,
    time: PhantomData<T>,
}

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "J: crate::saved::Saved"))]
enum Rule<J> {
    RoundRobin {
        routes: usize,
        next: usize,
    },
    /// Clones share it.
    Weighted(Arc<Weighted<usize>>),
    Function(Key<J, usize>),
}

impl<J: Debug, T: Time> Router<J, T> {
    /// Takes the routes `0..routes` in turn.
    ///
    /// # Errors
    ///
    /// If `routes` is 0.
    pub fn round_robin(routes: usize) -> Result<Self, ParameterError> {
        let routes = Check("a router").at_least("routes", routes, 1)?;
        Ok(Self::with(Rule::RoundRobin { routes, next: 0 }))
    }

    /// Takes route `i` at random, in proportion to the `i`th weight.
    ///
    /// # Errors
    ///
    /// If a weight is negative or not finite, or none is positive.
    pub fn weighted(weights: impl IntoIterator<Item = f64>) -> Result<Self, ParameterError> {
        let routes = Weighted::new(Check("a router"), "weights", weights.into_iter().enumerate())?;
        Ok(Self::with(Rule::Weighted(Arc::new(routes))))
    }

    /// Takes the route that the function gives, as in `Router::by(|job: &Job| job.class)`.
    #[track_caller]
    pub fn by(route: fn(&J) -> usize) -> Self {
        Self::with(Rule::Function(Key::plain(route)))
    }

    /// As [`by`](Self::by), with a closure that may capture.
    #[track_caller]
    pub fn from_fn(route: impl Fn(&J) -> usize + Send + Sync + 'static) -> Self {
        Self::with(Rule::Function(Key::closure(route)))
    }

    fn with(rule: Rule<J>) -> Self {
        Self { rule, first: None, first_route: 0, others: Vec::new(), time: PhantomData }
    }
}

impl<J: Debug + Clone, T: Time> Atomic for Router<J, T> {
    #[inline]
    fn time_advance(&self, _: &mut Context<Self>) -> T {
        if self.first.is_none() { T::INFINITY } else { T::ZERO }
    }

    #[inline(always)]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        if let Some(job) = &self.first {
            out.job.send(self.first_route, job.clone());
        }
        for (route, job) in &self.others {
            out.job.send(*route, job.clone());
        }
    }

    #[inline]
    fn internal(&mut self, _: &mut Context<Self>) {
        self.first = None;
        self.others.clear();
    }

    #[inline(always)]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        for job in input.job.drain() {
            let route = match &mut self.rule {
                Rule::RoundRobin { routes, next } => {
                    core::mem::replace(next, (*next + 1) % *routes)
                }
                Rule::Weighted(routes) => routes.draw(cx.rng()),
                Rule::Function(route) => route.of(&job),
            };
            match self.first {
                None => (self.first, self.first_route) = (Some(job), route),
                Some(_) => self.others.push((route, job)),
            }
        }
        Schedule::Reset
    }
}

impl<J: Debug, T: Time> Debug for Router<J, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phase = Phase::Sending.or_idle(self.first.is_some());
        f.debug_struct("Router").field("phase", &phase).finish()
    }
}
