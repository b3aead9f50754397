//! A study as it was set up, before any check.

use super::{Params, Settings, StudyError};

/// All of a [`Study`](super::Study) but its functions.
#[derive(Clone)]
pub(crate) struct Setup {
    pub(crate) params: Params,
    pub(crate) settings: Settings,
    /// The first mistake made in `set`, kept so that the setters chain.
    pub(super) mistake: Option<StudyError>,
}

impl Setup {
    pub(super) fn new(params: Params) -> Self {
        Self { params, settings: Settings::default(), mistake: None }
    }

    pub(super) fn set(&mut self, name: &str, texts: &[String]) {
        let mistake = self.params.set(name, texts).err();
        self.mistake = self.mistake.take().or(mistake);
    }
}
