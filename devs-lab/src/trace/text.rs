//! A trace for people to read.

use std::borrow::Cow;
use std::io::{self, Write};

use devs_core::Time;

use super::interior::Elements;
use super::sink::{At, Cast, Sent, Sink, State, Step, UNSHOWN};
use crate::text::printable;

pub(super) struct Text<W>(pub(super) W);

impl<W: Write> Text<W> {
    fn state<T: Time>(&mut self, label: &str, state: &State<T>) -> io::Result<()> {
        writeln!(self.0, "    {label:6}  {}", one_line(&state.text))?;
        if state.next.is_finite() {
            writeln!(self.0, "    next    {}", state.next)
        } else {
            writeln!(self.0, "    next    never")
        }
    }
}

impl<W: Write, T: Time> Sink<T> for Text<W> {
    fn begin(&mut self, _: Cast<'_>) -> io::Result<()> {
        Ok(())
    }

    fn initial(&mut self, at: At<'_, T>, state: &State<T>) -> io::Result<()> {
        writeln!(self.0, "{}  {}  start", at.time, at.actor.path)?;
        self.state("state", state)
    }

    fn leave(&mut self, at: At<'_, T>) -> io::Result<()> {
        writeln!(self.0, "{}  {}  leave", at.time, at.actor.path)
    }

    fn output(&mut self, at: At<'_, T>, message: &Sent) -> io::Result<()> {
        let (port, value) = (message.address(), one_line(&message.value));
        writeln!(self.0, "{}  {}  output {port}: {value}", at.time, at.actor.path)
    }

    // Written ahead of the transition, so that the trace of one that panics ends with its cause.
    fn before(&mut self, at: At<'_, T>, step: &Step<T>) -> io::Result<()> {
        writeln!(
            self.0,
            "{}  {}  {}, elapsed {}",
            at.time, at.actor.path, step.kind, step.elapsed
        )?;
        writeln!(self.0, "    before  {}", one_line(&step.before))?;
        step.inputs.iter().try_for_each(|input| {
            writeln!(self.0, "    input   {}: {}", input.address(), one_line(&input.value))
        })
    }

    fn after(&mut self, _: At<'_, T>, _: &Step<T>, state: &State<T>) -> io::Result<()> {
        self.state("after", state)
    }

    fn elements(&mut self, _: At<'_, T>, elements: Elements<'_>) -> io::Result<()> {
        elements.write(&mut |name, state| {
            writeln!(self.0, "    cell    {}: {}", printable(name), printable(state))
        })
    }

    fn end(&mut self, time: f64) -> io::Result<()> {
        writeln!(self.0, "{time}  end")?;
        self.0.flush()
    }

    fn shows_state_before(&self) -> bool {
        true
    }
}

/// A hand-written `Debug` can hold line breaks and terminal codes.
fn one_line(text: &Option<String>) -> Cow<'_, str> {
    printable(text.as_deref().unwrap_or(UNSHOWN))
}
