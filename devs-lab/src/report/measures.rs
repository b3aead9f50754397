//! The page's sections on how the metrics go over time, and on how samples are spread.

use std::collections::HashSet;
use std::fmt::{self, Display, Formatter};

use plotters::prelude::*;

use super::plot::{COLOURS, Scale, chart, padded, tick_label};
use super::warmup::{Settling, settling};
use crate::graph::markup::Escaped;
use crate::study::bins::Bins;
use crate::study::parts::PICTURED_REPLICATIONS;
use crate::text::{compact, rounded};
use crate::{Estimate, Results, Scenario};

pub(super) const MAX_PLOTS: usize = 60;
const BARS: usize = 40;
/// A histogram ends where this share of the values is reached, so that a tail does not squeeze it.
const SHOWN_SHARE: f64 = 0.995;

pub(super) struct Measures<'a>(pub(super) &'a Results);

/// An estimate for each period.
type Course = Vec<Option<Estimate>>;

impl Display for Measures<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(period) = self.0.design.settings.plotted_period() {
            self.over_time(f, period)?;
        }
        self.histograms(f)
    }
}

impl Measures<'_> {
    fn scenarios(&self) -> &[Scenario] {
        let all = self.0.scenarios();
        &all[..all.len().min(COLOURS.len())]
    }

    /// Says whose plots these are, and which are left out.
    fn key(&self, f: &mut Formatter<'_>, plots: usize) -> fmt::Result {
        let (shown, all) = (self.scenarios().len(), self.0.scenarios().len());
        if shown < all || plots > MAX_PLOTS {
            let figures = plots.min(MAX_PLOTS);
            writeln!(
                f,
                "<p>These are {figures} of {plots} plots, for {shown} of {all} scenarios.</p>"
            )?;
        }
        if shown > 1 {
            let declared = self.0.design.params.declared();
            write!(f, r#"<div class="key">"#)?;
            for (scenario, (r, g, b)) in self.scenarios().iter().zip(COLOURS) {
                let swept = scenario.params().zip(declared).filter(|(_, p)| p.values.len() > 1);
                let label: Vec<_> =
                    swept.map(|((name, value), _)| format!("{name}={value}")).collect();
                let label = label.join(", ");
                let label = Escaped(&label);
                write!(f, r#"<span><i style="background:rgb({r},{g},{b})"></i>{label}</span>"#)?;
            }
            writeln!(f, "</div>")?;
        }
        Ok(())
    }

    fn over_time(&self, f: &mut Formatter<'_>, period: f64) -> fmt::Result {
        let has_periods = |name: &&str| self.scenarios().iter().any(|s| s.periods.has(name));
        let names: Vec<_> = self.0.metric_names().filter(has_periods).collect();
        if names.is_empty() {
            return Ok(());
        }
        let settings = &self.0.design.settings;
        let whose = match settings.period {
            Some(_) => "the replications".to_owned(),
            None => format!("up to {PICTURED_REPLICATIONS} replications"),
        };
        let length = compact(rounded(period, 9));
        writeln!(f, "<h2>Over time</h2>")?;
        write!(
            f,
            "<p>Each period of {length} from time 0: the mean over {whose}, in its interval."
        )?;
        writeln!(f, "{}</p>", if settings.warmup > 0.0 { " The warm-up is shaded." } else { "" })?;
        let courses = |name| self.scenarios().iter().map(|s| s.course(name)).collect::<Vec<_>>();
        let courses: Vec<_> = names.iter().map(|&name| (name, courses(name))).collect();
        // A run that ends by itself has no steady state to reach.
        if settings.horizon().is_finite() {
            suggest_warmup(f, &courses, period, settings.warmup)?;
        }
        self.key(f, names.len())?;
        writeln!(f, r#"<div class="plots">"#)?;
        for (name, courses) in courses.iter().take(MAX_PLOTS) {
            figure(f, name, bands(courses, period, settings.warmup), "")?;
        }
        writeln!(f, "</div>")
    }

    fn histograms(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut seen = HashSet::new();
        let all = self.scenarios().iter().flat_map(|scenario| &scenario.histograms);
        let mut names: Vec<_> = all.map(|b| &b.name).filter(|&n| seen.insert(n)).cloned().collect();
        self.0.design.settings.wanted.drop_lone_classes(&mut names);
        if names.is_empty() {
            return Ok(());
        }
        writeln!(f, "<h2>Histograms</h2>")?;
        writeln!(
            f,
            "<p>The share of the values in each bar, since the warm-up, over up to \
             {PICTURED_REPLICATIONS} replications. The highest 0.5 % are left out.</p>"
        )?;
        self.key(f, names.len())?;
        writeln!(f, r#"<div class="plots">"#)?;
        for name in names.iter().take(MAX_PLOTS) {
            let pool = |s| Pool::of(s, name);
            let (svg, note) = bars(&self.scenarios().iter().map(pool).collect::<Vec<_>>());
            figure(f, name, svg, &note)?;
        }
        writeln!(f, "</div>")
    }
}

pub(super) fn figure(
    f: &mut Formatter<'_>,
    name: &str,
    svg: Option<String>,
    note: &str,
) -> fmt::Result {
    let note = if svg.is_none() && note.is_empty() { "There is nothing to plot." } else { note };
    let (name, svg) = (Escaped(name), svg.unwrap_or_default());
    let note = if note.is_empty() { String::new() } else { format!("<p>{note}</p>") };
    writeln!(f, "<figure><figcaption>{name}</figcaption>{svg}{note}</figure>")
}

fn suggest_warmup(
    f: &mut Formatter<'_>,
    metrics: &[(&str, Vec<Course>)],
    period: f64,
    warmup: f64,
) -> fmt::Result {
    let each = metrics.iter().flat_map(|(name, courses)| courses.iter().map(move |c| (name, c)));
    let settlings = each.filter_map(|(name, course)| {
        let means: Vec<_> = course.iter().map(|estimate| estimate.map(|e| e.mean())).collect();
        Some((settling(&means)?, Escaped(name)))
    });
    let Some((slowest, name)) = settlings.rev().max_by_key(|(settling, _)| *settling) else {
        return Ok(());
    };
    let time = |periods: usize| rounded(periods as f64 * period, 9);
    let (is_doubtful, text) = match slowest {
        Settling::After(0) => {
            (false, format!("none that periods of {} can show", compact(time(1))))
        }
        Settling::After(periods) => {
            let (time, set) = (time(periods), compact(warmup));
            let text = format!("{}, when {name} has settled. The study's is {set}", compact(time));
            (time > warmup, text)
        }
        Settling::Never => {
            let cause = "the run is too short, or the model has no steady state";
            (true, format!("none, since {name} does not settle in the first half: {cause}"))
        }
    };
    let class = if is_doubtful { r#" class="failure""# } else { "" };
    writeln!(f, r#"<p id="warmup"{class}>Suggested warm-up: {text}.</p>"#)
}

fn bands(courses: &[Course], period: f64, warmup: f64) -> Option<String> {
    let bounds = |e: &Estimate| e.interval().unwrap_or((e.mean(), e.mean()));
    let estimates = courses.iter().flatten().flatten();
    let values: Vec<f64> = estimates.flat_map(|e| <[f64; 2]>::from(bounds(e))).collect();
    let end = courses.iter().map(Vec::len).max()? as f64 * period;
    if values.is_empty() || !values.iter().chain([&end]).all(|value| value.abs() < 1e300) {
        return None;
    }
    let heights = padded(values.into_iter(), 0.08);
    let (bottom, top) = (heights.start, heights.end);
    let scales = (Scale::few(0.0..end), Scale::round(heights, 0.0, tick_label));
    chart(scales, ("time", ""), |chart| {
        let shade =
            Rectangle::new([(0.0, bottom), (warmup.min(end), top)], BLACK.mix(0.07).filled());
        chart.draw_series((warmup > 0.0).then_some(shade)).ok()?;
        for (course, (r, g, b)) in courses.iter().zip(COLOURS) {
            let colour = RGBColor(r, g, b);
            let points =
                course.iter().enumerate().map(|(n, e)| Some(((n as f64 + 0.5) * period, (*e)?)));
            // The line breaks where there is no data.
            for stretch in points.collect::<Vec<_>>().split(Option::is_none) {
                let stretch = stretch.iter().flatten();
                let lows = stretch.clone().map(|(x, e)| (*x, bounds(e).0));
                let highs = stretch.clone().rev().map(|(x, e)| (*x, bounds(e).1));
                let band = Polygon::new(lows.chain(highs).collect::<Vec<_>>(), colour.mix(0.22));
                let means: Vec<_> = stretch.map(|(x, e)| (*x, e.mean())).collect();
                if let [only] = means[..] {
                    chart.draw_series([Circle::new(only, 2, colour.filled())]).ok()?;
                } else if !means.is_empty() {
                    chart.draw_series([band]).ok()?;
                    chart.draw_series([PathElement::new(means, colour)]).ok()?;
                }
            }
        }
        Some(())
    })
}

/// One scenario's values of one sample, from several replications.
struct Pool<'a>(Vec<&'a Bins>);

impl<'a> Pool<'a> {
    fn of(scenario: &'a Scenario, name: &str) -> Self {
        Self(scenario.histograms.iter().filter(|bins| bins.name == name).collect())
    }

    fn share_within(&self, limit: f64) -> f64 {
        let count: u64 = self.0.iter().map(|bins| bins.count()).sum();
        self.0.iter().map(|bins| bins.within(limit)).sum::<f64>() / count.max(1) as f64
    }
}

/// The picture, and a note on the values that it leaves out.
fn bars(pools: &[Pool<'_>]) -> (Option<String>, String) {
    let all = || pools.iter().flat_map(|pool| &pool.0);
    let low = all().fold(f64::INFINITY, |low, bins| low.min(bins.low));
    let mut high = all().fold(low, |high, bins| high.max(bins.high));
    let least = compact(rounded(low, 6));
    if high - low <= high.abs() * 1e-9 {
        return (None, format!("All are {least}."));
    } else if !(low > -1e300 && high < 1e300) {
        return (None, String::new());
    }
    // Many equal least values, as the waits of 0 are, would dwarf the rest in a bar.
    let at_low: Vec<f64> = pools.iter().map(|pool| pool.share_within(low)).collect();
    let is_apart = at_low.iter().any(|&share| share > 0.02);
    let floors = || at_low.iter().map(|&share| if is_apart { share } else { 0.0 });
    let holds_most = |limit: f64| {
        let mut pools = pools.iter().zip(floors()).filter(|(pool, _)| !pool.0.is_empty());
        pools.all(|(pool, floor)| pool.share_within(limit) - floor >= SHOWN_SHARE * (1.0 - floor))
    };
    high = (1..100)
        .map(|step| low + (high - low) * f64::from(step) / 100.0)
        .find(|&limit| holds_most(limit))
        .unwrap_or(high);

    let edge = |bar: usize| low + (high - low) * bar as f64 / BARS as f64;
    let heights = |(pool, mut before): (&Pool<'_>, f64)| -> Vec<f64> {
        let within = (1..=BARS).map(|bar| pool.share_within(edge(bar)));
        within.map(|share| share - std::mem::replace(&mut before, share)).collect()
    };
    let heights: Vec<_> = pools.iter().zip(floors()).map(heights).collect();
    let top = heights.iter().flatten().fold(1e-9, |top, &height| height.max(top));
    let scales = (Scale::few(low..high), Scale::round(0.0..top * 1.08, 0.0, tick_label));
    let svg = chart(scales, ("", ""), |chart| {
        for (heights, (r, g, b)) in heights.iter().zip(COLOURS) {
            let tops =
                heights.iter().enumerate().flat_map(|(n, &y)| [(edge(n), y), (edge(n + 1), y)]);
            let outline: Vec<_> =
                [(low, 0.0)].into_iter().chain(tops).chain([(high, 0.0)]).collect();
            let (colour, opacity) = (RGBColor(r, g, b), 0.3 / pools.len() as f64);
            chart.draw_series([Polygon::new(outline.clone(), colour.mix(opacity))]).ok()?;
            chart.draw_series([PathElement::new(outline, colour)]).ok()?;
        }
        Some(())
    });
    let shares: Vec<_> = at_low.iter().map(|share| format!("{:.1} %", share * 100.0)).collect();
    let note = format!("Not drawn: {} are exactly {least}.", shares.join(", "));
    (svg, if is_apart { note } else { String::new() })
}
