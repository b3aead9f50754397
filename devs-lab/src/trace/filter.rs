//! Which models and which times are recorded.

use devs_core::{Description, ModelInfo};

use super::TraceError;
use super::sink::Actor;

/// Which models and which times a trace or a timing diagram shows. By default, all.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Filter {
    patterns: Vec<String>,
    pub(crate) from: f64,
    pub(crate) to: f64,
}

impl Default for Filter {
    fn default() -> Self {
        Self { patterns: Vec::new(), from: 0.0, to: f64::INFINITY }
    }
}

impl Filter {
    /// Keeps everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps the model at this path and all within it. Each call adds to those kept.
    ///
    /// `farm.servers[3]` is one element, `farm.servers` or `farm.servers[..]` is all of them, and
    /// `*` stands for any one name.
    pub fn path(mut self, pattern: &str) -> Self {
        self.patterns.push(pattern.trim().to_owned());
        self
    }

    /// Keeps the events from one time to another, both included; `to` may be infinity. The trace
    /// opens with each model's state at `from`.
    pub fn window(mut self, from: f64, to: f64) -> Self {
        (self.from, self.to) = (from, to);
        self
    }

    /// The top model's name is in no path, so it is matched by itself.
    pub(super) fn keeps(&self, top: &str, path: &str) -> bool {
        self.patterns.is_empty()
            || self.patterns.iter().any(|pattern| pattern == top || matches(pattern, path))
    }

    /// The atomics to show, in depth-first order, but for the members of populations.
    pub(crate) fn select(&self, description: &Description) -> Result<Vec<Actor>, TraceError> {
        let Self { patterns, from, to } = self;
        if !(from.is_finite() && 0.0 <= *from && from <= to) {
            return Err(TraceError::Setting(format!(
                "the window from {from} to {to} must start at 0 or later, and not end before it starts"
            )));
        }
        let models = description.models();
        let top = models[0].path();
        for pattern in patterns.iter().filter(|pattern| *pattern != top) {
            let may_match = |model: &ModelInfo| {
                matches(pattern, model.path())
                    || (model.is_population() && leads_into(pattern, model.path()))
            };
            if !models.iter().any(may_match) {
                return Err(TraceError::Setting(no_such_path(pattern, description)));
            }
        }
        let mut is_member = vec![false; models.len()];
        for (position, model) in models.iter().enumerate() {
            is_member[position] = model
                .parent()
                .is_some_and(|parent| is_member[parent] || models[parent].is_population());
        }
        let kept = models.iter().enumerate();
        let kept =
            kept.filter(|(position, model)| !is_member[*position] && self.keeps(top, model.path()));
        Ok(kept.filter_map(|(position, model)| Actor::new(position, model)).collect())
    }
}

/// Whether `pattern` may mean a member that is still to join the population at `path`.
fn leads_into(pattern: &str, path: &str) -> bool {
    let pattern = pattern.replace("[..]", "");
    let mut names: Vec<_> = pattern.split('.').take(path.split('.').count()).collect();
    if let Some(last) = names.last_mut() {
        *last = last.split('[').next().unwrap_or(last);
    }
    matches(&names.join("."), path)
}

fn matches(pattern: &str, path: &str) -> bool {
    let mut names = path.split('.');
    // The dots of `[..]` are no separators.
    pattern.replace("[..]", "").split('.').all(|wanted| {
        names.next().is_some_and(|name| {
            let rest = name.strip_prefix(wanted);
            wanted == "*" || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
        })
    })
}

fn no_such_path(pattern: &str, description: &Description) -> String {
    const MAX_LISTED: usize = 20;
    let models = description.models();
    // Collections are listed by their first and last element alone.
    let mut is_listed = vec![true; models.len()];
    for (position, model) in models.iter().enumerate() {
        for pair in model.children().windows(2) {
            let index = |child: usize| models[child].index().unwrap_or(0);
            is_listed[pair[0]] = index(pair[0]) == 0 || index(pair[1]) == 0;
        }
        is_listed[position] &= model.parent().is_none_or(|parent| is_listed[parent]);
    }
    let listed = models.iter().zip(is_listed).filter(|(_, is_listed)| *is_listed);
    let mut paths: Vec<_> = listed.map(|(model, _)| model.path()).take(MAX_LISTED + 1).collect();
    if let Some(last) = paths.get_mut(MAX_LISTED) {
        *last = "…";
    }
    format!("no model has the path `{pattern}`; the paths include {}", paths.join(", "))
}
