//! Random durations whose parameters are checked.

#[cfg(feature = "serde")]
mod saved;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt::{self, Debug};

use devs_core::Time;
use devs_core::rand::{Rng, RngExt};
use rand_distr::num_traits::Float;
use rand_distr::weighted::WeightedIndex;
use rand_distr::{
    Distribution, Exp1, Gamma, LogNormal, StandardNormal, Triangular, Uniform, Weibull,
};

use crate::error::{Check, ParameterError};

/// A constant or random duration.
///
/// All kinds have this one type, so a study can choose among them at run time. It is a
/// [`Distribution`]: your own atomic draws with `cx.rng().sample(&variable)`.
///
/// Its parameters are plain numbers or [`ExactTime`](devs_core::ExactTime)s. A draw is an `f64`,
/// which for the latter counts seconds, as the parts in `ExactTime` expect.
///
/// ```
/// use devs_core::ExactTime;
/// use devs_modelbase::Variable;
///
/// let gap = Variable::exponential(ExactTime::from_minutes(5)).unwrap();
/// assert_eq!(format!("{gap:?}"), "exponential(300.0)");
///
/// let error = Variable::triangular(1.0, 5.0, 3.0).unwrap_err();
/// assert_eq!(error.to_string(), "`high` of a triangular variable must be at least 5.0; got 3.0");
/// ```
#[derive(Clone)]
pub struct Variable(Kind);

/// The commonest kinds are apart from the rest so that only they are inlined into the event loop.
#[derive(Clone)]
enum Kind {
    Constant(f64),
    Exponential { mean: f64 },
    Other(Arc<Other>),
}

/// The arrays are the parameters, for `Debug`.
enum Other {
    Uniform(Uniform<f64>, [f64; 2]),
    Triangular(Triangular<f64>, [f64; 3]),
    Normal { mean: f64, std_dev: f64, negative: Negative },
    LogNormal(LogNormal<f64>, [f64; 2]),
    Gamma(Gamma<f64>, [f64; 2]),
    Erlang(Gamma<f64>, (usize, f64)),
    Weibull(Weibull<f64>, [f64; 2]),
    Empirical(Vec<f64>),
    Weighted(Weighted<f64>),
}

/// What a [normal variable](Variable::normal) does with a draw below zero, which is no duration.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Negative {
    /// Draws again: the normal truncated at zero, whose mean is above the one given.
    Redraw,
    /// Takes zero instead, which also raises the mean, though less.
    Zero,
    /// Passes it on, so that the model which drew it ends the run with an error.
    Fail,
}

impl Variable {
    /// Always `value`.
    ///
    /// # Errors
    ///
    /// If `value` is negative or not finite.
    pub fn constant<T: Time>(value: T) -> Result<Self, ParameterError> {
        let value = Check("a constant variable").non_negative("value", value)?;
        Ok(Self(Kind::Constant(value.to_f64())))
    }

    /// Uniform from `low` to `high`.
    ///
    /// # Errors
    ///
    /// Unless 0 ≤ `low` ≤ `high`, all finite.
    pub fn uniform<T: Time>(low: T, high: T) -> Result<Self, ParameterError> {
        let (low, high) = (low.to_f64(), high.to_f64());
        let check = Check("a uniform variable");
        check.non_negative("low", low)?;
        check.at_least("high", high, low)?;
        let uniform = Uniform::new_inclusive(low, high);
        let uniform = uniform.map_err(|_| check.refuse("high", high, "be finite"))?;
        Ok(Other::Uniform(uniform, [low, high]).wrap())
    }

    /// Triangular from `low` to `high`, most likely at `mode`.
    ///
    /// # Errors
    ///
    /// Unless 0 ≤ `low` ≤ `mode` ≤ `high`, all finite.
    pub fn triangular<T: Time>(low: T, mode: T, high: T) -> Result<Self, ParameterError> {
        let [low, mode, high] = [low, mode, high].map(T::to_f64);
        let check = Check("a triangular variable");
        for (parameter, value) in [("low", low), ("mode", mode), ("high", high)] {
            check.non_negative(parameter, value)?;
        }
        check.at_least("mode", mode, low)?;
        check.at_least("high", high, mode)?;
        let triangular = Triangular::new(low, high, mode).expect("the three are in order");
        Ok(Other::Triangular(triangular, [low, mode, high]).wrap())
    }

    /// Exponential with this `mean`, which is the reciprocal of its rate.
    ///
    /// # Errors
    ///
    /// Unless `mean` is finite and positive.
    pub fn exponential<T: Time>(mean: T) -> Result<Self, ParameterError> {
        let mean = Check("an exponential variable").positive("mean", mean)?.to_f64();
        Ok(Self(Kind::Exponential { mean }))
    }

    /// Normal, with a stated choice for its `negative` draws.
    ///
    /// # Errors
    ///
    /// If `mean` or `std_dev` is negative or not finite.
    pub fn normal<T: Time>(
        mean: T,
        std_dev: T,
        negative: Negative,
    ) -> Result<Self, ParameterError> {
        let check = Check("a normal variable");
        let mean = check.non_negative("mean", mean)?.to_f64();
        let std_dev = check.non_negative("std_dev", std_dev)?.to_f64();
        Ok(Other::Normal { mean, std_dev, negative }.wrap())
    }

    /// Lognormal, by the `mean` and `std_dev` of the duration itself, not of its logarithm.
    ///
    /// # Errors
    ///
    /// Unless both are finite and positive, and within a factor of 10¹⁰⁰ of each other.
    pub fn lognormal<T: Time>(mean: T, std_dev: T) -> Result<Self, ParameterError> {
        let [mean, std_dev] = moments(Check("a lognormal variable"), mean, std_dev)?;
        let variance = Float::ln_1p(Float::powi(std_dev / mean, 2));
        let lognormal = LogNormal::new(Float::ln(mean) - variance / 2.0, Float::sqrt(variance));
        Ok(Other::LogNormal(lognormal.expect("its deviation is finite"), [mean, std_dev]).wrap())
    }

    /// Gamma, with this `mean` and `std_dev`. Its shape is (`mean` ÷ `std_dev`)².
    ///
    /// # Errors
    ///
    /// Unless both are finite and positive, and within a factor of 10¹⁰⁰ of each other.
    pub fn gamma<T: Time>(mean: T, std_dev: T) -> Result<Self, ParameterError> {
        let check = Check("a gamma variable");
        let [mean, std_dev] = moments(check, mean, std_dev)?;
        let gamma = gamma(check, Float::powi(mean / std_dev, 2), mean)?;
        Ok(Other::Gamma(gamma, [mean, std_dev]).wrap())
    }

    /// Erlang: the sum of so many exponential `phases`, with this `mean` in all.
    ///
    /// # Errors
    ///
    /// If `phases` is 0, or unless `mean` is finite and positive.
    pub fn erlang<T: Time>(phases: usize, mean: T) -> Result<Self, ParameterError> {
        let check = Check("an Erlang variable");
        let phases = check.at_least("phases", phases, 1)?;
        let mean = check.positive("mean", mean)?.to_f64();
        Ok(Other::Erlang(gamma(check, phases as f64, mean)?, (phases, mean)).wrap())
    }

    /// Weibull, by its `shape` and its `scale`, the characteristic life: 63 % of the draws are
    /// below it. A shape above 1 is wear, and one below 1 early failure.
    ///
    /// # Errors
    ///
    /// Unless both are finite and positive.
    pub fn weibull<T: Time>(shape: f64, scale: T) -> Result<Self, ParameterError> {
        let check = Check("a Weibull variable");
        let shape = check.positive("shape", shape)?;
        let scale = check.positive("scale", scale)?.to_f64();
        let weibull = Weibull::new(scale, shape).expect("both are positive");
        Ok(Other::Weibull(weibull, [shape, scale]).wrap())
    }

    /// One of the observed `values`, each as likely as the others. Clones share the values.
    ///
    /// # Errors
    ///
    /// If there are no values, or one is negative or not finite.
    pub fn empirical<T: Time>(values: impl IntoIterator<Item = T>) -> Result<Self, ParameterError> {
        let check = Check("an empirical variable");
        let values = values.into_iter().map(|value| check.non_negative("values", value.to_f64()));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        if values.is_empty() {
            return Err(check.refuse("values", values, "not be empty"));
        }
        Ok(Other::Empirical(values).wrap())
    }

    /// One of the `choices`, given as (value, weight). The weights need not sum to 1.
    ///
    /// # Errors
    ///
    /// If a value or a weight is negative or not finite, or no weight is positive.
    pub fn weighted<T: Time>(
        choices: impl IntoIterator<Item = (T, f64)>,
    ) -> Result<Self, ParameterError> {
        let check = Check("a weighted variable");
        let choices = choices.into_iter().map(|(value, weight)| (value.to_f64(), weight));
        let weighted = Weighted::new(check, "choices", choices)?;
        for &value in &weighted.values {
            check.non_negative("choices", value)?;
        }
        Ok(Other::Weighted(weighted).wrap())
    }
}

/// A mean and a deviation whose ratio can be squared.
fn moments<T: Time>(check: Check, mean: T, std_dev: T) -> Result<[f64; 2], ParameterError> {
    let mean = check.positive("mean", mean)?.to_f64();
    let std_dev = check.positive("std_dev", std_dev)?.to_f64();
    if !(1e-100..=1e100).contains(&(std_dev / mean)) {
        return Err(check.refuse("std_dev", std_dev, "be within a factor of 1e100 of the mean"));
    }
    Ok([mean, std_dev])
}

fn gamma(check: Check, shape: f64, mean: f64) -> Result<Gamma<f64>, ParameterError> {
    let gamma = Gamma::new(shape, mean / shape).ok().filter(|_| (mean / shape).is_finite());
    gamma.ok_or_else(|| check.refuse("mean", mean, "leave a scale that an `f64` can hold"))
}

impl Distribution<f64> for Variable {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        match &self.0 {
            Kind::Constant(value) => *value,
            Kind::Exponential { mean } => mean * rng.sample::<f64, _>(Exp1),
            Kind::Other(other) => other.sample(rng),
        }
    }
}

/// Short, because a model that holds a variable shows it in every line of a trace.
impl Debug for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let other = match &self.0 {
            Kind::Constant(value) => return write!(f, "constant({value:?})"),
            Kind::Exponential { mean } => return write!(f, "exponential({mean:?})"),
            Kind::Other(other) => &**other,
        };
        match other {
            Other::Uniform(_, [low, high]) => write!(f, "uniform({low:?}, {high:?})"),
            Other::Triangular(_, [low, mode, high]) => {
                write!(f, "triangular({low:?}, {mode:?}, {high:?})")
            }
            Other::Normal { mean, std_dev, negative } => {
                write!(f, "normal({mean:?}, {std_dev:?}, {negative:?})")
            }
            Other::LogNormal(_, [mean, std_dev]) => write!(f, "lognormal({mean:?}, {std_dev:?})"),
            Other::Gamma(_, [mean, std_dev]) => write!(f, "gamma({mean:?}, {std_dev:?})"),
            Other::Erlang(_, (phases, mean)) => write!(f, "erlang({phases}, {mean:?})"),
            Other::Weibull(_, [shape, scale]) => write!(f, "weibull({shape:?}, {scale:?})"),
            Other::Empirical(values) => write!(f, "empirical({} values)", values.len()),
            Other::Weighted(weighted) => write!(f, "weighted({} values)", weighted.values.len()),
        }
    }
}

impl Other {
    fn wrap(self) -> Variable {
        Variable(Kind::Other(Arc::new(self)))
    }

    #[inline(never)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        match self {
            Self::Uniform(uniform, _) => uniform.sample(rng),
            Self::Triangular(triangular, _) => triangular.sample(rng),
            // The mean is not negative, so at least every second draw is kept.
            Self::Normal { mean, std_dev, negative } => loop {
                let value = mean + std_dev * rng.sample::<f64, _>(StandardNormal);
                match negative {
                    Negative::Redraw if value < 0.0 => {}
                    Negative::Zero => break value.max(0.0),
                    Negative::Redraw | Negative::Fail => break value,
                }
            },
            Self::LogNormal(lognormal, _) => lognormal.sample(rng),
            Self::Gamma(gamma, _) | Self::Erlang(gamma, _) => gamma.sample(rng),
            Self::Weibull(weibull, _) => weibull.sample(rng),
            Self::Empirical(values) => values[rng.random_range(0..values.len())],
            Self::Weighted(weighted) => weighted.draw(rng),
        }
    }
}

/// A choice among values by weight.
#[derive(Clone)]
pub(crate) struct Weighted<V> {
    values: Vec<V>,
    index: WeightedIndex<f64>,
    /// As they were given. Those that `index` gives back are rounded.
    #[cfg(feature = "serde")]
    weights: Vec<f64>,
}

impl<V: Copy> Weighted<V> {
    pub(crate) fn new(
        check: Check,
        parameter: &'static str,
        choices: impl IntoIterator<Item = (V, f64)>,
    ) -> Result<Self, ParameterError> {
        let (values, weights): (Vec<V>, Vec<f64>) = choices.into_iter().unzip();
        let is_finite = weights.iter().sum::<f64>().is_finite();
        match is_finite.then(|| WeightedIndex::new(&weights)) {
            Some(Ok(index)) => Ok(Self {
                values,
                index,
                #[cfg(feature = "serde")]
                weights,
            }),
            _ => {
                let rule = "have finite weights, none negative and at least one positive";
                Err(check.refuse(parameter, weights, rule))
            }
        }
    }

    #[inline]
    pub(crate) fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> V {
        self.values[self.index.sample(rng)]
    }
}
