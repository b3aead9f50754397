//! One entry of `cells`, merged with the default.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt;

use devs_modelbase::cells::{DelayType, Grid, Neighbourhood};
use serde::de::{DeserializeOwned, Error as _};
use serde_json::Value;

use super::document::merge;
use super::error::{ScenarioError, Step, hint};
use super::key::Key;
use crate::spelling::{closest, quoted};

pub(super) const DEFAULT: &str = "default";

/// Cadmium's own files have `cell_type`, which it does not read.
const KEYS: [&str; 9] =
    ["model", "delay", "state", "config", "cell_map", "neighborhood", "eic", "eoc", "cell_type"];

const DELAYS: &[&str] = &["inertial", "transport", "hybrid"];

const TYPES: &[&str] = &[
    "moore",
    "von_neumann",
    "euclidean",
    "minkowski",
    "relative",
    "absolute",
    "chebyshev",
    "chessboard",
    "manhattan",
    "taxicab",
    "snake",
];

/// An entry of a scenario's `cells`, with what it takes over from `default`.
pub struct Entry<'a> {
    name: &'a str,
    model: String,
    pub(super) key: Key<'a>,
    /// The default's `config`, if that is meant for another model.
    foreign_config: Option<&'a Value>,
}

/// What an entry says, as far as that does not depend on the user's types.
pub(super) struct Plan {
    pub(super) delay_type: DelayType,
    pub(super) inputs: Vec<(String, String)>,
    pub(super) outputs: Vec<String>,
    pub(super) neighbourhoods: Vec<Neighbourhood>,
}

pub(super) fn check_keys(entry: Key<'_>) -> Result<(), ScenarioError> {
    entry.allow(&KEYS).map(drop)
}

/// Any name makes an entry, so a misspelt `default` shows only by what the others then lack.
pub(super) fn suspect_default(error: ScenarioError, cells: Key<'_>) -> ScenarioError {
    let is_near = |name: &&str| {
        name.len() > 4 && closest(&name.to_lowercase(), [DEFAULT].into_iter()).is_some()
    };
    match cells.names().unwrap_or_default().into_iter().find(is_near) {
        Some(name) if cells.get(DEFAULT).value.is_none() => {
            error.with_hint(format_args!("should {} be `default`?", quoted(name)))
        }
        _ => error,
    }
}

fn model_of(entry: Key<'_>) -> Result<String, ScenarioError> {
    Ok(entry.get("model").read::<Option<String>>()?.unwrap_or_else(|| DEFAULT.to_owned()))
}

impl Entry<'_> {
    /// Its key in `cells`.
    #[must_use]
    pub fn name(&self) -> &str {
        self.name
    }

    /// Its `model`, or else `default`.
    #[must_use]
    pub fn model(&self) -> &str {
        &self.model
    }

    /// Its `config`.
    ///
    /// # Errors
    ///
    /// A value that does not fit `C`, or a key that `C` lacks. A key that comes from a default
    /// with another `model` is passed over.
    pub fn config<C: DeserializeOwned>(&self) -> Result<C, ScenarioError> {
        let mut config = self.key.get("config");
        config.tolerated = self.foreign_config;
        config.read()
    }

    /// Hands `work` the entry `name`. A mistake in what that inherits is blamed on the default.
    pub(super) fn with(
        cells: &Key<'_>,
        name: &str,
        work: &mut dyn FnMut(&Entry<'_>) -> Result<(), ScenarioError>,
    ) -> Result<(), ScenarioError> {
        let (default, own) = (cells.get(DEFAULT), cells.get(name));
        check_keys(own)?;
        let mut merged = default.value.cloned().unwrap_or_default();
        if let Some(patch) = own.present().and_then(|own| own.value).filter(|_| name != DEFAULT) {
            merge(&mut merged, patch);
        }
        let key = own.holding(&merged);
        let (default_model, model) = (model_of(default)?, model_of(key)?);
        let foreign_config = default.get("config").value.filter(|_| model != default_model);
        work(&Entry { name, model, key, foreign_config }).map_err(|mut error| {
            if let Some([_, entry, rest @ ..]) = error.steps.as_deref_mut()
                && !has(own, rest)
                && has(default, rest)
            {
                *entry = Step::Name(DEFAULT.to_owned());
            }
            error
        })
    }

    /// An error from the user's function, at this entry unless it knows better.
    pub(super) fn blame(&self, error: Box<dyn Error + Send + Sync>) -> ScenarioError {
        error.downcast().map_or_else(|other| self.key.error(other), |own| self.key.locate(*own))
    }

    pub(super) fn check_same_model(&self, first: &mut Option<String>) -> Result<(), ScenarioError> {
        let first = first.get_or_insert_with(|| self.model.clone());
        if *first == self.model {
            return Ok(());
        }
        let (own, other) = (quoted(&self.model), quoted(first));
        let fix = "a program that has several rules picks them in `build_with`";
        Err(self
            .key
            .get("model")
            .error(format!("this is {own}, and another entry has {other}; {fix}")))
    }

    fn plan(&self) -> Result<Plan, ScenarioError> {
        let delay = self.key.get("delay");
        let delay_type = match delay.read::<Option<String>>()?.as_deref() {
            None | Some("inertial") => DelayType::Inertial,
            Some("transport") => DelayType::Transport,
            Some("hybrid") => DelayType::Hybrid,
            Some(other) => return Err(delay.locate(ScenarioError::unknown_variant(other, DELAYS))),
        };
        Ok(Plan {
            delay_type,
            inputs: self.key.get("eic").read::<Option<_>>()?.unwrap_or_default(),
            outputs: self.key.get("eoc").read::<Option<_>>()?.unwrap_or_default(),
            neighbourhoods: Vec::new(),
        })
    }

    /// `cells` is sorted.
    pub(super) fn plan_in_graph(&self, cells: &[&str]) -> Result<Plan, ScenarioError> {
        const NO_GRID: &str = "this is for a grid, and the file has no key `scenario`";
        let links = self.key.get("neighborhood");
        if let Some(map) = self.key.get("cell_map").present() {
            return Err(map.error(NO_GRID));
        } else if links.value.is_some_and(Value::is_array) {
            return Err(links.error(NO_GRID));
        }
        match links.names()?.into_iter().find(|name| cells.binary_search(name).is_err()) {
            Some(name) => {
                Err(links.get(name).error(format!("there is no such cell; {}", hint(name, cells))))
            }
            None => self.plan(),
        }
    }

    pub(super) fn plan_on_grid(&self, grid: &Grid, axes: usize) -> Result<Plan, ScenarioError> {
        let mut plan = self.plan()?;
        for part in self.key.get("neighborhood").items()? {
            plan.neighbourhoods.push(neighbourhood(part, grid, axes)?);
        }
        Ok(plan)
    }

    /// Notes in `placed` that the cells of its `cell_map` are of `kind`, a position in `names`.
    pub(super) fn place(
        &self,
        grid: &Grid,
        axes: usize,
        (kind, names): (usize, &[&str]),
        placed: &mut BTreeMap<usize, usize>,
    ) -> Result<(), ScenarioError> {
        for cell in self.key.get("cell_map").items()?.filter(|_| self.name != DEFAULT) {
            let at = point(cell, axes)?;
            let number = grid.number(&at).ok_or_else(|| outside(cell, &at, grid))?;
            if let Some(other) = placed.insert(number, kind).filter(|&other| other != kind) {
                let other = quoted(names[other]);
                return Err(cell.error(format!("{at:?} is in the `cell_map` of {other} too")));
            }
        }
        Ok(())
    }
}

/// Whether the file has something at `steps` below `key`.
fn has(key: Key<'_>, steps: &[Step]) -> bool {
    match steps.split_first() {
        None => key.value.is_some(),
        Some((Step::Name(name), rest)) => has(key.get(name), rest),
        Some((Step::Position(position), rest)) => has(key.at(*position), rest),
    }
}

fn point(key: Key<'_>, axes: usize) -> Result<Vec<i32>, ScenarioError> {
    let point: Vec<i32> = key.read()?;
    match point.len() == axes {
        true => Ok(point),
        false => Err(key.error(format!("expected {axes} coordinates, found {point:?}"))),
    }
}

fn outside(key: Key<'_>, at: &[i32], grid: &Grid) -> ScenarioError {
    let corner = |cell| (0..at.len()).map(|axis| grid.coordinate(cell, axis)).collect::<Vec<_>>();
    let (lowest, highest) = (corner(0), corner(grid.count() - 1));
    key.error(format!("{at:?} is outside the grid, which runs from {lowest:?} to {highest:?}"))
}

fn neighbourhood(part: Key<'_>, grid: &Grid, axes: usize) -> Result<Neighbourhood, ScenarioError> {
    let used = part.allow(&["type", "vicinity", "range", "p", "neighbors"])?;
    let name: String = part.get("type").read()?;
    let range = match part.get("range").read::<Option<f64>>()?.unwrap_or(1.0) {
        range @ 0.0.. => range,
        range => return Err(part.get("range").error(format!("expected 0 or more, found {range}"))),
    };
    let points = || {
        let (list, mut points) = (part.get("neighbors").required()?, Vec::new());
        for item in list.items()? {
            let at = point(item, axes)?;
            if name == "absolute" && grid.number(&at).is_none() {
                return Err(outside(item, &at, grid));
            }
            points.push(at);
        }
        Ok(points)
    };
    let (neighbourhood, unread) = match name.as_str() {
        "moore" | "chebyshev" | "chessboard" => (Neighbourhood::moore(range as u32), "neighbors"),
        "von_neumann" | "manhattan" | "taxicab" | "snake" => {
            (Neighbourhood::von_neumann(range as u32), "neighbors")
        }
        "euclidean" => (Neighbourhood::euclidean(range), "neighbors"),
        "minkowski" => match part.get("p").read()? {
            0 => return Err(part.get("p").error("expected 1 or more, found 0")),
            p => (Neighbourhood::minkowski(p, range), "neighbors"),
        },
        "relative" => (Neighbourhood::relative(points()?), "p"),
        "absolute" => (Neighbourhood::absolute(points()?), "p"),
        _ => return Err(part.get("type").locate(ScenarioError::unknown_variant(&name, TYPES))),
    };
    match used.iter().find(|&&key| key == unread || key == "p" && name != "minkowski") {
        Some(key) => Err(part.get(key).error(format!("the type `{name}` has no such key"))),
        None => Ok(neighbourhood),
    }
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, model, .. } = self;
        f.debug_struct("Entry").field("name", name).field("model", model).finish_non_exhaustive()
    }
}
