//! What can be done with any generated port struct, without knowing its type.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Debug};

use crate::engine::ports::RawPorts;
use crate::names::short_type_name;

/// A generated `…Inputs` or `…Outputs` struct, seen by name, for tools that work on any model.
///
/// Models use the struct's typed fields instead.
pub trait Ports: RawPorts + Default + Debug {
    /// The ports, in declaration order.
    #[must_use]
    fn declared() -> &'static [Port] {
        Self::PORTS
    }

    /// Whether no port holds a message.
    #[inline(always)]
    fn is_empty(&self) -> bool {
        !self.holds_any()
    }

    /// Calls `visit` with every message: ports in declaration order, each in send order.
    fn for_each(&self, mut visit: impl FnMut(&Message<'_>)) {
        self.visit(&mut |port, index, value| {
            visit(&Message { port: Self::PORTS[port].name, index, value });
        });
    }

    /// Parses `value` with the message type's [`FromStr`](core::str::FromStr) and sends it.
    ///
    /// `port` is `name`, or `name[3]` for an indexed port. A `()` message is written as empty text.
    ///
    /// # Errors
    ///
    /// An unknown port, a wrong index, or a value that does not parse. Nothing is sent then.
    fn send_text(&mut self, port: &str, value: &str) -> Result<(), PortError> {
        let (number, index) = find(Self::PORTS, port).map_err(PortError)?;
        self.parse(number, index, value).map_err(|cause| {
            let port = &Self::PORTS[number];
            PortError(format!("`{}` carries `{}`: {cause}", port.name, port.type_name()))
        })
    }
}

impl<P: RawPorts + Debug> Ports for P {}

fn find(ports: &[Port], text: &str) -> Result<(usize, Option<usize>), String> {
    let (name, index) = match text.strip_suffix(']').and_then(|rest| rest.split_once('[')) {
        Some((name, index)) => (name, Some(index)),
        None => (text, None),
    };
    let Some(number) = ports.iter().position(|port| port.name == name) else {
        let known: Vec<_> = ports.iter().map(|port| format!("`{port}`")).collect();
        return Err(match known.as_slice() {
            [] => format!("no port `{name}`: the model has none"),
            _ => format!("no port `{name}`; the ports are {}", known.join(", ")),
        });
    };
    match (ports[number].indexed, index.map(str::parse)) {
        (false, None) => Ok((number, None)),
        (true, Some(Ok(index))) => Ok((number, Some(index))),
        (false, Some(_)) => Err(format!("`{name}` takes no index")),
        (true, _) => Err(format!("`{name}` needs a whole-number index, as in `{name}[0]`")),
    }
}

/// The declaration of a port. It prints as it is written: `job: Job` or `job: [Job]`.
#[derive(Clone, Copy)]
pub struct Port {
    pub(crate) name: &'static str,
    pub(crate) indexed: bool,
    pub(crate) type_name: fn() -> &'static str,
    /// The key of the first port that is declared with the same type.
    pub(crate) kin: u64,
    /// Whether its messages have no size, so that their order in a bag means nothing.
    pub(crate) is_blank: bool,
}

impl Port {
    /// The port's name.
    #[must_use]
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether it is declared `name: [T]`.
    #[must_use]
    pub fn is_indexed(&self) -> bool {
        self.indexed
    }

    /// The message type, without module paths. For people: compilers may word it differently.
    #[must_use]
    pub fn type_name(&self) -> String {
        short_type_name((self.type_name)())
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (open, close) = if self.indexed { ("[", "]") } else { ("", "") };
        write!(f, "{}: {open}{}{close}", self.name, self.type_name())
    }
}

impl Debug for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Port({self})")
    }
}

/// One message on a port. It prints as `job: 7`, `job[2]: 7`, or `job: _` without `Debug`.
#[derive(Debug, Clone, Copy)]
pub struct Message<'a> {
    port: &'static str,
    index: Option<usize>,
    value: Option<&'a dyn Debug>,
}

impl<'a> Message<'a> {
    pub(crate) fn or_shown_as(self, value: impl FnOnce() -> Option<&'a dyn Debug>) -> Self {
        Self { value: self.value.or_else(value), ..self }
    }

    /// The port's name.
    #[must_use]
    pub fn port(&self) -> &'static str {
        self.port
    }

    /// The index, on an indexed port.
    #[must_use]
    pub fn index(&self) -> Option<usize> {
        self.index
    }

    /// The message, where its type is known to be `Debug` at the port's declaration or, for an output,
    /// in the `coupled!` that couples it.
    #[must_use]
    pub fn value(&self) -> Option<&'a dyn Debug> {
        self.value
    }
}

impl fmt::Display for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.port)?;
        if let Some(index) = self.index {
            write!(f, "[{index}]")?;
        }
        match self.value {
            Some(value) => write!(f, ": {value:?}"),
            None => f.write_str(": _"),
        }
    }
}

/// Why [`Ports::send_text`] sent nothing.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PortError(String);

impl fmt::Display for PortError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl core::error::Error for PortError {}
