//! The macros of `devs-core`, which re-exports them. Depend on that crate, not on this one.

mod arguments;
mod atomic;
mod coupled;
mod diagnostics;
mod inlined;
mod interface;
mod ports;
mod subject;
#[cfg(test)]
mod tests;
mod tokens;

use proc_macro::TokenStream;

/// Declares the ports of an atomic model; `impl Atomic` gives its behaviour.
///
/// The struct or enum stays as written. For `Processor`, the structs `ProcessorInputs` and
/// `ProcessorOutputs` are generated beside it, with one public field for each port.
///
/// | argument | meaning |
/// |---|---|
/// | `inputs(job: Job, …)`, `outputs(…)` | the ports, which may have doc comments; `name: [T]` is indexed |
/// | `random` | the model gets its own stream, `cx.rng()` |
/// | `time = Type` | `f64` by default, `ExactTime`, or a type parameter bound by `Time` |
/// | `crate = path` | where `devs-core` is, if the dependency is renamed |
#[proc_macro_attribute]
pub fn atomic(arguments: TokenStream, item: TokenStream) -> TokenStream {
    atomic::expand(arguments.into(), item.into()).into()
}

/// Makes an empty trait stand for a set of ports, to bound a component that is a type parameter.
///
/// Every model, atomic or coupled, that has at least these ports and this time type implements
/// `#[interface(inputs(job: Job), outputs(done: Job))] pub trait Server {}`. The trait may be
/// generic. The arguments are those of [`macro@atomic`], without `random`.
#[proc_macro_attribute]
pub fn interface(arguments: TokenStream, item: TokenStream) -> TokenStream {
    interface::expand(arguments.into(), item.into()).into()
}

/// Called by `devs_core::coupled!`, which puts the crate's path in brackets in front.
#[doc(hidden)]
#[proc_macro]
pub fn coupled(input: TokenStream) -> TokenStream {
    coupled::expand(input.into()).into()
}

/// Inlines a function, or those of an `impl`, into the event loop. Only for `devs-core`.
#[doc(hidden)]
#[proc_macro_attribute]
pub fn inlined(_: TokenStream, item: TokenStream) -> TokenStream {
    inlined::expand(item.into()).into()
}
