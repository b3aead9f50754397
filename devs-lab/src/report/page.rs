//! The page as a whole.

use std::borrow::Cow;
use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::Report;
use super::measures::Measures;
use super::metrics::Metrics;
use crate::graph::markup::Escaped;
use crate::output::Kind;

pub(crate) const KIND: Kind = Kind {
    name: "a report",
    starts: |head| {
        head.starts_with("<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n")
            && head.contains(POLICY)
            && head.contains("#diagram")
    },
};

/// The page may load nothing, whatever it comes to contain.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

const DIAGRAM_CONTROLS: &str = r#"<div class="bar">
<button id="diagram-in" title="Zoom in: +, double click, or Ctrl and the wheel">Zoom in</button>
<button id="diagram-out" title="Zoom out: -">Zoom out</button>
<button id="diagram-actual">Actual size</button>
<button id="diagram-all">Show all</button>
</div>"#;

const TIMING_CONTROLS: &str = r#"<div class="bar">
<button id="zoom-in" title="Zoom in: +, double click, or Ctrl and the wheel">Zoom in</button>
<button id="zoom-out" title="Zoom out: -">Zoom out</button>
<button id="zoom-all">Show all</button>
<input id="find" type="search" placeholder="Find a model" aria-label="Find a model">
<span id="range"></span>
<span id="phases" class="key"></span>
</div>
<div id="lanes" tabindex="0"><div><canvas role="img"></canvas></div></div>
<p>Drag to move in time, and point at a lane to read its state and messages.</p>
<noscript><p>The timing diagram needs JavaScript.</p></noscript>
<div id="tip" hidden></div>"#;

const MAX_TEXT_CHARS: usize = 240;

/// As much of a state or a message as the page holds.
pub(super) fn shortened(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(MAX_TEXT_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// JSON for a `script` element. `<` occurs only within strings, and without it none of them can end
/// the element.
pub(super) fn script_data(data: &impl Serialize) -> Result<String, fmt::Error> {
    Ok(serde_json::to_string(data).map_err(|_| fmt::Error)?.replace('<', r"\u003c"))
}

pub(super) struct Page<'a>(pub(super) &'a Report);

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Report { title, graph, timeline, traffic, replication, failure, rounds, results } =
            self.0;
        let title = Escaped(title);
        writeln!(f, "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
        writeln!(f, r#"<meta http-equiv="Content-Security-Policy" content="{POLICY}">"#)?;
        writeln!(f, r#"<meta name="viewport" content="width=device-width">"#)?;
        writeln!(f, "<title>{title}</title>\n<style>\n{}</style>", include_str!("page.css"))?;
        writeln!(f, "<h1>{title}</h1>")?;
        if let Some(replication) = replication {
            writeln!(f, "<p>The diagrams show {}.</p>", Escaped(replication))?;
        }
        timeline.players.fmt(f)?;
        timeline.curves.fmt(f)?;
        writeln!(f, "<h2>Model</h2>\n{}{DIAGRAM_CONTROLS}", traffic.warning())?;
        writeln!(f, "<div id=\"diagram\" tabindex=\"0\">\n{}</div>", graph.to_svg())?;

        writeln!(f, "<h2>Timing</h2>\n<p id=\"window\">{}</p>", timeline.caption())?;
        if let Some(failure) = failure {
            writeln!(f, r#"<p class="failure">The run failed: {}</p>"#, Escaped(failure))?;
        }
        if timeline.has_lanes() {
            let data = script_data(timeline)?;
            writeln!(f, "{TIMING_CONTROLS}")?;
            writeln!(f, r#"<script id="timeline" type="application/json">{data}</script>"#)?;
            traffic.fmt(f)?;
        }
        if let Some(rounds) = rounds {
            writeln!(f, "<h2>Rounds</h2>\n<pre class=\"table\">{}</pre>", Escaped(rounds))?;
        }
        if let Some(results) = results {
            Metrics(results).fmt(f)?;
            Measures(results).fmt(f)?;
        }
        let (diagram, timing) = (include_str!("diagram.js"), include_str!("page.js"));
        writeln!(f, "<script>\n{diagram}\n{timing}</script>")
    }
}
