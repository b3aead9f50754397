//! Probes made from functions, and from other probes.

use core::convert::Infallible;
use core::fmt;

use devs_core::{Atomic, Bag, Context, Probe};

use crate::function::{Code, Function};

type External<M, X, E> =
    Function<fn(&M, &X, &mut Bag<E>), dyn Fn(&M, &X, &mut Bag<E>) + Send + Sync>;
type Internal<M, I> = Function<fn(&M, &mut Bag<I>), dyn Fn(&M, &mut Bag<I>) + Send + Sync>;

/// A probe that computes messages just before a model's transitions. They leave on the outputs
/// `before_external`, of type `E`, and `before_internal`, of type `I`.
///
/// For one that needs the time, implement [`Probe`].
///
/// ```
/// use devs_modelbase::{Instrument, Job, Probed, Processor, Variable};
///
/// let losses = Instrument::<Processor>::new().before_external(|processor, input, lost| {
///     let taken = usize::from(processor.current().is_none());
///     lost.extend(input.job.iter().skip(taken).copied());
/// });
/// let processor: Probed<Processor, Instrument<Processor, Job>> =
///     Probed::new(Processor::new(Variable::constant(15.0)?), losses);
/// # Ok::<(), devs_modelbase::ParameterError>(())
/// ```
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "M: 'static, E: 'static, I: 'static"))]
pub struct Instrument<M: Atomic, E = Infallible, I = Infallible> {
    external: External<M, M::Inputs, E>,
    internal: Internal<M, I>,
}

impl<M: Atomic> Instrument<M> {
    /// An instrument that sends nothing yet.
    #[must_use]
    pub fn new() -> Self {
        Self {
            external: Function::Plain(Code::plain(|_, _, _| {})),
            internal: Function::Plain(Code::plain(|_, _| {})),
        }
    }
}

impl<M: Atomic, I> Instrument<M, Infallible, I> {
    /// Calls `read` with the state and the input just before each external transition, as
    /// [`Probe::before_external`] describes.
    #[must_use]
    #[track_caller]
    pub fn before_external<E>(self, read: fn(&M, &M::Inputs, &mut Bag<E>)) -> Instrument<M, E, I> {
        Instrument { external: Function::Plain(Code::plain(read)), internal: self.internal }
    }

    /// As [`before_external`](Self::before_external), with a closure that may capture.
    #[must_use]
    #[track_caller]
    pub fn before_external_fn<E>(
        self,
        read: impl Fn(&M, &M::Inputs, &mut Bag<E>) + Send + Sync + 'static,
    ) -> Instrument<M, E, I> {
        Instrument {
            external: Function::Closure(Code::shared(read, |read| read as _)),
            internal: self.internal,
        }
    }
}

impl<M: Atomic, E> Instrument<M, E> {
    /// Calls `read` with the state just before each internal or confluent transition.
    #[must_use]
    #[track_caller]
    pub fn before_internal<I>(self, read: fn(&M, &mut Bag<I>)) -> Instrument<M, E, I> {
        Instrument { external: self.external, internal: Function::Plain(Code::plain(read)) }
    }

    /// As [`before_internal`](Self::before_internal), with a closure that may capture.
    #[must_use]
    #[track_caller]
    pub fn before_internal_fn<I>(
        self,
        read: impl Fn(&M, &mut Bag<I>) + Send + Sync + 'static,
    ) -> Instrument<M, E, I> {
        Instrument {
            external: self.external,
            internal: Function::Closure(Code::shared(read, |read| read as _)),
        }
    }
}

impl<M: Atomic, E: Clone, I> Probe<M> for Instrument<M, E, I> {
    type BeforeExternal = E;
    type BeforeInternal = I;

    #[inline]
    fn before_external(&self, model: &M, input: &M::Inputs, out: &mut Bag<E>, _: &Context<M>) {
        match &self.external {
            Function::Plain(read) => read(model, input, out),
            Function::Closure(read) => read(model, input, out),
        }
    }

    #[inline]
    fn before_internal(&self, model: &M, out: &mut Bag<I>, _: &Context<M>) {
        match &self.internal {
            Function::Plain(read) => read(model, out),
            Function::Closure(read) => read(model, out),
        }
    }
}

impl<M: Atomic> Default for Instrument<M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M: Atomic, E, I> Clone for Instrument<M, E, I> {
    fn clone(&self) -> Self {
        Self { external: self.external.clone(), internal: self.internal.clone() }
    }
}

impl<M: Atomic, E, I> fmt::Debug for Instrument<M, E, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Instrument").finish_non_exhaustive()
    }
}

/// Two probes on one model; nest it for more. Only the first may send messages.
///
/// ```
/// use devs_modelbase::{Both, Probed, QueueLength, Station, Utilization, Variable};
///
/// let station: Probed<Station, Both<Utilization, QueueLength>> = Probed::new(
///     Station::new(3, Variable::exponential(2.0)?)?,
///     Both(Utilization::new(0.0)?, QueueLength::new(0.0)?),
/// );
/// let Both(utilization, queue_length) = station.probe();
/// # Ok::<(), devs_modelbase::ParameterError>(())
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Both<A, B>(pub A, pub B);

impl<M, A, B> Probe<M> for Both<A, B>
where
    M: Atomic,
    A: Probe<M>,
    B: Probe<M, BeforeExternal = Infallible, BeforeInternal = Infallible>,
{
    type BeforeExternal = A::BeforeExternal;
    type BeforeInternal = A::BeforeInternal;

    #[inline(always)]
    fn before_external(
        &self,
        model: &M,
        input: &M::Inputs,
        out: &mut Bag<A::BeforeExternal>,
        cx: &Context<M>,
    ) {
        self.0.before_external(model, input, out, cx);
    }

    #[inline(always)]
    fn before_internal(&self, model: &M, out: &mut Bag<A::BeforeInternal>, cx: &Context<M>) {
        self.0.before_internal(model, out, cx);
    }

    #[inline(always)]
    fn record(&mut self, model: &M, now: M::Time) {
        self.0.record(model, now);
        self.1.record(model, now);
    }
}
