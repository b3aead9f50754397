//! The node of an atomic model.

use core::mem::{self, ManuallyDrop};

use devs_macros::inlined;

use super::behaviour::{Behaviour, Confluent, External, Internal, Kind, Noted};
use super::observed::Seen;
use crate::context::{Faults, Kept, KeptBy};
use crate::engine::ports::{PortValue, RawPorts, is_blank};
use crate::engine::routing::steps::empty_bags;
use crate::engine::tree::node::{Fire, LaneSearch, Node, Outlet, Place};
use crate::engine::walks::build::{Build, Built};
use crate::engine::walks::change::Change;
use crate::engine::walks::notes::Delivery;
use crate::engine::walks::resume::{Reason, Resumed};
use crate::engine::walks::round::{
    Active, General, GeneralRound, LoneRound, Plans, Position, Round,
};
use crate::engine::walks::select::Selection;
use crate::engine::walks::tour::{Outline, Tour};
use crate::engine::walks::watchdog::{INJECTED, Watchdog};
use crate::measure::Meter;
use crate::random::StreamSlot;
use crate::time::RawTime;
use crate::{Context, HasPorts, Observer, Stop, Time};

/// Output bags exist only while they are routed.
pub struct AtomicNode<M: HasPorts, H: Behaviour<M>> {
    /// Empty between rounds.
    inputs: M::Inputs,
    behaviour: H,
    kept: KeptBy<H::Inner>,
}

type ChangeState<N, M, T = <M as HasPorts>::Time> =
    fn(&mut N, &mut M, usize, T, T, &mut Watchdog) -> Option<T>;

#[inlined]
impl<M: HasPorts, H: Behaviour<M>> AtomicNode<M, H> {
    /// Makes a transition, and plans the next event.
    fn step<K: Kind, A: Active<Time = M::Time>>(
        &mut self,
        model: &mut M,
        id: usize,
        round: &mut Round<'_, A>,
    ) {
        let now = round.now;
        let planned = match self.kept.planned() {
            _ if K::FIRES => now,
            Some(planned) => planned,
            None => round.active.planned(id, now),
        };
        if const { A::Observer::PRESENT }
            && let Some(observer) = round.active.observer()
        {
            let seen = Self::seen(model, id, [now, self.kept.last(), planned]);
            seen.before(observer, K::KIND, &self.inputs);
        }
        let watchdog = &mut *round.watchdog;
        let replanned = if const { A::Observer::__EXPLORES } {
            self.kept.set_last(M::Time::from_key(watchdog.notes.last[id]));
            watchdog.notes.begin_call(id, true);
            self.change_state::<Noted<K>>(model, id, now, planned, watchdog)
        } else if const { !A::IS_LONE } {
            self.change_state::<K>(model, id, now, planned, watchdog)
        } else if const { K::FIRES && K::HAS_INPUT } {
            self.change_state_rarely::<K>(model, id, now, planned, watchdog)
        } else if const { A::INLINES && K::HAS_INPUT } && self.inputs.has_spilled() {
            // Apart, so that the next copy knows that each bag holds one message at most. A call
            // would let the tree escape.
            core::hint::cold_path();
            self.change_state::<K>(model, id, now, planned, watchdog)
        } else if const { A::INLINES } {
            self.change_state::<K>(model, id, now, planned, watchdog)
        } else {
            // Through a pointer, or the compiler would inline the wrapper before it saw its size.
            let shared: ChangeState<Self, M> = Self::change_state_shared::<K>;
            shared(self, model, id, now, planned, watchdog)
        };
        if let Some(time) = replanned {
            round.active.plan(id, time, now, K::FIRES);
        }
        if const { A::Observer::PRESENT }
            && let Some(observer) = round.active.observer()
        {
            let planned = replanned.unwrap_or(planned);
            Self::seen(model, id, [now, now, planned]).after(observer, K::KIND);
        }
    }

    /// Calls *δ* and *ta*. Returns the planned instant, unless it stays.
    fn change_state<K: Kind>(
        &mut self,
        model: &mut M,
        id: usize,
        now: M::Time,
        planned: M::Time,
        watchdog: &mut Watchdog,
    ) -> Option<M::Time> {
        let mut scratch = None;
        let cx = self.kept.context(&mut scratch, now, planned);
        let has_replanned = self.behaviour.transition::<K>(model, &mut self.inputs, cx);
        let planned = cx.planned;
        if const { K::IS_NOTED } {
            watchdog.notes.end_call(&cx.reads);
        }
        if cx.faults.any {
            core::hint::cold_path();
            report(mem::take(&mut cx.faults), id, watchdog);
        }
        // Without faults it owns nothing, which the optimizer cannot always see.
        mem::forget(scratch);
        self.kept.set_last(now);
        if K::HAS_INPUT {
            self.inputs.clear();
        }
        has_replanned.then_some(planned)
    }

    /// One copy for all the lanes of a large model that need it. The optimizer inlines it if it is
    /// short or has one caller.
    #[inline]
    fn change_state_shared<K: Kind>(
        &mut self,
        model: &mut M,
        id: usize,
        now: M::Time,
        planned: M::Time,
        watchdog: &mut Watchdog,
    ) -> Option<M::Time> {
        self.change_state::<K>(model, id, now, planned, watchdog)
    }

    #[cold]
    #[inline(never)]
    fn change_state_rarely<K: Kind>(
        &mut self,
        model: &mut M,
        id: usize,
        now: M::Time,
        planned: M::Time,
        watchdog: &mut Watchdog,
    ) -> Option<M::Time> {
        self.change_state::<K>(model, id, now, planned, watchdog)
    }

    fn seen(model: &M, id: usize, [now, last, planned]: [M::Time; 3]) -> Seen<'_, M::Time> {
        Seen { id, state: model.debug_state(), interior: H::interior(model), now, last, planned }
    }

    /// Goes on as before an edit or a checkpoint, and returns the key of its plan.
    #[cold]
    #[inline(never)]
    fn resume(&mut self, model: &mut M, resumed: Resumed, build: &Build) -> u64 {
        match resumed {
            Resumed::Kept(reason, planned) => {
                if let (Reason::Reseed, Some(stream)) = (reason, self.kept.stream_mut()) {
                    *stream = build.stream();
                    H::reseed(model, stream);
                }
                // An edit may have replaced the value, and its meter with it.
                if reason == Reason::Edit
                    && !H::attached_meter(model).is_some_and(Meter::is_on)
                    && let Some(meter) = build.meter()
                {
                    H::attach_meter(model, meter);
                }
                planned
            }
            #[cfg(feature = "serde")]
            Resumed::Restored(record) => {
                let [last, planned] = [record.last, record.planned].map(M::Time::from_key);
                let stream = StreamSlot::seeded(|| record.stream.unwrap_or_else(|| build.stream()));
                self.kept = Kept::new(Context::new(last, last, planned, stream));
                record.probe.inspect(|&times| self.behaviour.set_probe_times(times));
                record.planned
            }
        }
    }

    fn has_input(&self, lane: usize, active: &impl Active) -> bool {
        active.may_have_input(lane) && self.inputs.holds_any()
    }
}

#[inlined]
fn report<T: Time>(faults: Faults<T>, id: usize, watchdog: &mut Watchdog) {
    if faults.stop {
        watchdog.stop(Stop::Model);
    }
    // One call for both: a second one here costs the loop around it registers.
    if faults.retire || faults.reason.is_some() {
        watchdog.retire_or_fail(id, faults.reason);
    } else {
        mem::forget(faults.reason);
    }
    if let Some(advance) = faults.advance {
        watchdog.fail_advance(id, advance.key());
    }
}

#[inlined]
impl<M: HasPorts, H: Behaviour<M>> Fire<M> for AtomicNode<M, H> {
    fn fill_output<P: Place<Model = M, Node = Self>, A: Active<Time = M::Time>>(
        model: &M,
        out: &mut M::Outputs,
        outlet: &mut Outlet<'_, '_, P, A>,
    ) {
        let (place, now) = (outlet.place, outlet.round.now);
        // Any bounds check comes here, and not between the two swaps.
        let (id, last) = (place.position().id, place.node(outlet.root).kept.last());
        out.swap_spare(place.spare(outlet.root));
        let (node, mut scratch) = (place.node(outlet.root), None);
        if const { A::Observer::__EXPLORES } {
            node.kept.set_last(M::Time::from_key(outlet.round.watchdog.notes.last[id]));
            outlet.round.watchdog.notes.begin_call(id, false);
        }
        let cx = node.kept.context(&mut scratch, now, now);
        node.behaviour.output(model, out, cx);
        if const { A::Observer::__EXPLORES } {
            outlet.round.watchdog.notes.end_call(&cx.reads);
        }
        mem::forget(scratch);
        // Handing the buffers straight back lets the optimizer cancel both swaps.
        if !out.has_spilled() {
            out.swap_spare(place.spare(outlet.root));
        }
        if const { A::Observer::PRESENT }
            && let Some(observer) = outlet.round.active.observer()
        {
            // Only a copy is lent out, so that elsewhere the bags can live in registers.
            let shown = ManuallyDrop::new(mem::take(out));
            Self::seen(model, id, [now, last, now]).sent(observer, &*shown, P::show);
            mem::forget(mem::replace(out, ManuallyDrop::into_inner(shown)));
        }
    }

    fn fire<A: Active<Time = M::Time>>(
        &mut self,
        model: &mut M,
        at: Position,
        round: &mut Round<'_, A>,
    ) {
        if const { !M::Inputs::PORTS.is_empty() }
            && round.active.may_hear_itself()
            && self.has_input(at.lane, &round.active)
        {
            self.step::<Confluent, A>(model, at.id, round);
        } else {
            self.step::<Internal, A>(model, at.id, round);
        }
    }
}

#[inlined]
impl<M: HasPorts, H: Behaviour<M>> Node<M> for AtomicNode<M, H> {
    const SIZE: Option<usize> = Some(1);
    const LANES: usize = 1;
    const MAY_GROW: bool = false;

    #[inline]
    fn blank() -> Self {
        let kept = Kept::new(Context::new(
            M::Time::ZERO,
            M::Time::ZERO,
            M::Time::ZERO,
            Default::default(),
        ));
        Self { inputs: Default::default(), behaviour: H::default(), kept }
    }

    #[inline(never)]
    fn build(&mut self, model: &mut M, build: &mut Build) -> Built {
        let is_replaced = match build.resumed() {
            None => false,
            Some(Resumed::Kept(Reason::Edit, _)) if H::needs_init(model) => true,
            Some(resumed) => {
                let planned = M::Time::from_key(self.resume(model, resumed, build));
                return build.add_atomic(planned, Faults::default());
            }
        };
        // A stream that began again would repeat the numbers of the run so far.
        let stream = StreamSlot::seeded(|| match self.kept.stream_mut() {
            Some(stream) if is_replaced => stream.clone(),
            _ => build.stream(),
        });
        let now = M::Time::from_key(build.now);
        let mut cx = Context::new(now, now, now, stream);
        if let Some(meter) = build.meter() {
            H::attach_meter(model, meter);
        }
        self.behaviour.start(model, &mut cx);
        let (planned, faults) = (cx.planned, mem::take(&mut cx.faults));
        self.kept = Kept::new(cx);
        build.add_atomic(planned, faults)
    }

    #[inline]
    fn copy_from(&mut self, original: &Self) {
        self.behaviour = original.behaviour.clone();
        self.kept = original.kept.duplicate();
    }

    fn size(&self) -> usize {
        1
    }

    fn accept<const KEY: u64, A: Active<Time = M::Time>>(
        &mut self,
        _: Option<&M>,
        at: Position,
        value: PortValue<M::Inputs>,
        round: &mut Round<'_, A>,
    ) -> bool {
        if A::IS_LONE && !round.active.may_have_input(at.lane) {
            self.inputs.assume_empty();
        }
        if const { A::Observer::__EXPLORES && !is_blank(M::Inputs::PORTS, KEY) }
            && round.sender != INJECTED
        {
            let delivery = Delivery { bag: (at.id, KEY), sender: round.sender };
            round.watchdog.notes.deliveries.push(delivery);
        }
        match self.inputs.deliver::<KEY>(value, &round.watchdog.max_messages, A::IS_LONE) {
            // Waking again costs less than a branch that cannot be predicted, but for a long bag.
            Some(earlier) if A::IS_LONE || earlier < 4 => round.active.wake(at),
            Some(_) => {}
            None => round.fail_full(Some(at.id), M::Inputs::PORTS, KEY),
        }
        true
    }

    fn output<'r, P: Place<Model = M, Node = Self>, O: Observer<M::Time>>(
        model: &M,
        outlet: &mut Outlet<'_, 'r, P, General<'r, M::Time, O>>,
    ) {
        let mut out = empty_bags();
        Self::fill_output(model, &mut out, outlet);
        outlet.route::<false>(&mut out);
        outlet.round.active.cursor.end_output();
    }

    fn transition<O: Observer<M::Time>>(
        &mut self,
        model: &mut M,
        id: usize,
        round: &mut GeneralRound<'_, M::Time, O>,
    ) {
        if const { M::Inputs::PORTS.is_empty() } || !round.active.cursor.has_input(id) {
            self.step::<Internal, _>(model, id, round);
        } else if round.active.cursor.fires(id) {
            self.step::<Confluent, _>(model, id, round);
        } else {
            self.step::<External, _>(model, id, round);
        }
        round.active.cursor.end_transition();
    }

    fn find_lane<P: Place<Model = M, Node = Self>>(
        search: &mut impl LaneSearch<P::Top, P::Root>,
    ) -> bool {
        search.takes::<P>()
    }

    fn receive<S: Plans<Time = M::Time>, const INLINES: bool>(
        &mut self,
        model: &mut M,
        at: Position,
        round: &mut LoneRound<'_, S, INLINES>,
    ) {
        if self.has_input(at.lane, &round.active) {
            self.step::<External, _>(model, at.id, round);
        }
    }

    fn change(&mut self, _: &mut M, _: usize, _: &mut Change<'_, '_>) {}

    fn select(&self, _: &M, id: usize, selection: &mut Selection<'_>) {
        selection.choose(id);
    }

    #[cfg(feature = "serde")]
    fn readings(&self) -> Option<M::Outputs> {
        self.behaviour.readings()
    }

    #[cfg(feature = "serde")]
    fn set_readings(&mut self, out: M::Outputs) {
        self.behaviour.set_readings(out);
    }

    #[inline]
    fn tour(&self, model: &M, id: usize, tour: &mut Tour<'_>) {
        let (state, interior) = (model.debug_state(), H::interior(model));
        tour.atomic(&Outline::of::<M>(), id, state, interior, self.kept.last().key());
        if let Some(meter) = H::attached_meter(model) {
            tour.visitor.meter(meter);
        }
        if let Some(state) = H::HIDDEN {
            tour.visitor.hidden(state);
        }
        #[cfg(feature = "serde")]
        tour.visitor.kept(self.kept.stream(), self.behaviour.probe_times());
    }
}
