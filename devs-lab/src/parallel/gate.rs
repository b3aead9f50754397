//! Lets helping threads into a window, and tells the leader when they have left it.
//!
//! Unlike a barrier, it waits only for those who came in. A helper that is asleep or has lost its
//! core holds nobody up: the others do its share.

use std::hint::spin_loop;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

/// The bits of the state that count the helpers inside.
const INSIDE: u64 = (1 << 20) - 1;
const OPEN: u64 = 1 << 20;
const ENDED: u64 = 1 << 21;
/// The bits from this one on count the windows.
const WINDOW: u64 = 1 << 22;

#[repr(align(128))]
pub(super) struct Gate {
    state: AtomicU64,
    leader: Thread,
}

impl Gate {
    /// The calling thread leads.
    pub(super) fn new() -> Self {
        Self { state: AtomicU64::new(0), leader: thread::current() }
    }

    pub(super) fn open(&self, helpers: &[Thread]) {
        self.state.fetch_add(WINDOW + OPEN, Release);
        helpers.iter().for_each(Thread::unpark);
    }

    /// Returns when all have left.
    pub(super) fn close(&self, patience: &mut Patience) {
        self.state.fetch_and(!OPEN, AcqRel);
        patience.wait(|| (self.state.load(Acquire) & INSIDE == 0).then_some(()));
    }

    pub(super) fn end(&self, helpers: &[Thread]) {
        self.state.fetch_or(ENDED, Release);
        helpers.iter().for_each(Thread::unpark);
    }

    /// Calls `work` once in each window that this thread gets into, until the end.
    pub(super) fn help(&self, mut work: impl FnMut()) {
        let (mut patience, mut last) = (Patience::default(), 0);
        let enter = |last: u64| {
            let may_enter = |state| state & (OPEN | ENDED) == OPEN && state / WINDOW != last;
            match self.state.try_update(AcqRel, Acquire, |it| may_enter(it).then_some(it + 1)) {
                Ok(state) => Some(Some(state / WINDOW)),
                Err(state) => (state & ENDED != 0).then_some(None),
            }
        };
        while let Some(window) = patience.wait(|| enter(last)) {
            last = window;
            let _leaves = Inside(self);
            work();
        }
    }
}

struct Inside<'a>(&'a Gate);

impl Drop for Inside<'_> {
    fn drop(&mut self) {
        if self.0.state.fetch_sub(1, AcqRel) & (OPEN | INSIDE) == 1 {
            self.0.leader.unpark();
        }
    }
}

/// Waits by spinning, since waking from sleep can take longer than a window. Where that keeps
/// failing, as when the awaited thread needs this core, it sleeps at once but for a rare new try.
#[derive(Default)]
pub(super) struct Patience {
    misses: u32,
}

impl Patience {
    const SPIN: Duration = Duration::from_micros(300);

    fn wait<T>(&mut self, mut poll: impl FnMut() -> Option<T>) -> T {
        if let Some(value) = poll() {
            return value;
        }
        if self.misses < 4 || self.misses.is_multiple_of(32) {
            let start = Instant::now();
            while start.elapsed() < Self::SPIN {
                spin_loop();
                if let Some(value) = poll() {
                    self.misses = 0;
                    return value;
                }
            }
        }
        self.misses = self.misses.wrapping_add(1);
        loop {
            thread::park();
            if let Some(value) = poll() {
                return value;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering::SeqCst;

    use super::*;

    #[test]
    fn nobody_is_inside_between_windows_and_nobody_comes_twice() {
        const HELPERS: u64 = 6;
        let (gate, mut patience) = (Gate::new(), Patience::default());
        let [came, left] = [0, 0].map(AtomicU64::new);
        thread::scope(|scope| {
            let work = || {
                came.fetch_add(1, SeqCst);
                thread::yield_now();
                left.fetch_add(1, SeqCst);
            };
            let gate = &gate;
            let spawn = |_| scope.spawn(move || gate.help(work)).thread().clone();
            let helpers: Vec<_> = (0..HELPERS).map(spawn).collect();
            let mut counts = Vec::new();
            for window in 0..300 {
                gate.open(&helpers);
                while came.load(SeqCst) < window % (HELPERS + 1) {
                    thread::yield_now();
                }
                gate.close(&mut patience);
                counts.push([&left, &came].map(|count| count.swap(0, SeqCst)));
            }
            gate.end(&helpers);
            assert!(counts.iter().all(|&[left, came]| left == came && came <= HELPERS));
        });
    }
}
