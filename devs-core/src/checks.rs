//! The compile-time checks of `coupled!` that need types, phrased in DEVS terms.
//!
//! These are trait bounds. Where a component's type names no generic parameter, [`facts`] does
//! better: it can list the ports that the component does have.

pub(crate) mod facts;
mod text;

use core::marker::PhantomData;

use crate::engine::tree::component::{Changing, Collection, Component, Single};
use crate::{Candidate, IndexedBag};

/// What a coupling's target takes, and what the coupling gives it. As the argument of a check,
/// it is what the compiler underlines.
pub struct Offer<To, From>(PhantomData<To>, From);

#[inline(always)]
pub fn offer<To, From>(target: PhantomData<To>, message: From) -> Offer<To, From> {
    Offer(target, message)
}

// Three traits that differ only in their wording. A macro would show up in every error.

#[diagnostic::on_unimplemented(
    message = "this coupling carries `{From}` to a port that takes `{Self}`",
    label = "the source sends `{From}`, but the target takes `{Self}`",
    note = "translate the message by ending the coupling in `with |message| ...`",
    note = "a whole indexed port carries `(usize, T)`; `port[i]` carries `T`"
)]
pub trait Receives<From>: Sized {
    fn receive(message: From) -> Self;
}

#[diagnostic::do_not_recommend]
impl<To> Receives<To> for To {
    #[inline(always)]
    fn receive(message: To) -> To {
        message
    }
}

#[inline(always)]
pub fn couple<To: Receives<From>, From>(offer: Offer<To, From>) -> To {
    To::receive(offer.1)
}

#[diagnostic::on_unimplemented(
    message = "this `with` function returns `{From}`, but the coupling's target takes `{Self}`",
    label = "must return `{Self}`",
    note = "to drop some messages, write `filter` and return an `Option`"
)]
pub trait ReceivesTranslated<From>: Sized {
    fn receive(message: From) -> Self;
}

#[diagnostic::do_not_recommend]
impl<To> ReceivesTranslated<To> for To {
    #[inline(always)]
    fn receive(message: To) -> To {
        message
    }
}

#[inline(always)]
pub fn couple_with<To: ReceivesTranslated<From>, From>(offer: Offer<To, From>) -> To {
    To::receive(offer.1)
}

#[diagnostic::on_unimplemented(
    message = "this `filter` function returns `{From}`, but the coupling's target takes `{Self}`",
    label = "must return `Option<{Self}>`",
    note = "`Some` passes a message on and `None` drops it; `condition.then_some(message)` makes one"
)]
pub trait ReceivesFiltered<From>: Sized {
    fn receive(message: From) -> Option<Self>;
}

#[diagnostic::do_not_recommend]
impl<To> ReceivesFiltered<Option<To>> for To {
    #[inline(always)]
    fn receive(message: Option<To>) -> Option<To> {
        message
    }
}

#[inline(always)]
pub fn couple_filter<To: ReceivesFiltered<From>, From>(offer: Offer<To, From>) -> Option<To> {
    To::receive(offer.1)
}

/// Gives a user's closure its argument type.
#[inline(always)]
pub fn translate<'a, M, R>(message: &'a M, function: impl FnOnce(&'a M) -> R) -> R {
    function(message)
}

#[inline(always)]
pub fn choose(imminent: &[Candidate], function: impl FnOnce(&[Candidate]) -> usize) -> usize {
    function(imminent)
}

#[diagnostic::on_unimplemented(
    message = "this port fans out, so its message `{T}` must be `Clone`",
    label = "each target gets its own copy",
    note = "derive `Clone` for `{T}`, or send it in an `Rc` or an `Arc`",
    note = "a port may fan out if it has several couplings, one in a `for`, or one to `[..]`"
)]
pub trait FansOut<T> {
    fn copy(message: &T) -> T;
}

/// With the message as `Self`, the compiler would suggest borrowing it.
pub struct Copies;

#[diagnostic::do_not_recommend]
impl<T: Clone> FansOut<T> for Copies {
    #[inline(always)]
    fn copy(message: &T) -> T {
        message.clone()
    }
}

#[diagnostic::on_unimplemented(
    message = "this component is a collection, `{Self}`, so the coupling must say which element",
    label = "add `[i]` for one element, or `[..]` for every element"
)]
pub trait IsSingle {}

#[diagnostic::do_not_recommend]
impl<C: Component<Shape: Is<Single>>> IsSingle for C {}

#[diagnostic::on_unimplemented(
    message = "this component is one model, `{Self}`, so it takes no index",
    label = "only an array or a `Vec` has elements",
    note = "the index of an indexed port goes after the port: `component.port[i]`"
)]
pub trait IsCollection {}

#[diagnostic::do_not_recommend]
impl<C: Component<Shape: Is<Collection>>> IsCollection for C {}

#[diagnostic::on_unimplemented(
    message = "this component is an array or a `Vec`, `{Self}`, so the coupling must say which element",
    label = "add `[i]` for one element, or `[..]` for every element",
    note = "only a `Population` has the inputs `add` and `remove` of its own"
)]
pub trait IsWhole {}

#[diagnostic::do_not_recommend]
impl<C: Component<Shape: HasOwnPorts>> IsWhole for C {}

pub trait HasOwnPorts {}

impl HasOwnPorts for Single {}
impl HasOwnPorts for Changing {}

pub trait Is<T> {}

impl<T> Is<T> for T {}
impl Is<Collection> for Changing {}

#[inline(always)]
pub fn single<C: IsSingle>() {}

#[inline(always)]
pub fn whole<C: IsWhole>() {}

#[inline(always)]
pub fn collection<C: IsCollection>() {}

#[diagnostic::on_unimplemented(
    message = "this port is not indexed, so it takes no index",
    label = "remove the brackets, or declare the port as `name: [T]`"
)]
pub trait IsIndexed {}

#[diagnostic::do_not_recommend]
impl<T> IsIndexed for IndexedBag<T> {}

#[inline(always)]
pub fn indexed<B: IsIndexed>(_: PhantomData<B>) {}
