//! Several sources of chance in one part.

use devs_core::Stream;
use devs_core::rand::Rng;

/// The numbers of one source of chance in a part, so that turning it on changes no other's.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Source {
    pub(crate) stream: Stream,
}

impl Source {
    pub(crate) fn new() -> Self {
        Self { stream: Stream::new(0, 0, "") }
    }

    /// Takes its seed from the part's `own` stream, which stays where it is. For `init` and
    /// `reseed`.
    pub(crate) fn seed(&mut self, own: &Stream, name: &str) {
        self.stream = Stream::new(own.clone().next_u64(), 0, name);
    }
}
