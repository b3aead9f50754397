//! The section that plays grids of cells.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use devs_core::interior::Layout;

use super::film::Film;
use super::page::script_data;
use crate::graph::markup::Escaped;
use crate::trace::interior::Elements;

/// For all films together.
const MAX_BYTES: usize = 3 << 20;
const MAX_FILMS: usize = 4;

const CONTROLS: &str = r#"<div class="bar">
<button>Play</button>
<input type="range" min="0" value="0" aria-label="Time">
<output></output>
</div>
<div class="bar"><label>Colour by <select></select></label><span class="key"></span></div>
<canvas role="img"></canvas>"#;

#[derive(Default)]
pub(super) struct Players {
    /// By lane, each with its model's path.
    films: BTreeMap<usize, (String, Film)>,
    /// The paths of the models that are no grid, or come too late for a film.
    unplayed: BTreeMap<usize, String>,
}

impl Players {
    /// The first call for a lane brings all its cells.
    pub(super) fn note(&mut self, lane: usize, path: &str, time: f64, elements: Elements<'_>) {
        let budget = self.budget();
        if let Some((_, film)) = self.films.get_mut(&lane) {
            film.note(time, elements, budget);
        } else if let Layout::Grid(axes) = elements.layout()
            && self.films.len() < MAX_FILMS
        {
            let mut film = Film::new(axes, time, elements);
            film.fit(budget);
            self.films.insert(lane, (path.to_owned(), film));
        } else {
            self.unplayed.entry(lane).or_insert_with(|| path.to_owned());
        }
    }

    /// A film that came before the others may have more than its share.
    pub(super) fn finish(&mut self) {
        let budget = self.budget();
        self.films.values_mut().for_each(|(_, film)| film.fit(budget));
    }

    fn budget(&self) -> usize {
        MAX_BYTES / self.films.len().max(1)
    }
}

/// Says what is shown, and what is not.
fn caption(f: &mut Formatter<'_>, path: &str, film: &Film) -> fmt::Result {
    let Film { axes, step, instants, .. } = film;
    let shape: Vec<_> = axes.iter().map(|axis| axis.len().to_string()).collect();
    let (path, shape) = (Escaped(path), shape.join(" × "));
    write!(f, "<p><code>{path}</code>: {shape} cells, which change at {instants} instants.")?;
    if axes.iter().skip(2).any(|axis| axis.len() > 1) {
        write!(f, " Only the first layer is shown.")?;
    }
    let mut kept = Vec::new();
    if *step > 1 {
        kept.push(format!("one row and one column in {step}"));
    }
    if film.shown_instants() < *instants {
        kept.push(format!("{} of the instants", film.shown_instants()));
    }
    if !kept.is_empty() {
        write!(
            f,
            " The page has room for {}, and the rest is left out; a shorter window \
             (<code>--trace-from</code>, <code>--trace-to</code>) shows more, and a trace has all.",
            kept.join(" and for ")
        )?;
    }
    writeln!(f, "</p>")
}

impl Display for Players {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.films.is_empty() && self.unplayed.is_empty() {
            return Ok(());
        }
        writeln!(f, "<h2>Cells</h2>")?;
        for (path, film) in self.films.values() {
            writeln!(f, r#"<div class="player">"#)?;
            caption(f, path, film)?;
            let data = script_data(&film.to_json())?;
            writeln!(f, "{CONTROLS}\n<script type=\"application/json\">{data}</script>\n</div>")?;
        }
        if let Some(path) = self.unplayed.values().next() {
            let others = match self.unplayed.len() - 1 {
                0 => String::new(),
                more => format!(" and of {more} more models"),
            };
            writeln!(
                f,
                "<p>The cells of <code>{}</code>{others} are left out: the page plays only grids, \
                 and at most {MAX_FILMS}. A trace has them.</p>",
                Escaped(path)
            )?;
        }
        if !self.films.is_empty() {
            writeln!(f, "<noscript><p>Playing needs JavaScript.</p></noscript>")?;
            writeln!(f, "<script>\n{}</script>", include_str!("player.js"))?;
        }
        Ok(())
    }
}
