//! An order of service whose functions may capture, as ranks.

use crate::Order;
use crate::function::Key;
use crate::sorted::Rank;

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "J: crate::saved::Saved"))]
pub(crate) enum Discipline<J> {
    Fifo,
    Lifo,
    Priority(Key<J, f64>),
    /// The key of a rank is the class, and whoever takes the jobs passes the turn on.
    RoundRobin(Key<J, usize>),
}

impl<J> Discipline<J> {
    /// The rank of the job that came after `earlier` others.
    #[inline(always)]
    pub(crate) fn rank(&self, job: &J, earlier: u64) -> Rank<f64> {
        let (key, ticket) = match self {
            Self::Fifo => (0.0, earlier),
            Self::Lifo => (0.0, !earlier),
            // `min` drops a NaN.
            Self::Priority(key) => (key.of(job).min(f64::INFINITY), earlier),
            Self::RoundRobin(class) => (class.of(job) as f64, earlier),
        };
        Rank { key, ticket }
    }
}

impl<J> From<Order<J>> for Discipline<J> {
    #[track_caller]
    fn from(order: Order<J>) -> Self {
        match order {
            Order::Fifo => Self::Fifo,
            Order::Lifo => Self::Lifo,
            Order::Priority(key) => Self::Priority(Key::plain(key)),
            Order::RoundRobin(class) => Self::RoundRobin(Key::plain(class)),
        }
    }
}
