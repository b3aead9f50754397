//! What random ties changed, for people.

use std::fmt::{self, Formatter};

use super::table::{figure, layout};
use crate::study::Results;
use crate::study::ties::parting::{Finding, Parting};
use crate::study::ties::{Comparison, DECLARED, PARAM, RANDOM};
use crate::text::{compact, printable};

/// A state's text is cut to about this many characters, around its first difference.
const EXCERPT: usize = 100;

pub(super) fn write(results: &Results, f: &mut Formatter<'_>) -> fmt::Result {
    let declared = results.design.params.declared();
    for comparison in &results.ties {
        let settings = results.scenarios()[comparison.scenario].params().zip(declared);
        let swept = settings.filter(|((name, _), param)| *name != PARAM && param.values.len() > 1);
        let label: String = swept.map(|((name, value), _)| format!(", {name}={value}")).collect();
        writeln!(f, "\nRandom ties against the declared order{}\n", printable(&label))?;
        if !comparison.effects.is_empty() {
            writeln!(f, "{}", effects(results, comparison))?;
        }
        finding(comparison, f)?;
    }
    Ok(())
}

fn effects(results: &Results, comparison: &Comparison) -> String {
    let runs = |at: usize| results.scenarios()[at].replications();
    let declared = results.counterpart(comparison.scenario, PARAM, DECLARED);
    let paired = runs(comparison.scenario).min(declared.map_or(0, runs));
    let pairs = results.design.settings.batches.unwrap_or(paired);
    let plain = |text: &str| (printable(text).into_owned(), String::new());
    let rows = results.metric_names().zip(&comparison.effects).map(|(name, effect)| {
        let verdict = match effect.differing.len() {
            0 => "nothing",
            _ if effect.shifts_mean() => "the mean",
            _ => "single runs",
        };
        let count = format!("{} of {pairs}", effect.differing.len());
        vec![plain(name), figure(effect.difference, pairs), plain(&count), plain(verdict)]
    });
    let head = ["metric", "paired difference", "pairs that differ", "the order changes"];
    layout(head.into_iter(), rows.collect())
}

fn finding(comparison: &Comparison, f: &mut Formatter<'_>) -> fmt::Result {
    write!(f, "In replication {}, ", comparison.replication)?;
    match &comparison.finding {
        Finding::SameEvents => writeln!(f, "no tie was broken differently."),
        Finding::SameStates { unseen: 0 } => {
            writeln!(f, "ties were broken differently, but every instant ended in the same states.")
        }
        Finding::SameStates { unseen } => writeln!(
            f,
            "ties were broken differently, but no state was seen to differ; {unseen} atomic(s) \
             would show theirs with `#[derive(Debug)]`."
        ),
        Finding::SameUntil(time) => writeln!(
            f,
            "no state was seen to differ before time {}, where the comparison gave up.",
            compact(*time)
        ),
        Finding::Failed(cause) => {
            writeln!(f, "the states could not be compared: {}", printable(cause))
        }
        Finding::Parted(Parting { time, round, events, states }) => {
            let time = compact(*time);
            writeln!(f, "the orders part at time {time}, in round {round} of that instant:")?;
            let list = |events: &Vec<String>| match events.as_slice() {
                [] => "nothing".to_owned(),
                events => events.join("; "),
            };
            pair(&events.each_ref().map(list), f)?;
            states.iter().try_for_each(|difference| {
                writeln!(f, "After that instant, {}:", printable(&difference.path))?;
                pair(&difference.states, f)
            })
        }
    }
}

fn pair(texts: &[String; 2], f: &mut Formatter<'_>) -> fmt::Result {
    let alike = texts[0].chars().zip(texts[1].chars()).take_while(|(a, b)| a == b).count();
    let longest = texts[0].chars().count().max(texts[1].chars().count());
    let start = alike.saturating_sub(EXCERPT / 2).min(longest.saturating_sub(EXCERPT));
    for (order, text) in [DECLARED, RANDOM].into_iter().zip(texts) {
        let excerpt: String = text.chars().skip(start).take(EXCERPT).collect();
        let cut = |is_cut| if is_cut { "…" } else { "" };
        let (before, after) = (cut(start > 0), cut(text.chars().count() > start + EXCERPT));
        writeln!(f, "  {order:8}  {before}{}{after}", printable(&excerpt))?;
    }
    Ok(())
}
