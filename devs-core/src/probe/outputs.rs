//! The ports of a probed model: those of the model, and two more outputs.

use alloc::string::String;
use core::fmt;

use devs_macros::inlined;

use super::{Probe, Probed};
use crate::bag::{RawBag, Spill};
use crate::engine::ports::{
    HasPort, Input, MessageVisitor, Name, Output, PortValue, ProbeName, RawPorts, Sink, key, port,
};
use crate::{Atomic, Bag, Port};

/// The outputs of a [`Probed`] model. In `coupled!` they are all named directly, without `model`.
#[derive(Clone)]
#[non_exhaustive]
pub struct ProbedOutputs<O, E, I> {
    /// The wrapped model's outputs.
    pub model: O,
    /// What [`Probe::before_external`] sent.
    pub before_external: Bag<E>,
    /// What [`Probe::before_internal`] sent.
    pub before_internal: Bag<I>,
}

impl<O: Default, E, I> Default for ProbedOutputs<O, E, I> {
    #[inline(always)]
    fn default() -> Self {
        Self {
            model: O::default(),
            before_external: Bag::default(),
            before_internal: Bag::default(),
        }
    }
}

impl<O: RawPorts, E, I> fmt::Debug for ProbedOutputs<O, E, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::optional::debug_ports(self, "ProbedOutputs", f)
    }
}

pub enum ProbedValue<O, E, I> {
    Model(O),
    External(E),
    Internal(I),
}

const EXTERNAL: u64 = key("before_external");
const INTERNAL: u64 = key("before_internal");

/// Joining two constant slices needs an array of a fixed size.
const MAX_PORTS: usize = 256;

pub(super) const fn is_inhabited<T>() -> bool {
    size_of::<Option<T>>() > 0
}

impl<O: RawPorts, E, I> ProbedOutputs<O, E, I> {
    const INTERNAL_NUMBER: usize = O::PORTS.len() + is_inhabited::<E>() as usize;

    const PADDED_PORTS: &'static [Port; MAX_PORTS] = &{
        assert!(O::PORTS.len() + 2 <= MAX_PORTS, "a probed model may have at most 254 outputs");
        let mut ports = [port::<Bag<E>>("before_external", false, EXTERNAL); MAX_PORTS];
        let mut number = 0;
        while number < O::PORTS.len() {
            ports[number] = O::PORTS[number];
            assert!(
                !matches!(key(ports[number].name), EXTERNAL | INTERNAL),
                "a probed model may have no output named `before_external` or `before_internal`"
            );
            number += 1;
        }
        ports[Self::INTERNAL_NUMBER] = port::<Bag<I>>("before_internal", false, INTERNAL);
        ports
    };
}

struct FromModel<'a, S, E, I>(&'a mut S, core::marker::PhantomData<(E, I)>);

impl<O, E, I, S: Sink<ProbedValue<O, E, I>>> Sink<O> for FromModel<'_, S, E, I> {
    #[inline(always)]
    fn take<const KEY: u64>(&mut self, value: O) {
        self.0.take::<KEY>(ProbedValue::Model(value));
    }
}

macro_rules! on_every_bag {
    ($($method:ident),*) => {$(
        #[inline(always)]
        fn $method(&mut self) {
            self.model.$method();
            self.before_external.$method();
            self.before_internal.$method();
        }
    )*};
}

impl<O: RawPorts, E, I> RawPorts for ProbedOutputs<O, E, I> {
    type PortValue = ProbedValue<O::PortValue, E, I>;
    type Spare = (O::Spare, Spill<E>, Spill<I>);

    const PORTS: &'static [Port] =
        Self::PADDED_PORTS.split_at(Self::INTERNAL_NUMBER + is_inhabited::<I>() as usize).0;

    #[inline(always)]
    fn holds_any(&self) -> bool {
        self.model.holds_any()
            || !self.before_external.is_empty()
            || !self.before_internal.is_empty()
    }

    #[inline(always)]
    fn has_spilled(&mut self) -> bool {
        self.model.has_spilled()
            || self.before_external.has_spilled()
            || self.before_internal.has_spilled()
    }

    on_every_bag!(clear, assume_empty);

    #[inline(always)]
    fn swap_spare(&mut self, spare: &mut Self::Spare) {
        self.model.swap_spare(&mut spare.0);
        self.before_external.swap_spill(&mut spare.1);
        self.before_internal.swap_spill(&mut spare.2);
    }

    #[inline(always)]
    fn deliver<const KEY: u64>(
        &mut self,
        value: Self::PortValue,
        limit: &usize,
        is_lone: bool,
    ) -> Option<usize> {
        match value {
            ProbedValue::Model(value) => self.model.deliver::<KEY>(value, limit, is_lone),
            ProbedValue::External(message) => self.before_external.deliver(message, limit, is_lone),
            ProbedValue::Internal(message) => self.before_internal.deliver(message, limit, is_lone),
        }
    }

    #[inline(always)]
    fn index<const KEY: u64>(value: &Self::PortValue) -> Option<usize> {
        match value {
            ProbedValue::Model(value) => O::index::<KEY>(value),
            _ => None,
        }
    }

    #[inlined]
    fn drain_into<const SINGLE: bool>(&mut self, sink: &mut impl Sink<Self::PortValue>) {
        self.model.drain_into::<SINGLE>(&mut FromModel(sink, core::marker::PhantomData));
        for message in self.before_external.drain() {
            sink.take::<EXTERNAL>(ProbedValue::External(message));
        }
        for message in self.before_internal.drain() {
            sink.take::<INTERNAL>(ProbedValue::Internal(message));
        }
    }

    #[inline(always)]
    fn recast<const TO: u64>(value: Self::PortValue) -> Option<Self::PortValue> {
        let ProbedValue::Model(value) = value else { return None };
        O::recast::<TO>(value).map(ProbedValue::Model)
    }

    #[inline]
    fn forward(value: Self::PortValue, sink: &mut impl Sink<Self::PortValue>) {
        match value {
            ProbedValue::Model(value) => {
                O::forward(value, &mut FromModel(sink, core::marker::PhantomData));
            }
            ProbedValue::External(_) => sink.take::<EXTERNAL>(value),
            ProbedValue::Internal(_) => sink.take::<INTERNAL>(value),
        }
    }

    fn visit(&self, visitor: &mut MessageVisitor<'_>) {
        self.model.visit(visitor);
        self.before_external.iter().for_each(|_| visitor(O::PORTS.len(), None, None));
        self.before_internal.iter().for_each(|_| visitor(Self::INTERNAL_NUMBER, None, None));
    }

    fn parse(&mut self, port: usize, index: Option<usize>, text: &str) -> Result<(), String> {
        if port < O::PORTS.len() {
            self.model.parse(port, index, text)
        } else {
            Err("only the probe sends on it".into())
        }
    }
}

impl<M: Atomic + HasPort<Input, N, B>, P: Probe<M>, N, B: RawBag> HasPort<Input, N, B>
    for Probed<M, P>
{
    #[inline(always)]
    fn seal(item: B::Item) -> PortValue<M::Inputs> {
        M::seal(item)
    }

    fn bag(ports: &M::Inputs) -> &B {
        M::bag(ports)
    }

    #[inline(always)]
    fn open(value: PortValue<M::Inputs>) -> Option<B::Item> {
        M::open(value)
    }
}

impl<M, P, B: RawBag, const KEY: u64> HasPort<Output, Name<KEY>, B> for Probed<M, P>
where
    M: Atomic + HasPort<Output, Name<KEY>, B>,
    P: Probe<M>,
{
    #[inline(always)]
    fn seal(item: B::Item) -> PortValue<Self::Outputs> {
        ProbedValue::Model(M::seal(item))
    }

    fn bag(ports: &Self::Outputs) -> &B {
        M::bag(&ports.model)
    }

    #[inline(always)]
    fn open(value: PortValue<Self::Outputs>) -> Option<B::Item> {
        if let ProbedValue::Model(value) = value { M::open(value) } else { None }
    }
}

macro_rules! added_port {
    ($name:ident, $variant:ident, $key:ident, $field:ident) => {
        impl<M: Atomic, P: Probe<M>> HasPort<Output, ProbeName<$key>, Bag<P::$name>>
            for Probed<M, P>
        {
            #[inline(always)]
            fn seal(item: P::$name) -> PortValue<Self::Outputs> {
                ProbedValue::$variant(item)
            }

            fn bag(ports: &Self::Outputs) -> &Bag<P::$name> {
                &ports.$field
            }

            #[inline(always)]
            fn open(value: PortValue<Self::Outputs>) -> Option<P::$name> {
                if let ProbedValue::$variant(item) = value { Some(item) } else { None }
            }
        }
    };
}

added_port!(BeforeExternal, External, EXTERNAL, before_external);
added_port!(BeforeInternal, Internal, INTERNAL, before_internal);
