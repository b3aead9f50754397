//! Watching a run without changing it.

use alloc::string::String;
use core::fmt::{self, Debug};
use core::ops::ControlFlow;

use crate::engine::walks::tour::Outline;
use crate::interior::Interior;
use crate::names::short_type_name;
use crate::{Message, Port, Time};

/// Sees every message and transition of a run, and can stop it.
///
/// Attach one with [`Builder::observer`](crate::Builder::observer). Calls are statically
/// dispatched, and a simulator without an observer contains none of this code. A pair of
/// observers, an `Option` of one and a `&mut` to one are observers too; with `None`, a run is about as
/// fast as without an observer.
///
/// A round calls `sent` for each message of each imminent model; then, for each model that makes
/// a transition, `received` for each of its messages, `before` and `after`; then `leave` and `start`
/// for the members of populations that go and come; then `end_round`.
/// Models come in depth-first declaration order, but senders with
/// [random ties](crate::Builder::random_ties) in the order that was drawn.
///
/// ```
/// use std::ops::ControlFlow;
/// use devs_core::{Observer, Snapshot, Transition};
///
/// /// Prints the first ten transitions.
/// struct Head(u32);
///
/// impl Observer<f64> for Head {
///     fn after(&mut self, model: &Snapshot<'_, f64>, kind: Transition) {
///         println!("{} {} {kind}: {:?}", model.now(), model.path(), model.state());
///         self.0 += 1;
///     }
///
///     fn end_round(&mut self, _now: f64) -> ControlFlow<()> {
///         if self.0 < 10 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
///     }
/// }
/// ```
#[expect(unused_variables, reason = "the names document the defaults")]
pub trait Observer<T: Time> {
    #[doc(hidden)]
    const PRESENT: bool = true;

    /// False if [`__is_present`](Self::__is_present) may be.
    #[doc(hidden)]
    const __ALWAYS_PRESENT: bool = Self::PRESENT;

    /// Whether every round is a general one that takes notes for the checker.
    #[doc(hidden)]
    const __EXPLORES: bool = false;

    /// Whether the rounds count their events, for a parallel run.
    #[doc(hidden)]
    const __COUNTS: bool = false;

    #[doc(hidden)]
    #[inline(always)]
    fn __is_present(&self) -> bool {
        Self::PRESENT
    }

    /// The first state of each atomic, once: when the simulator is built or restored, or when the
    /// atomic joins it.
    fn start(&mut self, model: &Snapshot<'_, T>) {}

    /// The last state of an atomic that leaves a population. One that an edit took away has none.
    fn leave(&mut self, model: &Snapshot<'_, T>) {}

    /// A message that an atomic puts out, whether or not it reaches anybody.
    fn sent(&mut self, model: &Snapshot<'_, T>, message: &Message<'_>) {}

    /// A message that an atomic is about to read, after any translation. Injected ones too.
    fn received(&mut self, model: &Snapshot<'_, T>, message: &Message<'_>) {}

    /// The state just before a transition.
    fn before(&mut self, model: &Snapshot<'_, T>, kind: Transition) {}

    /// The state just after a transition, with its new planned event.
    fn after(&mut self, model: &Snapshot<'_, T>, kind: Transition) {}

    /// The end of a round. `Break` ends the run with [`Stop::Observer`](crate::Stop::Observer).
    fn end_round(&mut self, now: T) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl<T: Time> Observer<T> for () {
    const PRESENT: bool = false;
}

/// Implements the callbacks by passing each on to the observers that `$each` yields.
macro_rules! forward {
    ($this:ident, $($each:expr),+) => {
        forward!(@one $this, start(), $($each),+);
        forward!(@one $this, leave(), $($each),+);
        forward!(@one $this, sent(message: &Message<'_>), $($each),+);
        forward!(@one $this, received(message: &Message<'_>), $($each),+);
        forward!(@one $this, before(kind: Transition), $($each),+);
        forward!(@one $this, after(kind: Transition), $($each),+);

        fn end_round(&mut $this, now: T) -> ControlFlow<()> {
            let stops = false $(| $each.is_some_and(|each| each.end_round(now).is_break()))+;
            if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    };
    (@one $this:ident, $name:ident(), $($each:expr),+) => {
        fn $name(&mut $this, model: &Snapshot<'_, T>) {
            $(if let Some(each) = $each { each.$name(model) })+
        }
    };
    (@one $this:ident, $name:ident($argument:ident: $ty:ty), $($each:expr),+) => {
        fn $name(&mut $this, model: &Snapshot<'_, T>, $argument: $ty) {
            $(if let Some(each) = $each { each.$name(model, $argument) })+
        }
    };
}

impl<T: Time, O: Observer<T>> Observer<T> for &mut O {
    const PRESENT: bool = O::PRESENT;
    const __ALWAYS_PRESENT: bool = O::__ALWAYS_PRESENT;

    #[inline(always)]
    fn __is_present(&self) -> bool {
        (**self).__is_present()
    }

    forward!(self, Some(&mut **self));
}

impl<T: Time, O: Observer<T>> Observer<T> for Option<O> {
    const PRESENT: bool = O::PRESENT;
    const __ALWAYS_PRESENT: bool = false;

    #[inline(always)]
    fn __is_present(&self) -> bool {
        self.as_ref().is_some_and(O::__is_present)
    }

    forward!(self, self.as_mut());
}

impl<T: Time, A: Observer<T>, B: Observer<T>> Observer<T> for (A, B) {
    const PRESENT: bool = A::PRESENT || B::PRESENT;
    const __ALWAYS_PRESENT: bool = A::__ALWAYS_PRESENT || B::__ALWAYS_PRESENT;

    #[inline(always)]
    fn __is_present(&self) -> bool {
        self.0.__is_present() || self.1.__is_present()
    }

    forward!(self, Some(&mut self.0), Some(&mut self.1));
}

/// The kind of a transition. It prints in lower case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Transition {
    /// The model's time was up.
    Internal,
    /// Input came first.
    External,
    /// Both at once.
    Confluent,
}

impl fmt::Display for Transition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Internal => "internal",
            Self::External => "external",
            Self::Confluent => "confluent",
        })
    }
}

/// One atomic model at one moment.
#[derive(Debug, Clone, Copy)]
pub struct Snapshot<'a, T> {
    pub(crate) number: usize,
    pub(crate) path: &'a str,
    pub(crate) outline: &'a Outline,
    pub(crate) state: Option<&'a dyn Debug>,
    pub(crate) interior: Option<&'a dyn Interior>,
    pub(crate) now: T,
    pub(crate) last: T,
    pub(crate) planned: T,
}

impl<'a, T: Time> Snapshot<'a, T> {
    /// The atomic's position in depth-first declaration order, from zero. While there is an
    /// observer, it stays as it was at the start, and each atomic that joins gets the next unused one.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Its path, such as `frame.generator`. A top-level atomic goes by the name of its type.
    pub fn path(&self) -> &'a str {
        self.path
    }

    /// Its type, without module paths. For people: compilers may word it differently.
    pub fn type_name(&self) -> String {
        short_type_name(self.outline.type_name)
    }

    /// Its inputs, in declaration order.
    pub fn inputs(&self) -> &'static [Port] {
        self.outline.inputs
    }

    /// Its outputs, in declaration order.
    pub fn outputs(&self) -> &'static [Port] {
        self.outline.outputs
    }

    /// Its state, where the struct is `Debug`. For a generic struct, that must follow from the
    /// bounds on the struct itself, as in `struct Queue<J: Debug>`.
    pub fn state(&self) -> Option<&'a dyn Debug> {
        self.state
    }

    /// Its elements or its curves, if it has any.
    pub fn interior(&self) -> Option<&'a dyn Interior> {
        self.interior
    }

    /// The simulated time.
    pub fn now(&self) -> T {
        self.now
    }

    /// The instant of its last transition.
    pub fn last_time(&self) -> T {
        self.last
    }

    /// The instant of its planned event; infinity if it is passive.
    pub fn next_time(&self) -> T {
        self.planned
    }

    /// The time since its last transition.
    pub fn elapsed(&self) -> T {
        self.now.saturating_sub(self.last)
    }

    /// The time left to its planned event.
    pub fn remaining(&self) -> T {
        self.planned.saturating_sub(self.now)
    }
}
