//! A system of ordinary differential equations as one atomic.

mod equations;
mod guards;
mod piece;

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::interior::Interior;
use devs_core::prelude::*;

use super::Quantum;
use super::clock::{FOREVER, advance, now};
use crate::error::{Check, ParameterError};
pub use equations::Equations;
use guards::Guards;
use piece::Piece;

const CHECK: Check = Check("an ODE");

/// Integrates `N` [`Equations`] together, by the Dormand–Prince method of order 5.
///
/// Each step is an internal transition. Events are found, and input is taken, on the step's dense
/// output, and the integration starts afresh from there. The method is explicit, so it takes many
/// steps on a stiff system.
#[atomic(
    inputs(
        /// For [`Equations::input`].
        input: E::Input,
    ),
    outputs(
        /// What the equations return from an event, a rest or an input, in the round after it.
        output: E::Output,
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound = "E: crate::saved::Saved, E::Output: crate::saved::Saved")
)]
pub struct Ode<E: Equations<N>, const N: usize, T: Time = f64> {
    equations: E,
    names: Vec<String>,
    tolerance: Quantum,
    max_step: f64,
    rest: Option<f64>,
    piece: Piece<N>,
    guards: Guards,
    /// How far into the piece the next transition is, and the guard that calls for it.
    next: (f64, Option<usize>),
    outbox: Vec<E::Output>,
    steps: u64,
    time: PhantomData<T>,
}

impl<E: Equations<N>, const N: usize, T: Time> Ode<E, N, T> {
    /// `state` has each variable's name, for traces and the report, and its first value. The error
    /// of each step is kept within about `tolerance`.
    ///
    /// # Errors
    ///
    /// If a value is not finite, or a name is empty or given twice.
    pub fn new(
        equations: E,
        state: [(&str, f64); N],
        tolerance: Quantum,
    ) -> Result<Self, ParameterError> {
        const { assert!(N > 0, "an `Ode` has at least one variable") };
        for (position, &(name, value)) in state.iter().enumerate() {
            CHECK.finite("state", value)?;
            if name.is_empty() || state[..position].iter().any(|earlier| earlier.0 == name) {
                return Err(CHECK.refuse("state", name, "give each variable a name of its own"));
            }
        }
        Ok(Self {
            equations,
            names: state.iter().map(|&(name, _)| name.into()).collect(),
            tolerance,
            max_step: FOREVER,
            rest: None,
            piece: Piece::still(0.0, state.map(|(_, value)| value)),
            guards: Guards::new(E::GUARDS),
            next: (0.0, None),
            outbox: Vec::new(),
            steps: 0,
            time: PhantomData,
        })
    }

    /// Bounds the steps, which grow while the state is calm. Guards are tried at eight points of
    /// each, so one that is negative only briefly needs this, as does a short pulse in a derivative.
    ///
    /// # Errors
    ///
    /// Unless it is finite and positive.
    pub fn max_step(self, step: T) -> Result<Self, ParameterError> {
        Ok(Self { max_step: CHECK.positive("step", step)?.to_f64().min(FOREVER), ..self })
    }

    /// Calls [`Equations::rest`] in place of an event that comes within `gap` of its guard's last.
    ///
    /// # Errors
    ///
    /// Unless it is finite and positive.
    pub fn rest_within(self, gap: T) -> Result<Self, ParameterError> {
        Ok(Self { rest: Some(CHECK.positive("gap", gap)?.to_f64()), ..self })
    }

    /// The equations, with their discrete state.
    pub fn equations(&self) -> &E {
        &self.equations
    }

    /// The variables at `now`, the simulator's present time.
    pub fn state(&self, now: T) -> [f64; N] {
        self.piece.after(self.elapsed(now.to_f64()))
    }

    /// How many steps it has begun.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The clock rounds, so it may be a little outside the piece.
    fn elapsed(&self, now: f64) -> f64 {
        (now - self.piece.start).clamp(0.0, self.next.0)
    }

    /// Makes the step from `state`, of a length that is found anew if there is no `hint`.
    fn step(&mut self, time: f64, state: [f64; N], hint: Option<f64>, cx: &mut Context<Self>) {
        let Self { equations, tolerance, max_step, .. } = self;
        let step = Piece::step(equations, time, state, hint, *tolerance, *max_step);
        let planned = step.and_then(|piece| Ok((self.guards.first(equations, &piece)?, piece)));
        self.steps += 1;
        (self.next, self.piece) = planned.unwrap_or_else(|reason| {
            cx.fail(reason);
            ((0.0, None), Piece::still(time, state))
        });
    }

    fn event(&mut self, guard: usize, time: f64, state: &mut [f64; N], cx: &mut Context<Self>) {
        let before = self.equations.guard(guard, time, state);
        let pile = self.guards.pile(guard, time, before, state);
        let is_rest = self.rest.is_some_and(|gap| pile.is_within(gap, time));
        if pile.overflows::<f64>(time, self.rest) {
            cx.fail(format_args!(
                "the events of guard {guard} pile up at this instant; an event must make its \
                 guard positive or turn it round, and what bounces needs `rest_within` and a \
                 `rest` that holds it still"
            ));
        }
        let act = if is_rest { E::rest } else { E::event };
        self.outbox.extend(act(&mut self.equations, guard, time, state));
        self.guards.excuse(guard, before, self.equations.guard(guard, time, state));
    }
}

impl<E: Equations<N>, const N: usize, T: Time> Atomic for Ode<E, N, T> {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.step(now(cx), self.piece.after(0.0), None, cx);
    }

    fn needs_init(&self) -> bool {
        self.steps == 0
    }

    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        match self.next.0 {
            _ if !self.outbox.is_empty() => T::ZERO,
            FOREVER.. => T::INFINITY,
            elapsed => advance((self.piece.start + elapsed - now(cx)).max(0.0), cx),
        }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.output.extend(self.outbox.iter().cloned());
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        if !self.outbox.is_empty() {
            return self.outbox.clear();
        }
        let (elapsed, guard) = self.next;
        let (time, mut state) = (self.piece.start + elapsed, self.piece.after(elapsed));
        if let Some(guard) = guard {
            self.event(guard, time, &mut state, cx);
        }
        self.step(time, state, guard.is_none().then_some(self.piece.next_length), cx);
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let (time, mut state) = (now(cx).max(self.piece.start), self.state(cx.now()));
        for input in input.input.drain() {
            self.outbox.extend(self.equations.input(input, time, &mut state));
        }
        self.step(time, state, None, cx);
        Schedule::Reset
    }

    fn shown_interior(&self) -> Option<&dyn Interior> {
        Some(self)
    }
}

impl<E: Equations<N>, const N: usize, T: Time> Interior for Ode<E, N, T> {
    fn curves(&self, show: &mut dyn FnMut(&str, f64, &[f64])) {
        for (name, polynomial) in self.names.iter().zip(&self.piece.polynomials) {
            show(name, self.piece.start, polynomial);
        }
    }
}

impl<E: Equations<N>, const N: usize, T: Time> Debug for Ode<E, N, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Ode");
        for (name, value) in self.names.iter().zip(self.piece.after(0.0)) {
            fields.field(name, &value);
        }
        fields.field("equations", &self.equations).finish()
    }
}
