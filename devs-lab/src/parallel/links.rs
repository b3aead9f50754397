//! Which part may send to which, and with what delay. Delays are kept as keys.

use std::collections::BTreeMap;

use devs_core::Time;
use serde::{Deserialize, Serialize};

use super::ParallelError;

#[derive(Debug, Clone, Hash, Serialize, Deserialize)]
pub(super) struct Links {
    pub(super) parts: usize,
    /// How many each part has.
    pub(super) addresses: usize,
    /// Between any two parts that are not listed.
    pub(super) usual: Option<u64>,
    /// By sender and receiver.
    pub(super) listed: BTreeMap<(usize, usize), u64>,
}

/// Where a message goes: the part, the index there, and the delay.
pub(super) type Route = (usize, usize, u64);

impl Links {
    /// The key of a delay, or why `what` cannot have it.
    pub(super) fn delay<T: Time>(what: &str, delay: T) -> Result<u64, ParallelError> {
        if delay > T::ZERO && delay.is_finite() {
            return Ok(delay.key());
        }
        let reason = match delay == T::ZERO {
            true => {
                ". Parts run on their own for as long as the least delay, so with none they could \
                 not advance at all. Put models that act on each other at once into one part"
            }
            false => "",
        };
        Err(ParallelError::new(format!(
            "{what} is {delay}, but must be positive and finite{reason}"
        )))
    }

    pub(super) fn least<T: Time>(&self) -> T {
        self.listed.values().chain(&self.usual).min().map_or(T::INFINITY, |&key| T::from_key(key))
    }

    /// Only those that `part` sends on.
    pub(super) fn starting_at(&self, part: usize) -> Self {
        let own = self.listed.range((part, 0)..=(part, usize::MAX));
        Self { listed: own.map(|(&ends, &delay)| (ends, delay)).collect(), ..*self }
    }

    #[inline]
    pub(super) fn route(&self, from: usize, address: usize) -> Option<Route> {
        let (to, index) = (address / self.addresses, address % self.addresses);
        let delay = self.listed.get(&(from, to)).copied().or(self.usual)?;
        (to < self.parts).then_some((to, index, delay))
    }

    /// Why there is no route.
    #[cold]
    pub(super) fn obstacle(&self, from: usize, address: usize) -> String {
        let (to, Self { parts, addresses, .. }) = (address / self.addresses, self);
        let sent = format!("`parts[{from}]` sent a message to address {address}");
        if to < *parts {
            format!("{sent}, which is in `parts[{to}]`, and has no link to there (`Cut::link`)")
        } else {
            format!("{sent}, but there are {parts} parts with {addresses} each (`Cut::addresses`)")
        }
    }
}
