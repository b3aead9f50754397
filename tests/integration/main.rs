//! The kernel and the macros, tested through the public API.

mod language;
mod parts;
