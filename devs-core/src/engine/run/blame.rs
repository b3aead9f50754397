//! Turning a fault, which knows atomics only by number, into an error with paths.

use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Debug;
use core::ops::Range;

use super::state::Engine;
use crate::engine::walks::census::Census;
use crate::engine::walks::tour::{Site, Tourable, Visitor};
use crate::engine::walks::watchdog::{Culprit, Fault, Watchdog};
use crate::error::Cause;
use crate::names::top_name;
use crate::time::RawTime;
use crate::{Error, Model, Port};

impl<M: Model> Engine<M> {
    #[cold]
    #[inline(never)]
    pub(crate) fn take_fault(&mut self) -> Option<Error> {
        let watchdog = &mut self.control.watchdog;
        if let Some((atomic, advance)) = watchdog.bad_advance.take() {
            watchdog.fail(Culprit::Atomic(atomic), Cause::bad_advance(M::Time::from_key(advance)));
        }
        let fault = watchdog.fault.take()?;
        let error = |cause, path: Option<&str>| {
            Error::new(cause, path.unwrap_or(top_name(M::shown_type())), self.clock.now)
        };
        Some(blame(self, fault, &self.control.watchdog, &error))
    }

    /// For a call that is refused, which is no model's fault.
    #[cold]
    pub(crate) fn refusal(&self, cause: Cause) -> Error {
        Error::new(cause, top_name(M::shown_type()), self.clock.now)
    }
}

/// Finds the paths of some atomics and gates, and of the coupled models on the way to them.
struct Finder<'a> {
    wanted: &'a BTreeSet<usize>,
    /// With the gates that lead to them.
    way: BTreeSet<usize>,
    paths: Vec<String>,
    ancestors: Vec<String>,
}

impl Visitor for Finder<'_> {
    fn wants(&self, atomics: Range<usize>) -> bool {
        self.way.range(atomics).next().is_some()
    }

    fn atomic(&mut self, site: &Site<'_>, _: usize, _: Option<&dyn Debug>, _: u64) {
        self.paths.push(site.path.into());
    }

    fn population(&mut self, site: &Site<'_>, gate: usize, _: &'static [Port]) {
        self.paths.extend(self.wanted.contains(&gate).then(|| site.path.into()));
    }

    fn enter(&mut self, site: &Site<'_>, _: bool) {
        self.ancestors.push(site.path.into());
    }
}

fn find<'a>(model: &dyn Tourable, census: &Census, wanted: &'a BTreeSet<usize>) -> Finder<'a> {
    let present = wanted.iter().filter(|&&id| id < census.end() && census.is_present(id));
    let way = present.flat_map(|&id| census.way_out(id)).collect();
    let mut finder = Finder { wanted, way, paths: Vec::new(), ancestors: Vec::new() };
    model.tour(&mut finder);
    finder
}

/// `error` makes one from its cause and its path, which the top model has none of.
fn blame(
    model: &dyn Tourable,
    fault: Fault,
    Watchdog { census, suspects, .. }: &Watchdog,
    error: &dyn Fn(Cause, Option<&str>) -> Error,
) -> Error {
    let path_of = |id| find(model, census, &[id].into()).paths.pop();
    let (culprit, cause) = match fault {
        Fault::Round(culprit, cause) => (culprit, cause),
        Fault::Built(gate, error) => {
            return error.within(&gate.and_then(path_of).unwrap_or_default());
        }
    };
    let path = match culprit {
        Culprit::Top => None,
        Culprit::Atomic(atomic) => path_of(atomic),
        Culprit::Ancestor { atomic, depth } => {
            find(model, census, &[atomic].into()).ancestors.into_iter().nth(depth - 1)
        }
    };
    let involved = match cause {
        Cause::RoundLimit(_) | Cause::MessageLimit { .. } => find(model, census, suspects).paths,
        _ => Vec::new(),
    };
    error(cause, path.as_deref()).involving(involved)
}
