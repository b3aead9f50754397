//! Why a scenario could not be read.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use serde::de::{Expected, Unexpected};

use crate::spelling::{closest, quoted};

/// A mistake in a scenario, with the path of its key:
/// ``town.json: cells.default.confg: there is no such key; did you mean `config`?``
#[derive(Clone, PartialEq, Eq)]
pub struct ScenarioError {
    file: Option<PathBuf>,
    /// `None` until it is known.
    pub(super) steps: Option<Vec<Step>>,
    cause: String,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Step {
    Name(String),
    Position(usize),
}

impl ScenarioError {
    pub(super) fn new(cause: impl Display) -> Self {
        Self { file: None, steps: None, cause: cause.to_string() }
    }

    pub(super) fn in_file(self, file: Option<&Path>) -> Self {
        Self { file: file.map(Path::to_owned), ..self }
    }

    pub(super) fn with_hint(self, hint: impl Display) -> Self {
        Self { cause: format!("{}; {hint}", self.cause), ..self }
    }

    /// The path of the faulty key, such as `cells.lake.cell_map[2]`. Empty if the fault is in the
    /// file as a whole.
    #[must_use]
    pub fn key(&self) -> String {
        let mut path = String::new();
        for step in self.steps.iter().flatten() {
            match step {
                Step::Name(name) if path.is_empty() => path.extend(name.escape_debug()),
                Step::Name(name) => path += &format!(".{}", name.escape_debug()),
                Step::Position(position) => path += &format!("[{position}]"),
            }
        }
        path
    }
}

impl Display for ScenarioError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        match self.key().as_str() {
            "" => f.write_str(&self.cause),
            key => write!(f, "{key}: {}", self.cause),
        }
    }
}

impl_error!(ScenarioError);

/// What to say of a word that is none of `known`.
pub(super) fn hint(word: &str, known: &[&str]) -> String {
    const MAX_LISTED: usize = 12;
    let same = known.iter().copied().find(|name| name.eq_ignore_ascii_case(word.trim()));
    // A name of one letter is too short for a distance to mean anything.
    let doubled = || known.iter().copied().find(|name| word.len() == 2 && word.starts_with(name));
    if let Some(name) = same.or_else(|| closest(word, known.iter().copied())).or_else(doubled) {
        return format!("did you mean {}?", quoted(name));
    }
    let listed: Vec<_> = known.iter().take(MAX_LISTED).map(|name| quoted(name)).collect();
    match known.len() {
        0 => "none is expected".to_owned(),
        1..=MAX_LISTED => format!("expected one of {}", listed.join(", ")),
        _ => format!("expected one of {}, …", listed.join(", ")),
    }
}

impl serde::de::Error for ScenarioError {
    fn custom<T: Display>(cause: T) -> Self {
        Self::new(cause)
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Unit => "null".to_owned(),
            Unexpected::Seq => "a list".to_owned(),
            Unexpected::Map => "an object".to_owned(),
            Unexpected::Str(text) => format!("the text {}", quoted(text)),
            Unexpected::Bool(value) => value.to_string(),
            Unexpected::Signed(number) => number.to_string(),
            Unexpected::Unsigned(number) => number.to_string(),
            Unexpected::Float(number) => format!("{number:?}"),
            other => other.to_string(),
        };
        let expected = match expected.to_string().as_str() {
            "f32" | "f64" => "a number".to_owned(),
            "usize" | "u64" => "a whole number, 0 or more".to_owned(),
            "a sequence" => "a list".to_owned(),
            "a string" => "a text".to_owned(),
            "a tuple of size 2" => "a list of two".to_owned(),
            "a boolean" => "`true` or `false`".to_owned(),
            whole if whole.starts_with(['i', 'u']) && whole[1..].parse::<u8>().is_ok() => {
                format!("a whole number that fits `{whole}`")
            }
            other => other.to_owned(),
        };
        Self::new(format_args!("expected {expected}, found {found}"))
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn unknown_variant(word: &str, known: &'static [&'static str]) -> Self {
        Self::new(format_args!("{} is unknown; {}", quoted(word), hint(word, known)))
    }

    fn missing_field(name: &'static str) -> Self {
        Self::new(format_args!("the key `{name}` is missing"))
    }
}
