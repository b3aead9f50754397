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
#[derive(Debug, Clone, Copy, Default)]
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
    /// The nodes of the members, which a copy of the value alone does not fit.
    Population,
}

/// The last and planned time of a probed model, and whether readings wait to be sent.
#[cfg(feature = "serde")]
pub(crate) type ProbeTimes = ([u64; 2], bool);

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

    /// What else a checkpoint needs of the atomic that was visited last.
    #[cfg(feature = "serde")]
    fn kept(&mut self, _stream: Option<&crate::Stream>, _probe: Option<ProbeTimes>) {}

    /// For each element of a probed component, after all of them.
    #[cfg(feature = "serde")]
    fn readings(&mut self, _encoded: alloc::vec::Vec<u8>) {}

    /// A population, whose members follow. `site` has their outline, and `inputs` are its own.
    fn population(&mut self, _site: &Site<'_>, _gate: usize, _inputs: &'static [Port]) {}

    /// A member that is about to be visited, by its first number.
    fn member(&mut self, _first: usize) {}

    fn leave_population(&mut self) {}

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

    /// A tour of one member.
    pub(crate) fn within(path: Path, visitor: &'a mut dyn Visitor) -> Self {
        Self { visitor, top: "", path, part: Part::default() }
    }

    /// Returns whether its members are wanted.
    pub(crate) fn population(
        &mut self,
        (component, info): (usize, &ComponentInfo),
        gate: usize,
        outline: &Outline,
        inputs: &'static [Port],
    ) -> bool {
        let is_wanted = self.visitor.wants(gate..gate + 1);
        if is_wanted {
            let mark = self.path.enter(info.name, None);
            let part = Part { component, field: info.name, element: None };
            self.visitor.population(
                &Site { path: self.path.as_str(), part, outline, interior: None },
                gate,
                inputs,
            );
            self.path.leave(mark);
        }
        is_wanted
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
