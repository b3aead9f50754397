//! Which models and which times are recorded.

use devs_core::Description;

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

    /// The atomics to show, in depth-first order.
    pub(crate) fn select(&self, description: &Description) -> Result<Vec<Actor>, TraceError> {
        let Self { patterns, from, to } = self;
        if !(from.is_finite() && 0.0 <= *from && from <= to) {
            return Err(TraceError::Setting(format!(
                "the window from {from} to {to} must start at 0 or later, and not end before it starts"
            )));
        }
        let models = description.models();
        // The top model's name is in no path, so it is matched by itself.
        let keeps = |pattern: &str, path| pattern == models[0].path() || matches(pattern, path);
        for pattern in patterns {
            if !models.iter().any(|model| keeps(pattern, model.path())) {
                return Err(TraceError::Setting(no_such_path(pattern, description)));
            }
        }
        let kept = models.iter().enumerate().filter(|(_, model)| {
            patterns.is_empty() || patterns.iter().any(|pattern| keeps(pattern, model.path()))
        });
        Ok(kept.filter_map(|(position, model)| Actor::new(position, model)).collect())
    }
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
