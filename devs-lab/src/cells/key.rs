//! A place in the scenario's tree, which knows its path.

use std::fmt::Display;

use serde::de::{DeserializeOwned, Error, Unexpected};
use serde_json::Value;

use super::error::{ScenarioError, Step, hint};

#[derive(Clone, Copy)]
pub(super) struct Key<'a> {
    /// `None` if the file does not have the key.
    pub(super) value: Option<&'a Value>,
    way: Way<'a>,
    /// An object whose keys this one may have too, though its type has no such fields.
    pub(super) tolerated: Option<&'a Value>,
}

#[derive(Clone, Copy)]
enum Way<'a> {
    Root,
    Name(&'a Key<'a>, &'a str),
    Position(&'a Key<'a>, usize),
}

impl<'a> Key<'a> {
    pub(super) fn root(document: &'a Value) -> Self {
        Self { value: Some(document), way: Way::Root, tolerated: None }
    }

    pub(super) fn get(&'a self, name: &'a str) -> Self {
        let value = self.value.and_then(|value| value.get(name));
        Self { value, way: Way::Name(self, name), tolerated: None }
    }

    pub(super) fn at(&'a self, position: usize) -> Self {
        let value = self.value.and_then(|value| value.get(position));
        Self { value, way: Way::Position(self, position), tolerated: None }
    }

    /// The same place, with another value.
    pub(super) fn holding(self, value: &'a Value) -> Self {
        Self { value: Some(value), ..self }
    }

    /// `None` if it is missing or null.
    pub(super) fn present(self) -> Option<Self> {
        self.value.is_some_and(|value| !value.is_null()).then_some(self)
    }

    pub(super) fn required(self) -> Result<Self, ScenarioError> {
        self.present().ok_or_else(|| self.error("this key is missing"))
    }

    /// The keys of an object, in order. One that is not there has none.
    pub(super) fn names(self) -> Result<Vec<&'a str>, ScenarioError> {
        let mut names: Vec<_> = match self.value {
            Some(Value::Object(object)) => object.keys().map(String::as_str).collect(),
            None | Some(Value::Null) => Vec::new(),
            _ => return Err(self.mismatch("an object")),
        };
        // A feature of `serde_json` that any crate can turn on would keep the file's order.
        names.sort_unstable();
        Ok(names)
    }

    /// The items of a list. One that is not there has none.
    pub(super) fn items(&'a self) -> Result<impl Iterator<Item = Self>, ScenarioError> {
        let count = match self.value {
            Some(Value::Array(items)) => items.len(),
            None | Some(Value::Null) => 0,
            _ => return Err(self.mismatch("a list")),
        };
        Ok((0..count).map(|position| self.at(position)))
    }

    /// Checks that it is an object with no other keys than these, and returns those that it has.
    pub(super) fn allow(self, known: &[&str]) -> Result<Vec<&'a str>, ScenarioError> {
        let is_tolerated =
            |name: &str| self.tolerated.is_some_and(|other| other.get(name).is_some());
        let mut names = self.names()?;
        names.retain(|name| known.contains(name) || !is_tolerated(name));
        match names.iter().find(|name| !known.contains(name)) {
            Some(name) => {
                Err(self.get(name).error(format!("there is no such key; {}", hint(name, known))))
            }
            None => Ok(names),
        }
    }

    pub(super) fn read<T: DeserializeOwned>(self) -> Result<T, ScenarioError> {
        T::deserialize(self).map_err(|error| self.locate(error))
    }

    pub(super) fn error(self, cause: impl Display) -> ScenarioError {
        self.locate(ScenarioError::new(cause))
    }

    pub(super) fn mismatch(self, expected: &str) -> ScenarioError {
        let found = match self.value {
            None => return self.error("this key is missing"),
            Some(Value::Null) => Unexpected::Unit,
            Some(Value::Bool(value)) => Unexpected::Bool(*value),
            Some(Value::Number(_)) => Unexpected::Other("a number"),
            Some(Value::String(text)) => Unexpected::Str(text),
            Some(Value::Array(_)) => Unexpected::Seq,
            Some(Value::Object(_)) => Unexpected::Map,
        };
        self.locate(ScenarioError::invalid_type(found, &expected))
    }

    /// Gives an error this place, unless it has one.
    pub(super) fn locate(self, mut error: ScenarioError) -> ScenarioError {
        error.steps.get_or_insert_with(|| self.steps());
        error
    }

    fn steps(self) -> Vec<Step> {
        let (parent, step) = match self.way {
            Way::Root => return Vec::new(),
            Way::Name(parent, name) => (parent, Step::Name(name.to_owned())),
            Way::Position(parent, position) => (parent, Step::Position(position)),
        };
        [parent.steps(), vec![step]].concat()
    }
}
