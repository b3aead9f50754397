//! The page's section on a study's results.

use std::fmt::{self, Display, Formatter};

use super::plot::{Axis, COLOURS, Curve, plot};
use crate::graph::markup::Escaped;
use crate::study::output::table::figure;
use crate::{Results, Scenario};

const MAX_PLOTS: usize = 60;
const MAX_ROWS: usize = 1_000;
const MAX_FAILURES: usize = 10;

pub(super) struct Metrics<'a>(pub(super) &'a Results);

/// A parameter that has several values.
struct Swept<'a> {
    position: usize,
    name: &'a str,
    values: Vec<&'a str>,
}

impl Swept<'_> {
    fn value_in<'s>(&self, scenario: &'s Scenario) -> &'s str {
        scenario.params().nth(self.position).map_or("", |(_, value)| value)
    }
}

impl Display for Metrics<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let params = self.0.design.params.declared().iter().enumerate();
        let swept = params.filter(|(_, param)| param.values.len() > 1).map(|(position, param)| {
            let values = param.values.iter().map(|value| &*value.text).collect();
            Swept { position, name: &param.name, values }
        });
        let swept: Vec<_> = swept.collect();
        writeln!(f, "<h2>Metrics</h2>\n<p>{}.</p>", Escaped(&self.0.caption()))?;
        for warning in self.0.warnings() {
            writeln!(f, r#"<p class="failure">Warning: {}</p>"#, Escaped(warning))?;
        }
        self.failures(f)?;
        self.plots(f, &swept)?;
        let is_tall =
            self.0.design.settings.wanted.all && self.0.scenarios().len() <= COLOURS.len();
        if is_tall { self.tall_table(f, &swept) } else { self.table(f, &swept) }
    }
}

impl Metrics<'_> {
    fn failures(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut failures = self.0.failures();
        for failure in failures.by_ref().take(MAX_FAILURES) {
            writeln!(f, r#"<p class="failure">{}</p>"#, Escaped(&failure.to_string()))?;
        }
        match failures.count() {
            0 => Ok(()),
            more => writeln!(f, r#"<p class="failure">and {more} more</p>"#),
        }
    }

    /// One parameter goes along the axis, and each combination of the others is a curve.
    fn plots(&self, f: &mut Formatter<'_>, swept: &[Swept<'_>]) -> fmt::Result {
        let fitness =
            |param: &&Swept<'_>| (Axis::new(&param.values).is_numeric(), param.values.len());
        let Some(along) = swept.iter().rev().max_by_key(fitness) else {
            return Ok(());
        };
        let axis = Axis::new(&along.values);
        let mut groups: Vec<(String, Vec<&Scenario>)> = Vec::new();
        let mut is_partial = self.0.metric_names().count() > MAX_PLOTS;
        for scenario in self.0.scenarios() {
            let others = swept.iter().filter(|param| param.position != along.position);
            let settings =
                others.map(|param| format!("{}={}", param.name, param.value_in(scenario)));
            let label = settings.collect::<Vec<_>>().join(", ");
            match groups.iter().position(|(known, _)| *known == label) {
                Some(known) => groups[known].1.push(scenario),
                None if groups.len() < COLOURS.len() => groups.push((label, vec![scenario])),
                None => is_partial = true,
            }
        }
        if groups.len() > 1 {
            write!(f, r#"<div class="key">"#)?;
            for ((label, _), (r, g, b)) in groups.iter().zip(COLOURS) {
                let label = Escaped(label);
                write!(f, r#"<span><i style="background:rgb({r},{g},{b})"></i>{label}</span>"#)?;
            }
            writeln!(f, "</div>")?;
        }
        writeln!(f, r#"<div class="plots">"#)?;
        for metric in self.0.metric_names().take(MAX_PLOTS) {
            let curve = |(_, scenarios): &(_, Vec<&Scenario>)| -> Curve {
                let point = |s: &&Scenario| (axis.position(along.value_in(s)), s.metric(metric));
                scenarios.iter().map(point).collect()
            };
            let svg = plot(along.name, &axis, groups.iter().map(curve).collect());
            let svg = svg.as_deref().unwrap_or("<p>There is nothing to plot.</p>");
            writeln!(f, "<figure><figcaption>{}</figcaption>{svg}</figure>", Escaped(metric))?;
        }
        writeln!(f, "</div>")?;
        if is_partial {
            let curves = COLOURS.len();
            writeln!(
                f,
                "<p>Only the first {MAX_PLOTS} metrics and {curves} curves are plotted.</p>"
            )?;
        }
        Ok(())
    }

    /// A row for each metric, where they are the many of every part.
    fn tall_table(&self, f: &mut Formatter<'_>, swept: &[Swept<'_>]) -> fmt::Result {
        write!(f, "<div class=\"table\"><table>\n<tr><th></th>")?;
        for scenario in self.0.scenarios() {
            let settings =
                swept.iter().map(|param| format!("{}={}", param.name, param.value_in(scenario)));
            write!(f, "<th>{}</th>", Escaped(&settings.collect::<Vec<_>>().join(", ")))?;
        }
        for metric in self.0.metric_names().take(MAX_ROWS) {
            write!(f, "\n<tr><td class=\"text\">{}</td>", Escaped(metric))?;
            self.0.scenarios().iter().try_for_each(|scenario| self.cell(f, scenario, metric))?;
        }
        writeln!(f, "\n</table></div>")?;
        match self.0.metric_names().count() {
            ..=MAX_ROWS => Ok(()),
            all => writeln!(f, "<p>These are the first {MAX_ROWS} of {all} metrics.</p>"),
        }
    }

    fn cell(&self, f: &mut Formatter<'_>, scenario: &Scenario, metric: &str) -> fmt::Result {
        let expected = self.0.design.settings.batches.unwrap_or(scenario.replications());
        let (mean, rest) = figure(scenario.metric(metric), expected);
        write!(f, "<td>{mean}<small>{rest}</small></td>")
    }

    fn table(&self, f: &mut Formatter<'_>, swept: &[Swept<'_>]) -> fmt::Result {
        write!(f, "<div class=\"table\"><table>\n<tr>")?;
        for name in swept.iter().map(|param| param.name).chain(self.0.metric_names()) {
            write!(f, "<th>{}</th>", Escaped(name))?;
        }
        for scenario in self.0.scenarios().iter().take(MAX_ROWS) {
            write!(f, "\n<tr>")?;
            for param in swept {
                write!(f, "<td>{}</td>", Escaped(param.value_in(scenario)))?;
            }
            self.0.metric_names().try_for_each(|metric| self.cell(f, scenario, metric))?;
        }
        writeln!(f, "\n</table></div>")?;
        match self.0.scenarios().len() {
            ..=MAX_ROWS => Ok(()),
            all => writeln!(f, "<p>These are the first {MAX_ROWS} of {all} scenarios.</p>"),
        }
    }
}
