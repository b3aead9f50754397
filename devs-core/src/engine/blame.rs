//! Turning a fault, which knows atomics only by number, into an error with paths.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Debug;
use core::ops::Range;

use super::bus::Culprit;
use super::run::Machine;
use super::tour::{Site, Visitor, tour};
use crate::error::Cause;
use crate::names::top_name;
use crate::{Error, Model};

/// Finds the paths of some atomics, and of the coupled models on the way to them.
struct Finder<'a> {
    wanted: &'a BTreeSet<usize>,
    paths: BTreeMap<usize, String>,
    ancestors: Vec<String>,
}

impl<T> Visitor<T> for Finder<'_> {
    fn wants(&self, atomics: Range<usize>) -> bool {
        self.wanted.range(atomics).next().is_some()
    }

    fn atomic(&mut self, site: &Site<'_>, number: usize, _: Option<&dyn Debug>, _: T) {
        self.paths.insert(number, site.path.into());
    }

    fn enter(&mut self, site: &Site<'_>, _: bool) {
        self.ancestors.push(site.path.into());
    }
}

impl<M: Model, O> Machine<M, O> {
    fn find<'a>(&self, wanted: &'a BTreeSet<usize>) -> Finder<'a> {
        let mut finder = Finder { wanted, paths: BTreeMap::new(), ancestors: Vec::new() };
        tour(&self.top.node, &self.model, &mut finder);
        finder
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn blame(&self, culprit: Culprit, cause: Cause) -> Error {
        let path = match culprit {
            Culprit::Top => None,
            Culprit::Atomic(atomic) => self.find(&[atomic].into()).paths.remove(&atomic),
            Culprit::Ancestor { atomic, depth } => {
                self.find(&[atomic].into()).ancestors.into_iter().nth(depth - 1)
            }
        };
        let involved = match cause {
            Cause::RoundLimit(_) | Cause::MessageLimit { .. } => {
                self.find(&self.ledger.suspects).paths.into_values().collect()
            }
            _ => Vec::new(),
        };
        let path = path.as_deref().unwrap_or(top_name(M::shown_type()));
        Error::new(cause, path, self.now).involving(involved)
    }
}
