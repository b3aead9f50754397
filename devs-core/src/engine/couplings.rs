//! The couplings of one coupled model as data: as written, and as worked out for one instance.

pub(crate) mod declared;
mod duplicates;
pub(crate) mod plan;
pub(crate) mod table;
