//! DEVStone as the authors of `xdevs` ship it.
//!
//! A model of our own would have to call that crate's `unsafe` port methods, so its other columns
//! stay empty. Its DEVStone keeps no counts outside its own tests, so this is the one contestant
//! whose count is taken from theory and not checked.

use devs_benches::Run;
use devs_benches::devstone::Kind;
use xdevs_std::devstone::{HI, HO, HOmod, LI};
use xdevs_std::simulation::Simulator;

pub fn devstone(kind: Kind, size: usize, units: u64) -> Run {
    let create = match kind {
        Kind::Li => LI::create,
        Kind::Hi => HI::create,
        Kind::Ho => HO::create,
        Kind::HoMod => HOmod::create,
    };
    let mut model = create(size, size, 0, 0);
    // Starting counts as building, as it does for the other contestants.
    let mut next = model.start(0.0);
    Box::new(move || {
        while next.is_finite() {
            model.collection(next);
            next = model.transition(next);
        }
        units
    })
}
