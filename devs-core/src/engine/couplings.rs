//! The couplings of one coupled model as data: as written, and as worked out for one instance.

pub(crate) mod declared;
mod duplicates;
pub(crate) mod plan;
#[cfg(feature = "serde")]
pub(crate) mod runs;
pub(crate) mod table;
