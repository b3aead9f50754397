//! A model describes itself.

use devs_core::prelude::*;
use devs_core::{CouplingKind, Translation};

use crate::parts::*;

coupled! {
    struct Lanes {
        switch: Switch,
        relays: [Relay; 2],
        absent: Option<Relay>,
    }
    inputs { job: (usize, u32) }
    outputs { done: u32 }
    couplings {
        relays[..].out -> self.done with |n| n + 1;
        self.job -> switch.input;
        for i in 0..2 {
            switch.out[5 * i] -> relays[i].input;
        }
        switch.out[1] -> absent.input;
    }
    select [relays]
}

coupled! {
    struct Plant { lanes: Box<Lanes>, log: Log<u32> }
    couplings { lanes.done -> log.input; }
}

fn description() -> devs_core::Description {
    let lanes = Lanes { switch: Switch::default(), relays: [relay(1.0), relay(1.0)], absent: None };
    Simulator::new(Plant { lanes: Box::new(lanes), log: log() }).unwrap().describe()
}

#[test]
fn as_text() {
    let expected = "\
Plant (coupled)
  IC  lanes.done -> log.input
  lanes: Lanes (coupled, Classic)
    in  job: (usize, u32)
    out done: u32
    EIC self.job -> switch.input
    IC  switch.out[0] -> relays[0].input
    IC  switch.out[5] -> relays[1].input
    EOC relays[0].out -> self.done (translated)
    EOC relays[1].out -> self.done (translated)
    switch: Switch (atomic)
      in  input: (usize, u32)
      out out: [u32]
    relays[0]: Relay (atomic)
      in  input: u32
      out out: u32
    relays[1]: Relay (atomic)
      in  input: u32
      out out: u32
  log: Log<u32> (atomic)
    in  input: u32
";
    assert_eq!(description().to_string(), expected);
}

#[test]
fn as_data() {
    let description = description();
    let models = description.models();
    let (lanes, relay) = (&models[1], &models[4]);
    assert_eq!((lanes.children(), lanes.number(), models[0].field()), (&[2, 3, 4][..], None, None));
    assert_eq!(
        (relay.path(), relay.field(), relay.index()),
        ("lanes.relays[1]", Some("relays"), Some(1))
    );
    assert_eq!((relay.parent(), relay.number()), (Some(1), Some(2)));
    let coupling = &lanes.couplings()[1];
    assert_eq!(
        (coupling.kind(), coupling.translation()),
        (CouplingKind::ExternalOutput, Some(Translation::With))
    );
    assert_eq!(
        (coupling.source().model(), coupling.target().model(), coupling.target().port()),
        (4, 1, "done")
    );
}
