//! What a checked study is, apart from its model.

use serde_json::{Value, json};

use super::params::{Params, Point};
use super::settings::Settings;

/// All of a checked study that does not depend on the model's type.
#[derive(Debug, Clone)]
pub(crate) struct Design {
    pub(crate) params: Params,
    pub(crate) settings: Settings,
    /// The scenarios, in the order of the results; never empty.
    pub(crate) points: Vec<Point>,
}

impl Design {
    /// All that a replication's outcome depends on, apart from the model. How many replications
    /// are wanted, and how they are summed up, may change between runs.
    pub(crate) fn identity(&self) -> Value {
        let params = self.params.declared().iter();
        let params: Vec<_> = params.map(|p| format!("{}={}", p.name, p.joined_values())).collect();
        let settings = &self.settings;
        let mut identity = json!({
            "params": params,
            "seed": settings.seed,
            "until": settings.horizon().is_finite().then_some(settings.horizon()),
            "warmup": settings.warmup,
            "batches": settings.batches,
        });
        let measures = settings.measure_arguments();
        if !measures.is_empty() {
            identity["measures"] = measures.into();
        }
        identity
    }
}
