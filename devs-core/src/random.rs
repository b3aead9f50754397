//! One independent random stream for each model that asks for it.

use core::convert::Infallible;

use rand::{SeedableRng, TryRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::context::{Kept, LastTime};
use crate::engine::walks::notes::Reads;
use crate::{Context, HasPorts};

/// A model's random stream: a [`rand::Rng`], so any distribution of `rand_distr` can draw from it.
///
/// The generator is xoshiro256++. Its state is the first four outputs of SplitMix64 started at
/// `mix(mix(mix(seed) ^ replication) ^ fnv(path))`, where `mix(x)` is the first output of
/// SplitMix64 started at `x`, and `fnv` is 64-bit FNV-1a of the path's UTF-8. The path of a
/// top-level atomic is empty here.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    /// The stream that a simulator with this seed and replication gives the model at `path`.
    /// Use it for numbers drawn outside the simulator, such as a random topology.
    #[must_use]
    pub fn new(seed: u64, replication: u64, path: &str) -> Self {
        Seed::new(seed, replication).stream(fnv1a(path))
    }
}

/// What all the streams of one run follow from.
#[derive(Clone, Copy)]
pub(crate) struct Seed(pub(crate) u64);

impl Seed {
    pub(crate) fn new(seed: u64, replication: u64) -> Self {
        Self(mix(mix(seed) ^ replication))
    }

    /// Unlike any earlier one, whatever `branch` is.
    pub(crate) fn branch(self, branch: u64) -> Self {
        Self(mix(mix(self.0 ^ fnv1a("a branch")) ^ branch))
    }

    #[inline]
    pub(crate) fn stream(self, path_hash: u64) -> Stream {
        let key = mix(self.0 ^ path_hash);
        // Spelled out, so that no change in a dependency's seeding can change our numbers.
        let mut state = [0; 32];
        for (step, word) in (0..).zip(state.chunks_exact_mut(8)) {
            word.copy_from_slice(&mix(key.wrapping_add(GAMMA.wrapping_mul(step))).to_le_bytes());
        }
        Stream(Xoshiro256PlusPlus::from_seed(state))
    }
}

const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

#[inline]
fn mix(state: u64) -> u64 {
    let z = state.wrapping_add(GAMMA);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

pub(crate) const EMPTY_HASH: u64 = 0xcbf2_9ce4_8422_2325;

pub(crate) const fn fnv1a(text: &str) -> u64 {
    extend_hash(EMPTY_HASH, text)
}

#[inline]
pub(crate) const fn hash_byte(hash: u64, byte: u8) -> u64 {
    (hash ^ byte as u64).wrapping_mul(0x100_0000_01b3)
}

/// The hash of a text that goes on with `text`.
#[inline]
pub(crate) const fn extend_hash(mut hash: u64, text: &str) -> u64 {
    let mut at = 0;
    while at < text.len() {
        hash = hash_byte(hash, text.as_bytes()[at]);
        at += 1;
    }
    hash
}

impl TryRng for Stream {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.0.try_next_u32()
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.try_next_u64()
    }

    #[inline]
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.try_fill_bytes(bytes)
    }
}

/// What an atomic has for randomness: an [`OwnStream`], or nothing.
pub trait StreamSlot: Clone + Default {
    type Kept<M: HasPorts<Stream = Self>>: Kept<M>;
    type Reads: Reads;

    const IS_RANDOM: bool;

    fn seeded(stream: impl FnOnce() -> Stream) -> Self;
    fn get(&self) -> Option<&Stream>;
    fn get_mut(&mut self) -> Option<&mut Stream>;
}

impl StreamSlot for () {
    type Kept<M: HasPorts<Stream = Self>> = LastTime<M::Time>;
    #[cfg(feature = "check")]
    type Reads = [core::sync::atomic::AtomicBool; 2];
    #[cfg(not(feature = "check"))]
    type Reads = ();

    const IS_RANDOM: bool = false;

    fn seeded(_: impl FnOnce() -> Stream) {}

    fn get(&self) -> Option<&Stream> {
        None
    }

    fn get_mut(&mut self) -> Option<&mut Stream> {
        None
    }
}

/// The stream of an atomic that is `random`.
#[derive(Clone)]
pub struct OwnStream(Stream);

/// For a node that is not built yet.
impl Default for OwnStream {
    fn default() -> Self {
        Self(Stream(Xoshiro256PlusPlus::from_seed([1; 32])))
    }
}

impl StreamSlot for OwnStream {
    type Kept<M: HasPorts<Stream = Self>> = Context<M>;
    /// The checker refuses such an atomic, whatever it reads.
    type Reads = ();

    const IS_RANDOM: bool = true;

    #[inline]
    fn seeded(stream: impl FnOnce() -> Stream) -> Self {
        Self(stream())
    }

    fn get(&self) -> Option<&Stream> {
        Some(&self.0)
    }

    fn get_mut(&mut self) -> Option<&mut Stream> {
        Some(&mut self.0)
    }
}

#[diagnostic::on_unimplemented(
    message = "`{M}` has no random stream",
    label = "add `random` to the model's `#[atomic(...)]`"
)]
pub trait HasStream<M> {
    fn stream(&mut self) -> &mut Stream;
}

#[diagnostic::do_not_recommend]
impl<M> HasStream<M> for OwnStream {
    #[inline(always)]
    fn stream(&mut self) -> &mut Stream {
        &mut self.0
    }
}
