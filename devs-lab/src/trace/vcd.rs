//! A value change dump with GTKWave's string variables. A unit of model time is written as a second.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, Write};

use devs_core::{Port, Time};
use vcd::{IdCode, TimescaleUnit, VarType};

use super::curve::Piece;
use super::interior::Elements;
use super::phase::phase;
use super::sink::{Actor, At, Cast, LEFT, Sent, Sink, State, Step, UNSHOWN};
use super::spool::Spooled;
use crate::output::Kind;

/// Other tools' dumps do not open with a string named `phase`.
pub(super) const KIND: Kind = Kind {
    name: "a VCD trace",
    starts: |head| {
        let first_variable = head.lines().find(|line| line.starts_with("$var"));
        head.starts_with("$timescale 1 ")
            && first_variable.is_none_or(|line| line == "$var string 1 ! phase $end")
    },
};

/// GTKWave counts ticks in an `i64`.
const MAX_TICKS: f64 = 9.2e18;

/// Between events, curves are written at steps of this share of the time that the dump has covered.
const SAMPLE_STEP: f64 = 1.0 / 200.0;

pub(super) struct Vcd<W: Write> {
    /// Signals are declared before any change, so with a population the changes wait in a spool.
    out: vcd::Writer<Spooled<W>>,
    /// The scopes that are open, below the top model's.
    scopes: Vec<String>,
    unit: TimescaleUnit,
    tick: Option<u64>,
    lanes: BTreeMap<usize, Signals>,
    /// By lane, and by position among the lane's curves.
    curves: BTreeMap<(usize, usize), Real>,
    /// The time of the first change, and that at which the curves were last written together.
    sampled: Option<(f64, f64)>,
}

struct Real {
    code: IdCode,
    piece: Option<Piece>,
    written: f64,
}

impl Real {
    fn write<W: Write>(&mut self, out: &mut vcd::Writer<W>, time: f64) -> io::Result<()> {
        match self.piece.as_ref().map(|piece| piece.at(time)) {
            Some(value) if value.is_finite() && value != self.written => {
                self.written = value;
                out.change_real(self.code, value)
            }
            _ => Ok(()),
        }
    }
}

struct Signals {
    phase: IdCode,
    last_phase: String,
    state: IdCode,
    inputs: Vec<PortSignals>,
    outputs: Vec<PortSignals>,
}

/// The count makes an edge for a message that equals the one before.
struct PortSignals {
    name: &'static str,
    value: IdCode,
    count: IdCode,
    messages: u64,
}

impl<W: Write> Vcd<W> {
    /// A tick is a nanosecond, unless a known `end` is too far or too near for that.
    pub(super) fn new(out: W, end: f64) -> Self {
        let unit = match end {
            f64::INFINITY | 0.0 => TimescaleUnit::NS,
            ..1e-6 => TimescaleUnit::FS,
            ..1e-3 => TimescaleUnit::PS,
            ..9e9 => TimescaleUnit::NS,
            ..9e12 => TimescaleUnit::US,
            ..9e15 => TimescaleUnit::MS,
            _ => TimescaleUnit::S,
        };
        let out = vcd::Writer::new(Spooled::new(out));
        let (lanes, curves) = (BTreeMap::new(), BTreeMap::new());
        Self { out, scopes: Vec::new(), unit, tick: None, lanes, curves, sampled: None }
    }

    /// Writes the curves on the way, since a viewer knows nothing of their polynomials.
    fn advance(&mut self, time: f64) -> io::Result<()> {
        let (start, mut sampled) = self.sampled.unwrap_or((time, time));
        let step = ((time - start) * SAMPLE_STEP).max(1.0 / self.unit.divisor() as f64);
        let now = self.tick.map_or(time, |tick| tick as f64 / self.unit.divisor() as f64);
        while !self.curves.is_empty() && sampled + step < time && sampled + step > sampled {
            sampled = (sampled + step).max(now);
            self.stamp(sampled)?;
            self.write_curves(sampled)?;
        }
        self.sampled = Some((start, sampled));
        self.stamp(time)
    }

    fn write_curves(&mut self, time: f64) -> io::Result<()> {
        self.curves.values_mut().try_for_each(|real| real.write(&mut self.out, time))
    }

    fn stamp(&mut self, time: f64) -> io::Result<()> {
        let ticks = (time * self.unit.divisor() as f64).round();
        if ticks > MAX_TICKS {
            return Err(io::Error::other(format!(
                "the time {time} has too many ticks of 1 {} for VCD; give the window an end, \
                 which sets the tick",
                self.unit
            )));
        }
        if self.tick.replace(ticks as u64) != self.tick {
            self.out.timestamp(ticks as u64)?;
        }
        Ok(())
    }

    fn declare_actor(&mut self, lane: usize, actor: &Actor) -> io::Result<()> {
        // The top model has its scope already.
        let names: Vec<_> =
            actor.path.split('.').filter(|_| actor.id > 0).map(identifier).collect();
        let shared = self.scopes.iter().zip(&names).take_while(|(open, name)| open == name).count();
        self.scopes[shared..].iter().try_for_each(|_| self.out.upscope())?;
        names[shared..].iter().try_for_each(|name| self.out.add_module(name))?;
        self.scopes = names;
        let signals = Signals {
            phase: self.out.add_var(VarType::String, 1, "phase", None)?,
            last_phase: String::new(),
            state: self.out.add_var(VarType::String, 1, "state", None)?,
            inputs: self.declare_ports("inputs", actor.inputs)?,
            outputs: self.declare_ports("outputs", actor.outputs)?,
        };
        self.lanes.insert(lane, signals);
        if !actor.curves.is_empty() {
            self.out.add_module("curves")?;
            for (position, name) in actor.curves.iter().enumerate() {
                let code = self.out.add_var(VarType::Real, 64, &identifier(name), None)?;
                self.curves.insert((lane, position), Real { code, piece: None, written: f64::NAN });
            }
            self.out.upscope()?;
        }
        Ok(())
    }

    fn end_definitions(&mut self) -> io::Result<()> {
        self.out.writer().is_body = false;
        (0..=self.scopes.len()).try_for_each(|_| self.out.upscope())?;
        self.out.enddefinitions()?;
        self.out.writer().end_spool()
    }

    fn declare_ports(&mut self, scope: &str, ports: &[Port]) -> io::Result<Vec<PortSignals>> {
        if ports.is_empty() {
            return Ok(Vec::new());
        }
        self.out.add_module(scope)?;
        let signals = ports.iter().map(Port::name).map(|name| {
            let shown = identifier(name);
            let value = self.out.add_var(VarType::String, 1, &shown, None)?;
            let count = self.out.add_var(VarType::Real, 64, &format!("{shown}#"), None)?;
            Ok(PortSignals { name, value, count, messages: 0 })
        });
        let signals = signals.collect::<io::Result<_>>()?;
        self.out.upscope()?;
        Ok(signals)
    }

    fn state<T: Time>(&mut self, at: At<'_, T>, state: &State<T>) -> io::Result<()> {
        let signals = signals(&mut self.lanes, at.lane);
        let phase = phase(at.actor, state);
        if phase != signals.last_phase {
            phase.clone_into(&mut signals.last_phase);
            self.out.change_string(signals.phase, &escape(phase))?;
        }
        self.out.change_string(signals.state, &escape(state.text.as_deref().unwrap_or(UNSHOWN)))
    }
}

fn signals(lanes: &mut BTreeMap<usize, Signals>, lane: usize) -> &mut Signals {
    lanes.get_mut(&lane).expect("an actor is declared before its events")
}

fn message<W: Write>(
    out: &mut vcd::Writer<W>,
    ports: &mut [PortSignals],
    sent: &Sent,
) -> io::Result<()> {
    let port = ports.iter_mut().find(|port| port.name == sent.port);
    let port = port.expect("a message is on a declared port");
    port.messages += 1;
    let value = sent.value.as_deref().unwrap_or(UNSHOWN);
    let text = match sent.index {
        Some(index) => escape(&format!("[{index}] {value}")),
        None => escape(value),
    };
    out.change_string(port.value, &text)?;
    out.change_real(port.count, port.messages as f64)
}

/// Names have no escapes in VCD and must be visible ASCII, so `é` becomes `_u00e9`.
fn identifier(name: &str) -> String {
    let spell = |c: char| match c.is_ascii_graphic() && c != '$' {
        true => c.to_string(),
        false => format!("_u{:04x}", u32::from(c)),
    };
    name.chars().map(spell).collect()
}

/// A value ends at the first space, so all but visible ASCII is written in octal. So is `$`, which
/// starts VCD's keywords.
fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len() * 2);
    for byte in if text.is_empty() { UNSHOWN } else { text }.bytes() {
        if byte.is_ascii_graphic() && !matches!(byte, b'\\' | b'$') {
            escaped.push(byte.into());
        } else {
            // Writing to a `String` cannot fail.
            let _ = write!(escaped, "\\{byte:03o}");
        }
    }
    escaped
}

impl<W: Write, T: Time> Sink<T> for Vcd<W> {
    fn begin(&mut self, cast: Cast<'_>) -> io::Result<()> {
        self.out.timescale(1, self.unit)?;
        self.out.add_module(&identifier(cast.top))?;
        cast.actors
            .iter()
            .enumerate()
            .try_for_each(|(lane, actor)| self.declare_actor(lane, actor))?;
        if !cast.has_population {
            return self.end_definitions();
        }
        self.out.writer().is_body = true;
        self.out.writer().start_spool()
    }

    fn declare(&mut self, at: At<'_, T>) -> io::Result<()> {
        if !self.out.writer().is_spooling() {
            return Err(io::Error::other(format!(
                "an edit has added `{}`, but VCD declares its signals first; use another format",
                at.actor.path
            )));
        }
        self.out.writer().is_body = false;
        self.declare_actor(at.lane, at.actor)?;
        self.out.writer().is_body = true;
        Ok(())
    }

    fn leave(&mut self, at: At<'_, T>) -> io::Result<()> {
        self.advance(at.time.to_f64())?;
        for position in 0..at.actor.curves.len() {
            let mut gone = self.curves.remove(&(at.lane, position));
            gone.iter_mut().try_for_each(|real| real.write(&mut self.out, at.time.to_f64()))?;
        }
        let mut codes =
            self.lanes.remove(&at.lane).into_iter().flat_map(|gone| [gone.phase, gone.state]);
        codes.try_for_each(|code| self.out.change_string(code, LEFT))
    }

    fn initial(&mut self, at: At<'_, T>, state: &State<T>) -> io::Result<()> {
        self.advance(at.time.to_f64())?;
        let Signals { inputs, outputs, .. } = signals(&mut self.lanes, at.lane);
        inputs
            .iter()
            .chain(&*outputs)
            .try_for_each(|port| self.out.change_real(port.count, 0.0))?;
        self.state(at, state)
    }

    fn output(&mut self, at: At<'_, T>, sent: &Sent) -> io::Result<()> {
        self.advance(at.time.to_f64())?;
        message(&mut self.out, &mut signals(&mut self.lanes, at.lane).outputs, sent)
    }

    fn after(&mut self, at: At<'_, T>, step: &Step<T>, state: &State<T>) -> io::Result<()> {
        self.advance(at.time.to_f64())?;
        let ports = &mut signals(&mut self.lanes, at.lane).inputs;
        step.inputs.iter().try_for_each(|sent| message(&mut self.out, ports, sent))?;
        self.state(at, state)
    }

    fn elements(&mut self, at: At<'_, T>, elements: Elements<'_>) -> io::Result<()> {
        for (position, piece) in elements.pieces().into_iter().enumerate() {
            if let Some(real) = self.curves.get_mut(&(at.lane, position)) {
                real.piece = Some(piece);
                real.write(&mut self.out, at.time.to_f64())?;
            }
        }
        Ok(())
    }

    fn end(&mut self, time: f64) -> io::Result<()> {
        self.advance(time)?;
        self.write_curves(time)?;
        if self.out.writer().is_spooling() {
            self.end_definitions()?;
        }
        self.out.flush()
    }
}
