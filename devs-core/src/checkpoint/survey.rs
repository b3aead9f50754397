//! A serializer that writes nothing, and notes what kinds of data a model has.
//!
//! The format has no names in it, so the bytes of one model can pass for those of another: two
//! fields that have changed places, say. Equal surveys show that they were read as they were written.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::{Display, Write};

use serde::ser::{self, Serialize, Serializer};

use super::Error;
use super::lent::{self, Met};

/// A named field, or a variant with its position.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Field {
    position: u32,
    owner: &'static str,
    name: &'static str,
}

enum Step {
    Field(&'static str),
    Element(usize),
    Key(String),
}

#[derive(Default)]
pub(super) struct Survey {
    /// Each field that was met, with each kind of value in it.
    kinds: BTreeSet<(Field, &'static str)>,
    /// Where each field is that comes from the fresh model.
    pub(super) places: Vec<String>,
    field: Field,
    path: Vec<Step>,
    /// The text of a map's key, while it is serialized.
    key: Option<String>,
}

impl Survey {
    pub(super) fn of(value: &impl Serialize) -> Result<(Self, Vec<Met>), Error> {
        let mut survey = Self::default();
        let (result, met) = lent::collecting(|| value.serialize(&mut survey));
        result.map(|()| (survey, met))
    }

    /// Sorted lines such as `Machine.held (2): u32`.
    pub(super) fn lines(&self) -> Vec<String> {
        let line = |(Field { position, owner, name }, kind): &(Field, &str)| {
            format!("{owner}.{name} ({}): {kind}", position + 1)
        };
        let named = self.kinds.iter().filter(|(field, _)| !field.owner.is_empty());
        named.map(line).collect::<BTreeSet<_>>().into_iter().collect()
    }

    fn note(&mut self, kind: &'static str) {
        self.kinds.insert((self.field, kind));
    }

    fn note_value(&mut self, kind: &'static str, value: impl Display) -> Result<(), Error> {
        self.note(kind);
        if let Some(key) = &mut self.key {
            // Writing to a `String` cannot fail.
            let _ = write!(key, "{}{value}", if key.is_empty() { "" } else { ", " });
        }
        Ok(())
    }

    fn note_variant(&mut self, owner: &'static str, position: u32, name: &'static str) {
        self.kinds.insert((Field { position, owner, name }, "variant"));
        let _ = self.note_value(owner, name);
    }

    fn place(&self) -> String {
        let step = |step: &Step| match step {
            Step::Field(name) => format!(".{name}"),
            Step::Element(element) => format!("[{element}]"),
            Step::Key(key) => format!("[{key}]"),
        };
        self.path.iter().map(step).collect::<String>().trim_start_matches('.').into()
    }

    fn parts(&mut self, owner: &'static str) -> Result<Parts<'_>, Error> {
        self.note(owner);
        Ok(Parts { survey: self, owner, count: 0, key: String::new() })
    }

    fn unreadable(&self, why: &str) -> Error {
        Error::new(format!("`{}` could not be read back: {why}", self.place()))
    }
}

macro_rules! values {
    ($($method:ident($ty:ty)),*) => {$(
        fn $method(self, value: $ty) -> Result<(), Error> {
            self.note_value(stringify!($ty), value)
        }
    )*};
}

impl<'a> Serializer for &'a mut Survey {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Parts<'a>;
    type SerializeTuple = Parts<'a>;
    type SerializeTupleStruct = Parts<'a>;
    type SerializeTupleVariant = Parts<'a>;
    type SerializeMap = Parts<'a>;
    type SerializeStruct = Parts<'a>;
    type SerializeStructVariant = Parts<'a>;

    values!(serialize_i8(i8), serialize_i16(i16), serialize_i32(i32), serialize_i64(i64));
    values!(serialize_u8(u8), serialize_u16(u16), serialize_u32(u32), serialize_u64(u64));
    values!(serialize_i128(i128), serialize_u128(u128), serialize_f32(f32), serialize_f64(f64));
    values!(serialize_bool(bool), serialize_char(char), serialize_str(&str));

    fn is_human_readable(&self) -> bool {
        false
    }

    fn serialize_bytes(self, _: &[u8]) -> Result<(), Error> {
        self.note_value("bytes", "")
    }

    fn serialize_none(self) -> Result<(), Error> {
        self.note_value("option", "")
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<(), Error> {
        self.note("option");
        value.serialize(self)
    }

    fn serialize_unit(self) -> Result<(), Error> {
        Ok(())
    }

    fn serialize_unit_struct(self, name: &'static str) -> Result<(), Error> {
        // A marker holds nothing, so it may come and go.
        if name == "PhantomData" { Ok(()) } else { self.note_value(name, "") }
    }

    fn serialize_unit_variant(
        self,
        owner: &'static str,
        position: u32,
        name: &'static str,
    ) -> Result<(), Error> {
        self.note_variant(owner, position, name);
        Ok(())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Result<(), Error> {
        if name == lent::MARK {
            self.places.push(self.place());
            return self.note_value("fresh", "");
        }
        self.note(name);
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        owner: &'static str,
        position: u32,
        name: &'static str,
        value: &T,
    ) -> Result<(), Error> {
        self.note_variant(owner, position, name);
        value.serialize(self)
    }

    fn serialize_seq(self, len: Option<usize>) -> Result<Parts<'a>, Error> {
        len.ok_or_else(|| self.unreadable("it is a sequence that does not know its length"))?;
        self.parts("sequence")
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts<'a>, Error> {
        self.parts("tuple")
    }

    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Result<Parts<'a>, Error> {
        self.parts(name)
    }

    fn serialize_tuple_variant(
        self,
        owner: &'static str,
        position: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Parts<'a>, Error> {
        self.note_variant(owner, position, name);
        self.parts(name)
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Parts<'a>, Error> {
        len.ok_or_else(|| self.unreadable("it uses `flatten`, or is a map of unknown length"))?;
        self.parts("map")
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Parts<'a>, Error> {
        self.parts(name)
    }

    fn serialize_struct_variant(
        self,
        owner: &'static str,
        position: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Parts<'a>, Error> {
        self.note_variant(owner, position, name);
        self.parts(name)
    }
}

/// The inside of a sequence, a map or a struct.
pub(super) struct Parts<'a> {
    survey: &'a mut Survey,
    owner: &'static str,
    count: usize,
    key: String,
}

impl Parts<'_> {
    fn enter<T: Serialize + ?Sized>(&mut self, step: Step, value: &T) -> Result<(), Error> {
        let outer = self.survey.field;
        if let Step::Field(name) = step {
            self.survey.field = Field { position: self.count as u32, owner: self.owner, name };
        }
        self.count += 1;
        self.survey.path.push(step);
        value.serialize(&mut *self.survey)?;
        self.survey.path.pop();
        self.survey.field = outer;
        Ok(())
    }
}

macro_rules! parts {
    ($($kind:ident { $($methods:tt)* })*) => {$(
        impl ser::$kind for Parts<'_> {
            type Ok = ();
            type Error = Error;

            $($methods)*

            fn end(self) -> Result<(), Error> {
                Ok(())
            }
        }
    )*};
}

macro_rules! by_position {
    ($method:ident) => {
        fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
            self.enter(Step::Element(self.count), value)
        }
    };
}

macro_rules! by_name {
    () => {
        fn serialize_field<T>(&mut self, name: &'static str, value: &T) -> Result<(), Error>
        where
            T: Serialize + ?Sized,
        {
            self.enter(Step::Field(name), value)
        }

        fn skip_field(&mut self, name: &'static str) -> Result<(), Error> {
            self.survey.path.push(Step::Field(name));
            Err(self.survey.unreadable("it uses `skip_serializing_if`"))
        }
    };
}

parts! {
    SerializeSeq { by_position!(serialize_element); }
    SerializeTuple { by_position!(serialize_element); }
    SerializeTupleStruct { by_position!(serialize_field); }
    SerializeTupleVariant { by_position!(serialize_field); }
    SerializeStruct { by_name!(); }
    SerializeStructVariant { by_name!(); }
    SerializeMap {
        fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
            let outer = self.survey.key.replace(String::new());
            key.serialize(&mut *self.survey)?;
            self.key = core::mem::replace(&mut self.survey.key, outer).unwrap_or_default();
            Ok(())
        }

        fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
            let key = core::mem::take(&mut self.key);
            self.enter(Step::Key(key), value)
        }
    }
}

impl ser::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(message.to_string())
    }
}
