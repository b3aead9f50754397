//! Cadmium's log: a row for each output and for each new state.

use std::borrow::Cow;
use std::io::{self, Write};

use devs_core::Time;

use super::interior::Elements;
use super::sink::{Actor, At, Cast, LEFT, Sent, Sink, State, Step};
use crate::output::Kind;
use crate::text::inert;

const HEADER: &str = "time;model_id;model_name;port_name;data\n";
pub(super) const KIND: Kind = Kind { name: "a CSV trace", starts: |head| head.starts_with(HEADER) };

pub(super) struct Csv<W>(pub(super) W);

impl<W: Write> Csv<W> {
    fn row<T: Time>(&mut self, at: At<'_, T>, port: &str, data: Option<&str>) -> io::Result<()> {
        let Actor { id, path, .. } = at.actor;
        let (path, data) = (cell(path), cell(data.unwrap_or("")));
        writeln!(self.0, "{};{id};{path};{port};{data}", at.time)
    }
}

/// Also quotes a cell with a formula inside, for the readers that split at several separators.
fn cell(text: &str) -> Cow<'_, str> {
    let marked = inert(text);
    let marked_inside = marked.len() > text.len() && text.contains([',', '\t']);
    if marked_inside || text.contains([';', '"', '\n', '\r']) {
        format!("\"{}\"", marked.replace('"', "\"\"")).into()
    } else {
        marked
    }
}

impl<W: Write, T: Time> Sink<T> for Csv<W> {
    fn begin(&mut self, _: Cast<'_>) -> io::Result<()> {
        self.0.write_all(HEADER.as_bytes())
    }

    fn initial(&mut self, at: At<'_, T>, state: &State<T>) -> io::Result<()> {
        self.row(at, "", state.text.as_deref())
    }

    fn leave(&mut self, at: At<'_, T>) -> io::Result<()> {
        self.row(at, "", Some(LEFT))
    }

    fn output(&mut self, at: At<'_, T>, message: &Sent) -> io::Result<()> {
        self.row(at, &message.address(), message.value.as_deref())
    }

    fn after(&mut self, at: At<'_, T>, _: &Step<T>, state: &State<T>) -> io::Result<()> {
        self.row(at, "", state.text.as_deref())
    }

    fn elements(&mut self, at: At<'_, T>, elements: Elements<'_>) -> io::Result<()> {
        elements.write(&mut |name, state| {
            writeln!(self.0, "{};{};{};;{}", at.time, at.actor.id, cell(name), cell(state))
        })
    }

    fn end(&mut self, _: f64) -> io::Result<()> {
        self.0.flush()
    }
}
