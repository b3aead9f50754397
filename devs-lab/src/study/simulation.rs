//! A model and its simulator with the model's type erased, which is all that a tool sees of them.

#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, reason = "a study alone only runs and measures")
)]

use std::any::Any;
use std::ops::ControlFlow;

use devs_core::measure::Reading;
use devs_core::{
    Description, Error, Message, Observer, Port, PortError, Snapshot, Stop, Time, Transition,
};

use super::run::Run;
use super::{BoxError, Metrics};

/// Where a study's simulations come from.
pub(crate) trait Recipe<T>: Sync {
    /// One that is yet to be started.
    fn simulation(&self) -> Box<dyn Simulation<T> + '_>;
}

/// One replication at a time. Methods without a comment are those of
/// [`Simulator`](devs_core::Simulator).
///
/// Each method is compiled for every model after every edit, so it does nothing that its caller
/// could do. Those that need a model panic unless `start` has succeeded.
pub(crate) trait Simulation<T> {
    /// Builds the model for `run`, with no listener. On an error the last model stays.
    fn start(&mut self, run: &Run<T>) -> Result<(), BoxError>;

    /// As `start`, from a checkpoint. This and `save` fail unless the study keeps checkpoints.
    #[cfg(feature = "serde")]
    fn restore(&mut self, run: &Run<T>, reader: &mut dyn std::io::Read) -> Result<(), BoxError>;

    #[cfg(feature = "serde")]
    fn save(&self, writer: &mut dyn std::io::Write) -> Result<(), BoxError>;

    /// Drops the model.
    fn end(&mut self);

    fn now(&self) -> T;

    fn next_time(&self) -> T;

    fn run_until(&mut self, time: T) -> Result<Stop, Error>;

    /// Makes the next round, and shows `on_output` each message that leaves the top model.
    fn step(&mut self, on_output: &mut dyn FnMut(&Message<'_>)) -> Result<Stop, Error>;

    /// Moves the clock to `time`, which is not after the next round, and leaves that round unmade.
    fn set_time(&mut self, time: T) -> Result<(), Error>;

    /// The top model's input ports.
    fn inputs(&self) -> &'static [Port];

    /// Reads a message from its text, and holds it in place of any earlier one.
    fn hold_input(&mut self, port: &str, value: &str) -> Result<(), PortError>;

    /// Shows `visit` the message that is held.
    fn held_input(&self, visit: &mut dyn FnMut(&Message<'_>));

    /// Lets the message that is held join a round at the present time.
    fn inject_held(&mut self) -> Result<(), Error>;

    fn inspect(&self, visit: &mut dyn FnMut(&Snapshot<'_, T>));

    fn read_meters(&self, visit: &mut dyn FnMut(&Reading<'_>));

    fn describe(&self) -> Description;

    /// Calls the study's `measure` function on the model as it is now.
    fn measure(&self, metrics: &mut Metrics);

    fn tap(&self) -> &Option<Tap<T>>;

    /// While this is `None`, the kernel runs its tuned rounds.
    fn tap_mut(&mut self) -> &mut Option<Tap<T>>;
}

impl<T: Time> dyn Simulation<T> + '_ {
    /// Lets `observer` see every round from now on.
    pub(crate) fn listen(&mut self, observer: impl Observer<T> + 'static) {
        *self.tap_mut() = Some(Tap(Box::new(observer)));
    }

    /// The observer that was given to [`listen`](Self::listen).
    pub(crate) fn listener<O: Any>(&self) -> &O {
        let listener = self.tap().as_ref().map(|tap| &*tap.0 as &dyn Any);
        listener.and_then(<dyn Any>::downcast_ref).expect("a tool asks for its own observer")
    }

    pub(crate) fn listener_mut<O: Any>(&mut self) -> &mut O {
        let listener = self.tap_mut().as_mut().map(|tap| &mut *tap.0 as &mut dyn Any);
        listener.and_then(<dyn Any>::downcast_mut).expect("a tool asks for its own observer")
    }
}

/// Any observer, as one type.
pub(crate) struct Tap<T>(Box<dyn Listener<T>>);

/// Declares `Listener`, an [`Observer`] that can be `dyn`, and passes the calls through it.
macro_rules! callbacks {
    ($(fn $name:ident($($argument:ident: $ty:ty),*) $(-> $result:ty)?;)*) => {
        trait Listener<T>: Any {
            $(fn $name(&mut self, $($argument: $ty),*) $(-> $result)?;)*
        }

        impl<T: Time, O: Observer<T> + 'static> Listener<T> for O {
            $(fn $name(&mut self, $($argument: $ty),*) $(-> $result)? {
                Observer::$name(self, $($argument),*)
            })*
        }

        impl<T: Time> Observer<T> for Tap<T> {
            $(fn $name(&mut self, $($argument: $ty),*) $(-> $result)? {
                Listener::$name(&mut *self.0, $($argument),*)
            })*
        }
    };
}

// A listener joins a simulator that is already built, so `start` tells only of those that come later.
callbacks! {
    fn start(model: &Snapshot<'_, T>);
    fn leave(model: &Snapshot<'_, T>);
    fn sent(model: &Snapshot<'_, T>, message: &Message<'_>);
    fn received(model: &Snapshot<'_, T>, message: &Message<'_>);
    fn before(model: &Snapshot<'_, T>, kind: Transition);
    fn after(model: &Snapshot<'_, T>, kind: Transition);
    fn end_round(now: T) -> ControlFlow<()>;
}
