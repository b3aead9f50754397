//! Axes, and one metric against one parameter, drawn by `plotters`.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::Estimate;
use crate::text::rounded;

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
/// Past this ratio an overloaded scenario would flatten all others against the axis.
const LOG_SCALE_ABOVE: f64 = 100.0;

/// Positions along the axis, each with its estimate if there was data.
pub(super) type Curve = Vec<(f64, Option<Estimate>)>;

/// A parameter's values: numbers stand at their own position, and anything else evenly spaced.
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

    /// The ticks stand at the parameter's own values, so that nobody reads off 2.5 servers.
    fn scale(&self) -> Scale {
        let range =
            padded(self.positions.iter().copied(), if self.is_numeric { 0.06 } else { 0.25 });
        let mut ticks: Vec<_> = self.positions.iter().map(|&at| (at, self.label(at))).collect();
        ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
        let longest = ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0);
        let room = (40 / (longest + 1)).min(MAX_TICKS);
        let gap = (range.end - range.start) / (room + 1) as f64;
        ticks.dedup_by(|next, kept| next.0 - kept.0 < gap);
        Scale { range, ticks }
    }
}

/// A range with its ticks. The search for ticks in `plotters` does not end for some finite ranges.
pub(super) struct Scale {
    range: Range<f64>,
    ticks: Vec<(f64, String)>,
}

impl Scale {
    /// So few round ticks that long labels fit side by side.
    pub(super) fn few(range: Range<f64>) -> Self {
        let least_step = (range.end - range.start) / 5.0;
        Self::round(range, least_step, tick_label)
    }

    /// A few round ticks, at least `least_step` apart.
    pub(super) fn round(range: Range<f64>, least_step: f64, label: fn(f64) -> String) -> Self {
        let rough = ((range.end - range.start) / 6.0).max(least_step);
        let power = 10_f64.powf(rough.log10().floor());
        let step = power * [1.0, 2.0, 5.0].into_iter().find(|f| f * power >= rough).unwrap_or(10.0);
        let first = (range.start / step).ceil();
        let ticks = (0..=6).map(|i| (first + f64::from(i)) * step).filter(|at| range.contains(at));
        Self { ticks: ticks.map(|at| (at, label(at))).collect(), range }
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.iter().map(|&(at, _)| at).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        let tick = self.ticks.iter().find(|(at, _)| at == value);
        tick.map(|(_, label)| label.clone()).unwrap_or_default()
    }
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

/// The values' range with a margin, and never empty.
pub(super) fn padded(values: impl Iterator<Item = f64>, share: f64) -> Range<f64> {
    let (low, high) = extremes(values);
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
    let values: Vec<f64> = estimates.flat_map(|e| <[f64; 2]>::from(bounds(e))).collect();
    if values.is_empty() || !values.iter().all(|value| value.abs() < 1e300) {
        return None;
    }
    let (least, most) = extremes(values.iter().copied());
    let is_logarithmic = least > 0.0 && most / least > LOG_SCALE_ABOVE;
    let height = |value: f64| if is_logarithmic { value.log10() } else { value };
    let range = padded(values.into_iter().map(height), 0.08);
    let heights = if is_logarithmic {
        Scale::round(range, 1.0, |exponent| tick_label(10_f64.powf(exponent)))
    } else {
        Scale::round(range, 0.0, tick_label)
    };

    let titles = (parameter, if is_logarithmic { "log scale" } else { "" });
    chart((axis.scale(), heights), titles, |chart| {
        for (curve, (r, g, b)) in curves.iter_mut().zip(COLOURS) {
            let colour = RGBColor(r, g, b);
            curve.sort_by(|a, b| a.0.total_cmp(&b.0));
            // The line breaks where there is no data, and categories have nothing between them.
            for stretch in
                curve.split(|(_, estimate)| estimate.is_none()).filter(|_| axis.is_numeric)
            {
                let means = stretch.iter().filter_map(|&(x, e)| Some((x, height(e?.mean()))));
                chart.draw_series(LineSeries::new(means, colour.mix(0.6))).ok()?;
            }
            let bars = curve.iter().filter_map(|&(x, estimate)| {
                let (mean, (low, high)) = (estimate?.mean(), bounds(&estimate?));
                let [low, mean, high] = [low, mean, high].map(height);
                Some(ErrorBar::new_vertical(x, low, mean, high, colour.filled(), 5))
            });
            // Wider than the dot, which would hide a narrow interval.
            let intervals =
                curve.iter().filter_map(|&(x, estimate)| Some((x, estimate?.interval()?)));
            let caps = intervals.flat_map(|(x, (low, high))| [(x, height(low)), (x, height(high))]);
            let cap = |at| EmptyElement::at(at) + PathElement::new([(-6, 0), (6, 0)], colour);
            chart.draw_series(caps.map(cap)).ok()?;
            chart.draw_series(bars).ok()?;
        }
        Some(())
    })
}

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;

/// A picture with these axes, across and up, into which `draw` puts the data.
pub(super) fn chart(
    scales: (Scale, Scale),
    titles: (&str, &str),
    draw: impl FnOnce(&mut Chart<'_, '_>) -> Option<()>,
) -> Option<String> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
    let mut chart = ChartBuilder::on(&area)
        .margin(8)
        .margin_right(14)
        .x_label_area_size(34)
        .y_label_area_size(52)
        .build_cartesian_2d(scales.0, scales.1)
        .ok()?;
    chart
        .configure_mesh()
        .disable_x_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(RGBColor(226, 232, 240))
        .axis_style(RGBColor(148, 163, 184))
        .label_style(("sans-serif", 14).into_font().color(&RGBColor(71, 85, 105)))
        .x_desc(titles.0)
        .y_desc(titles.1)
        .draw()
        .ok()?;
    draw(&mut chart)?;
    area.present().ok()?;
    drop((chart, area));
    Some(svg)
}

/// Ticks are round numbers but for their binary error.
pub(super) fn tick_label(value: f64) -> String {
    let rounded = rounded(value, 12);
    match rounded.abs() {
        0.0 => "0".to_owned(),
        1e-4..1e6 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}
