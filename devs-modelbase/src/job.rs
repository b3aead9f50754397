//! The standard message.

use core::fmt;

use devs_core::Time;

/// A unit of work.
///
/// To carry more, hold it in a type of your own that implements `From<Job>` for the generators and
/// `AsRef<Job>` for the transducer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Job<T = f64> {
    /// Its number. Each generator counts its own jobs from 0.
    pub id: u64,
    /// Its class, 0 unless the generator was given classes.
    pub class: usize,
    /// When it was created, from which its system time counts.
    pub created: T,
}

impl<T: Time> Job<T> {
    /// A job for a source of your own.
    #[inline]
    pub fn new(id: u64, class: usize, created: T) -> Self {
        Self { id, class, created }
    }
}

impl<T> AsRef<Self> for Job<T> {
    #[inline]
    fn as_ref(&self) -> &Self {
        self
    }
}

impl<T: fmt::Debug> fmt::Debug for Job<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.class {
            0 => write!(f, "Job(#{} at {:?})", self.id, self.created),
            class => write!(f, "Job(#{} of class {class} at {:?})", self.id, self.created),
        }
    }
}
