//! The part of a study that knows the model's type, and so is compiled in the user's crate.
//!
//! It uses one type of simulator, and drives it with one type of closure, so that the kernel is
//! compiled once for a model.

use std::sync::Arc;

use devs_core::measure::Reading;
use devs_core::{
    Builder, Description, Error, HasPorts, Message, Model, Port, PortError, Ports, Simulator,
    Snapshot, Stop,
};

use super::run::Run;
use super::simulation::{Recipe, Simulation, Tap};
use super::{BoxError, Metrics};

type BuildFn<M> = dyn Fn(&Run<<M as HasPorts>::Time>) -> Result<M, BoxError> + Send + Sync;
type MeasureFn<M> = dyn Fn(&M, <M as HasPorts>::Time, &mut Metrics) + Send + Sync;
type ConfigureFn<M> = dyn Fn(Builder<M>, &Run<<M as HasPorts>::Time>) -> Builder<M> + Send + Sync;
type OnOutput<'a, M> = &'a mut dyn FnMut(<M as HasPorts>::Time, &mut <M as HasPorts>::Outputs);
type Tapped<M> = Simulator<M, Option<Tap<<M as HasPorts>::Time>>>;

/// The functions that the user gave.
pub(crate) struct Functions<M: Model> {
    pub(super) build: Arc<BuildFn<M>>,
    pub(super) measure: Arc<MeasureFn<M>>,
    pub(super) configure: Vec<Arc<ConfigureFn<M>>>,
    /// Only a study that asks for checkpoints compiles these.
    #[cfg(feature = "serde")]
    saving: Option<(SaveFn<M>, RestoreFn<M>)>,
}

#[cfg(feature = "serde")]
type SaveFn<M> = fn(&Tapped<M>, &mut dyn std::io::Write) -> Result<(), BoxError>;
#[cfg(feature = "serde")]
type RestoreFn<M> = fn(Builder<M>, &mut dyn std::io::Read) -> Result<Tapped<M>, BoxError>;

#[cfg(feature = "serde")]
const UNSAVED: &str = "the study keeps no checkpoints";

impl<M: Model> Functions<M> {
    pub(super) fn new(build: Arc<BuildFn<M>>, measure: Arc<MeasureFn<M>>) -> Self {
        Self {
            build,
            measure,
            configure: Vec::new(),
            #[cfg(feature = "serde")]
            saving: None,
        }
    }

    #[cfg(feature = "serde")]
    pub(super) fn allow_saving(&mut self)
    where
        M: devs_core::checkpoint::Saveable,
    {
        self.saving = Some((
            |simulator, writer| Ok(simulator.save(writer)?),
            |builder, reader| Ok(builder.observer(None).restore(reader)?),
        ));
    }

    fn builder(&self, run: &Run<M::Time>) -> Result<Builder<M>, BoxError> {
        let mut builder = Simulator::builder((self.build)(run)?);
        for configure in &self.configure {
            builder = configure(builder, run);
        }
        if let Some(setup) = &run.meters {
            builder = builder.measure(setup.clone());
        }
        if run.has_random_ties {
            builder = builder.random_ties();
        }
        Ok(builder.seed(run.seed()).replication(run.replication()))
    }
}

impl<M: Model> Clone for Functions<M> {
    fn clone(&self) -> Self {
        Self {
            build: self.build.clone(),
            measure: self.measure.clone(),
            configure: self.configure.clone(),
            #[cfg(feature = "serde")]
            saving: self.saving,
        }
    }
}

impl<M: Model> Recipe<M::Time> for Functions<M> {
    fn simulation(&self) -> Box<dyn Simulation<M::Time> + '_> {
        Box::new(Typed::new(self))
    }
}

/// The one implementation of [`Simulation`].
pub(crate) struct Typed<M: Model> {
    functions: Functions<M>,
    simulator: Option<Tapped<M>>,
    held: M::Inputs,
}

const UNSTARTED: &str = "a simulation is started before it is used";

impl<M: Model> Typed<M> {
    pub(crate) fn new(functions: &Functions<M>) -> Self {
        Self { functions: functions.clone(), simulator: None, held: Default::default() }
    }

    pub(crate) fn simulator(&self) -> &Tapped<M> {
        self.simulator.as_ref().expect(UNSTARTED)
    }

    fn simulator_mut(&mut self) -> &mut Tapped<M> {
        self.simulator.as_mut().expect(UNSTARTED)
    }

    fn inject(&mut self, time: M::Time, input: Option<M::Inputs>) -> Result<(), Error> {
        let ignore: OnOutput<'_, M> = &mut |_, _| {};
        let fill = |empty: &mut M::Inputs| {
            if let Some(input) = input {
                *empty = input;
            }
        };
        self.simulator_mut().inject_with(time, fill, ignore)
    }
}

impl<M: Model> Simulation<M::Time> for Typed<M> {
    fn start(&mut self, run: &Run<M::Time>) -> Result<(), BoxError> {
        let builder = self.functions.builder(run)?;
        self.simulator = Some(builder.observer(None).build().map_err(boxed)?);
        Ok(())
    }

    #[cfg(feature = "serde")]
    fn restore(
        &mut self,
        run: &Run<M::Time>,
        reader: &mut dyn std::io::Read,
    ) -> Result<(), BoxError> {
        let (_, restore) = self.functions.saving.ok_or(UNSAVED)?;
        self.simulator = Some(restore(self.functions.builder(run)?, reader)?);
        Ok(())
    }

    #[cfg(feature = "serde")]
    fn save(&self, writer: &mut dyn std::io::Write) -> Result<(), BoxError> {
        let (save, _) = self.functions.saving.ok_or(UNSAVED)?;
        save(self.simulator(), writer)
    }

    fn end(&mut self) {
        self.simulator = None;
    }

    fn now(&self) -> M::Time {
        self.simulator().now()
    }

    fn next_time(&self) -> M::Time {
        self.simulator().next_time()
    }

    fn run_until(&mut self, time: M::Time) -> Result<Stop, Error> {
        let ignore: OnOutput<'_, M> = &mut |_, _| {};
        self.simulator_mut().run_until_with(time, ignore)
    }

    fn step(&mut self, on_output: &mut dyn FnMut(&Message<'_>)) -> Result<Stop, Error> {
        let show: OnOutput<'_, M> = &mut |_, outputs| outputs.for_each(&mut *on_output);
        self.simulator_mut().step_with(show)
    }

    fn set_time(&mut self, time: M::Time) -> Result<(), Error> {
        self.inject(time, None)
    }

    fn inputs(&self) -> &'static [Port] {
        M::Inputs::declared()
    }

    fn hold_input(&mut self, port: &str, value: &str) -> Result<(), PortError> {
        self.held = Default::default();
        self.held.send_text(port, value)
    }

    fn held_input(&self, visit: &mut dyn FnMut(&Message<'_>)) {
        self.held.for_each(visit);
    }

    fn inject_held(&mut self) -> Result<(), Error> {
        let input = std::mem::take(&mut self.held);
        self.inject(self.now(), Some(input))
    }

    fn inspect(&self, visit: &mut dyn FnMut(&Snapshot<'_, M::Time>)) {
        self.simulator().inspect(visit);
    }

    fn read_meters(&self, visit: &mut dyn FnMut(&Reading<'_>)) {
        self.simulator().read_meters(visit);
    }

    fn describe(&self) -> Description {
        self.simulator().describe()
    }

    fn measure(&self, metrics: &mut Metrics) {
        (self.functions.measure)(self.simulator().model(), self.now(), metrics);
    }

    fn tap(&self) -> &Option<Tap<M::Time>> {
        self.simulator().observer()
    }

    fn tap_mut(&mut self) -> &mut Option<Tap<M::Time>> {
        self.simulator_mut().observer_mut()
    }
}

/// Not generic, so the error's table of methods stays in this crate.
#[inline(never)]
fn boxed(error: Error) -> BoxError {
    error.into()
}
