//! A duration that may depend on the job.

use alloc::sync::Arc;
use core::fmt::{self, Debug};

use devs_core::Stream;
use rand_distr::Distribution;

use crate::function::Code;
use crate::{Job, Variable};

/// A service time or a patience: a [`Variable`], which converts to it, or a function of the job.
///
/// ```
/// use devs_core::prelude::*;
/// use devs_modelbase::queueing::{Facility, JobTime};
/// use devs_modelbase::{Job, Variable};
///
/// let by_class = [Variable::constant(2.0)?, Variable::lognormal(9.0, 4.0)?];
/// let service = JobTime::from_fn(move |job: &Job, rng| rng.sample(&by_class[job.class]));
/// let desk: Facility = Facility::new(2, service)?;
/// # Ok::<(), devs_modelbase::ParameterError>(())
/// ```
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "J: 'static"))]
pub struct JobTime<J = Job>(Kind<J>);

type Draw<J> = dyn Fn(&J, &mut Stream) -> f64 + Send + Sync;

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "J: 'static"))]
enum Kind<J> {
    Variable(Variable),
    Function(Code<Arc<Draw<J>>>),
}

impl<J> JobTime<J> {
    /// What `draw` returns for the job and the part's stream; seconds in a model in `ExactTime`.
    /// A negative number or NaN ends the run with an error.
    #[track_caller]
    pub fn from_fn(draw: impl Fn(&J, &mut Stream) -> f64 + Send + Sync + 'static) -> Self {
        Self(Kind::Function(Code::shared(draw, |draw| draw as _)))
    }

    #[inline(always)]
    pub(super) fn draw(&self, job: &J, stream: &mut Stream) -> f64 {
        match &self.0 {
            Kind::Variable(variable) => variable.sample(stream),
            Kind::Function(draw) => draw(job, stream),
        }
    }
}

impl<J> From<Variable> for JobTime<J> {
    fn from(variable: Variable) -> Self {
        Self(Kind::Variable(variable))
    }
}

impl<J> Debug for JobTime<J> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Variable(variable) => variable.fmt(f),
            Kind::Function(_) => f.write_str("fn"),
        }
    }
}
