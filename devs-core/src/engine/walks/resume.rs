//! What a tree is built from when its atomics do not all start afresh.

use alloc::boxed::Box;
use alloc::collections::BTreeSet;
#[cfg(feature = "serde")]
use alloc::vec::{IntoIter, Vec};

use super::census::Census;
#[cfg(feature = "serde")]
use crate::Stream;
use crate::engine::agenda::Agenda;
#[cfg(feature = "serde")]
use crate::engine::couplings::runs::Runs;

#[derive(Clone)]
pub(crate) enum Task {
    /// Every atomic starts now.
    Start,
    /// The tree is there, and is numbered anew. A node that had a number goes on.
    Again(Box<Past>),
    #[cfg(feature = "serde")]
    Restore(Box<Records>),
}

/// What was known by the earlier numbers.
#[derive(Clone)]
pub(crate) struct Past {
    pub(crate) reason: Reason,
    pub(crate) agenda: Agenda,
    pub(crate) census: Census,
    /// The atomics whose `init` failed in a refused edit. They start again.
    pub(crate) unstarted: BTreeSet<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reason {
    /// The only one for which the couplings are made again.
    Edit,
    Reseed,
    /// Most members have left, and so should the room for them.
    Shrink,
}

/// What a checkpoint holds beside the model, in the order in which the walks ask for it: first all
/// that is outside populations, then their members, then those of populations in them.
#[cfg(feature = "serde")]
#[derive(Clone)]
pub(crate) struct Records {
    pub(crate) atomics: IntoIter<Record>,
    /// For each coupled model that has tables, the links of each.
    pub(crate) tables: IntoIter<Vec<Runs>>,
    pub(crate) readings: IntoIter<Vec<u8>>,
}

/// What the engine knows of an atomic. Times are keys.
#[cfg(feature = "serde")]
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Record {
    pub(crate) last: u64,
    pub(crate) planned: u64,
    pub(crate) stream: Option<Stream>,
    /// The last and planned time of a probed model, which may differ from the wrapper's.
    pub(crate) probe: Option<[u64; 2]>,
}

/// How an atomic goes on.
pub(crate) enum Resumed {
    /// Its node is as it was. This is the key of its plan.
    Kept(Reason, u64),
    #[cfg(feature = "serde")]
    Restored(Record),
}

impl Task {
    pub(crate) fn past(&self) -> Option<&Past> {
        if let Self::Again(past) = self { Some(past) } else { None }
    }

    pub(crate) fn keeps_couplings(&self) -> bool {
        self.past().is_some_and(|past| past.reason != Reason::Edit)
    }

    pub(super) fn resume(&mut self, before: Option<usize>, now: u64) -> Option<Resumed> {
        match self {
            Self::Start => None,
            Self::Again(past) => {
                let before = before.filter(|before| !past.unstarted.contains(before))?;
                Some(Resumed::Kept(past.reason, past.agenda.planned(before, now)))
            }
            // With too few, the outline differs too, and the checkpoint is refused.
            #[cfg(feature = "serde")]
            Self::Restore(records) => {
                Some(Resumed::Restored(records.atomics.next().unwrap_or(Record {
                    last: now,
                    planned: now,
                    stream: None,
                    probe: None,
                })))
            }
        }
    }
}
