//! What a part with a function asks of its type arguments, to be saved.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// A function is found again by its type, which therefore may borrow nothing.
pub trait Saved: Serialize + DeserializeOwned + 'static {}

impl<T: Serialize + DeserializeOwned + 'static> Saved for T {}
