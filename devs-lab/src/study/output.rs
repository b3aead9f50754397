//! Results as text: a table for people, JSON and CSV for programs.

mod csv;
mod json;
pub(crate) mod table;
mod ties;
