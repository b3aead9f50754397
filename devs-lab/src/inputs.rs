//! Which files have been read as data, so that a study sees one version of each and no output
//! takes the place of one.

#![cfg_attr(
    not(all(feature = "cli", feature = "data")),
    allow(dead_code, reason = "`data` notes the files, `study` watches, and `cli` asks")
)]

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

/// A file's length and checksum.
pub(crate) type Version = (u64, u32);

/// Canonical paths, from all of the process: a program may read its data before it has a study.
static READ: LazyLock<Mutex<HashSet<PathBuf>>> = LazyLock::new(Mutex::default);

thread_local! {
    /// Those of the study that this thread is working for. A user's function that reads a file is
    /// handed nothing that could carry them.
    static WATCHING: RefCell<Option<Inputs>> = const { RefCell::new(None) };
}

/// The version of each file that a study saw first.
#[derive(Debug, Clone, Default)]
pub(crate) struct Inputs(Arc<Mutex<HashMap<PathBuf, Version>>>);

impl Inputs {
    /// Holds what this thread reads to those versions, until the result is dropped.
    #[must_use]
    pub(crate) fn watch(&self) -> Watch {
        Watch { outer: WATCHING.replace(Some(self.clone())) }
    }
}

pub(crate) struct Watch {
    outer: Option<Inputs>,
}

impl Drop for Watch {
    fn drop(&mut self) {
        WATCHING.set(self.outer.take());
    }
}

/// Notes that a file was read. False if the study in progress has seen another version of it.
pub(crate) fn admit(path: &Path, version: Version) -> bool {
    lock(&READ).extend(path.canonicalize());
    // Links are not resolved here, since pointing one elsewhere is a way to replace a file.
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    WATCHING.with_borrow(|inputs| {
        inputs
            .as_ref()
            .is_none_or(|inputs| *lock(&inputs.0).entry(path).or_insert(version) == version)
    })
}

pub(crate) fn was_read(path: &Path) -> bool {
    path.canonicalize().is_ok_and(|path| lock(&READ).contains(&path))
}

/// For data that no panic can leave half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
