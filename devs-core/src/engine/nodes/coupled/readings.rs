//! Saving and restoring the readings that wait in the probed components of a coupled model.

use crate::engine::tree::component::{Component, Nodes};
use crate::engine::tree::node::Node;
use crate::engine::tree::wiring::Child;
use crate::engine::walks::build::Build;
use crate::engine::walks::resume::Task;
use crate::engine::walks::tour::Tour;

/// After the tour of component `K`: one entry for each element, empty unless readings wait.
pub(super) fn save<W: Child<K>, K>(slots: &W, tour: &mut Tour<'_>) {
    let Some(codec) = W::codec().filter(|_| !W::Field::IS_POPULATION) else { return };
    let nodes = &slots.slot().nodes;
    for slot in 0..nodes.count() {
        let encoded = nodes.get(slot).readings().and_then(|out| (codec.0.encode)(&out));
        tour.visitor.readings(encoded.unwrap_or_default());
    }
}

/// After component `K` is built.
pub(super) fn restore<W: Child<K>, K>(slots: &mut W, build: &mut Build) {
    let Some(codec) = W::codec().filter(|_| !W::Field::IS_POPULATION) else { return };
    let nodes = &mut slots.slot_mut().nodes;
    for slot in 0..nodes.count() {
        let Task::Restore(records) = &mut build.task else { return };
        let Some(encoded) = records.readings.next().filter(|encoded| !encoded.is_empty()) else {
            continue;
        };
        let mut out = Default::default();
        if (codec.0.decode)(&encoded, &mut out).is_none() {
            // A walk that restores goes on after a mistake.
            let _ = build
                .refuse(crate::error::Cause::Model("a probe's reading is of another type".into()));
        }
        nodes.get_mut(slot).set_readings(out);
    }
}
