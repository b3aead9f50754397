//! Showing an atomic to the observer. It is all out of line, so that a simulator whose observer is
//! absent at run time pays only for finding that out.

use alloc::string::String;
use core::fmt::Debug;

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
    fn snapshot(self, paths: &'a [String]) -> Snapshot<'a, T> {
        let Self { id, state, interior, now, last, planned } = self;
        Snapshot { number: id, path: &paths[id], state, interior, now, last, planned }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn sent<P: Ports>(
        self,
        (observer, paths): (&mut impl Observer<T>, &'a [String]),
        out: &P,
        show: for<'p> fn(&'p P, &str, usize) -> Option<&'p dyn Debug>,
    ) {
        let (snapshot, mut last) = (self.snapshot(paths), ("", 0));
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
        (observer, paths): (&mut impl Observer<T>, &'a [String]),
        kind: Transition,
        input: &impl Ports,
    ) {
        let snapshot = self.snapshot(paths);
        input.for_each(|message| observer.received(&snapshot, message));
        observer.before(&snapshot, kind);
    }

    #[cold]
    #[inline(never)]
    pub(super) fn after(
        self,
        (observer, paths): (&mut impl Observer<T>, &'a [String]),
        kind: Transition,
    ) {
        observer.after(&self.snapshot(paths), kind);
    }
}
