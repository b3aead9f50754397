//! Rounds and states as text, for the screen and the log alike.

use std::collections::BTreeSet;
use std::fmt::Write;

use devs_core::interior::Interior;
use devs_core::{Message, Observer, Snapshot, Time, Transition};

use super::DtMode;
use crate::study::simulation::Simulation;
use crate::text::{compact, padding, printable, rounded};

pub(super) fn number(value: f64) -> String {
    compact(rounded(value, 10))
}

pub(super) fn instant(time: impl Time) -> String {
    number(time.to_f64())
}

/// `job: 7`, or the port alone for a message that carries nothing.
fn message_text(message: &Message<'_>) -> String {
    let text = printable(&message.to_string()).into_owned();
    match text.split_once(": ") {
        Some((port, "()")) => port.to_owned(),
        _ => text,
    }
}

/// Notes what happens in one round.
#[derive(Debug, Default)]
pub(super) struct Watch {
    listening: bool,
    lines: Vec<Line>,
    /// The numbers of the models that made a transition, or joined.
    moved: BTreeSet<usize>,
}

#[derive(Debug, Clone)]
struct Line {
    verb: String,
    /// Empty for the state after a transition, which stands under the state before.
    path: String,
    text: String,
    times: Option<Times>,
}

#[derive(Debug, Clone, Copy)]
struct Times {
    lifespan: f64,
    elapsed: f64,
    remaining: f64,
}

impl Line {
    fn state<T: Time>(verb: &str, model: &Snapshot<'_, T>) -> Self {
        let shown = |state| printable(&format!("{state:?}")).into_owned();
        let text = model.state().map_or("(no Debug)".to_owned(), shown);
        let times = Times {
            lifespan: model.next_time().saturating_sub(model.last_time()).to_f64(),
            elapsed: model.elapsed().to_f64(),
            remaining: model.remaining().to_f64(),
        };
        Self { verb: verb.to_owned(), path: model.path().to_owned(), text, times: Some(times) }
    }

    /// A line for each of the first few `cells` of a model that has an interior.
    fn cells(interior: &dyn Interior, cells: impl ExactSizeIterator<Item = usize>) -> Vec<Self> {
        const MAX_CELLS: usize = 10;
        let line = |path: &str, text: &str| {
            let (path, text) = (format!("  {}", printable(path)), printable(text).into_owned());
            Self { verb: String::new(), path, text, times: None }
        };
        let cell = |n| line(&interior.layout().name(n), &format!("{:?}", interior.state(n)));
        let rest = cells.len().checked_sub(MAX_CELLS).filter(|&rest| rest > 0);
        let rest = rest.map(|rest| line("…", &format!("and {rest} more")));
        cells.take(MAX_CELLS).map(cell).chain(rest).collect()
    }

    fn message<T: Time>(verb: &str, model: &Snapshot<'_, T>, message: &Message<'_>) -> Self {
        let (verb, path) = (verb.to_owned(), model.path().to_owned());
        Self { verb, path, text: message_text(message), times: None }
    }
}

impl Watch {
    /// Forgets the last round. Unless `listening`, the next costs no formatting.
    pub(super) fn begin(&mut self, listening: bool) {
        self.listening = listening;
        self.lines.clear();
        self.moved.clear();
    }

    /// The round's messages and transitions.
    pub(super) fn transitions(&self, mode: DtMode) -> String {
        render(&self.lines, mode)
    }
}

impl<T: Time> Observer<T> for Watch {
    fn start(&mut self, model: &Snapshot<'_, T>) {
        if self.listening {
            self.lines.push(Line::state("joins", model));
            self.moved.insert(model.number());
        }
    }

    fn leave(&mut self, model: &Snapshot<'_, T>) {
        if self.listening {
            self.lines.push(Line { times: None, ..Line::state("leaves", model) });
        }
    }

    fn sent(&mut self, model: &Snapshot<'_, T>, message: &Message<'_>) {
        if self.listening {
            self.lines.push(Line::message("sends", model, message));
        }
    }

    fn received(&mut self, model: &Snapshot<'_, T>, message: &Message<'_>) {
        if self.listening {
            self.lines.push(Line::message("receives", model, message));
        }
    }

    fn before(&mut self, model: &Snapshot<'_, T>, kind: Transition) {
        if self.listening {
            self.lines.push(Line::state(&kind.to_string(), model));
            self.moved.insert(model.number());
        }
    }

    fn after(&mut self, model: &Snapshot<'_, T>, _: Transition) {
        if self.listening {
            self.lines.push(Line { path: String::new(), ..Line::state("", model) });
            if let Some(interior) = model.interior() {
                self.lines.extend(Line::cells(interior, interior.changed().into_iter()));
            }
        }
    }
}

impl DtMode {
    fn covers<T: Time>(self, model: &Snapshot<'_, T>) -> bool {
        let active_only = matches!(self, Self::ElapsedActive | Self::RemainingActive);
        !active_only || model.next_time().is_finite()
    }
}

/// The last round's messages and transitions, then the other models that `mode` covers.
pub(super) fn round<T: Time>(simulation: &dyn Simulation<T>, mode: DtMode) -> String {
    let Watch { lines, moved, .. } = simulation.listener();
    let mut lines = lines.clone();
    simulation.inspect(&mut |model| {
        if mode.covers(model) && !moved.contains(&model.number()) {
            lines.push(Line::state("stays", model));
        }
    });
    render(&lines, mode)
}

/// The time and every model's state, with elapsed or remaining time as `mode` has it.
pub(super) fn states<T: Time>(simulation: &dyn Simulation<T>, mode: DtMode) -> String {
    let mut lines = Vec::new();
    simulation.inspect(&mut |model| {
        lines.push(Line::state("", model));
        if let Some(interior) = model.interior() {
            lines.extend(Line::cells(interior, 0..interior.layout().count()));
        }
    });
    format!("state at time {}\n{}", instant(simulation.now()), render(&lines, mode))
}

fn render(lines: &[Line], mode: DtMode) -> String {
    let verb_width = if lines.iter().all(|line| line.verb.is_empty()) { 0 } else { VERB_WIDTH };
    let path_width = lines.iter().map(|line| line.path.chars().count()).max().unwrap_or(0);
    let mut out = String::new();
    for Line { verb, path, text, times } in lines {
        let _ = match path.as_str() {
            "" => write!(out, "  {}-> {text}", padding("->", verb_width + path_width + 1)),
            _ => write!(out, "  {verb:verb_width$}{path}{}  {text}", padding(path, path_width)),
        };
        if let Some(times) = times {
            let (name, time) = match mode {
                DtMode::Remaining | DtMode::RemainingActive => ("remaining", times.remaining),
                _ => ("elapsed", times.elapsed),
            };
            let _ = write!(out, "  (lifespan {}, {name} {})", number(times.lifespan), number(time));
        }
        out.push('\n');
    }
    out
}

const VERB_WIDTH: usize = "confluent ".len();

/// A line for a message on one of the top model's own ports.
pub(super) fn boundary(side: &str, message: &Message<'_>) -> String {
    format!("  {side:VERB_WIDTH$}{}\n", message_text(message))
}

#[cfg(test)]
mod tests {
    use super::{DtMode, Line, render};

    #[test]
    fn states_line_up_after_a_path_too_long_for_a_format_width() {
        let line = |verb: &str, path: &str| Line {
            verb: verb.into(),
            path: path.into(),
            text: "#".into(),
            times: None,
        };
        let lines = [line("internal", &"a".repeat(70_000)), line("", ""), line("stays", "b")];
        let text = render(&lines, DtMode::Elapsed);
        let columns: Vec<_> = text.lines().map(|line| line.find('#')).collect();
        assert_eq!(columns, [Some("  internal  ".len() + 70_000 + 2); 3]);
    }
}
