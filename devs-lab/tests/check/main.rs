//! The checker, on models whose answers can be worked out by hand.

mod limits;
mod models;
mod questions;
mod runs;
mod soundness;

#[track_caller]
fn assert_mentions(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    parts.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in:\n{text}"));
}
