//! Turns an observer's calls into those of a sink, within a filter.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::fmt::{self, Debug, Write};
use std::io;
use std::ops::ControlFlow;

use devs_core::{
    Description, Message, Model, ModelInfo, Observer, Simulator, Snapshot, Time, Transition,
};

use super::curve::names;
use super::interior::{Elements, Remembered};
use super::sink::{Actor, At, Cast, Sent, Sink, State, Step, Tick};
use super::{Filter, TraceError};
#[cfg(feature = "cli")]
use crate::study::simulation::Simulation;

/// The observer of a simulator whose run is being recorded. There is nothing to call on it.
pub struct Recorder<'a, T>(Option<Tape<'a, T>>);

/// How the writing went, and within that how the run went.
pub(crate) type Outcome<R> = io::Result<Result<R, devs_core::Error>>;

type Visit<'a, T> = &'a mut dyn FnMut(&Snapshot<'_, T>);

impl<T> Recorder<'_, T> {
    /// One that waits for its tape.
    pub(crate) const EMPTY: Self = Self(None);
}

/// An open sink, and the filter's choice of what it is told.
pub(crate) struct Tape<'a, T> {
    sink: Box<dyn Sink<T> + 'a>,
    /// The first failed write, after which nothing more is written.
    status: io::Result<()>,
    filter: Filter,
    top: String,
    has_population: bool,
    /// The cast that the simulator has not yet shown, with their lanes.
    awaited: VecDeque<(usize, Actor)>,
    /// By the atomic's number. One that is not in the cast gets its lane within the window.
    actors: HashMap<usize, (Option<usize>, Actor)>,
    next_lane: usize,
    next_id: usize,
    from: T,
    to: T,
    /// Until the window opens, each actor's latest state, by number.
    opening: Option<BTreeMap<usize, State<T>>>,
    /// Likewise the elements of those that have an interior.
    interiors: BTreeMap<usize, Remembered>,
    step: Step<T>,
}

impl<'a, T: Time> Tape<'a, T> {
    /// `open` comes last, so that a mistake costs no existing file.
    pub(crate) fn new(
        description: &Description,
        filter: &Filter,
        open: impl FnOnce() -> Result<Box<dyn Sink<T> + 'a>, TraceError>,
    ) -> Result<Self, TraceError> {
        let actors = filter.select(description)?;
        let (models, sink) = (description.models(), open()?);
        let (top, has_population) = (models[0].path(), models.iter().any(ModelInfo::is_population));
        Ok(Self {
            status: Ok(()),
            sink,
            filter: filter.clone(),
            top: top.to_owned(),
            has_population,
            actors: HashMap::with_capacity(actors.len()),
            next_lane: actors.len(),
            next_id: models.len(),
            awaited: actors.into_iter().enumerate().collect(),
            opening: Some(BTreeMap::new()),
            interiors: BTreeMap::new(),
            from: T::from_f64(filter.from).unwrap_or(T::INFINITY),
            to: T::from_f64(filter.to).unwrap_or(T::INFINITY),
            step: Step {
                kind: Transition::Internal,
                elapsed: T::ZERO,
                before: None,
                inputs: Vec::new(),
            },
        })
    }

    pub(crate) fn drive<M: Model<Time = T>, R>(
        mut self,
        mut simulator: Simulator<M, Recorder<'a, T>>,
        run: impl FnOnce(&mut Simulator<M, Recorder<'a, T>>) -> Result<R, devs_core::Error>,
    ) -> Outcome<R> {
        self.begin(&|visit| simulator.inspect(visit));
        simulator.inspect(|model| self.meet(model));
        simulator.observer_mut().0 = Some(self);
        let result = run(&mut simulator);
        if let Some(mut tape) = simulator.observer_mut().0.take() {
            simulator.inspect(|model| tape.look_inside(model, T::INFINITY, false));
            tape.finish(simulator.now())?;
        }
        Ok(result)
    }
}

#[cfg(feature = "cli")]
impl<T: Time> Tape<'static, T> {
    /// Runs to `until` or the end of the window, and spends nothing on the time before the window.
    pub(crate) fn run_until(mut self, simulation: &mut dyn Simulation<T>, until: T) -> Outcome<()> {
        self.begin(&|visit| simulation.inspect(visit));
        let until = if self.to < until { self.to } else { until };
        // A margin that neither type of time rounds away.
        let eve = T::from_f64(self.from.to_f64() * (1.0 - 1e-12) - 2e-9);
        let before = eve.map(|eve| simulation.run_until(if eve < until { eve } else { until }));
        simulation.inspect(&mut |model| self.meet(model));
        simulation.listen(Recorder(Some(self)));
        let result = match before {
            Some(ended @ (Err(_) | Ok(devs_core::Stop::Model))) => ended,
            _ => simulation.run_until(until),
        };
        if let Some(mut tape) = simulation.listener_mut::<Recorder<'static, T>>().0.take() {
            simulation.inspect(&mut |model| tape.look_inside(model, T::INFINITY, false));
            tape.finish(simulation.now())?;
        }
        Ok(result.map(drop))
    }
}

impl<T: Time> Tape<'_, T> {
    /// Tells the sink of the cast. Their curves are in no description, so it needs a look at each.
    fn begin(&mut self, inspect: &dyn Fn(Visit<'_, T>)) {
        let mut actors: Vec<_> = self.awaited.drain(..).map(|(_, actor)| actor).collect();
        let mut unseen = actors.iter_mut().peekable();
        inspect(&mut |model| {
            if let Some(actor) = unseen.next_if(|actor| actor.path == model.path()) {
                actor.curves = names(model);
            }
        });
        let (top, has_population) = (&*self.top, self.has_population);
        self.status = self.sink.begin(Cast { top, actors: &actors, has_population });
        self.awaited = actors.into_iter().enumerate().collect();
    }

    /// Takes on an atomic, if the filter keeps it. The cast comes in its order, and before any event.
    fn meet(&mut self, model: &Snapshot<'_, T>) {
        if model.now() > self.to {
            return;
        }
        let actor = match self.awaited.pop_front_if(|(_, actor)| actor.path == model.path()) {
            Some((lane, actor)) => (Some(lane), actor),
            None if self.filter.keeps(&self.top, model.path()) => {
                self.next_id += 1;
                (None, Actor::late(self.next_id - 1, model))
            }
            None => return,
        };
        self.actors.insert(model.number(), actor);
        self.remember(model);
    }

    /// The model's lane, if its event is within the window.
    fn lane(&mut self, model: &Snapshot<'_, T>) -> Option<usize> {
        if model.now() < self.from
            || model.now() > self.to
            || !self.actors.contains_key(&model.number())
        {
            return None;
        }
        self.open();
        self.actors[&model.number()].0
    }

    /// The model's lane, if its event is to be written.
    fn admit(&mut self, model: &Snapshot<'_, T>, tick: Option<Tick>) -> Option<usize> {
        let lane = self.lane(model)?;
        tick.into_iter().for_each(|tick| self.sink.tick(lane, tick));
        (self.status.is_ok() && !self.sink.is_full()).then_some(lane)
    }

    fn remember(&mut self, model: &Snapshot<'_, T>) {
        let number = model.number();
        if let Some(states) = self.opening.as_mut().filter(|_| self.actors.contains_key(&number)) {
            states.insert(number, state_of(model));
            if let Some(interior) = model.interior() {
                let known = self.interiors.entry(number).and_modify(|known| known.follow(interior));
                known.or_insert_with(|| Remembered::new(interior));
            }
        }
    }

    fn open(&mut self) {
        for (number, state) in self.opening.take().into_iter().flatten() {
            let interior = self.interiors.remove(&number);
            self.introduce(number, self.from, |sink, at| {
                sink.initial(at, &state)?;
                interior.map_or(Ok(()), |interior| sink.elements(at, Elements::all(&interior)))
            });
        }
    }

    /// Lets `tell` write an actor's first state, once it has a lane.
    fn introduce(
        &mut self,
        number: usize,
        time: T,
        tell: impl FnOnce(&mut dyn Sink<T>, At<'_, T>) -> io::Result<()>,
    ) {
        let (Some((lane, actor)), Ok(())) = (self.actors.get_mut(&number), &self.status) else {
            return;
        };
        let is_late = lane.is_none();
        let at = At { lane: *lane.get_or_insert(self.next_lane), actor, time };
        self.next_lane += usize::from(is_late);
        let declared = if is_late { self.sink.declare(at) } else { Ok(()) };
        self.status = declared.and_then(|()| tell(&mut *self.sink, at));
    }

    fn join(&mut self, model: &Snapshot<'_, T>) {
        if self.from <= model.now() {
            self.open();
        }
        self.meet(model);
        if self.opening.is_none() {
            self.introduce(model.number(), model.now(), |sink, at| {
                sink.join(at, &state_of(model))?;
                model
                    .interior()
                    .map_or(Ok(()), |interior| sink.elements(at, Elements::all(interior)))
            });
        }
    }

    fn leave(&mut self, model: &Snapshot<'_, T>) {
        self.look_inside(model, T::INFINITY, false);
        if let (Some(lane), Ok(())) = (self.lane(model), &self.status) {
            self.status = self.sink.leave(Self::at(&self.actors, lane, model));
        }
        let number = model.number();
        self.actors.remove(&number);
        self.interiors.remove(&number);
        self.opening.as_mut().and_then(|states| states.remove(&number));
    }

    /// Shows the sink the model's interior, if it has one. The first call with a `time` past the
    /// window finds it as the window left it.
    fn look_inside(&mut self, model: &Snapshot<'_, T>, time: T, is_after_transition: bool) {
        if let (Some(interior), Ok(()), None) = (model.interior(), &self.status, &self.opening)
            && let Some(&(Some(lane), ref actor)) = self.actors.get(&model.number())
        {
            let time = if time <= self.to { time } else { T::INFINITY };
            let news = match is_after_transition && time.is_finite() {
                true => Elements::changed(interior),
                false => Elements::none(interior),
            };
            self.status = self.sink.elements(At { lane, actor, time }, news);
        }
    }

    fn at<'s>(
        actors: &'s HashMap<usize, (Option<usize>, Actor)>,
        lane: usize,
        model: &Snapshot<'_, T>,
    ) -> At<'s, T> {
        At { lane, actor: &actors[&model.number()].1, time: model.now() }
    }

    fn finish(mut self, now: T) -> io::Result<()> {
        if now >= self.from {
            self.open();
        }
        self.status?;
        self.sink.end(now.to_f64().min(self.to.to_f64()))
    }
}

pub(super) fn text_of(value: Option<&dyn Debug>) -> Option<String> {
    value.map(|value| {
        let mut text = String::new();
        // A `Debug` that gives up halfway still leaves its first half.
        let _ = write!(text, "{value:?}");
        text
    })
}

fn state_of<T: Time>(model: &Snapshot<'_, T>) -> State<T> {
    State { text: text_of(model.state()), next: model.next_time() }
}

fn sent_of(message: &Message<'_>) -> Sent {
    Sent { port: message.port(), index: message.index(), value: text_of(message.value()) }
}

impl<T: Time> Observer<T> for Recorder<'_, T> {
    fn start(&mut self, model: &Snapshot<'_, T>) {
        self.0.iter_mut().for_each(|tape| tape.join(model));
    }

    fn leave(&mut self, model: &Snapshot<'_, T>) {
        self.0.iter_mut().for_each(|tape| tape.leave(model));
    }

    fn sent(&mut self, model: &Snapshot<'_, T>, message: &Message<'_>) {
        if let Some(tape) = &mut self.0
            && let Some(lane) = tape.admit(model, Some(Tick::Sent(message.port())))
        {
            tape.status = tape.sink.output(Tape::at(&tape.actors, lane, model), &sent_of(message));
        }
    }

    fn received(&mut self, model: &Snapshot<'_, T>, message: &Message<'_>) {
        if let Some(tape) = &mut self.0
            && tape.admit(model, Some(Tick::Received(message.port()))).is_some()
        {
            tape.step.inputs.push(sent_of(message));
        }
    }

    fn before(&mut self, model: &Snapshot<'_, T>, kind: Transition) {
        if let Some(tape) = &mut self.0
            && let Some(lane) = tape.admit(model, None)
        {
            (tape.step.kind, tape.step.elapsed) = (kind, model.elapsed());
            if tape.sink.shows_state_before() {
                tape.step.before = text_of(model.state());
                tape.status = tape.sink.before(Tape::at(&tape.actors, lane, model), &tape.step);
            }
        }
        self.0.iter_mut().for_each(|tape| tape.look_inside(model, model.now(), false));
    }

    fn after(&mut self, model: &Snapshot<'_, T>, _: Transition) {
        let Some(tape) = &mut self.0 else { return };
        if model.now() < tape.from {
            tape.remember(model);
        } else if let Some(lane) =
            tape.admit(model, Some(Tick::Planned(model.next_time().is_finite())))
        {
            let at = Tape::at(&tape.actors, lane, model);
            tape.status = tape.sink.after(at, &tape.step, &state_of(model));
        }
        tape.look_inside(model, model.now(), true);
        tape.step.inputs.clear();
    }

    fn end_round(&mut self, _: T) -> ControlFlow<()> {
        match &self.0 {
            Some(Tape { status: Err(_), .. }) => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    }
}

impl<T> Debug for Recorder<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recorder").finish_non_exhaustive()
    }
}
