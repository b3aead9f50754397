//! Code that is generic over the time type alone, compiled here and not in the user's crate.
//!
//! The compiler makes a generic function anew in each crate that calls it, with all that it calls,
//! after every edit. But [`Time`](devs_core::Time) is sealed, so two copies serve every model.

use std::any::Any;

/// Defines a function of a time type `T`, whose callers only look up one of its two copies.
macro_rules! precompiled {
    (
        $(#[$attribute:meta])*
        $visibility:vis fn $name:ident<$($life:lifetime,)? T>($($argument:ident: $ty:ty),* $(,)?)
        -> $result:ty $body:block
    ) => {
        $(#[$attribute])*
        $visibility fn $name<$($life,)? T: devs_core::Time>($($argument: $ty),*) -> $result {
            fn body<$($life,)? T: devs_core::Time>($($argument: $ty),*) -> $result $body

            type Pointer<T> = $(for<$life>)? fn($($ty),*) -> $result;
            // A static is compiled in the crate that declares it.
            static FLOAT: Pointer<f64> = body;
            static EXACT: Pointer<devs_core::ExactTime> = body;
            $crate::precompiled::pick::<Pointer<T>>(&FLOAT, &EXACT)($($argument),*)
        }
    };
}

pub(crate) use precompiled;

/// Inlined, so that the linker drops the copy that is not picked.
#[inline(always)]
pub(crate) fn pick<P: Any + Copy>(float: &dyn Any, exact: &dyn Any) -> P {
    match float.downcast_ref() {
        Some(pointer) => *pointer,
        None => *exact.downcast_ref().expect("there are two time types"),
    }
}
