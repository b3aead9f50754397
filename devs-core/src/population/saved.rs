//! A population as `serde` sees it: its members by number, and nothing of their slots.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Population, Roll};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Population")]
struct Saved<M> {
    members: BTreeMap<usize, M>,
    joined: usize,
    dropped: u64,
}

impl<M: Serialize> Serialize for Population<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let members = self.iter().collect();
        Saved { members, joined: self.joined(), dropped: self.dropped }.serialize(serializer)
    }
}

impl<'de, M: Deserialize<'de>> Deserialize<'de> for Population<M> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Saved { members, joined, dropped } = Saved::deserialize(deserializer)?;
        let (numbers, members): (Vec<_>, Vec<_>) = members.into_iter().unzip();
        if numbers.last().is_some_and(|&last| last >= joined) {
            return Err(D::Error::custom("a member has a number that was never given out"));
        }
        Ok(Self { roll: Roll::of(&numbers, joined), members, numbers, dropped })
    }
}
