//! Real time and the console.

#[cfg(feature = "cli")]
mod console;
mod fake_clock;
mod models;
mod real_time;
