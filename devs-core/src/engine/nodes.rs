//! What each kind of node does in each walk.

pub(crate) mod atomic;
pub(crate) mod behaviour;
mod boxed;
mod coupled;
mod observed;
mod optional;
mod population;

use alloc::boxed::Box;

use devs_macros::inlined;

use super::ports::{HasPort, Input, Output, PortValue};
use crate::HasPorts;
use crate::bag::RawBag;

/// Gives a wrapper the ports of the model in it.
macro_rules! same_ports {
    ($wrapper:ident) => {
        #[diagnostic::do_not_recommend]
        impl<M: HasPorts> HasPorts for $wrapper<M> {
            type Time = M::Time;
            type Inputs = M::Inputs;
            type Outputs = M::Outputs;
            type Stream = ();
            const WELL_FORMED: bool = M::WELL_FORMED;
        }

        same_ports!($wrapper, Input, Inputs);
        same_ports!($wrapper, Output, Outputs);
    };
    ($wrapper:ident, $side:ident, $ports:ident) => {
        #[inlined]
        impl<M: HasPort<$side, N, B>, N, B: RawBag> HasPort<$side, N, B> for $wrapper<M> {
            fn seal(item: B::Item) -> PortValue<M::$ports> {
                M::seal(item)
            }

            fn bag(ports: &M::$ports) -> &B {
                M::bag(ports)
            }

            fn open(value: PortValue<M::$ports>) -> Option<B::Item> {
                M::open(value)
            }
        }
    };
}

same_ports!(Option);
same_ports!(Box);
