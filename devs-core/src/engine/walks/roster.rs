//! What an observer knows each atomic by.

use alloc::string::String;
use alloc::vec::Vec;

use super::tour::{Outline, Site};

#[derive(Clone, Default)]
pub struct Label {
    /// Empty if the engine's number is vacant.
    pub(crate) path: String,
    /// `None` for a gate. Unlike the engine's number, it lasts through edits and is never used again.
    pub(crate) number: Option<usize>,
    pub(crate) outline: Outline,
}

/// Kept only while there is an observer.
#[derive(Clone, Default)]
pub(crate) struct Roster {
    /// By the engine's numbers.
    pub(crate) labels: Vec<Label>,
    pub(crate) is_kept: bool,
    pub(crate) next_number: usize,
}

impl Roster {
    pub(crate) fn enter(&mut self, id: usize, site: &Site<'_>, number: Option<usize>) {
        if self.labels.len() <= id {
            self.labels.resize_with(id + 1, Label::default);
        }
        self.labels[id] = Label { path: site.path.into(), number, outline: *site.outline };
    }

    /// The observers' number of atomic `id`, which is the `nth` in depth-first order.
    pub(crate) fn number_of(&self, id: usize, nth: usize) -> usize {
        self.labels.get(id).and_then(|label| label.number).unwrap_or(nth)
    }
}
