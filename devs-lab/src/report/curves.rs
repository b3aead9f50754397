//! The section that plots continuous quantities, each in memory that does not grow with the run.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use super::measures::{MAX_PLOTS, figure};
use super::plot::{COLOURS, Scale, chart, padded, tick_label};
use crate::trace::curve::Piece;
use crate::trace::interior::Elements;
use crate::trace::sink::Actor;

/// A curve's time is cut into between half this many columns and this many.
const COLUMNS: f64 = 1024.0;

/// A time and a value.
type Point = (f64, f64);

#[derive(Default)]
pub(super) struct Curves {
    /// By lane, and by position among the lane's curves.
    lines: BTreeMap<(usize, usize), Line>,
    is_cut: bool,
}

struct Line {
    name: String,
    /// `None` once it has ended.
    piece: Option<Piece>,
    start: f64,
    drawn_to: f64,
    /// Of a column. It doubles as the curve gets longer.
    width: f64,
    /// The number of each column, and its first, lowest, highest and last point: all that shows.
    columns: Vec<(u32, [Point; 4])>,
}

impl Curves {
    pub(super) fn note(&mut self, lane: usize, actor: &Actor, time: f64, elements: Elements<'_>) {
        for (position, (piece, name)) in
            elements.pieces().into_iter().zip(&actor.curves).enumerate()
        {
            if let Some(line) = self.lines.get_mut(&(lane, position)) {
                line.go_on(time, Some(piece));
            } else if self.lines.len() < MAX_PLOTS {
                let name = format!("{}.{name}", actor.path);
                self.lines.insert((lane, position), Line::new(name, time, piece));
            } else {
                self.is_cut = true;
            }
        }
    }

    pub(super) fn leave(&mut self, lane: usize, time: f64) {
        self.lines.range_mut((lane, 0)..(lane + 1, 0)).for_each(|(_, line)| line.go_on(time, None));
    }

    pub(super) fn end(&mut self, time: f64) {
        self.lines.values_mut().for_each(|line| line.go_on(time, None));
    }
}

impl Line {
    fn new(name: String, start: f64, piece: Piece) -> Self {
        Self { name, piece: Some(piece), start, drawn_to: start, width: 0.0, columns: Vec::new() }
    }

    /// Draws the present piece up to `time`. One that lasts no time is not seen.
    fn go_on(&mut self, time: f64, next: Option<Piece>) {
        let piece = std::mem::replace(&mut self.piece, next);
        let Some(piece) = piece.filter(|_| self.drawn_to < time && time.is_finite()) else {
            return;
        };
        let from = std::mem::replace(&mut self.drawn_to, time);
        self.widen((time - self.start) / COLUMNS);
        let (start, width) = (self.start, self.width);
        let edges =
            (self.column(from) + 1..=self.column(time)).map(|n| start + f64::from(n) * width);
        for at in [from].into_iter().chain(edges).chain([time]) {
            self.add((at, piece.at(at)));
        }
    }

    fn column(&self, time: f64) -> u32 {
        ((time - self.start) / self.width).min(COLUMNS) as u32
    }

    fn widen(&mut self, least: f64) {
        if self.width < least {
            self.width = least.max(2.0 * self.width);
            let points = self.points();
            self.columns.clear();
            points.into_iter().for_each(|point| self.add(point));
        }
    }

    /// Leaves out what no axis can hold.
    fn add(&mut self, point: Point) {
        let column = self.column(point.0);
        match self.columns.last_mut() {
            _ if point.1.is_nan() || point.1.abs() > 1e300 => {}
            Some((number, [_, low, high, last])) if *number >= column => {
                *low = if point.1 < low.1 { point } else { *low };
                *high = if point.1 > high.1 { point } else { *high };
                *last = point;
            }
            _ => self.columns.push((column, [point; 4])),
        }
    }

    fn points(&self) -> Vec<Point> {
        let in_order = |&(_, [first, low, high, last]): &(u32, [Point; 4])| {
            if low.0 <= high.0 { [first, low, high, last] } else { [first, high, low, last] }
        };
        let mut points: Vec<_> = self.columns.iter().flat_map(in_order).collect();
        points.dedup();
        points
    }

    /// `plotters` rounds to whole pixels, which would make steps of a curve; it draws only the axes.
    fn plot(&self, (from, to): (f64, f64)) -> Option<String> {
        let points = Some(self.points()).filter(|points| !points.is_empty() && to < 1e300)?;
        let heights = padded(points.iter().map(|point| point.1), 0.08);
        let scales = (Scale::few(from..to), Scale::round(heights.clone(), 0.0, tick_label));
        let mut pixels = Vec::new();
        let axes = chart(scales, ("time", ""), |chart| {
            let (left, bottom) = chart.backend_coord(&(from, heights.start));
            let (right, top) = chart.backend_coord(&(to, heights.end));
            let between = |a: i32, b: i32, share: f64| f64::from(a) + f64::from(b - a) * share;
            pixels.extend(points.iter().map(|(time, value)| {
                let x = between(left, right, (time - from) / (to - from));
                let y =
                    between(bottom, top, (value - heights.start) / (heights.end - heights.start));
                format!("{x:.1},{y:.1}")
            }));
            Some(())
        })?;
        pixels.dedup();
        let ((r, g, b), pixels) = (COLOURS[0], pixels.join(" "));
        let style = format!(r#"fill="none" stroke="rgb({r},{g},{b})" stroke-linejoin="round""#);
        let axes = axes.trim_end().strip_suffix("</svg>")?;
        Some(format!(r#"{axes}<polyline class="curve" {style} points="{pixels}"/></svg>"#))
    }
}

impl Display for Curves {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.lines.is_empty() {
            return Ok(());
        }
        writeln!(f, "<h2>Curves</h2>")?;
        if self.is_cut {
            let others = "<code>--trace-path</code> chooses others";
            writeln!(f, "<p>These are the first {MAX_PLOTS}; {others}.</p>")?;
        }
        let cover =
            |(from, to): (f64, f64), line: &Line| (from.min(line.start), to.max(line.drawn_to));
        let window = self.lines.values().fold((f64::INFINITY, 0.0), cover);
        writeln!(f, r#"<div class="plots">"#)?;
        self.lines.values().try_for_each(|line| figure(f, &line.name, line.plot(window), ""))?;
        writeln!(f, "</div>")
    }
}
