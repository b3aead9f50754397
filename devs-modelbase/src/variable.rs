//! Random durations whose parameters are checked.

use alloc::sync::Arc;
use alloc::vec::Vec;

use devs_core::rand::{Rng, RngExt};
use rand_distr::weighted::WeightedIndex;
use rand_distr::{Distribution, Exp1, StandardNormal, Triangular, Uniform};

use crate::error::{Check, ParameterError};

/// A constant or random duration.
///
/// All kinds have this one type, so a study can choose among them at run time. It is a
/// [`Distribution`]: your own atomic draws with `cx.rng().sample(&variable)`.
///
/// ```
/// use devs_modelbase::Variable;
///
/// let error = Variable::triangular(1.0, 5.0, 3.0).unwrap_err();
/// assert_eq!(error.to_string(), "`high` of a triangular variable must be at least 5.0; got 3.0");
/// ```
#[derive(Debug, Clone)]
pub struct Variable(Kind);

/// The commonest kinds are apart from the rest so that only they are inlined into the event loop.
#[derive(Debug, Clone)]
enum Kind {
    Constant(f64),
    Exponential { mean: f64 },
    Other(Arc<Other>),
}

#[derive(Debug)]
enum Other {
    Uniform(Uniform<f64>),
    Triangular(Triangular<f64>),
    Normal { mean: f64, std_dev: f64, negative: Negative },
    Empirical(Vec<f64>),
    Weighted(Weighted<f64>),
}

/// What a [normal variable](Variable::normal) does with a draw below zero, which is no duration.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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
    pub fn constant(value: f64) -> Result<Self, ParameterError> {
        Ok(Self(Kind::Constant(Check("a constant variable").non_negative("value", value)?)))
    }

    /// Uniform from `low` to `high`.
    ///
    /// # Errors
    ///
    /// Unless 0 ≤ `low` ≤ `high`, all finite.
    pub fn uniform(low: f64, high: f64) -> Result<Self, ParameterError> {
        let check = Check("a uniform variable");
        check.non_negative("low", low)?;
        check.at_least("high", high, low)?;
        let uniform = Uniform::new_inclusive(low, high);
        Ok(Other::Uniform(uniform.map_err(|_| check.refuse("high", high, "be finite"))?).wrap())
    }

    /// Triangular from `low` to `high`, most likely at `mode`.
    ///
    /// # Errors
    ///
    /// Unless 0 ≤ `low` ≤ `mode` ≤ `high`, all finite.
    pub fn triangular(low: f64, mode: f64, high: f64) -> Result<Self, ParameterError> {
        let check = Check("a triangular variable");
        for (parameter, value) in [("low", low), ("mode", mode), ("high", high)] {
            check.non_negative(parameter, value)?;
        }
        check.at_least("mode", mode, low)?;
        check.at_least("high", high, mode)?;
        let triangular = Triangular::new(low, high, mode).expect("the three are in order");
        Ok(Other::Triangular(triangular).wrap())
    }

    /// Exponential with this `mean`, which is the reciprocal of its rate.
    ///
    /// # Errors
    ///
    /// Unless `mean` is finite and positive.
    pub fn exponential(mean: f64) -> Result<Self, ParameterError> {
        let mean = Check("an exponential variable").positive("mean", mean)?;
        Ok(Self(Kind::Exponential { mean }))
    }

    /// Normal, with a stated choice for its `negative` draws.
    ///
    /// # Errors
    ///
    /// If `mean` or `std_dev` is negative or not finite.
    pub fn normal(mean: f64, std_dev: f64, negative: Negative) -> Result<Self, ParameterError> {
        let check = Check("a normal variable");
        let mean = check.non_negative("mean", mean)?;
        let std_dev = check.non_negative("std_dev", std_dev)?;
        Ok(Other::Normal { mean, std_dev, negative }.wrap())
    }

    /// One of the observed `values`, each as likely as the others. Clones share the values.
    ///
    /// # Errors
    ///
    /// If there are no values, or one is negative or not finite.
    pub fn empirical(values: impl IntoIterator<Item = f64>) -> Result<Self, ParameterError> {
        let check = Check("an empirical variable");
        let values = values.into_iter().map(|value| check.non_negative("values", value));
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
    pub fn weighted(choices: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, ParameterError> {
        let check = Check("a weighted variable");
        let weighted = Weighted::new(check, "choices", choices)?;
        for &value in &weighted.values {
            check.non_negative("choices", value)?;
        }
        Ok(Other::Weighted(weighted).wrap())
    }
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

impl Other {
    fn wrap(self) -> Variable {
        Variable(Kind::Other(Arc::new(self)))
    }

    #[inline(never)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        match self {
            Self::Uniform(uniform) => uniform.sample(rng),
            Self::Triangular(triangular) => triangular.sample(rng),
            // The mean is not negative, so at least every second draw is kept.
            Self::Normal { mean, std_dev, negative } => loop {
                let value = mean + std_dev * rng.sample::<f64, _>(StandardNormal);
                match negative {
                    Negative::Redraw if value < 0.0 => {}
                    Negative::Zero => break value.max(0.0),
                    Negative::Redraw | Negative::Fail => break value,
                }
            },
            Self::Empirical(values) => values[rng.random_range(0..values.len())],
            Self::Weighted(weighted) => weighted.draw(rng),
        }
    }
}

/// A choice among values by weight.
#[derive(Debug, Clone)]
pub(crate) struct Weighted<V> {
    values: Vec<V>,
    index: WeightedIndex<f64>,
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
            Some(Ok(index)) => Ok(Self { values, index }),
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
