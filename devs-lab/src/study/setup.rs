//! A study as it was set up, before any check.

use super::parts::Pick;
use super::{Params, Settings, StudyError, ties};

/// All of a [`Study`](super::Study) but its functions.
#[derive(Clone)]
pub(crate) struct Setup {
    pub(crate) params: Params,
    pub(crate) settings: Settings,
    /// The first mistake made in a setter, kept so that the setters chain.
    pub(super) mistake: Option<StudyError>,
}

impl Setup {
    pub(super) fn new(params: Params) -> Self {
        Self { params, settings: Settings::default(), mistake: None }
    }

    pub(crate) fn pick(&mut self, name: &str, measure: &str) {
        match Pick::new(name, measure) {
            Ok(pick) => self.settings.wanted.add(pick),
            Err(problem) => _ = self.mistake.get_or_insert(StudyError::setting(problem)),
        }
    }

    pub(crate) fn compare_ties(&mut self) {
        if !std::mem::replace(&mut self.settings.compares_ties, true) {
            let orders = [ties::DECLARED, ties::RANDOM];
            let help = "The order of simultaneous events";
            self.params.choice(ties::PARAM, help, orders.map(|order| (order, ())));
            self.set(ties::PARAM, &orders.map(str::to_owned));
        }
    }

    pub(super) fn set(&mut self, name: &str, texts: &[String]) {
        let mistake = self.params.set(name, texts).err();
        self.mistake = self.mistake.take().or(mistake);
    }
}
