//! Why a simulator could not be built, or a run could not go on.

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use crate::Time;

/// A failure to build or run a simulation. Its text names the model, the time and the cause.
///
/// After an error in a round the model can still be read, but the simulator is finished: every
/// later run returns the same error. [`ErrorKind::InvalidTime`] and [`ErrorKind::Interrupted`]
/// only refuse one call.
#[derive(Clone, PartialEq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq)]
struct Details {
    cause: Cause,
    path: String,
    time: f64,
    /// As the model's own time type prints it, which `time` may have rounded.
    time_text: String,
    others: Vec<String>,
}

/// The class of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// `time_advance` returned a negative number or NaN.
    BadTimeAdvance,
    /// A finite time advance leads past the last time that the time type can hold.
    TimeOverflow,
    /// A run to, or an injection at, a time that is past or is no time.
    InvalidTime,
    /// A model or an observer stopped the rounds before an injection, which was not made.
    Interrupted,
    /// A message went to an index that nothing is coupled to, or to an element that does not exist.
    UncoupledIndex,
    /// More rounds at one instant than [`Builder::max_rounds`](crate::Builder::max_rounds).
    RoundLimit,
    /// More messages in one bag than [`Builder::max_messages`](crate::Builder::max_messages).
    MessageLimit,
    /// More levels than [`Builder::max_depth`](crate::Builder::max_depth), more members than
    /// [`Builder::max_members`](crate::Builder::max_members), or 2³¹ atomics or more.
    SizeLimit,
    /// A coupling with an index out of range, from an element to itself, or made twice.
    BadCoupling,
    /// A `select with` function chose none of the imminent components.
    BadSelect,
    /// A model called [`Context::fail`](crate::Context::fail).
    Model,
    /// An atomic outside every population called [`Context::retire`](crate::Context::retire).
    NoMember,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cause {
    BadTimeAdvance(String),
    TimeOverflow(String),
    InvalidTime { action: &'static str, time: String },
    Interrupted { time: String },
    UncoupledIndex { port: &'static str, index: usize },
    NoElement { component: &'static str, element: usize },
    RoundLimit(u64),
    MessageLimit { port: &'static str, limit: usize },
    DepthLimit(usize),
    TooManyAtomics,
    MemberLimit(usize),
    NoMember,
    BadCoupling { text: &'static str, problem: String },
    BadSelect { chosen: usize, imminent: usize },
    Model(String),
}

impl Cause {
    pub(crate) fn bad_advance<T: Time>(advance: T) -> Self {
        let cause = if advance >= T::ZERO { Self::TimeOverflow } else { Self::BadTimeAdvance };
        cause(alloc::format!("{advance:?}"))
    }
}

impl Error {
    pub(crate) fn new<T: Time>(cause: Cause, path: &str, time: T) -> Self {
        Self(Box::new(Details {
            cause,
            path: path.into(),
            time: time.to_f64(),
            time_text: time.to_string(),
            others: Vec::new(),
        }))
    }

    /// For an error in a new member, whose path starts at its number.
    pub(crate) fn within(mut self, population: &str) -> Self {
        self.0.path.insert_str(0, population);
        self
    }

    pub(crate) fn is_too_deep(&self) -> bool {
        matches!(self.0.cause, Cause::DepthLimit(_))
    }

    pub(crate) fn involving(mut self, paths: Vec<String>) -> Self {
        self.0.others = paths;
        self
    }

    /// The class of the error.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        match self.0.cause {
            Cause::BadTimeAdvance(_) => ErrorKind::BadTimeAdvance,
            Cause::TimeOverflow(_) => ErrorKind::TimeOverflow,
            Cause::InvalidTime { .. } => ErrorKind::InvalidTime,
            Cause::Interrupted { .. } => ErrorKind::Interrupted,
            Cause::UncoupledIndex { .. } | Cause::NoElement { .. } => ErrorKind::UncoupledIndex,
            Cause::RoundLimit(_) => ErrorKind::RoundLimit,
            Cause::MessageLimit { .. } => ErrorKind::MessageLimit,
            Cause::DepthLimit(_) | Cause::TooManyAtomics | Cause::MemberLimit(_) => {
                ErrorKind::SizeLimit
            }
            Cause::NoMember => ErrorKind::NoMember,
            Cause::BadCoupling { .. } => ErrorKind::BadCoupling,
            Cause::BadSelect { .. } => ErrorKind::BadSelect,
            Cause::Model(_) => ErrorKind::Model,
        }
    }

    /// The path of the model at fault, such as `frame.generator`. The top model goes by its type.
    #[must_use]
    pub fn path(&self) -> &str {
        &self.0.path
    }

    /// The simulated time, as [`Time::to_f64`] gives it.
    #[must_use]
    pub fn time(&self) -> f64 {
        self.0.time
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BadTimeAdvance(advance) => {
                write!(f, "the time advance is {advance}; it must be zero, positive or infinite")
            }
            Self::TimeOverflow(advance) => {
                write!(f, "time overflow: the clock cannot advance by {advance}")
            }
            Self::InvalidTime { action, time } => {
                write!(f, "cannot {action} time {time}, which is in the past or is no instant")
            }
            Self::Interrupted { time } => write!(
                f,
                "the run was stopped before time {time}, so nothing was injected; \
                 inject again to go on"
            ),
            Self::UncoupledIndex { port, index } => {
                write!(f, "a message went to `{port}[{index}]`, which nothing is coupled to")
            }
            Self::NoElement { component, element } => {
                write!(
                    f,
                    "a message was addressed to `{component}[{element}]`, which does not exist"
                )
            }
            Self::RoundLimit(limit) => write!(
                f,
                "a zero-time loop: more than {limit} rounds at this instant (the limit `max_rounds`)"
            ),
            Self::MessageLimit { port, limit } => write!(
                f,
                "more than {limit} messages in the bag of `{port}` (the limit `max_messages`)"
            ),
            Self::DepthLimit(limit) => {
                write!(f, "more than {limit} levels of nesting (the limit `max_depth`)")
            }
            Self::TooManyAtomics => f.write_str("more than 2147483647 atomic models"),
            Self::MemberLimit(limit) => write!(
                f,
                "the populations would have more than {limit} members (the limit `max_members`)"
            ),
            Self::NoMember => f.write_str(
                "it called `cx.retire()`, but only what is in a `Population` can leave; \
                 to end its activity, return an infinite time advance",
            ),
            Self::BadCoupling { text, problem } => write!(f, "in the coupling `{text}`, {problem}"),
            Self::BadSelect { chosen, imminent } => write!(
                f,
                "`select` chose position {chosen}, but only {imminent} components are imminent"
            ),
            Self::Model(reason) => f.write_str(reason),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMED: usize = 20;
        const PATH_END: usize = 100;
        let Details { cause, path, time_text, others, .. } = &*self.0;
        // A path that hits the nesting limit is thousands of characters long.
        if path.len() > 3 * PATH_END {
            let start = &path[..path.floor_char_boundary(PATH_END)];
            let end = &path[path.floor_char_boundary(path.len() - PATH_END)..];
            write!(f, "`{start}…{end}`")?;
        } else {
            write!(f, "`{path}`")?;
        }
        write!(f, " at time {time_text}: {cause}")?;
        for (position, other) in others.iter().take(NAMED).enumerate() {
            let lead = if position == 0 { "; the models that were firing: " } else { ", " };
            write!(f, "{lead}`{other}`")?;
        }
        if others.len() > NAMED {
            write!(f, " and {} more", others.len() - NAMED)?;
        }
        Ok(())
    }
}

/// The same text as `Display`, since `main` and `unwrap` show errors through `Debug`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for Error {}
