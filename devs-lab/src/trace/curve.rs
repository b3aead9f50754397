//! The quantities of an atomic that move between its transitions.

use devs_core::interior::Interior;
use devs_core::{Snapshot, Time};

/// A curve from one transition to the next.
#[derive(Debug)]
pub(crate) struct Piece {
    pub(super) since: f64,
    pub(super) coefficients: Vec<f64>,
}

impl Piece {
    pub(crate) fn at(&self, time: f64) -> f64 {
        self.coefficients.iter().rfold(0.0, |sum, term| sum * (time - self.since) + term)
    }
}

pub(super) fn pieces(interior: &dyn Interior) -> Vec<Piece> {
    let mut pieces = Vec::new();
    interior
        .curves(&mut |_, since, terms| pieces.push(Piece { since, coefficients: terms.into() }));
    pieces
}

pub(super) fn names(model: &Snapshot<'_, impl Time>) -> Vec<String> {
    let mut names = Vec::new();
    if let Some(interior) = model.interior() {
        interior.curves(&mut |name, _, _| names.push(name.to_owned()));
    }
    names
}
