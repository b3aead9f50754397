//! Cargo gives the packages of one command the same features. So with this one among them,
//! `cargo test --workspace` also runs the tests and the manual's pages that need an optional feature.
