//! The programs are in `examples/` and their tests in `tests/`. This library only lets
//! `cargo test` run the code in the manual.

mod manual;
