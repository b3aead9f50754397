//! A user's function, which may capture.

mod code;

use alloc::sync::Arc;
use core::fmt;
use core::panic::{RefUnwindSafe, UnwindSafe};

pub(crate) use code::Code;

/// A plain function `P`, or a closure `C` that clones share.
///
/// The first is no special case of the second, which needs its argument types to be `'static`.
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "P: Copy + fmt::Pointer + 'static, C: 'static"))]
pub(crate) enum Function<P, C: ?Sized> {
    Plain(Code<P>),
    Closure(Code<Arc<C>>),
}

/// A function of one reference.
pub(crate) type Key<A, R> = Function<fn(&A) -> R, dyn Fn(&A) -> R + Send + Sync>;

impl<A, R> Key<A, R> {
    #[track_caller]
    pub(crate) fn plain(function: fn(&A) -> R) -> Self {
        Self::Plain(Code::plain(function))
    }

    #[track_caller]
    pub(crate) fn closure(function: impl Fn(&A) -> R + Send + Sync + 'static) -> Self {
        Self::Closure(Code::shared(function, |function| function as _))
    }

    #[inline(always)]
    pub(crate) fn of(&self, argument: &A) -> R {
        match self {
            Self::Plain(function) => function(argument),
            Self::Closure(function) => function(argument),
        }
    }
}

impl<P: Copy, C: ?Sized> Clone for Function<P, C> {
    fn clone(&self) -> Self {
        match self {
            Self::Plain(function) => Self::Plain(*function),
            Self::Closure(function) => Self::Closure(function.clone()),
        }
    }
}

impl<P, C: ?Sized> fmt::Debug for Function<P, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("fn")
    }
}

// A part that holds a plain function can cross `catch_unwind`, so its type must.
impl<P, C: ?Sized> UnwindSafe for Function<P, C> {}
impl<P, C: ?Sized> RefUnwindSafe for Function<P, C> {}
