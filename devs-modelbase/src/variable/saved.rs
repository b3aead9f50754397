//! A variable is saved as the parameters that it was made from, and made from them again. So the
//! file does not depend on what a distribution keeps inside.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Kind, Negative, Other, Variable, Weighted};
use crate::error::Check;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Variable")]
enum Parameters<'a> {
    Constant(f64),
    Exponential(f64),
    Uniform([f64; 2]),
    Triangular([f64; 3]),
    Normal(f64, f64, Negative),
    LogNormal([f64; 2]),
    Gamma([f64; 2]),
    Erlang(usize, f64),
    Weibull([f64; 2]),
    Empirical(Cow<'a, [f64]>),
    Weighted(Cow<'a, Weighted<f64>>),
}

impl Serialize for Variable {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let parameters = match &self.0 {
            Kind::Constant(value) => Parameters::Constant(*value),
            Kind::Exponential { mean } => Parameters::Exponential(*mean),
            Kind::Other(other) => match &**other {
                Other::Uniform(_, given) => Parameters::Uniform(*given),
                Other::Triangular(_, given) => Parameters::Triangular(*given),
                Other::Normal { mean, std_dev, negative } => {
                    Parameters::Normal(*mean, *std_dev, *negative)
                }
                Other::LogNormal(_, given) => Parameters::LogNormal(*given),
                Other::Gamma(_, given) => Parameters::Gamma(*given),
                Other::Erlang(_, (phases, mean)) => Parameters::Erlang(*phases, *mean),
                Other::Weibull(_, given) => Parameters::Weibull(*given),
                Other::Empirical(values) => Parameters::Empirical(values.into()),
                Other::Weighted(weighted) => Parameters::Weighted(Cow::Borrowed(weighted)),
            },
        };
        parameters.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Variable {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let variable = match Parameters::deserialize(deserializer)? {
            Parameters::Constant(value) => Self::constant(value),
            Parameters::Exponential(mean) => Self::exponential(mean),
            Parameters::Uniform([low, high]) => Self::uniform(low, high),
            Parameters::Triangular([low, mode, high]) => Self::triangular(low, mode, high),
            Parameters::Normal(mean, std_dev, negative) => Self::normal(mean, std_dev, negative),
            Parameters::LogNormal([mean, std_dev]) => Self::lognormal(mean, std_dev),
            Parameters::Gamma([mean, std_dev]) => Self::gamma(mean, std_dev),
            Parameters::Erlang(phases, mean) => Self::erlang(phases, mean),
            Parameters::Weibull([shape, scale]) => Self::weibull(shape, scale),
            Parameters::Empirical(values) => Self::empirical(values.iter().copied()),
            Parameters::Weighted(weighted) => Ok(Other::Weighted(weighted.into_owned()).wrap()),
        };
        variable.map_err(D::Error::custom)
    }
}

impl<V: Serialize> Serialize for Weighted<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.values.iter().zip(&self.weights))
    }
}

impl<'de, V: Deserialize<'de> + Copy> Deserialize<'de> for Weighted<V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let choices = Vec::<(V, f64)>::deserialize(deserializer)?;
        Self::new(Check("a saved choice"), "weights", choices).map_err(D::Error::custom)
    }
}
