//! A report: one HTML page with a model's diagram, the metrics of a study and a timing diagram.
//!
//! A model of cells on a grid also gets a picture that plays, and continuous parts get plots. The page
//! holds all that it needs, and works offline.
//!
//! ```
//! # use devs_core::prelude::*;
//! # #[atomic]
//! # struct Timer;
//! # impl Atomic for Timer {
//! #     fn time_advance(&self, _: &mut Context<Self>) -> f64 { 3.3 }
//! # }
//! use devs_lab::report::Report;
//! use devs_lab::trace::Filter;
//!
//! let builder = Simulator::builder(Timer);
//! let report = Report::record(builder, Filter::new(), |sim| sim.run_until(10.0))?;
//! assert!(report.title("A timer").to_html().contains("<h1>A timer</h1>"));
//! # Ok::<(), devs_lab::trace::TraceError>(())
//! ```

mod curves;
mod film;
mod measures;
mod metrics;
mod page;
mod player;
mod plot;
mod timeline;
mod traffic;
mod warmup;

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::{fmt, io};

use devs_core::{Builder, Description, Model, Simulator, Time};

use crate::Results;
use crate::graph::Graph;
use crate::precompiled::precompiled;
use crate::trace::recorder::Tape;
use crate::trace::sink::Sink;
use crate::trace::{Filter, Recorder, TraceError};
pub(crate) use page::KIND;
use timeline::Timeline;
use traffic::Traffic;

/// What the page shows.
///
/// Its timing diagram holds up to 100,000 events of up to 20,000 atomics, and says where it ends.
/// A [`Filter`] moves it to other models or a later time.
#[must_use = "a report is not written until `save` or `to_html` is called"]
pub struct Report {
    title: String,
    graph: Graph,
    timeline: Timeline,
    traffic: Traffic,
    /// Which replication of a study the diagrams show.
    pub(crate) replication: Option<String>,
    /// What ended the run early.
    pub(crate) failure: Option<String>,
    /// A counterexample's rounds, as text.
    pub(crate) rounds: Option<String>,
    results: Option<Results>,
}

impl Report {
    /// Builds the simulator, lets `run` drive it, and keeps the model's diagram and its timing.
    ///
    /// # Errors
    ///
    /// A bad filter, or an error from building the simulator or from `run`. To see a failing run
    /// up to its error, return `Ok` from `run` all the same.
    pub fn record<M: Model, R>(
        builder: Builder<M>,
        filter: Filter,
        run: impl FnOnce(&mut Simulator<M, Recorder<'_, M::Time>>) -> Result<R, devs_core::Error>,
    ) -> Result<Self, TraceError> {
        let simulator = builder.observer(Recorder::EMPTY).build()?;
        let (report, outcome) =
            Self::record_with(&simulator.describe(), &filter, |tape| tape.drive(simulator, run))?;
        outcome.map_err(|source| TraceError::Write { path: None, source })??;
        Ok(report)
    }

    pub(crate) fn record_with<T: Time, R>(
        description: &Description,
        filter: &Filter,
        drive: impl FnOnce(Tape<'static, T>) -> R,
    ) -> Result<(Self, R), TraceError> {
        let timeline = Rc::new(RefCell::new(Timeline::new(filter.from)));
        let tape = Tape::new(description, filter, || Ok(sink(&timeline)))?;
        let title = description.models()[0].name().to_owned();
        let graph = Graph::new(description);
        let outcome = drive(tape);
        let mut timeline = timeline.replace(Timeline::new(filter.from));
        timeline.players.finish();
        let traffic = Traffic::new(description, &timeline.counts);
        Ok((
            Self {
                title,
                graph,
                timeline,
                traffic,
                replication: None,
                failure: None,
                rounds: None,
                results: None,
            },
            outcome,
        ))
    }

    /// The page's heading; the name of the model's type by default.
    pub fn title(mut self, title: &str) -> Self {
        title.clone_into(&mut self.title);
        self
    }

    /// Adds each metric with its interval, as a table and plotted against the swept parameter. The
    /// measures of parts also get plots over time, a suggested warm-up and histograms.
    pub fn results(mut self, results: &Results) -> Self {
        self.results = Some(results.clone());
        self
    }

    /// The whole page.
    pub fn to_html(&self) -> String {
        page::Page(self).to_string()
    }

    /// Writes the page to a file.
    ///
    /// # Errors
    ///
    /// An existing file that is no report, or a failed write. The text names the file, which is
    /// left as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        KIND.save(path.as_ref(), &self.to_html())
    }
}

precompiled! {
    fn sink<T>(timeline: &Rc<RefCell<Timeline>>) -> Box<dyn Sink<T>> {
        Box::new(Rc::clone(timeline))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report").field("title", &self.title).finish_non_exhaustive()
    }
}
