//! Values as bytes, and the messages that wait between rounds: pending input, and a probe's readings.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::cell::Cell;
use core::marker::PhantomData;
use core::mem;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Error;
use crate::bag::RawBag;
use crate::{Bag, IndexedBag, ProbedOutputs};

pub fn encode(value: &impl Serialize, content: &mut Vec<u8>) -> Result<(), Error> {
    *content = postcard::to_extend(value, mem::take(content))
        .map_err(|cause| Error::new(format!("the model could not be serialized: {cause}")))?;
    Ok(())
}

pub fn decode<T: DeserializeOwned>(rest: &mut &[u8]) -> Result<T, Error> {
    REFUSAL.set(None);
    let (value, after) = postcard::take_from_bytes(rest).map_err(misfit)?;
    *rest = after;
    Ok(value)
}

std::thread_local! {
    /// `postcard` drops the text of an error, so it passes through here.
    static REFUSAL: Cell<Option<String>> = const { Cell::new(None) };
}

/// The error of a `Deserialize` that has found `how` the saved model differs from the fresh one.
pub fn refusal<E: serde::de::Error>(how: String) -> E {
    let error = E::custom(&how);
    REFUSAL.set(Some(how));
    error
}

fn misfit(cause: postcard::Error) -> Error {
    if let Some(how) = REFUSAL.take() {
        return Error::foreign(&how);
    }
    match cause {
        postcard::Error::WontImplement => Error::new(
            "the model cannot be read back: a type in it needs a format with names, as one with \
             `#[serde(untagged)]` or `#[serde(tag = ..)]` does"
                .into(),
        ),
        postcard::Error::DeserializeUnexpectedEnd => {
            Error::foreign("it holds less than this model reads")
        }
        _ => Error::foreign("it holds a value that does not fit its field"),
    }
}

/// A struct of inputs whose messages can be saved. The macros implement it.
#[doc(hidden)]
pub trait SavedPorts {
    fn save(&self, content: &mut Vec<u8>) -> Result<(), Error>;
    fn load(&mut self, rest: &mut &[u8]) -> Result<(), Error>;
}

impl<T: Serialize> Serialize for Bag<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Bag<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut bag = Self::default();
        bag.extend(Vec::deserialize(deserializer)?);
        Ok(bag)
    }
}

impl<T: Serialize> Serialize for IndexedBag<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for IndexedBag<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut bag = Self::default();
        *bag.items() = Bag::deserialize(deserializer)?;
        Ok(bag)
    }
}

/// Saves the readings in a probed model's outputs `P`.
///
/// A probe's message need not be `Serialize`, so no bound can ask for that. The `coupled!` that
/// couples the message knows its type, and finds out.
pub struct Codec<P> {
    pub(crate) encode: fn(&P) -> Option<Vec<u8>>,
    pub(crate) decode: fn(&[u8], &mut P) -> Option<()>,
}

/// Its inherent method wins where it applies, and [`NoCodec`] answers otherwise.
pub struct Codecs<P>(pub PhantomData<P>);

impl<O, E: Serialize + DeserializeOwned, I> Codecs<ProbedOutputs<O, E, I>> {
    pub fn codec(&self) -> Option<Codec<ProbedOutputs<O, E, I>>> {
        Some(Codec {
            encode: |out| postcard::to_allocvec(&out.before_external).ok(),
            decode: |bytes, out| {
                postcard::from_bytes(bytes).ok().map(|bag| out.before_external = bag)
            },
        })
    }
}

pub trait NoCodec<P> {
    fn codec(&self) -> Option<Codec<P>> {
        None
    }
}

impl<P> NoCodec<P> for Codecs<P> {}
