//! Results as a table for people.

use std::fmt;

use crate::study::{Estimate, Results, Scenario, ties};
use crate::text::{compact, padding, printable, rounded};

/// A table with a column for each metric is turned to a row for each when it grows past this.
const MAX_WIDTH: usize = 120;
const GAP: &str = "   ";

/// One scenario's figures, in the order of the metric names.
struct Line<'a> {
    scenario: &'a Scenario,
    figures: Vec<Option<Estimate>>,
}

/// The text left of the `±`, which is aligned right, and the rest, which is aligned left.
type Cell = (String, String);

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.caption())?;
        if self.metric_names().next().is_none() {
            writeln!(f, "\nNo metric was recorded.")?;
            return super::ties::write(self, f);
        }
        let line = |scenario, of: &dyn Fn(&str) -> Option<Estimate>| Line {
            scenario,
            figures: self.metric_names().map(of).collect(),
        };
        let scenarios = self.scenarios().iter();
        let means: Vec<_> = scenarios.clone().map(|s| line(s, &|name| s.metric(name))).collect();
        write!(f, "\n{}", self.table(&means))?;

        let differences: Vec<_> = scenarios
            .enumerate()
            .filter_map(|(index, scenario)| Some((scenario, self.baseline_of(index)?)))
            .map(|(scenario, baseline)| line(scenario, &|name| scenario.difference(baseline, name)))
            .collect();
        if let Some((name, value)) = &self.design.settings.baseline
            && !differences.is_empty()
            && (self.ties.is_empty() || (&**name, &**value) != (ties::PARAM, ties::DECLARED))
        {
            let title = format!("Paired differences from {name}={value}");
            write!(f, "\n{}\n\n{}", printable(&title), self.table(&differences))?;
        }
        super::ties::write(self, f)?;
        match self.period_table() {
            Some(table) => write!(f, "\nBy period\n\n{table}"),
            None => Ok(()),
        }
    }
}

impl Results {
    /// Says what the figures are, and gives the parameters that have no column.
    pub(crate) fn caption(&self) -> String {
        let settings = &self.design.settings;
        let mean = format!("Mean ± {} % interval over", rounded(settings.level * 100.0, 15));
        let mut caption = match (settings.batches, settings.replications) {
            (Some(batches), _) => format!("{mean} {batches} batches of one run"),
            (None, n) if !settings.precision.is_empty() => {
                format!("{mean} {n} or more replications")
            }
            (None, 1) => "One replication".to_owned(),
            (None, n) => format!("{mean} {n} replications"),
        };
        if settings.horizon().is_finite() {
            caption += &format!(" to time {}", settings.horizon());
        }
        if self.scenarios().iter().any(|scenario| scenario.stopped_early) {
            caption += " or the model's earlier stop";
        }
        if settings.warmup > 0.0 {
            caption += &format!(", warm-up {}", settings.warmup);
        }
        caption += match self.scenarios().iter().filter(|s| s.ignored_warmup).count() {
            0 => "",
            all if all == self.scenarios().len() => " (not read by the model)",
            _ => " (not read in every scenario)",
        };
        caption += &format!(", seed {}", settings.seed);
        for param in self.design.params.declared() {
            if let [only] = param.values.as_slice() {
                caption += &format!(", {}={}", param.name, only.text);
            }
        }
        printable(&caption).into_owned()
    }

    /// A row for each scenario and period, or where that is too wide, for each metric too.
    fn period_table(&self) -> Option<String> {
        let declared = self.design.params.declared();
        let swept = || (0..declared.len()).filter(|&param| declared[param].values.len() > 1);
        let plain = |text: &str| (printable(text).into_owned(), String::new());
        let has_periods = |name: &&str| self.scenarios().iter().any(|s| s.periods.has(name));
        let names: Vec<_> = self.metric_names().filter(has_periods).collect();

        let (mut wide, mut long) = (Vec::new(), Vec::new());
        for scenario in self.scenarios() {
            let values = scenario.point.settings();
            for period in self.periods_of(scenario) {
                let mut labels: Vec<_> = swept().map(|p| plain(&values[p].value.text)).collect();
                labels.extend([period.from, period.to].map(|t| plain(&compact(rounded(t, 12)))));
                let (mut row, mut metrics) = (labels.clone(), period.metrics.iter().peekable());
                for name in &names {
                    let estimate = metrics.next_if(|metric| metric.0 == *name).and_then(|m| m.1);
                    let cell = figure(estimate, scenario.replications());
                    long.push([labels.as_slice(), &[plain(name), cell.clone()]].concat());
                    row.push(cell);
                }
                wide.push(row);
            }
        }
        if wide.is_empty() {
            return None;
        }
        let head = || swept().map(|param| &*declared[param].name).chain(["from", "to"]);
        let wide = layout(head().chain(names), wide);
        let fits = wide.lines().all(|line| width(line) <= MAX_WIDTH);
        Some(if fits { wide } else { layout(head().chain(["metric", "mean"]), long) })
    }

    fn table(&self, lines: &[Line]) -> String {
        let settings = &self.design.settings;
        let declared = self.design.params.declared();
        let swept = || (0..declared.len()).filter(|&param| declared[param].values.len() > 1);
        let sequential = !settings.precision.is_empty();
        let plain = |text: &str| (printable(text).into_owned(), String::new());

        let mut head: Vec<_> = swept().map(|param| &*declared[param].name).collect();
        head.extend(sequential.then_some("replications"));
        let labels = |line: &Line| {
            let values = line.scenario.point.settings();
            let mut cells: Vec<_> = swept().map(|param| plain(&values[param].value.text)).collect();
            cells.extend(sequential.then(|| plain(&line.scenario.replications().to_string())));
            cells
        };
        let figure = |line: &Line, estimate: Option<Estimate>| {
            figure(estimate, settings.batches.unwrap_or(line.scenario.replications()))
        };

        let wide = lines.iter().map(|line| {
            labels(line).into_iter().chain(line.figures.iter().map(|&e| figure(line, e))).collect()
        });
        let wide = layout(head.iter().copied().chain(self.metric_names()), wide.collect());
        if self.scenarios().len() > 1 && wide.lines().all(|line| width(line) <= MAX_WIDTH) {
            return wide;
        }
        let long = lines.iter().flat_map(|line| {
            self.metric_names().zip(&line.figures).map(move |(name, &estimate)| {
                labels(line).into_iter().chain([plain(name), figure(line, estimate)]).collect()
            })
        });
        let is_single = !sequential && settings.batches.unwrap_or(settings.replications) == 1;
        let columns = ["metric", if is_single { "value" } else { "mean" }];
        layout(head.iter().copied().chain(columns), long.collect())
    }
}

/// Rounds the half-width to two digits and the mean to match, and tells of missing observations.
pub(crate) fn figure(estimate: Option<Estimate>, expected: u64) -> Cell {
    let Some(estimate) = estimate else {
        return ("none".to_owned(), String::new());
    };
    let mean = estimate.mean();
    let (mean, mut rest) = match estimate.half_width() {
        None => (six_digits(mean), String::new()),
        // A small width this far below the mean is rounding error, and says nothing of its digits.
        Some(half) if half < 1e-9 && half <= mean.abs() * 1e-12 => {
            (six_digits(mean), " ± 0".to_owned())
        }
        Some(half) if !(1e-9..1e12).contains(&half) => {
            let digits = mean.abs().log10().floor() - half.log10().floor() + 2.0;
            (compact(rounded(mean, digits.clamp(6.0, 17.0) as usize)), format!(" ± {half:.1e}"))
        }
        Some(half) => {
            let decimals = decimals(half, 2);
            (format!("{mean:.decimals$}"), format!(" ± {half:.decimals$}"))
        }
    };
    if estimate.n() != expected {
        rest += &format!(" (n={})", estimate.n());
    }
    (mean, rest)
}

/// How many decimals show `digits` significant digits of a value that is not 0.
fn decimals(value: f64, digits: u8) -> usize {
    (f64::from(digits) - 1.0 - value.abs().log10().floor()).max(0.0) as usize
}

fn six_digits(value: f64) -> String {
    compact(match value.abs() {
        1e5..1e15 => value.round(),
        _ => rounded(value, 6),
    })
}

pub(super) fn layout<'a>(head: impl Iterator<Item = &'a str>, rows: Vec<Vec<Cell>>) -> String {
    let mut lines = vec![String::new(); rows.len() + 1];
    for (column, title) in head.map(printable).enumerate() {
        let cells = || rows.iter().map(|row| &row[column]);
        let left = cells().map(|cell| width(&cell.0)).max().unwrap_or(0);
        let right = cells().map(|cell| width(&cell.1)).max().unwrap_or(0);
        let total = width(&title).max(left + right);
        let texts = cells().map(|(value, rest)| {
            format!("{}{value}{rest}{}", padding(value, left), padding(rest, right))
        });
        let gap = if column == 0 { "" } else { GAP };
        for (line, text) in lines.iter_mut().zip([title.into_owned()].into_iter().chain(texts)) {
            *line += &format!("{gap}{}{text}", padding(&text, total));
        }
    }
    lines.iter().map(|line| line.trim_end().to_owned() + "\n").collect()
}

fn width(text: &str) -> usize {
    text.chars().count()
}
