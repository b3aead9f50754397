//! Using `Debug` and `FromStr` where a type has them, without requiring them.
//!
//! Method lookup prefers an inherent method whose bounds hold, and falls back on a trait. That
//! happens where the macro is used, so in a generic struct only its declared bounds count.

use alloc::string::{String, ToString};
use core::fmt::{self, Debug, Display};
use core::marker::PhantomData;
use core::str::FromStr;

use crate::Ports;

pub struct Show<'a, T>(pub &'a T);

impl<'a, T: Debug> Show<'a, T> {
    pub fn show(&self) -> Option<&'a dyn Debug> {
        Some(self.0)
    }
}

pub trait NotShown<'a> {
    fn show(&self) -> Option<&'a dyn Debug> {
        None
    }
}

impl<'a, T> NotShown<'a> for Show<'a, T> {}

pub struct Read<T>(pub PhantomData<T>);

impl<T: FromStr<Err: Display>> Read<T> {
    pub fn read(self, text: &str) -> Result<T, String> {
        text.parse().map_err(|cause: T::Err| match text {
            "" => "a value is needed".to_string(),
            _ => alloc::format!("cannot read `{text}`: {cause}"),
        })
    }
}

pub trait ReadUnit {
    fn read(self, text: &str) -> Result<(), String>;
}

impl ReadUnit for Read<()> {
    fn read(self, text: &str) -> Result<(), String> {
        if matches!(text, "" | "()") { Ok(()) } else { Err("it takes no value".into()) }
    }
}

pub trait NotRead<T> {
    fn read(self, text: &str) -> Result<T, String>;
}

impl<T> NotRead<T> for &Read<T> {
    fn read(self, _: &str) -> Result<T, String> {
        Err("that type cannot be read from text; implement `FromStr` for it, and if the port is a \
             generic model's, couple it to one of a `coupled!`"
            .into())
    }
}

/// `Debug` for a generated port struct.
pub fn debug_ports(ports: &impl Ports, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    write!(f, "{name} ")?;
    let mut messages = f.debug_set();
    ports.for_each(|message| _ = messages.entry(&format_args!("{message}")));
    messages.finish()
}
