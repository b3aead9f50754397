//! The macros behind devs-core.
