//! One item for each page of the manual, whose Rust blocks then run as doctests:
//! `#[cfg(doctest)] #[doc = include_str!("../../docs/page.md")] struct Page;`.

#[cfg(doctest)]
#[doc = include_str!("../../docs/console.md")]
struct Console;

#[cfg(doctest)]
#[doc = include_str!("../../docs/real-time.md")]
struct RealTime;

#[cfg(doctest)]
#[doc = include_str!("../../docs/experiments.md")]
struct Experiments;

#[cfg(doctest)]
#[doc = include_str!("../../docs/long-studies.md")]
struct LongStudies;

#[cfg(doctest)]
#[doc = include_str!("../../docs/model-base.md")]
struct ModelBase;

#[cfg(doctest)]
#[doc = include_str!("../../docs/data.md")]
struct Data;

#[cfg(doctest)]
#[doc = include_str!("../../docs/traces.md")]
struct Traces;
