//! The progress bar.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::study::progress::Progress;

/// Shows a study's progress on stderr if that is a terminal, and clears it when dropped.
pub(super) struct Bar(ProgressBar);

impl Bar {
    pub(super) fn new() -> Self {
        let template = "{wide_bar} {pos}/{len} replications, {elapsed} gone, about {eta} left";
        let style = ProgressStyle::with_template(template).expect("the template is well formed");
        Self(ProgressBar::new(0).with_style(style).with_finish(ProgressFinish::AndClear))
    }
}

impl Progress for Bar {
    fn planned(&mut self, count: usize) {
        self.0.inc_length(count as u64);
        if !self.0.is_hidden() {
            // The clock keeps moving during a long replication.
            self.0.enable_steady_tick(Duration::from_millis(500));
        }
    }

    fn finished(&mut self) {
        self.0.inc(1);
    }

    fn note(&mut self, text: &str) {
        self.0.suspend(|| super::tell("note", text));
    }
}
