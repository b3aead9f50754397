//! Cadmium 2's Cell-DEVS scenario files, read into your own types.
//!
//! ```
//! use devs_lab::cells::ScenarioFile;
//! use devs_modelbase::cells::{Cell, Cells, Rule};
//!
//! /// Read from `config`.
//! #[derive(serde::Deserialize)]
//! struct Flood {
//!     pace: f64,
//! }
//!
//! impl Rule for Flood {
//!     type State = u32;
//!     type Vicinity = ();
//!     type Input = ();
//!     type Time = f64;
//!
//!     fn next(&self, cell: &mut Cell<Self>) -> u32 {
//!         cell.neighbours().fold(0, |level, neighbour| level.max(*neighbour.state()))
//!     }
//!
//!     fn delay(&self, _: &u32, _: &mut Cell<Self>) -> f64 {
//!         self.pace
//!     }
//! }
//!
//! let file: ScenarioFile = r#"{
//!     "scenario": { "shape": [4] },
//!     "cells": {
//!         "default": { "state": 0, "config": { "pace": 2 }, "neighborhood": [{ "type": "moore" }] },
//!         "spring": { "state": 7, "cell_map": [[1]] }
//!     }
//! }"#
//! .parse()?;
//! let valley: Cells<Flood> = file.build()?;
//! assert_eq!(valley.states(), [0, 7, 0, 0]);
//! # Ok::<(), devs_lab::cells::ScenarioError>(())
//! ```

mod document;
mod entry;
mod error;
mod key;
mod typed;

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use devs_modelbase::cells::{Cells, Grid, Kind, Node, Rule};
use serde::de::DeserializeOwned;
use serde_json::Value;

pub use entry::Entry;
use entry::{DEFAULT, Plan};
pub use error::ScenarioError;
use key::Key;

const MAX_CELLS: usize = 100_000_000;

/// A scenario, from which any number of models can be built.
#[derive(Clone)]
pub struct ScenarioFile {
    path: Option<PathBuf>,
    document: Value,
    /// With its number of axes.
    grid: Option<(Grid, usize)>,
    max_cells: usize,
}

impl ScenarioFile {
    /// Reads a file in UTF-8 or UTF-16. For a text, use [`str::parse`].
    ///
    /// # Errors
    ///
    /// A file that cannot be read or is no JSON, or a mistake in its key `scenario`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ScenarioError> {
        Self::read_path(path.as_ref())
    }

    fn read_path(path: &Path) -> Result<Self, ScenarioError> {
        let file = document::read(path).and_then(|text| text.parse::<Self>());
        Ok(Self { path: Some(path.into()), ..file.map_err(|error| error.in_file(Some(path)))? })
    }

    /// The most cells that a grid may have; 100 million by default.
    #[must_use]
    pub fn max_cells(self, max_cells: usize) -> Self {
        Self { max_cells, ..self }
    }

    /// The grid, unless the cells form a graph.
    #[must_use]
    pub fn grid(&self) -> Option<&Grid> {
        self.grid.as_ref().map(|(grid, _)| grid)
    }

    /// The model, with each entry's rule read from its `config`.
    ///
    /// # Errors
    ///
    /// Those of [`build_with`](Self::build_with), and entries that differ in their `model`.
    pub fn build<R>(&self) -> Result<Cells<R>, ScenarioError>
    where
        R: Rule<State: DeserializeOwned, Vicinity: DeserializeOwned> + DeserializeOwned,
    {
        let mut first = None;
        self.build_with(|entry| {
            entry.check_same_model(&mut first)?;
            Ok(entry.config()?)
        })
    }

    /// The model, with the rule that `rule` makes for each entry of `cells`.
    ///
    /// The kinds are the entries: on a grid `default`, and then the others in order of their names.
    /// That is also the order of a graph's cells.
    ///
    /// # Errors
    ///
    /// A mistake in the file, or an error from `rule`.
    pub fn build_with<R>(
        &self,
        mut rule: impl FnMut(&Entry<'_>) -> Result<R, Box<dyn Error + Send + Sync>>,
    ) -> Result<Cells<R>, ScenarioError>
    where
        R: Rule<State: DeserializeOwned, Vicinity: DeserializeOwned>,
    {
        let (mut kinds, mut states, mut nodes) = (Vec::new(), Vec::new(), Vec::new());
        let placed = self.for_each_entry(&mut |entry, plan| {
            let rule = rule(entry).map_err(|error| entry.blame(error))?;
            let mut kind = Kind::new(rule).delay_type(plan.delay_type);
            kind = plan.inputs.iter().fold(kind, |kind, (port, name)| kind.input(port, name));
            kind = plan.outputs.iter().fold(kind, |kind, port| kind.output(port));
            let (state, links) = (entry.key.get("state").read()?, entry.key.get("neighborhood"));
            if self.grid.is_some() {
                for (position, neighbourhood) in plan.neighbourhoods.into_iter().enumerate() {
                    kind = kind.hears(neighbourhood, links.at(position).get("vicinity").read()?);
                }
                states.push(state);
            } else {
                let mut node = Node::new(entry.name(), kinds.len(), state);
                for name in links.names()? {
                    node = node.hears(name, links.get(name).read()?);
                }
                nodes.push(node);
            }
            kinds.push(kind);
            Ok(())
        });
        let cells = placed.and_then(|placed| {
            let mut placed = placed.into_iter().peekable();
            let built = match self.grid() {
                Some(grid) => Cells::grid(grid, kinds, |at| {
                    let here = placed.next_if(|(cell, _)| grid.number(at) == Some(*cell));
                    let kind = here.map_or(0, |(_, kind)| kind);
                    (kind, R::State::clone(&states[kind]))
                }),
                None => Cells::graph(kinds, nodes),
            };
            built.map_err(|error| self.blame(&error))
        });
        cells.map_err(|error| error.in_file(self.path.as_deref()))
    }

    /// Visits the entries that are kinds. Returns the kind of each cell that a `cell_map` names.
    fn for_each_entry(
        &self,
        visit: &mut Visit<'_>,
    ) -> Result<BTreeMap<usize, usize>, ScenarioError> {
        let root = Key::root(&self.document);
        let cells = root.get("cells");
        let mut names = cells.required()?.names()?;
        names.retain(|&name| name != DEFAULT);
        match self.grid().map(Grid::count) {
            Some(count) if count > self.max_cells => {
                let limit = self.max_cells;
                let cause = format!("this makes {count} cells; `max_cells` allows {limit}");
                return Err(root.get("scenario").get("shape").error(cause));
            }
            Some(_) => names.insert(0, DEFAULT),
            None if names.is_empty() => {
                return Err(cells.error("there is no cell: a grid needs `scenario`, and a graph an entry besides `default`"));
            }
            None => {}
        }
        let mut placed = BTreeMap::new();
        entry::check_keys(cells.get(DEFAULT))?;
        for (kind, name) in names.iter().enumerate() {
            Entry::with(&cells, name, &mut |entry| {
                let plan = match &self.grid {
                    Some((grid, axes)) => {
                        entry.place(grid, *axes, (kind, &names), &mut placed)?;
                        entry.plan_on_grid(grid, *axes)?
                    }
                    None => entry.plan_in_graph(&names)?,
                };
                visit(entry, plan)
            })
            .map_err(|error| entry::suspect_default(error, cells))?;
        }
        Ok(placed)
    }

    /// For what only building finds: too many cells or links.
    fn blame(&self, error: &devs_modelbase::ParameterError) -> ScenarioError {
        let root = Key::root(&self.document);
        match error.parameter() {
            "shape" => root.get("scenario").get("shape").error(error),
            _ => root.get("cells").error(format!("the neighbourhoods are too large: {error}")),
        }
    }
}

type Visit<'a> = dyn FnMut(&Entry<'_>, Plan) -> Result<(), ScenarioError> + 'a;

impl FromStr for ScenarioFile {
    type Err = ScenarioError;

    fn from_str(text: &str) -> Result<Self, ScenarioError> {
        let document = document::parse(text)?;
        let root = Key::root(&document);
        // `viewer` holds the colours of Cadmium's own viewer.
        root.allow(&["scenario", "cells", "viewer"])?;
        let grid = root.get("scenario").present().map(grid).transpose()?;
        Ok(Self { path: None, document, grid, max_cells: MAX_CELLS })
    }
}

fn grid(scenario: Key<'_>) -> Result<(Grid, usize), ScenarioError> {
    scenario.allow(&["shape", "origin", "wrapped"])?;
    let shape: Vec<usize> = scenario.get("shape").read()?;
    let mut grid = Grid::new(&shape).map_err(|error| scenario.get("shape").error(error))?;
    if let Some(origin) = scenario.get("origin").present() {
        grid = grid.origin(origin.read::<Vec<i32>>()?).map_err(|error| origin.error(error))?;
    }
    let is_wrapped = scenario.get("wrapped").read::<Option<bool>>()? == Some(true);
    Ok((if is_wrapped { grid.wrapped() } else { grid }, shape.len()))
}

impl fmt::Debug for ScenarioFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (path, grid) = (&self.path, self.grid());
        f.debug_struct("ScenarioFile")
            .field("path", path)
            .field("grid", &grid)
            .finish_non_exhaustive()
    }
}
