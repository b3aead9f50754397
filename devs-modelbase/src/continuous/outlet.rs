//! The output of a block without a state of its own, which passes each change on at once.

use core::fmt;

use devs_core::Bag;
use devs_core::prelude::*;

use super::clock::{advance, now, tick};
use super::signal::{Held, Signal};

/// A block changes once for each length of path that leads to it, and in a loop without end.
const MAX_CHANGES: u32 = 10_000;
/// A value that overflows after so many changes was in a loop too.
const MANY_CHANGES: u32 = 20;

#[derive(Clone, Copy, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Outlet<const N: usize> {
    pub(super) held: Held<N>,
    /// In the instant of the last one.
    changes: u32,
    status: Status,
}

#[derive(Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Status {
    Sent,
    Due,
    /// An error only if it outlasts the instant, in which more inputs may be on their way.
    NotFinite,
    /// Until the block's `init`.
    #[default]
    New,
}

impl<const N: usize> Outlet<N> {
    #[inline(always)]
    pub(super) fn set<M: Atomic>(&mut self, signal: Signal<N>, cx: &mut Context<M>) {
        let since = now(cx);
        self.changes = if since == self.held.since { self.changes + 1 } else { 0 };
        self.held = Held { signal, since };
        let is_finite = signal.is_finite();
        self.status = if is_finite { Status::Due } else { Status::NotFinite };
        if self.changes > if is_finite { MAX_CHANGES } else { MANY_CHANGES } {
            cx.fail(
                "an algebraic loop: its value comes back to its input within the instant; \
                 put an `Integrator` in the loop, or solve for the value in one `Function`",
            );
        }
    }

    pub(super) fn is_new(&self) -> bool {
        self.status == Status::New
    }

    /// The time advance of a block that would otherwise wait for `wait`.
    #[inline(always)]
    pub(super) fn advance<M: Atomic>(&self, wait: f64, cx: &Context<M>) -> M::Time {
        match self.status {
            Status::Sent | Status::New => advance(wait, cx),
            Status::Due => M::Time::ZERO,
            Status::NotFinite => advance(tick::<M::Time>(now(cx)), cx),
        }
    }

    #[inline(always)]
    pub(super) fn send(&self, port: &mut Bag<Signal<N>>) {
        if self.status == Status::Due {
            port.send(self.held.signal);
        }
    }

    /// The internal transition. Tells whether it is the end of the block's own wait.
    #[inline(always)]
    pub(super) fn has_waited<M: Atomic>(&mut self, cx: &mut Context<M>) -> bool {
        if self.status == Status::NotFinite {
            let signal = self.held.signal;
            cx.fail(format_args!("the value has gone to infinity or is no number: {signal:?}"));
        }
        core::mem::replace(&mut self.status, Status::Sent) == Status::Sent
    }

    pub(super) fn show(&self, show: &mut dyn FnMut(&str, f64, &[f64])) {
        show("value", self.held.since, &self.held.signal.coefficients());
    }
}

/// A signal at an index beyond a block's inputs.
pub(super) struct NoSuchInput {
    pub(super) port: &'static str,
    pub(super) index: usize,
    pub(super) count: usize,
}

impl fmt::Display for NoSuchInput {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { port, index, count } = self;
        write!(f, "a signal came to `{port}[{index}]`, but the block was made for {count} of them")
    }
}
