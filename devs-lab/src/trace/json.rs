//! Times are written from their own `Display`, since an `ExactTime` has more digits than an `f64`.

use std::io::{self, Write};

use devs_core::Time;
use serde_json::json;

use super::interior::Elements;
use super::sink::{At, Cast, Sent, Sink, State, Step};
use crate::output::Kind;

const FORMAT_VERSION: u32 = 1;

const OPENING: &str = r#"{"event":"begin","format_version":"#;
pub(super) const KIND: Kind =
    Kind { name: "a JSON Lines trace", starts: |head| head.starts_with(OPENING) };

pub(super) struct JsonLines<W>(pub(super) W);

impl<W: Write> JsonLines<W> {
    fn open<T: Time>(&mut self, event: impl std::fmt::Display, at: At<'_, T>) -> io::Result<()> {
        write!(self.0, r#"{{"event":"{event}","time":{},"#, at.time)?;
        self.text("model", Some(&at.actor.path))
    }

    fn text(&mut self, key: &str, text: Option<&str>) -> io::Result<()> {
        write!(self.0, r#""{key}":"#)?;
        serde_json::to_writer(&mut self.0, &text)?;
        self.0.write_all(b",")
    }

    /// Writes the last fields of an object, and closes it.
    fn message(&mut self, Sent { port, index, value }: &Sent) -> io::Result<()> {
        self.text("port", Some(port))?;
        if let Some(index) = index {
            write!(self.0, r#""index":{index},"#)?;
        }
        write!(self.0, r#""value":{}}}"#, json!(value))
    }

    fn close<T: Time>(&mut self, state: &State<T>) -> io::Result<()> {
        self.text("state", state.text.as_deref())?;
        if state.next.is_finite() {
            writeln!(self.0, r#""next":{}}}"#, state.next)
        } else {
            writeln!(self.0, r#""next":null}}"#)
        }
    }
}

impl<W: Write, T: Time> Sink<T> for JsonLines<W> {
    fn begin(&mut self, cast: Cast<'_>) -> io::Result<()> {
        let top = json!(cast.top);
        writeln!(self.0, r#"{OPENING}{FORMAT_VERSION},"model":{top}}}"#)
    }

    fn initial(&mut self, at: At<'_, T>, state: &State<T>) -> io::Result<()> {
        self.open("start", at)?;
        self.close(state)
    }

    fn leave(&mut self, at: At<'_, T>) -> io::Result<()> {
        let (time, model) = (at.time, json!(at.actor.path));
        writeln!(self.0, r#"{{"event":"leave","time":{time},"model":{model}}}"#)
    }

    fn output(&mut self, at: At<'_, T>, message: &Sent) -> io::Result<()> {
        self.open("output", at)?;
        self.message(message)?;
        writeln!(self.0)
    }

    fn after(&mut self, at: At<'_, T>, step: &Step<T>, state: &State<T>) -> io::Result<()> {
        self.open(step.kind, at)?;
        write!(self.0, r#""elapsed":{},"#, step.elapsed)?;
        self.text("before", step.before.as_deref())?;
        self.0.write_all(br#""inputs":["#)?;
        for (position, input) in step.inputs.iter().enumerate() {
            self.0.write_all(if position == 0 { b"{" } else { b",{" })?;
            self.message(input)?;
        }
        self.0.write_all(b"],")?;
        self.close(state)
    }

    fn elements(&mut self, at: At<'_, T>, elements: Elements<'_>) -> io::Result<()> {
        elements.write(&mut |name, state| {
            self.open("cell", at)?;
            self.text("cell", Some(name))?;
            writeln!(self.0, r#""state":{}}}"#, json!(state))
        })
    }

    fn end(&mut self, time: f64) -> io::Result<()> {
        writeln!(self.0, r#"{{"event":"end","time":{time}}}"#)?;
        self.0.flush()
    }

    fn shows_state_before(&self) -> bool {
        true
    }
}
