//! How the engine runs a probed model.

use core::mem;

use devs_macros::inlined;

use super::outputs::is_inhabited;
use super::{Probe, Probed};
use crate::bag::RawBag;
use crate::engine::nodes::behaviour::{Behaviour, Confluent, External, Internal, Kind, Plain};
use crate::engine::walks::tour::Hidden;
use crate::interior::Interior;
use crate::measure::Meter;
use crate::{Atomic, Bag, Context, HasPorts, Schedule, Stream};

/// `E` is the message of `before_external`. The wrapper fires on its own to send those.
#[derive(Clone)]
pub struct Probing<T, E> {
    /// The wrapped model's own times; the simulator has the wrapper's. They differ, and are kept,
    /// only if there is such a message.
    last: T,
    planned: T,
    unsent: Bag<E>,
    /// Holds a reading until it is known to count.
    reading: Bag<E>,
}

impl<T: Default, E> Default for Probing<T, E> {
    fn default() -> Self {
        Self {
            last: T::default(),
            planned: T::default(),
            unsent: Bag::default(),
            reading: Bag::default(),
        }
    }
}

impl<T: PartialEq, E> Probing<T, E> {
    /// Whether the wrapper fires because the model does.
    #[inline(always)]
    fn model_is_due(&self, now: T) -> bool {
        !is_inhabited::<E>() || self.unsent.is_empty() || self.planned == now
    }

    #[inline(always)]
    fn read<M: Atomic>(
        &mut self,
        probed: &Probed<M, impl Probe<M, BeforeExternal = E>>,
        input: &M::Inputs,
        cx: &Context<M>,
    ) {
        if const { is_inhabited::<E>() } {
            self.reading.clear();
        }
        probed.probe.before_external(&probed.model, input, &mut self.reading, cx);
    }

    /// Makes the wrapped model's transition.
    #[inlined]
    fn pass_on<K: Kind, M: Atomic>(
        &mut self,
        probed: &mut Probed<M, impl Probe<M, BeforeExternal = E>>,
        input: &mut M::Inputs,
        cx: &mut Context<M>,
    ) -> bool {
        if const { K::FIRES && K::HAS_INPUT } {
            self.confluent(probed, input, cx);
            return true;
        }
        if K::HAS_INPUT {
            self.read(probed, input, cx);
        }
        Plain.transition::<K>(&mut probed.model, input, cx)
    }

    #[inline(always)]
    fn confluent<M: Atomic>(
        &mut self,
        probed: &mut Probed<M, impl Probe<M, BeforeExternal = E>>,
        input: &mut M::Inputs,
        cx: &mut Context<M>,
    ) {
        self.read(probed, input, cx);
        cx.pause_halfway = true;
        let mut schedule = probed.model.confluent(input, cx);
        if !mem::take(&mut cx.pause_halfway) {
            self.read(probed, input, cx);
            schedule = probed.model.external(input, cx);
        }
        if schedule == Schedule::Reset {
            cx.replan(&probed.model);
        }
    }
}

impl<M: Atomic, P: Probe<M>> Behaviour<Probed<M, P>> for Probing<M::Time, P::BeforeExternal> {
    type Inner = M;

    const HIDDEN: Option<Hidden> = Some(Hidden::Probe);

    fn attach_meter(probed: &mut Probed<M, P>, meter: Meter) {
        probed.model.attach_meter(meter);
    }

    fn attached_meter(probed: &Probed<M, P>) -> Option<&Meter> {
        probed.model.attached_meter()
    }

    fn interior(probed: &Probed<M, P>) -> Option<&dyn Interior> {
        probed.model.shown_interior()
    }

    fn needs_init(probed: &Probed<M, P>) -> bool {
        probed.model.needs_init()
    }

    fn reseed(probed: &mut Probed<M, P>, stream: &mut Stream) {
        probed.model.reseed(stream);
    }

    #[cfg(feature = "serde")]
    fn probe_times(&self) -> Option<crate::engine::walks::tour::ProbeTimes> {
        use crate::time::RawTime;
        Some(([self.last, self.planned].map(RawTime::key), !self.unsent.is_empty()))
    }

    #[cfg(feature = "serde")]
    fn set_probe_times(&mut self, times: [u64; 2]) {
        [self.last, self.planned] = times.map(crate::time::RawTime::from_key);
    }

    #[cfg(feature = "serde")]
    fn readings(&self) -> Option<<Probed<M, P> as HasPorts>::Outputs> {
        let mut out = <Probed<M, P> as HasPorts>::Outputs::default();
        out.before_external.clone_from(&self.unsent);
        (!self.unsent.is_empty()).then_some(out)
    }

    #[cfg(feature = "serde")]
    fn set_readings(&mut self, out: <Probed<M, P> as HasPorts>::Outputs) {
        self.unsent = out.before_external;
    }

    fn start(&mut self, probed: &mut Probed<M, P>, cx: &mut Context<M>) {
        Plain.start(&mut probed.model, cx);
        (self.last, self.planned) = (cx.now, cx.planned);
        probed.probe.record(&probed.model, cx.now);
    }

    #[inline(always)]
    fn output(
        &self,
        probed: &Probed<M, P>,
        out: &mut <Probed<M, P> as HasPorts>::Outputs,
        cx: &mut Context<M>,
    ) {
        if const { is_inhabited::<P::BeforeExternal>() } {
            out.before_external.extend(self.unsent.iter().cloned());
        }
        if self.model_is_due(cx.now) {
            let own_last = cx.last;
            if const { is_inhabited::<P::BeforeExternal>() } {
                cx.last = self.last;
            }
            probed.probe.before_internal(&probed.model, &mut out.before_internal, cx);
            probed.model.output(&mut out.model, cx);
            cx.last = own_last;
        }
    }

    #[inlined]
    fn transition<K: Kind>(
        &mut self,
        probed: &mut Probed<M, P>,
        input: &mut M::Inputs,
        cx: &mut Context<M>,
    ) -> bool {
        if const { !is_inhabited::<P::BeforeExternal>() } {
            let replanned = self.pass_on::<K, M>(probed, input, cx);
            probed.probe.record(&probed.model, cx.now);
            return replanned;
        }
        let model_fires = K::FIRES && self.model_is_due(cx.now);
        if K::FIRES {
            self.unsent.clear();
        }
        (cx.last, cx.planned) = (self.last, self.planned);
        let replanned = match (model_fires, K::HAS_INPUT) {
            (false, false) => return true,
            (true, false) => self.pass_on::<Internal, M>(probed, input, cx),
            (true, true) => self.pass_on::<Confluent, M>(probed, input, cx),
            (false, true) => self.pass_on::<External, M>(probed, input, cx) || K::FIRES,
        };
        (self.last, self.planned) = (cx.now, cx.planned);
        probed.probe.record(&probed.model, cx.now);
        self.unsent.extend(self.reading.drain());
        if !self.unsent.is_empty() {
            cx.planned = cx.now;
        }
        replanned || !self.unsent.is_empty()
    }
}
