//! Real time and the console.

mod console;
mod fake_clock;
mod models;
mod real_time;
