//! For a field that cannot be saved, or need not be: a function, a channel, a large constant table.
//!
//! Mark it `#[serde(with = "devs_core::checkpoint::fresh")]`. A restored model gets a clone of what
//! the freshly built one has in the same place: the same fields, elements and members.
//!
//! ```
//! # use devs_core::prelude::*;
//! #[atomic]
//! #[derive(serde::Serialize, serde::Deserialize)]
//! struct Walker {
//!     position: f64,
//!     #[serde(with = "devs_core::checkpoint::fresh")]
//!     step: fn(f64) -> f64,
//! }
//! # impl Atomic for Walker {
//! #     fn time_advance(&self, _: &mut Context<Self>) -> f64 { 1.0 }
//! #     fn internal(&mut self, _: &mut Context<Self>) { self.position = (self.step)(self.position) }
//! # }
//!
//! let walker = || Walker { position: 1.0, step: |x| 2.0 * x };
//! let mut sim = Simulator::new(walker())?;
//! sim.run_until(3.0)?;
//! let mut file = Vec::new();
//! sim.save(&mut file)?;
//!
//! let mut sim = Simulator::builder(walker()).restore(&file[..])?;
//! sim.run_until(4.0)?;
//! assert_eq!(sim.model().position, 16.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use alloc::rc::Rc;
use alloc::string::String;
use core::any::Any;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serializer};

use super::lent::{self, Kinship};

/// Saves where the value is, and not the value.
///
/// # Errors
///
/// Those of the serializer.
pub fn serialize<T: Clone + 'static, S: Serializer>(
    value: &T,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    mark(value, || None, serializer)
}

/// As [`serialize`], for a value that the fresh model may have in another place only, as it is with
/// a member that joined a [`Population`](crate::Population) during the run. It is for the model
/// base, and not public API.
///
/// Values of one `identity`, such as an address, are equal. It need only hold within one process.
/// Values of one `name` are equal in any process, unless their identities show otherwise.
///
/// # Errors
///
/// Those of the serializer.
#[doc(hidden)]
pub fn serialize_known<T: Clone + 'static, S: Serializer>(
    value: &T,
    identity: u64,
    name: impl FnOnce() -> Option<String>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    mark(value, || Some(Kinship { identity, name: name() }), serializer)
}

fn mark<T: Clone + 'static, S: Serializer>(
    value: &T,
    kinship: impl FnOnce() -> Option<Kinship>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let number = lent::meet(|| (Rc::new(value.clone()) as Rc<dyn Any>, kinship()));
    serializer.serialize_newtype_struct(lent::MARK, &number)
}

/// Takes the value from the fresh model.
///
/// # Errors
///
/// Outside [`Builder::restore`](crate::Builder::restore), since there is no fresh model.
pub fn deserialize<'de, T: Clone + 'static, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    let lent = lent::take(u64::deserialize(deserializer)?);
    lent.and_then(|value| value.downcast_ref().cloned()).ok_or_else(|| {
        D::Error::custom("this field is taken from a fresh model, which only `restore` has")
    })
}
