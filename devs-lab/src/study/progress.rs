//! How a running study tells of itself.

/// Follows a study as it runs; `()` shows nothing.
pub(crate) trait Progress {
    /// `count` more replications are about to run.
    fn planned(&mut self, _count: usize) {}
    /// One of them has ended.
    fn finished(&mut self) {}
    /// Something that the user may like to know.
    fn note(&mut self, _text: &str) {}
}

impl Progress for () {}
