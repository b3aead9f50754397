//! Real time and the console.

mod fake_clock;
mod models;
mod real_time;
