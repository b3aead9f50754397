//! From a file's bytes to a tree of JSON.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::ScenarioError;
use crate::inputs;
use crate::spelling::quoted;

const MAX_BYTES: u64 = 1 << 30;

pub(super) fn read(path: &Path) -> Result<String, ScenarioError> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(ScenarioError::new)? as u64 > MAX_BYTES {
        return Err(ScenarioError::new("the file is larger than 1 GiB"));
    }
    if !inputs::admit(path, (bytes.len() as u64, crc32fast::hash(&bytes))) {
        return Err(ScenarioError::new("the file has changed since this study first read it"));
    }
    decode(bytes).map_err(|cause| ScenarioError::new(format!("{cause}; save the file as UTF-8")))
}

/// JSON starts with an ASCII character, so its zero bytes tell the encoding where no mark does.
fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let unit = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] | [0, 0, ..] => {
            return Err("this is UTF-32, or no text".to_owned());
        }
        [0xff, 0xfe, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, ..] => u16::from_be_bytes,
        _ => {
            return String::from_utf8(bytes).map_err(|error| {
                let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
                format!("line {} is not UTF-8", valid.split(|&byte| byte == b'\n').count())
            });
        }
    };
    let (pairs, rest) = bytes.as_chunks();
    let text = String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>());
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| "this is broken UTF-16".to_owned())
}

pub(super) fn parse(text: &str) -> Result<Value, ScenarioError> {
    // A file that was saved twice can have two marks, and one from DOS ends in Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    match serde_json::from_str(text) {
        Ok(Strict(value)) => Ok(value),
        Err(_) if text.trim().is_empty() => Err(ScenarioError::new("the scenario is empty")),
        Err(error) if error.is_data() => Err(ScenarioError::new(error)),
        Err(error) => Err(ScenarioError::new(format!("this is not JSON: {error}"))),
    }
}

/// A value in which no object has a key twice. `Value` would keep the last without a word.
struct Strict(Value);

impl<'de> Deserialize<'de> for Strict {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Strict(Value::Null)).map(Strict)
    }
}

macro_rules! scalars {
    ($($visit:ident $ty:ty),*) => {$(
        fn $visit<E>(self, value: $ty) -> Result<Value, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for Strict {
    type Value = Value;

    scalars!(visit_bool bool, visit_i64 i64, visit_u64 u64, visit_f64 f64, visit_str &str);

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let mut list = Vec::new();
        while let Some(Strict(item)) = items.next_element()? {
            list.push(item);
        }
        Ok(list.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut pairs: A) -> Result<Value, A::Error> {
        let mut object = Map::new();
        while let Some(name) = pairs.next_key::<String>()? {
            if object.contains_key(&name) {
                return Err(A::Error::custom(format!("the key {} comes again", quoted(&name))));
            }
            object.insert(name, pairs.next_value::<Strict>()?.0);
        }
        Ok(object.into())
    }
}

/// Applies a JSON merge patch, as RFC 7396 defines it.
pub(super) fn merge(target: &mut Value, patch: &Value) {
    let Value::Object(changes) = patch else { return target.clone_from(patch) };
    let mut object = match target.take() {
        Value::Object(object) => object,
        _ => Map::new(),
    };
    for (name, change) in changes {
        match change {
            Value::Null => _ = object.remove(name),
            _ => merge(object.entry(name).or_insert(Value::Null), change),
        }
    }
    *target = object.into();
}
