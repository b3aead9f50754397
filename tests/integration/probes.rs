//! Probes add outputs that a frame can couple to.

use devs_core::prelude::*;
use devs_core::{Bag, Probe, Probed};

use crate::parts::*;

/// Reports how many messages the relay holds.
#[derive(Default)]
struct Holding(Vec<(f64, usize)>);

impl Probe<Relay> for Holding {
    type BeforeExternal = usize;
    type BeforeInternal = usize;

    fn before_external(
        &self,
        relay: &Relay,
        _: &RelayInputs,
        out: &mut Bag<usize>,
        _: &Context<Relay>,
    ) {
        out.send(relay.held.len());
    }

    fn before_internal(&self, relay: &Relay, out: &mut Bag<usize>, _: &Context<Relay>) {
        out.send(relay.held.len());
    }

    fn record(&mut self, relay: &Relay, now: f64) {
        self.0.push((now, relay.held.len()));
    }
}

coupled! {
    struct Frame {
        source: Script<u32>,
        relay: Probed<Relay, Holding>,
        external: Log<usize>,
        internal: Log<usize>,
        out: Log<u32>,
    }
    couplings {
        source.out -> relay.input;
        relay.before_external -> external.input;
        relay.before_internal -> internal.input;
        relay.out -> out.input;
    }
}

#[test]
fn readings_leave_at_the_instant_of_their_transition() {
    let source = script([(1.0, 1), (2.0, 2), (4.0, 3)]);
    let relay = Probed::new(relay(2.0), Holding::default());
    let frame = Frame { source, relay, external: log(), internal: log(), out: log() };
    let mut sim = Simulator::new(frame).unwrap();
    sim.run().unwrap();
    let frame = sim.model();
    // The transition at 4 is confluent: its external half finds the relay just emptied.
    assert_eq!(frame.external.0, [(1.0, 0), (2.0, 1), (4.0, 0)]);
    assert_eq!(frame.internal.0, [(4.0, 2), (6.0, 1)]);
    assert_eq!(frame.out.0, [(4.0, 1), (4.0, 2), (6.0, 3)]);
    assert_eq!(frame.relay.probe().0, [(0.0, 0), (1.0, 1), (2.0, 2), (4.0, 1), (6.0, 0)]);
    let description = sim.describe();
    let outputs: Vec<_> =
        description.models()[2].outputs().iter().map(|port| port.name()).collect();
    assert_eq!(outputs, ["out", "before_external", "before_internal"]);
}
