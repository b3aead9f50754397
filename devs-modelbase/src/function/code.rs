//! A function as a checkpoint knows it: by where it came from, since it cannot be saved.

use alloc::sync::Arc;
use core::fmt::Pointer;
use core::ops::Deref;

/// A function pointer, or a closure in an `Arc`. Without the feature `serde` it is nothing more.
#[derive(Clone, Copy)]
pub(crate) struct Code<F> {
    function: F,
    /// Set if it captures nothing, so that any other from there is as good.
    #[cfg(feature = "serde")]
    origin: Option<saved::Origin>,
}

impl<P: Copy + Pointer> Code<P> {
    #[track_caller]
    pub(crate) fn plain(function: P) -> Self {
        Self {
            function,
            #[cfg(feature = "serde")]
            origin: Some(saved::Origin::new(None)),
        }
    }
}

impl<C: ?Sized> Code<Arc<C>> {
    /// `erase` turns the closure into a `dyn Fn`, which only a caller that knows both can.
    #[track_caller]
    pub(crate) fn shared<F: 'static>(closure: F, erase: fn(Arc<F>) -> Arc<C>) -> Self {
        Self {
            function: erase(Arc::new(closure)),
            #[cfg(feature = "serde")]
            origin: Some(saved::Origin::new(Some(core::any::TypeId::of::<F>)))
                .filter(|_| size_of::<F>() == 0),
        }
    }
}

impl<F> Deref for Code<F> {
    type Target = F;

    #[inline(always)]
    fn deref(&self) -> &F {
        &self.function
    }
}

#[cfg(feature = "serde")]
mod saved {
    extern crate std;

    use alloc::format;
    use alloc::string::ToString;
    use core::any::TypeId;
    use core::fmt::Pointer;
    use core::hash::{BuildHasher, BuildHasherDefault};
    use core::panic::Location;
    use std::hash::DefaultHasher;

    use devs_core::checkpoint::fresh;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::Code;

    #[derive(Clone, Copy)]
    pub(super) struct Origin {
        /// The call that handed the function to a part.
        call: &'static Location<'static>,
        /// A closure's type. A plain function is known by its address.
        closure: Option<fn() -> TypeId>,
    }

    impl Origin {
        #[track_caller]
        pub(super) fn new(closure: Option<fn() -> TypeId>) -> Self {
            Self { call: Location::caller(), closure }
        }
    }

    impl<F: Clone + Pointer + 'static> Serialize for Code<F> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let hasher = BuildHasherDefault::<DefaultHasher>::default();
            let identity = match self.origin.and_then(|origin| origin.closure) {
                Some(closure) => hasher.hash_one(closure()),
                None => hasher.hash_one(format!("{:p}", self.function)),
            };
            let name = || self.origin.map(|origin| origin.call.to_string());
            fresh::serialize_known(self, identity, name, serializer)
        }
    }

    impl<'de, F: Clone + 'static> Deserialize<'de> for Code<F> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            fresh::deserialize(deserializer)
        }
    }
}
