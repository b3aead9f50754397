//! Showing an atomic to the observer. It is all out of line, so that a simulator whose observer is
//! absent at run time pays only for finding that out.

use core::fmt::Debug;

use crate::engine::walks::roster::Label;
use crate::interior::Interior;
use crate::{Observer, Ports, Snapshot, Time, Transition};

/// An atomic without its path.
pub(super) struct Seen<'a, T> {
    pub(super) id: usize,
    pub(super) state: Option<&'a dyn Debug>,
    pub(super) interior: Option<&'a dyn Interior>,
    pub(super) now: T,
    pub(super) last: T,
    pub(super) planned: T,
}

impl<'a, T: Time> Seen<'a, T> {
    fn snapshot(self, labels: &'a [Label]) -> Snapshot<'a, T> {
        let Self { id, state, interior, now, last, planned } = self;
        let Label { path, number, outline } = &labels[id];
        Snapshot {
            number: number.unwrap_or(id),
            path,
            outline,
            state,
            interior,
            now,
            last,
            planned,
        }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn sent<P: Ports>(
        self,
        (observer, labels): (&mut impl Observer<T>, &'a [Label]),
        out: &P,
        show: for<'p> fn(&'p P, &str, usize) -> Option<&'p dyn Debug>,
    ) {
        let (snapshot, mut last) = (self.snapshot(labels), ("", 0));
        out.for_each(|message| {
            let port = message.port();
            last = (port, if port == last.0 { last.1 + 1 } else { 0 });
            observer.sent(&snapshot, &message.or_shown_as(|| show(out, port, last.1)));
        });
    }

    #[cold]
    #[inline(never)]
    pub(super) fn before(
        self,
        (observer, labels): (&mut impl Observer<T>, &'a [Label]),
        kind: Transition,
        input: &impl Ports,
    ) {
        let snapshot = self.snapshot(labels);
        input.for_each(|message| observer.received(&snapshot, message));
        observer.before(&snapshot, kind);
    }

    #[cold]
    #[inline(never)]
    pub(super) fn after(
        self,
        (observer, labels): (&mut impl Observer<T>, &'a [Label]),
        kind: Transition,
    ) {
        observer.after(&self.snapshot(labels), kind);
    }
}
