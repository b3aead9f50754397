//! Turning a fault, which knows atomics only by number, into paths.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Debug;
use core::ops::Range;

use crate::engine::walks::tour::{Site, Tourable, Visitor};
use crate::engine::walks::watchdog::Culprit;
use crate::error::Cause;

/// Finds the paths of some atomics, and of the coupled models on the way to them.
struct Finder<'a> {
    wanted: &'a BTreeSet<usize>,
    paths: BTreeMap<usize, String>,
    ancestors: Vec<String>,
}

impl Visitor for Finder<'_> {
    fn wants(&self, atomics: Range<usize>) -> bool {
        self.wanted.range(atomics).next().is_some()
    }

    fn atomic(&mut self, site: &Site<'_>, number: usize, _: Option<&dyn Debug>, _: u64) {
        self.paths.insert(number, site.path.into());
    }

    fn enter(&mut self, site: &Site<'_>, _: bool) {
        self.ancestors.push(site.path.into());
    }
}

fn find<'a>(model: &dyn Tourable, wanted: &'a BTreeSet<usize>) -> Finder<'a> {
    let mut finder = Finder { wanted, paths: BTreeMap::new(), ancestors: Vec::new() };
    model.tour(&mut finder);
    finder
}

/// The path of the culprit unless it is the top model, and those of the `suspects` if the cause
/// concerns them.
pub(crate) fn blame(
    model: &dyn Tourable,
    (culprit, cause): (Culprit, &Cause),
    suspects: &BTreeSet<usize>,
) -> (Option<String>, Vec<String>) {
    let path = match culprit {
        Culprit::Top => None,
        Culprit::Atomic(atomic) => find(model, &[atomic].into()).paths.remove(&atomic),
        Culprit::Ancestor { atomic, depth } => {
            find(model, &[atomic].into()).ancestors.into_iter().nth(depth - 1)
        }
    };
    let involved = match cause {
        Cause::RoundLimit(_) | Cause::MessageLimit { .. } => {
            find(model, suspects).paths.into_values().collect()
        }
        _ => Vec::new(),
    };
    (path, involved)
}
