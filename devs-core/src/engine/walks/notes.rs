//! What a round tells the checker: who made a transition, who looked at the time, and who sent to
//! which bag. Only a simulator whose observer `__EXPLORES` has code for any of it.

use alloc::vec::Vec;
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The notes of one round.
#[derive(Debug, Clone, Default)]
pub struct Notes {
    /// The key of each atomic's last time. It overrides the node's, so restoring walks no tree.
    pub(crate) last: Vec<u64>,
    pub calls: Vec<Call>,
    pub deliveries: Vec<Delivery>,
}

/// A call of `output`, or a transition with its `time_advance`.
#[derive(Debug, Clone, Copy)]
pub struct Call {
    pub atomic: usize,
    pub is_transition: bool,
    pub reads_clock: bool,
    pub reads_elapsed: bool,
}

/// A message that an atomic has put in a bag, unless all messages there are alike.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Delivery {
    /// The receiver, and the key of its port.
    pub bag: (usize, u64),
    pub sender: usize,
}

impl Notes {
    /// A call that panics never tells what it has read, so it counts as reading the elapsed time.
    #[inline]
    pub(crate) fn begin_call(&mut self, atomic: usize, is_transition: bool) {
        self.calls.push(Call { atomic, is_transition, reads_clock: false, reads_elapsed: true });
    }

    pub(crate) fn end_call(&mut self, reads: &impl Reads) {
        if let Some(call) = self.calls.last_mut() {
            (call.reads_clock, call.reads_elapsed) = (reads.has(CLOCK), reads.has(ELAPSED));
        }
    }
}

pub(crate) const CLOCK: usize = 0;
pub(crate) const ELAPSED: usize = 1;

/// The part of a context that remembers which times were read. It leaves the context all its auto traits.
pub trait Reads: Default + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {
    fn note(&self, what: usize);
    fn has(&self, what: usize) -> bool;
}

/// Remembers nothing, so it has to assume the worst.
impl Reads for () {
    #[inline(always)]
    fn note(&self, _: usize) {}

    fn has(&self, _: usize) -> bool {
        true
    }
}

/// Where the context lives in registers and nobody asks, the stores are optimized away.
impl Reads for [AtomicBool; 2] {
    #[inline(always)]
    fn note(&self, what: usize) {
        self[what].store(true, Relaxed);
    }

    #[inline]
    fn has(&self, what: usize) -> bool {
        self[what].load(Relaxed)
    }
}
