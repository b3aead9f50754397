//! Reading a key into the user's type.
//!
//! `serde_json` could, but its errors have no path, and it passes over keys that a struct lacks.

use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::ScenarioError;
use super::key::Key;

type Read<T> = Result<T, ScenarioError>;

macro_rules! whole_numbers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
            match self.whole_float() {
                Some(whole) => visitor.visit_i64(whole),
                None => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl Key<'_> {
    /// Cadmium reads `100.0` into an integer too.
    fn whole_float(self) -> Option<i64> {
        let float = self.value.filter(|value| value.is_f64())?.as_f64()?;
        (float.fract() == 0.0 && float.abs() < 2_f64.powi(53)).then_some(float as i64)
    }
}

impl<'de> Deserializer<'de> for Key<'_> {
    type Error = ScenarioError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self.value {
            None => Err(self.mismatch("a value")),
            Some(Value::Null) => visitor.visit_unit(),
            Some(Value::Bool(value)) => visitor.visit_bool(*value),
            Some(Value::Number(number)) => match (number.as_u64(), number.as_i64()) {
                (Some(whole), _) => visitor.visit_u64(whole),
                (_, Some(whole)) => visitor.visit_i64(whole),
                _ => visitor.visit_f64(number.as_f64().unwrap_or(f64::NAN)),
            },
            Some(Value::String(text)) => visitor.visit_str(text),
            Some(Value::Array(all)) => {
                let mut items = Items { list: self, taken: 0 };
                let value = visitor.visit_seq(&mut items)?;
                match items.taken == all.len() {
                    true => Ok(value),
                    false => Err(self.error(format!(
                        "expected {} items, found {}",
                        items.taken,
                        all.len()
                    ))),
                }
            }
            Some(Value::Object(_)) => visitor.visit_map(Pairs::new(self, self.names()?)),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        if self.present().is_some() { visitor.visit_some(self) } else { visitor.visit_none() }
    }

    /// A rule that has no use for vicinities takes any.
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Read<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        visitor.visit_map(Pairs::new(self, self.allow(fields)?))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        match self.value {
            Some(Value::String(name)) => visitor.visit_enum(name.as_str().into_deserializer()),
            Some(Value::Object(object)) if object.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(Pairs::new(self, self.names()?)))
            }
            _ => Err(self.mismatch("a name")),
        }
    }

    whole_numbers! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    serde::forward_to_deserialize_any! {
        bool f32 f64 char str string bytes byte_buf seq tuple tuple_struct map identifier ignored_any
    }
}

struct Items<'a> {
    list: Key<'a>,
    taken: usize,
}

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = ScenarioError;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        let item = self.list.at(self.taken);
        if item.value.is_none() {
            return Ok(None);
        }
        self.taken += 1;
        seed.deserialize(item).map(Some).map_err(|error| item.locate(error))
    }
}

struct Pairs<'a> {
    object: Key<'a>,
    names: std::vec::IntoIter<&'a str>,
    current: &'a str,
}

impl<'a> Pairs<'a> {
    fn new(object: Key<'a>, names: Vec<&'a str>) -> Self {
        Self { object, names: names.into_iter(), current: "" }
    }
}

impl<'de> MapAccess<'de> for Pairs<'_> {
    type Error = ScenarioError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        let Some(name) = self.names.next() else { return Ok(None) };
        self.current = name;
        let key = seed.deserialize(StrDeserializer::new(name));
        key.map(Some).map_err(|error| self.object.get(name).locate(error))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        let value = self.object.get(self.current);
        seed.deserialize(value).map_err(|error| value.locate(error))
    }
}
