//! Cadmium's log: a row for each output and for each new state.

use std::io::{self, Write};

use devs_core::Time;

use super::sink::{Actor, At, Sent, Sink, State, Step};
use crate::text::inert;

pub(super) struct Csv<W: Write>(csv::Writer<W>);

impl<W: Write> Csv<W> {
    pub(super) fn new(out: W) -> Self {
        Self(csv::WriterBuilder::new().delimiter(b';').from_writer(out))
    }

    fn row<T: Time>(&mut self, at: At<'_, T>, port: &str, data: Option<&str>) -> io::Result<()> {
        let (time, id) = (at.time.to_string(), at.actor.id.to_string());
        let data = inert(data.unwrap_or(""));
        Ok(self.0.write_record([&*time, &id, &at.actor.path, port, &data])?)
    }
}

impl<W: Write, T: Time> Sink<T> for Csv<W> {
    fn begin(&mut self, _: &str, _: &[Actor]) -> io::Result<()> {
        Ok(self.0.write_record(["time", "model_id", "model_name", "port_name", "data"])?)
    }

    fn initial(&mut self, at: At<'_, T>, state: &State<T>) -> io::Result<()> {
        self.row(at, "", state.text.as_deref())
    }

    fn output(&mut self, at: At<'_, T>, message: &Sent) -> io::Result<()> {
        self.row(at, &message.address(), message.value.as_deref())
    }

    fn after(&mut self, at: At<'_, T>, _: &Step<T>, state: &State<T>) -> io::Result<()> {
        self.row(at, "", state.text.as_deref())
    }

    fn end(&mut self, _: f64) -> io::Result<()> {
        self.0.flush()
    }
}
