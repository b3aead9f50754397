//! The values that a fresh model lends to a restored one.
//!
//! `serde` gives a field no context, so they pass through this thread's storage. A saved model
//! numbers its [`fresh`](super::fresh) fields in the order in which it is serialized.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::{Any, TypeId};
use core::cell::RefCell;

use serde::{Deserialize, Serialize};

use super::Error;

/// The name of the newtype by which a survey notices such a field.
pub(super) const MARK: &str = "devs_core::checkpoint::fresh";

pub(super) struct Kinship {
    pub(super) identity: u64,
    pub(super) name: Option<String>,
}

pub(super) type Met = (Rc<dyn Any>, Option<Kinship>);

enum Task {
    Idle,
    Collecting(Vec<Met>),
    Counting(u64),
    Lending(Vec<Rc<dyn Any>>),
}

std::thread_local! {
    static TASK: RefCell<Task> = const { RefCell::new(Task::Idle) };
}

/// Puts the earlier task back, also after a panic.
struct Scope(Option<Task>);

impl Drop for Scope {
    fn drop(&mut self) {
        self.0.take().map(|earlier| TASK.replace(earlier));
    }
}

fn during<R>(task: Task, work: impl FnOnce() -> R) -> (R, Task) {
    let _scope = Scope(Some(TASK.replace(task)));
    (work(), TASK.replace(Task::Idle))
}

pub(super) fn collecting<R>(serialize: impl FnOnce() -> R) -> (R, Vec<Met>) {
    match during(Task::Collecting(Vec::new()), serialize) {
        (result, Task::Collecting(met)) => (result, met),
        (result, _) => (result, Vec::new()),
    }
}

pub(super) fn counting<R>(serialize: impl FnOnce() -> R) -> R {
    during(Task::Counting(0), serialize).0
}

pub(super) fn lending<R>(values: Vec<Rc<dyn Any>>, deserialize: impl FnOnce() -> R) -> R {
    during(Task::Lending(values), deserialize).0
}

/// Returns the number of the field that is being serialized.
pub(super) fn meet(field: impl FnOnce() -> Met) -> u64 {
    let field = TASK.with_borrow(|task| matches!(task, Task::Collecting(_))).then(field);
    TASK.with_borrow_mut(|task| match task {
        Task::Collecting(met) => {
            met.extend(field);
            met.len() as u64 - 1
        }
        Task::Counting(count) => core::mem::replace(count, *count + 1),
        Task::Idle | Task::Lending(_) => 0,
    })
}

pub(super) fn take(number: u64) -> Option<Rc<dyn Any>> {
    TASK.with_borrow(|task| match task {
        Task::Lending(values) => values.get(usize::try_from(number).ok()?).cloned(),
        _ => None,
    })
}

/// What a checkpoint says of the fields that it does not hold.
#[derive(Serialize, Deserialize)]
pub(super) struct Wanted {
    /// For each field, its place and which value it has. Equal values are listed once.
    fields: Vec<(String, usize)>,
    /// For each value, its name if that tells it from all others.
    names: Vec<Option<String>>,
}

impl Wanted {
    pub(super) fn of(places: Vec<String>, met: &[Met]) -> Self {
        let (mut known, mut names) = (BTreeMap::<(TypeId, u64), usize>::new(), Vec::new());
        let named = by_name(met);
        let value_of = |(value, kinship): &Met| {
            let mut add = || {
                let name = kinship.as_ref().and_then(|kinship| kinship.name.as_ref());
                names.push(name.filter(|name| named[name.as_str()].is_some()).cloned());
                names.len() - 1
            };
            match kinship {
                Some(kin) => *known.entry(((**value).type_id(), kin.identity)).or_insert_with(add),
                None => add(),
            }
        };
        let fields = places.into_iter().zip(met.iter().map(value_of)).collect();
        Self { fields, names }
    }

    /// The value for each field, among those that the fresh model has at `places`.
    pub(super) fn find(&self, places: &[String], met: &[Met]) -> Result<Vec<Rc<dyn Any>>, Error> {
        let by_place: BTreeMap<_, _> = places.iter().zip(met.iter().map(|met| &met.0)).collect();
        let named = by_name(met);
        let of_name = |name: &Option<String>| Some(&named.get(name.as_deref()?)?.as_ref()?.0);
        let mut values: Vec<_> = self.names.iter().map(of_name).collect();
        for (place, value) in &self.fields {
            if let (Some(value), Some(&found)) = (values.get_mut(*value), by_place.get(place)) {
                *value = Some(found);
            }
        }
        let lend = |(place, value): &(String, usize)| {
            let found = by_place.get(place).copied().or_else(|| *values.get(*value)?);
            found.cloned().ok_or_else(|| {
                Error::new(format!(
                    "`{place}` is a function or another value that a checkpoint does not hold, and \
                     the fresh model has none like it; give the fresh model the same part, or, \
                     for a population, one member that is made in the same way"
                ))
            })
        };
        self.fields.iter().map(lend).collect()
    }
}

/// The value of each name; `None` if several have it.
fn by_name(met: &[Met]) -> BTreeMap<&str, Option<&Met>> {
    let mut named = BTreeMap::new();
    let identity = |(value, kinship): &Met| {
        ((**value).type_id(), kinship.as_ref().map(|kinship| kinship.identity))
    };
    for each in met {
        if let Some(name) = each.1.as_ref().and_then(|kinship| kinship.name.as_deref()) {
            let first = named.entry(name).or_insert(Some(each));
            *first = first.filter(|first| identity(first) == identity(each));
        }
    }
    named
}
