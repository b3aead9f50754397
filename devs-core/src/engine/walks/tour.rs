//! A read-only walk over the whole tree with paths, for everything outside the event loop.

use core::fmt::Debug;
use core::ops::Range;

use crate::engine::couplings::declared::{ComponentInfo, CouplingInfo};
use crate::engine::couplings::table::Table;
use crate::engine::ports::RawPorts;
use crate::interior::Interior;
use crate::measure::Meter;
use crate::names::{Path, top_name};
use crate::{HasPorts, Port};

/// What the type of a model says about it.
pub(crate) struct Outline {
    pub(crate) type_name: &'static str,
    pub(crate) inputs: &'static [Port],
    pub(crate) outputs: &'static [Port],
}

impl Outline {
    pub(crate) fn of<M: HasPorts>() -> Self {
        Self { type_name: M::shown_type(), inputs: M::Inputs::PORTS, outputs: M::Outputs::PORTS }
    }
}

/// Which part of its parent a model is.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Part {
    pub(crate) component: usize,
    pub(crate) field: &'static str,
    pub(crate) element: Option<usize>,
}

pub(crate) struct Site<'a> {
    pub(crate) path: &'a str,
    pub(crate) part: Part,
    pub(crate) outline: &'a Outline,
    pub(crate) interior: Option<&'a dyn Interior>,
}

/// State of an atomic that the engine keeps, and that is not in the model's value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hidden {
    Stream,
    Probe,
}

pub(crate) trait Visitor {
    /// Whether to visit the model that holds these atomics.
    fn wants(&self, _atomics: Range<usize>) -> bool {
        true
    }

    /// `last` is the key of the time of its last transition.
    fn atomic(&mut self, site: &Site<'_>, number: usize, state: Option<&dyn Debug>, last: u64);

    /// Of the atomic that was visited last.
    fn meter(&mut self, _meter: &Meter) {}

    /// Of the atomic that was visited last.
    fn hidden(&mut self, _state: Hidden) {}

    fn enter(&mut self, _site: &Site<'_>, _has_select: bool) {}

    fn leave(&mut self, _couplings: &'static [CouplingInfo], _tables: &[Table]) {}
}

/// Starts a tour of a whole model, whose type those who call it need not know.
pub(crate) trait Tourable {
    fn tour(&self, visitor: &mut dyn Visitor);
}

pub struct Tour<'a> {
    pub(crate) visitor: &'a mut dyn Visitor,
    top: &'static str,
    pub(crate) path: Path,
    part: Part,
}

impl<'a> Tour<'a> {
    pub(crate) fn new(top_type: &'static str, visitor: &'a mut dyn Visitor) -> Self {
        Self { visitor, top: top_name(top_type), path: Path::default(), part: Part::default() }
    }

    pub(crate) fn atomic(
        &mut self,
        outline: &Outline,
        id: usize,
        state: Option<&dyn Debug>,
        interior: Option<&dyn Interior>,
        last: u64,
    ) {
        let site = Site { path: self.path.shown(self.top), part: self.part, outline, interior };
        self.visitor.atomic(&site, id, state, last);
    }

    pub(crate) fn coupled(&mut self, outline: &Outline, has_select: bool) {
        let site =
            Site { path: self.path.shown(self.top), part: self.part, outline, interior: None };
        self.visitor.enter(&site, has_select);
    }

    /// Goes into an element that holds `atomics`, if it is wanted, and returns the path's mark.
    pub(crate) fn descend(
        &mut self,
        (component, info): (usize, &ComponentInfo),
        element: usize,
        atomics: Range<usize>,
    ) -> Option<usize> {
        self.visitor.wants(atomics).then(|| {
            let element = info.is_collection.then_some(element);
            self.part = Part { component, field: info.name, element };
            self.path.enter(info.name, element)
        })
    }
}
