//! Parts for real service systems: shifts, impatience, interruptions, breakdowns, blocking, shared
//! resources, and work that splits and joins.
//!
//! | to model | use |
//! |---|---|
//! | servers with any of the above | [`Facility`] |
//! | something that a job keeps while it visits other parts | [`Resource`] |
//! | work in parallel | [`Fork`] and [`Join`] |
//! | a choice among queues | [`ShortestQueue`] |
//! | staff or arrival rates that change with the hour | [`Timetable`] |
//! | a duration that depends on the job | [`JobTime`] |
//! | a part of your own with several things pending | [`Deadlines`] |
//!
//! Jobs come in on `job`, and leave on `done`, or unserved on `overflow`.
//!
//! A part that must know a job again goes by the `id`, `class` and `created` of its
//! [`Job`](crate::Job). So give two generators different classes if they may send at one instant.

mod deadlines;
mod facility;
mod fork;
mod job_time;
mod line;
mod resource;
mod shortest;
mod timetable;

pub use deadlines::{Deadlines, Ticket};
pub use facility::*;
pub use fork::*;
pub use job_time::JobTime;
pub use resource::*;
pub use shortest::*;
pub use timetable::Timetable;
