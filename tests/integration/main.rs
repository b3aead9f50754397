//! The kernel and the macros, tested through the public API.

mod compile_errors;
mod describe;
mod differential;
mod errors;
mod language;
mod meters;
mod observers;
mod parts;
mod probes;
mod random;
mod scale;
mod semantics;
mod time;
