//! Each atomic's messages in and out, and the atomics at which they end.

use std::collections::HashMap;
use std::fmt::{self, Display, Formatter};

use devs_core::{CouplingKind, Description, ModelInfo};

use crate::graph::markup::Escaped;
use crate::trace::sink::{Actor, Tick};

const MAX_ROWS: usize = 300;
const MAX_NAMED: usize = 10;
/// A collection of more atomics than this shares a row, as it does in the timing diagram.
const FOLD_ABOVE: usize = 8;

/// What one atomic did in the window.
#[derive(Clone, Default)]
pub(super) struct Counts {
    /// Its position among all models.
    model: usize,
    /// For all that came late and have this path but for their numbers: the path, and how many.
    late: Option<(String, usize)>,
    inputs: Vec<(&'static str, u64)>,
    outputs: Vec<(&'static str, u64)>,
    has_plan: bool,
    has_curves: bool,
}

impl Counts {
    pub(super) fn new(actor: &Actor) -> Self {
        Self { model: actor.id, has_curves: !actor.curves.is_empty(), ..Self::default() }
    }

    pub(super) fn of_late(folded: String) -> Self {
        Self { late: Some((folded, 0)), ..Self::default() }
    }

    pub(super) fn count_one_more(&mut self) {
        self.late.iter_mut().for_each(|(_, atomics)| *atomics += 1);
    }

    pub(super) fn add(&mut self, tick: Tick) {
        match tick {
            Tick::Received(port) => add(&mut self.inputs, port, 1),
            Tick::Sent(port) => add(&mut self.outputs, port, 1),
            Tick::Planned(has_plan) => self.has_plan = has_plan,
        }
    }

    /// Whether it took messages and passed none on, though it has a port for them. One that has
    /// sent nothing may still be at work, or be meant as an end.
    fn swallows(&self, model: &ModelInfo, is_heard: impl Fn(&'static str) -> bool) -> bool {
        // An integrator that only adds up a cost is there to be read.
        if self.has_curves {
            return false;
        }
        if !self.outputs.is_empty() {
            // Jobs leave on `done`, whatever else a part has to say about them.
            let done = self.outputs.iter().position(|(port, _)| *port == "done");
            let onward = done.map_or(&self.outputs[..], |done| &self.outputs[done..=done]);
            return !self.inputs.is_empty() && !onward.iter().any(|(port, _)| is_heard(port));
        }
        let is_used = |name| self.inputs.iter().any(|(port, _)| *port == name);
        let mut used = model.inputs().iter().filter(|port| is_used(port.name()));
        let outputs = || model.outputs().iter().map(|port| port.type_name());
        !self.has_plan && used.any(|input| outputs().any(|output| output == input.type_name()))
    }
}

fn add<K: PartialEq>(counts: &mut Vec<(K, u64)>, key: K, more: u64) {
    match counts.iter_mut().find(|(known, _)| *known == key) {
        Some((_, count)) => *count += more,
        None => counts.push((key, more)),
    }
}

/// A model, one of its ports, and whether that is an output.
type End = (usize, &'static str, bool);

struct Wires<'a> {
    models: &'a [ModelInfo],
    targets: HashMap<End, Vec<End>>,
}

impl<'a> Wires<'a> {
    fn new(description: &'a Description) -> Self {
        let mut targets: HashMap<End, Vec<End>> = HashMap::new();
        for coupling in description.models().iter().flat_map(ModelInfo::couplings) {
            let (from, to, kind) = (coupling.source(), coupling.target(), coupling.kind());
            let from = (from.model(), from.port(), kind != CouplingKind::ExternalInput);
            let to = (to.model(), to.port(), kind == CouplingKind::ExternalOutput);
            targets.entry(from).or_default().push(to);
        }
        Self { models: description.models(), targets }
    }

    /// Whether an output leads to an atomic, or out of the top model.
    fn is_heard(&self, model: usize, port: &'static str) -> bool {
        let mut ends = vec![(model, port, true)];
        while let Some(end @ (model, _, is_output)) = ends.pop() {
            let model = &self.models[model];
            let has_arrived = match model.parent() {
                _ if !is_output => model.number().is_some() || model.is_population(),
                Some(parent) => self.models[parent].unlisted_couplings() > 0,
                None => true,
            };
            if has_arrived {
                return true;
            }
            ends.extend(self.targets.get(&end).into_iter().flatten());
        }
        false
    }
}

#[derive(Default)]
struct Row {
    path: String,
    atomics: usize,
    inputs: Vec<(&'static str, u64)>,
    /// Each port with whether it leads anywhere.
    outputs: Vec<((&'static str, bool), u64)>,
    swallows: bool,
}

#[derive(Default)]
pub(super) struct Traffic {
    rows: Vec<Row>,
    swallowers: Vec<String>,
}

impl Traffic {
    pub(super) fn new(description: &Description, atomics: &[Counts]) -> Self {
        let wires = Wires::new(description);
        let mut sizes: HashMap<String, usize> = HashMap::new();
        let fixed = || atomics.iter().filter(|counts| counts.late.is_none());
        for counts in fixed() {
            *sizes.entry(folded(wires.models[counts.model].path())).or_default() += 1;
        }
        let (mut traffic, mut places) = (Self::default(), HashMap::new());
        for counts in fixed() {
            let model = &wires.models[counts.model];
            let path = Some(folded(model.path())).filter(|folded| sizes[folded] > FOLD_ABOVE);
            let path = path.unwrap_or_else(|| model.path().to_owned());
            let place = *places.entry(path.clone()).or_insert_with(|| {
                traffic.rows.push(Row { path, ..Row::default() });
                traffic.rows.len() - 1
            });
            let (row, is_heard) = (&mut traffic.rows[place], |p| wires.is_heard(counts.model, p));
            row.atomics += 1;
            counts.inputs.iter().for_each(|&(port, n)| add(&mut row.inputs, port, n));
            counts
                .outputs
                .iter()
                .for_each(|&(port, n)| add(&mut row.outputs, (port, is_heard(port)), n));
            if counts.swallows(model, is_heard) {
                row.swallows = true;
                traffic.swallowers.push(model.path().to_owned());
            }
        }
        // The description does not have them, so nothing is said of where their messages end.
        traffic.rows.extend(atomics.iter().filter_map(
            |Counts { late, inputs, outputs, .. }| {
                let (path, atomics) = late.clone()?;
                let outputs = outputs.iter().map(|&(port, count)| ((port, true), count)).collect();
                Some(Row { path, atomics, inputs: inputs.clone(), outputs, swallows: false })
            },
        ));
        traffic
    }

    /// Names the atomics that swallow messages, in HTML.
    pub(super) fn warning(&self) -> String {
        let line = |path: &String| {
            let path = Escaped(path);
            format!(
                "<p class=\"failure\" data-swallows=\"{path}\">{path} takes messages and passes \
                 none on. Is a coupling missing?</p>\n"
            )
        };
        let lines: String = self.swallowers.iter().take(MAX_NAMED).map(line).collect();
        match self.swallowers.len().saturating_sub(MAX_NAMED) {
            0 => lines,
            more => format!("{lines}<p class=\"failure\">So do {more} more.</p>\n"),
        }
    }
}

/// `farm[2].servers[10]` as `farm[..].servers[..]`.
pub(super) fn folded(path: &str) -> String {
    let pieces = path.split('[').map(|piece| piece.split_once(']').map_or(piece, |(_, rest)| rest));
    pieces.collect::<Vec<_>>().join("[..]")
}

impl Display for Traffic {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "<h2>Messages</h2>\n<div class=\"table\"><table id=\"messages\">")?;
        write!(f, "<tr><th>part</th><th>in</th><th>out</th>")?;
        for Row { path, atomics, inputs, outputs, swallows } in self.rows.iter().take(MAX_ROWS) {
            let class = if *swallows { r#" class="failure""# } else { "" };
            let copies = if *atomics > 1 { format!(" ×{atomics}") } else { String::new() };
            let inputs: Vec<_> =
                inputs.iter().map(|(port, n)| format!("{} {n}", Escaped(port))).collect();
            let output = |&((port, is_heard), n): &((&str, bool), u64)| {
                format!("{} {n}{}", Escaped(port), if is_heard { "" } else { " (to nowhere)" })
            };
            let (inputs, outputs) =
                (inputs.join(", "), outputs.iter().map(output).collect::<Vec<_>>());
            write!(f, "\n<tr{class}><td class=\"text\">{}{copies}</td>", Escaped(path))?;
            write!(
                f,
                r#"<td class="text">{inputs}</td><td class="text">{}</td>"#,
                outputs.join(", ")
            )?;
        }
        writeln!(f, "\n</table></div>")?;
        match self.rows.len() {
            ..=MAX_ROWS => Ok(()),
            all => writeln!(f, "<p>These are the first {MAX_ROWS} of {all} rows.</p>"),
        }
    }
}
