//! One metric against one parameter, drawn by `plotters`.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::Estimate;

/// One for each curve; they differ in lightness as well as in hue.
pub(super) const COLOURS: [(u8, u8, u8); 8] = [
    (0, 114, 178),
    (213, 94, 0),
    (0, 158, 115),
    (204, 121, 167),
    (230, 159, 0),
    (86, 180, 233),
    (60, 60, 60),
    (150, 140, 20),
];
const SIZE: (u32, u32) = (300, 190);
const MAX_TICKS: usize = 8;

/// Positions along the axis, each with its estimate if there was data.
pub(super) type Curve = Vec<(f64, Option<Estimate>)>;

/// A parameter's values: numbers stand at their own position, and anything else evenly spaced.
#[derive(Clone)]
pub(super) struct Axis<'a> {
    values: &'a [&'a str],
    positions: Vec<f64>,
    is_numeric: bool,
}

impl<'a> Axis<'a> {
    pub(super) fn new(values: &'a [&'a str]) -> Self {
        let number = |text: &&str| text.parse().ok().filter(|number: &f64| number.abs() < 1e300);
        let numbers: Option<Vec<f64>> = values.iter().map(number).collect();
        let evenly = || (0..values.len()).map(|position| position as f64).collect();
        Self { values, is_numeric: numbers.is_some(), positions: numbers.unwrap_or_else(evenly) }
    }

    pub(super) fn is_numeric(&self) -> bool {
        self.is_numeric
    }

    pub(super) fn position(&self, value: &str) -> f64 {
        self.positions[self.values.iter().position(|&known| known == value).unwrap_or(0)]
    }

    fn label(&self, at: f64) -> String {
        let value = self.positions.iter().position(|&position| position == at);
        let chars = value.map_or("", |value| self.values[value]).chars();
        let mut label: Vec<_> = chars.collect();
        if label.len() > 12 {
            label.splice(11.., ['…']);
        }
        label.into_iter().collect()
    }
}

// The ticks stand at the parameter's own values, so that nobody reads off 2.5 servers.
impl Ranged for Axis<'_> {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        let mut ticks = self.positions.clone();
        ticks.sort_by(f64::total_cmp);
        let longest = ticks.iter().map(|&at| self.label(at).chars().count()).max().unwrap_or(0);
        let room = (40 / (longest + 1)).min(MAX_TICKS);
        let gap = (self.range().end - self.range().start) / (room + 1) as f64;
        ticks.dedup_by(|next, kept| *next - *kept < gap);
        ticks
    }

    fn range(&self) -> Range<f64> {
        padded(self.positions.iter().copied(), if self.is_numeric { 0.06 } else { 0.25 })
    }
}

impl ValueFormatter<f64> for Axis<'_> {
    fn format_ext(&self, value: &f64) -> String {
        self.label(*value)
    }
}

/// The values' range with a margin, and never empty.
fn padded(values: impl Iterator<Item = f64>, share: f64) -> Range<f64> {
    let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)));
    let size = low.abs().max(high.abs());
    let margin = match high - low {
        _ if size < 1e-300 => 1.0,
        span if span > size * 1e-9 => span * share,
        _ => size * 0.1,
    };
    low - margin..high + margin
}

/// `None` if there is no data, or none that an axis can hold.
pub(super) fn plot(parameter: &str, axis: &Axis<'_>, mut curves: Vec<Curve>) -> Option<String> {
    let bounds = |e: &Estimate| e.interval().unwrap_or((e.mean(), e.mean()));
    let estimates = curves.iter().flatten().filter_map(|(_, estimate)| estimate.as_ref());
    let heights: Vec<f64> = estimates.flat_map(|e| <[f64; 2]>::from(bounds(e))).collect();
    if heights.is_empty() || !heights.iter().all(|height| height.abs() < 1e300) {
        return None;
    }
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
    let mut chart = ChartBuilder::on(&area)
        .margin(8)
        .x_label_area_size(34)
        .y_label_area_size(48)
        .build_cartesian_2d(axis.clone(), padded(heights.into_iter(), 0.08))
        .ok()?;
    chart
        .configure_mesh()
        .disable_x_mesh()
        .max_light_lines(0)
        .bold_line_style(RGBColor(226, 232, 240))
        .axis_style(RGBColor(148, 163, 184))
        .label_style(("sans-serif", 14).into_font().color(&RGBColor(71, 85, 105)))
        .y_labels(6)
        .y_label_formatter(&|&height| tick_label(height))
        .x_desc(parameter)
        .draw()
        .ok()?;
    for (curve, (r, g, b)) in curves.iter_mut().zip(COLOURS) {
        let colour = RGBColor(r, g, b);
        curve.sort_by(|a, b| a.0.total_cmp(&b.0));
        // The line breaks where there is no data, and categories have nothing between them.
        for stretch in curve.split(|(_, estimate)| estimate.is_none()).filter(|_| axis.is_numeric) {
            let means = stretch.iter().filter_map(|&(x, e)| Some((x, e?.mean())));
            chart.draw_series(LineSeries::new(means, colour.mix(0.6))).ok()?;
        }
        let bars = curve.iter().filter_map(|&(x, estimate)| {
            let (mean, (low, high)) = (estimate?.mean(), bounds(&estimate?));
            Some(ErrorBar::new_vertical(x, low, mean, high, colour.filled(), 7))
        });
        chart.draw_series(bars).ok()?;
    }
    area.present().ok()?;
    drop((chart, area));
    Some(svg)
}

/// Ticks are round numbers but for their binary error.
fn tick_label(value: f64) -> String {
    let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".to_owned(),
        1e-4..1e6 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}
