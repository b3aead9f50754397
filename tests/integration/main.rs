//! The kernel and the macros, tested through the public API.

mod addressed;
mod checkpoints;
mod compile_errors;
mod describe;
mod differential;
mod edits;
mod errors;
mod language;
mod layers;
mod meters;
mod observers;
mod parts;
mod populations;
mod probes;
mod random;
mod rounds;
mod scale;
mod semantics;
mod ties;
mod time;
