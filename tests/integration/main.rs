//! The kernel and the macros, tested through the public API.

mod addressed;
mod compile_errors;
mod describe;
mod differential;
mod errors;
mod language;
mod layers;
mod meters;
mod observers;
mod parts;
mod probes;
mod random;
mod rounds;
mod scale;
mod semantics;
mod ties;
mod time;
