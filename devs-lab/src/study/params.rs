//! Declared parameters, their values, and the scenarios that these span.

use std::any::{Any, TypeId};
use std::fmt::{self, Display};
use std::marker::PhantomData;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::StudyError;
use super::error::quoted_list;
use crate::text::padding;

/// The parameters of a [`Study`](crate::Study): each has a name, a line of help, a type and a
/// list of values. Every combination of values is a scenario; the last parameter varies fastest.
///
/// ```
/// use devs_lab::{Param, Params};
///
/// let mut params = Params::new();
/// let servers: Param<usize> = params.add("servers", "Number of servers", 1..=5);
/// let gap = params.add("gap", "Mean time between arrivals", [5.0]);
/// let shift = params.choice("shift", "Hours that are staffed", [("day", 8..20), ("all", 0..24)]);
/// ```
#[derive(Clone, Default)]
pub struct Params {
    declared: Vec<Declared>,
}

/// Reads one parameter's value, through [`Run::param`](crate::Run::param) and its like.
pub struct Param<T> {
    id: u64,
    value: PhantomData<fn() -> T>,
}

type Parser = dyn Fn(&str) -> Result<Value, String> + Send + Sync;

#[derive(Clone)]
pub(crate) struct Declared {
    /// Unique in the process, so that another study's handle cannot read a wrong value.
    id: u64,
    pub(crate) name: Arc<str>,
    help: String,
    /// What a valid value is, as the end of "it takes …".
    takes: String,
    pub(crate) values: Vec<Value>,
    parse: Arc<Parser>,
}

/// One value of a parameter.
#[derive(Clone)]
pub(crate) struct Value {
    /// The spelling in results and journals; parsing it gives the value back.
    pub(crate) text: Arc<str>,
    /// Whether the type is a number or `bool`, which JSON writes bare.
    pub(crate) literal: bool,
    data: Arc<dyn Any + Send + Sync>,
}

impl Params {
    /// No parameters yet. A study without any has one scenario.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares a parameter with its default values: `[5.0]` for one, `1..=5` for a sweep.
    ///
    /// `T` is a number, `bool`, `String`, or any type whose `FromStr` reads what its `Display`
    /// writes. With no default, the parameter must be set before the study runs.
    pub fn add<T>(
        &mut self,
        name: &str,
        help: &str,
        values: impl IntoIterator<Item = T>,
    ) -> Param<T>
    where
        T: FromStr<Err: Display> + Display + Clone + Send + Sync + 'static,
    {
        let wrap = |value: T| Value::new(&value.to_string(), Arc::new(value));
        let parse = move |text: &str| text.parse().map(wrap).map_err(|error| error.to_string());
        let mut defaults = Vec::new();
        for value in values {
            defaults.push(wrap(value));
        }
        Param::new(self.declare_typed(name, help, TypeId::of::<T>(), defaults, Box::new(parse)))
    }

    /// Declares a parameter that takes one of several labelled values of any type. The first is
    /// the default.
    pub fn choice<'a, T: Clone + Send + Sync + 'static>(
        &mut self,
        name: &str,
        help: &str,
        choices: impl IntoIterator<Item = (&'a str, T)>,
    ) -> Param<T> {
        let mut labelled = Vec::new();
        for (label, data) in choices {
            labelled.push(Value::new(label, Arc::new(data)));
        }
        Param::new(self.declare_choice(name, help, labelled))
    }

    // `add` and `choice` are compiled in the user's crate for each type, and these are not.

    fn declare_typed(
        &mut self,
        name: &str,
        help: &str,
        of: TypeId,
        mut values: Vec<Value>,
        parse: Box<Parser>,
    ) -> u64 {
        let described = describe_literal(of);
        let literal = described.is_some();
        values.iter_mut().for_each(|value| value.literal = literal);
        let takes = described.unwrap_or_else(|| match values.first() {
            Some(value) => format!("a value such as `{}`", value.text),
            None => "a value".to_owned(),
        });
        let parse = move |text: &str| match parse(text)? {
            value if literal && &*value.text == "NaN" => Err("not a number".to_owned()),
            value => Ok(Value { literal, ..value }),
        };
        self.declare(name, help, takes, values, Arc::new(parse))
    }

    fn declare_choice(&mut self, name: &str, help: &str, choices: Vec<Value>) -> u64 {
        let takes = format!("one of {}", quoted_list(choices.iter().map(|value| &value.text)));
        let default = choices.first().cloned().into_iter().collect();
        let parse = move |text: &str| {
            let chosen = choices.iter().find(|value| &*value.text == text);
            chosen.cloned().ok_or_else(|| "no such choice".to_owned())
        };
        self.declare(name, help, takes, default, Arc::new(parse))
    }

    /// Returns the parameter's `id`.
    fn declare(
        &mut self,
        name: &str,
        help: &str,
        takes: String,
        values: Vec<Value>,
        parse: Arc<Parser>,
    ) -> u64 {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        let (name, help) = (name.into(), help.to_owned());
        self.declared.push(Declared { id, name, help, takes, values, parse });
        id
    }

    pub(crate) fn declared(&self) -> &[Declared] {
        &self.declared
    }

    pub(crate) fn position(&self, name: &str) -> Result<usize, StudyError> {
        self.declared.iter().position(|param| &*param.name == name).ok_or_else(|| {
            StudyError::setting(match self.declared.as_slice() {
                [] => format!("there is no parameter `{name}`: this study has none"),
                _ => {
                    format!("there is no parameter `{name}`; the parameters are:\n{}", self.help())
                }
            })
        })
    }

    /// Replaces the values of the parameter `name`.
    pub(crate) fn set(&mut self, name: &str, texts: &[String]) -> Result<(), StudyError> {
        let position = self.position(name)?;
        let param = &mut self.declared[position];
        param.values = texts.iter().map(|text| param.parse(text)).collect::<Result<_, _>>()?;
        Ok(())
    }

    /// Narrows the study down to its first scenario.
    #[cfg(feature = "console")]
    pub(crate) fn keep_first_values(&mut self) {
        self.declared.iter_mut().for_each(|param| param.values.truncate(1));
    }

    /// One indented line a parameter.
    pub(crate) fn help(&self) -> String {
        let width = self.declared.iter().map(|param| param.name.chars().count()).max().unwrap_or(0);
        let line = |param: &Declared| {
            let Declared { name, help, takes, .. } = param;
            let (padding, default) = (padding(name, width), param.joined_values());
            format!("  {name}{padding}  {help} ({takes}) [default: {default}]")
        };
        self.declared.iter().map(line).collect::<Vec<_>>().join("\n")
    }

    /// Checks the declarations, and counts the scenarios.
    pub(crate) fn count_points(&self) -> Result<u64, StudyError> {
        let mut count = 1_u64;
        for (position, param) in self.declared.iter().enumerate() {
            let name = &param.name;
            let mut seen = std::collections::HashSet::new();
            let problem = if name.is_empty() || name.contains('=') || name.trim() != &**name {
                "needs a name that is not empty, has no `=` and no space around it".to_owned()
            } else if self.position(name)? != position {
                "is declared twice".to_owned()
            } else if param.values.is_empty() {
                format!("has no value; set it to {}", param.takes)
            } else if let Some(again) = param.values.iter().find(|v| !seen.insert(&v.text)) {
                format!("lists the value `{}` twice", again.text)
            } else {
                count = count.saturating_mul(param.values.len() as u64);
                continue;
            };
            return Err(StudyError::setting(format!("the parameter `{name}` {problem}")));
        }
        Ok(count)
    }

    /// Every combination of values, the last parameter varying fastest.
    pub(crate) fn points(&self) -> Vec<Point> {
        self.declared.iter().fold(vec![Point::default()], |points, param| {
            let extend = |point: &Point, value: &Value| {
                let last = Setting { id: param.id, name: param.name.clone(), value: value.clone() };
                Point(point.0.iter().cloned().chain([last]).collect())
            };
            points
                .iter()
                .flat_map(|point| param.values.iter().map(move |value| extend(point, value)))
                .collect()
        })
    }
}

impl<T> Param<T> {
    fn new(id: u64) -> Self {
        Self { id, value: PhantomData }
    }
}

impl Value {
    fn new(text: &str, data: Arc<dyn Any + Send + Sync>) -> Self {
        Self { text: text.into(), literal: false, data }
    }
}

impl Declared {
    pub(crate) fn parse(&self, text: &str) -> Result<Value, StudyError> {
        (self.parse)(text).map_err(|cause| {
            let Self { name, takes, .. } = self;
            StudyError::setting(format!("`{name}` cannot be `{text}` ({cause}); it takes {takes}"))
        })
    }

    /// The values as `--set` spells them.
    pub(crate) fn joined_values(&self) -> String {
        let texts: Vec<_> = self.values.iter().map(|v| v.text.replace(',', "\\,")).collect();
        texts.join(",")
    }
}

/// Says in words what a built-in number or `bool` can be; `None` for any other type.
fn describe_literal(of: TypeId) -> Option<String> {
    let is = |other| of == other;
    macro_rules! whole_numbers {
        ($($int:ty)*) => {$(
            if is(TypeId::of::<$int>()) {
                return Some(match (<$int>::MIN, <$int>::BITS) {
                    (0, 32..) => "a whole number, 0 or more".to_owned(),
                    (_, 32..) => "a whole number".to_owned(),
                    (min, _) => format!("a whole number from {min} to {}", <$int>::MAX),
                });
            }
        )*};
    }
    whole_numbers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
    if is(TypeId::of::<f64>()) || is(TypeId::of::<f32>()) {
        return Some("a number".to_owned());
    }
    is(TypeId::of::<bool>()).then(|| "`true` or `false`".to_owned())
}

/// A value for every parameter: what makes one scenario.
#[derive(Clone, Default)]
pub(crate) struct Point(Arc<[Setting]>);

#[derive(Clone)]
pub(crate) struct Setting {
    id: u64,
    pub(crate) name: Arc<str>,
    pub(crate) value: Value,
}

impl Point {
    pub(crate) fn settings(&self) -> &[Setting] {
        &self.0
    }

    #[track_caller]
    pub(crate) fn get<T: Clone + 'static>(&self, param: Param<T>) -> T {
        self.0
            .iter()
            .find(|setting| setting.id == param.id)
            .and_then(|setting| setting.value.data.downcast_ref::<T>())
            .expect("this `Param` was declared in the `Params` of another study")
            .clone()
    }
}

/// Writes `servers=3, gap=5`, or `default` when there are no parameters.
impl Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str("default");
        }
        let pairs: Vec<_> = self.0.iter().map(|s| format!("{}={}", s.name, s.value.text)).collect();
        f.write_str(&pairs.join(", "))
    }
}

impl fmt::Debug for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl fmt::Debug for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.declared.iter().map(|p| (&p.name, p.joined_values()))).finish()
    }
}

impl<T> Clone for Param<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Param<T> {}

impl<T> fmt::Debug for Param<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Param<{}>", std::any::type_name::<T>())
    }
}
