//! What every form of a trace is told.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use devs_core::{ModelInfo, Port, Snapshot, Time, Transition};

use super::curve::names;
use super::interior::Elements;

/// An atomic that is being traced.
pub(crate) struct Actor {
    /// Its position among all models, coupled ones included. Members of populations, and whatever
    /// else comes late, count on from the last of those.
    pub(crate) id: usize,
    pub(crate) path: String,
    pub(crate) type_name: String,
    pub(crate) inputs: &'static [Port],
    pub(crate) outputs: &'static [Port],
    /// The names of its curves.
    pub(crate) curves: Vec<String>,
}

impl Actor {
    /// `None` for a coupled model.
    pub(crate) fn new(id: usize, model: &ModelInfo) -> Option<Self> {
        model.number().map(|_| Self {
            id,
            path: model.path().to_owned(),
            type_name: model.type_name(),
            inputs: model.inputs(),
            outputs: model.outputs(),
            curves: Vec::new(),
        })
    }

    pub(super) fn late(id: usize, model: &Snapshot<'_, impl Time>) -> Self {
        let (path, type_name) = (model.path().to_owned(), model.type_name());
        Self {
            id,
            path,
            type_name,
            inputs: model.inputs(),
            outputs: model.outputs(),
            curves: names(model),
        }
    }
}

/// Whose event it is, and when.
#[derive(Clone, Copy)]
pub(crate) struct At<'a, T> {
    /// The actor's position among those traced.
    pub(crate) lane: usize,
    pub(crate) actor: &'a Actor,
    pub(crate) time: T,
}

#[derive(Clone, Default)]
pub(crate) struct State<T> {
    /// `None` if the model is not `Debug`.
    pub(crate) text: Option<String>,
    pub(crate) next: T,
}

pub(crate) struct Sent {
    pub(crate) port: &'static str,
    pub(crate) index: Option<usize>,
    /// `None` if the message is not `Debug`.
    pub(crate) value: Option<String>,
}

impl Sent {
    /// `job`, or `job[2]`.
    pub(crate) fn address(&self) -> String {
        match self.index {
            Some(index) => format!("{}[{index}]", self.port),
            None => self.port.to_owned(),
        }
    }
}

/// A transition about to be made.
pub(crate) struct Step<T> {
    pub(crate) kind: Transition,
    pub(crate) elapsed: T,
    pub(crate) before: Option<String>,
    pub(crate) inputs: Vec<Sent>,
}

/// An event in brief.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "report"), allow(dead_code, reason = "only the report counts"))]
pub(crate) enum Tick {
    Received(&'static str),
    Sent(&'static str),
    /// Whether an event is planned after a transition.
    Planned(bool),
}

/// Stands for a value that is not `Debug`.
pub(crate) const UNSHOWN: &str = "_";

/// Stands for the state of an atomic that has left.
pub(super) const LEFT: &str = "(left)";

/// The actors that are known before the run.
#[derive(Clone, Copy)]
pub(crate) struct Cast<'a> {
    pub(crate) top: &'a str,
    /// By lane. No member of a population is among them.
    pub(crate) actors: &'a [Actor],
    pub(crate) has_population: bool,
}

/// The calls come in this order: `begin`; `initial` for each actor; the events; `end`.
pub(crate) trait Sink<T> {
    fn begin(&mut self, cast: Cast<'_>) -> io::Result<()>;

    /// An actor that is not in the cast, with the next lane; before its `initial` or `join`.
    fn declare(&mut self, _at: At<'_, T>) -> io::Result<()> {
        Ok(())
    }

    /// The first state of an actor that comes within the window.
    fn join(&mut self, at: At<'_, T>, state: &State<T>) -> io::Result<()> {
        self.initial(at, state)
    }

    /// Its lane is not used again.
    fn leave(&mut self, at: At<'_, T>) -> io::Result<()>;

    /// An actor's state at the start of the window.
    fn initial(&mut self, at: At<'_, T>, state: &State<T>) -> io::Result<()>;

    fn output(&mut self, at: At<'_, T>, message: &Sent) -> io::Result<()>;

    /// Only a sink that asks for it gets this call, and the state before in a [`Step`].
    fn before(&mut self, _at: At<'_, T>, _step: &Step<T>) -> io::Result<()> {
        Ok(())
    }

    fn after(&mut self, at: At<'_, T>, step: &Step<T>, state: &State<T>) -> io::Result<()>;

    /// For an atomic with an interior: all its elements after `initial`, and those that changed
    /// after each transition, both times with its curves. So that a sink can read states only when it
    /// needs them, it also gets the interior with neither: before each transition, and at infinity when
    /// the window ends.
    fn elements(&mut self, _at: At<'_, T>, _elements: Elements<'_>) -> io::Result<()> {
        Ok(())
    }

    /// The end of the run or of the window, whichever is first. Flushes.
    fn end(&mut self, time: f64) -> io::Result<()>;

    fn shows_state_before(&self) -> bool {
        false
    }

    /// Comes for every event in the window.
    fn tick(&mut self, _lane: usize, _tick: Tick) {}

    /// A full sink is told of no more messages and transitions, but by `tick` and `elements`.
    fn is_full(&self) -> bool {
        false
    }
}

/// For a sink that is read when the run is over, even if a panic has left the tape in the simulator.
impl<T, S: Sink<T>> Sink<T> for Rc<RefCell<S>> {
    fn begin(&mut self, cast: Cast<'_>) -> io::Result<()> {
        self.borrow_mut().begin(cast)
    }

    fn declare(&mut self, at: At<'_, T>) -> io::Result<()> {
        self.borrow_mut().declare(at)
    }

    fn join(&mut self, at: At<'_, T>, state: &State<T>) -> io::Result<()> {
        self.borrow_mut().join(at, state)
    }

    fn leave(&mut self, at: At<'_, T>) -> io::Result<()> {
        self.borrow_mut().leave(at)
    }

    fn initial(&mut self, at: At<'_, T>, state: &State<T>) -> io::Result<()> {
        self.borrow_mut().initial(at, state)
    }

    fn output(&mut self, at: At<'_, T>, message: &Sent) -> io::Result<()> {
        self.borrow_mut().output(at, message)
    }

    fn before(&mut self, at: At<'_, T>, step: &Step<T>) -> io::Result<()> {
        self.borrow_mut().before(at, step)
    }

    fn after(&mut self, at: At<'_, T>, step: &Step<T>, state: &State<T>) -> io::Result<()> {
        self.borrow_mut().after(at, step, state)
    }

    fn elements(&mut self, at: At<'_, T>, elements: Elements<'_>) -> io::Result<()> {
        self.borrow_mut().elements(at, elements)
    }

    fn end(&mut self, time: f64) -> io::Result<()> {
        self.borrow_mut().end(time)
    }

    fn shows_state_before(&self) -> bool {
        self.borrow().shows_state_before()
    }

    fn tick(&mut self, lane: usize, tick: Tick) {
        self.borrow_mut().tick(lane, tick);
    }

    fn is_full(&self) -> bool {
        self.borrow().is_full()
    }
}
