//! Several sources of chance in one part.

use devs_core::Stream;
use devs_core::rand::Rng;

/// The numbers of one source of chance in a part, so that turning it on changes no other's.
#[derive(Clone)]
pub(crate) struct Source {
    name: &'static str,
    pub(crate) stream: Stream,
}

impl Source {
    pub(crate) fn new(name: &'static str) -> Self {
        Self { name, stream: Stream::new(0, 0, name) }
    }

    /// Takes its seed from the part's `own` stream, which stays where it is. For `init`.
    pub(crate) fn seed(&mut self, own: &Stream) {
        self.stream = Stream::new(own.clone().next_u64(), 0, self.name);
    }
}
