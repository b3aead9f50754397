//! Saves an array of any length, which `serde` does not.

use alloc::vec::Vec;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub(super) fn serialize<S: Serializer, E: Serialize, const N: usize>(
    array: &[E; N],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    array[..].serialize(serializer)
}

pub(super) fn deserialize<'de, D: Deserializer<'de>, E: Deserialize<'de>, const N: usize>(
    deserializer: D,
) -> Result<[E; N], D::Error> {
    let wrong = |list: Vec<E>| Error::custom(format_args!("{} values, not {N}", list.len()));
    Vec::deserialize(deserializer)?.try_into().map_err(wrong)
}
