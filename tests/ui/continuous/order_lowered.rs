use devs_core::prelude::*;
use devs_modelbase::continuous::{Integrator, Sum};

coupled! {
    struct Tank { level: Integrator<3>, flow: Sum<2> }
    couplings {
        level.value -> flow.term[0] with |level| level.raise();
    }
}

fn main() {}
