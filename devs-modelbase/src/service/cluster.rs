//! Separate servers behind one buffer.

use alloc::vec::Vec;
use core::fmt::Debug;
use core::marker::PhantomData;

use devs_core::prelude::*;

use crate::{Dispatcher, Job, Server};

/// Any model with the ports of a [`Dispatcher`]: the inputs `job: J` and `free: [()]`, and the
/// output `job: [J]`. It needs no `impl`.
#[interface(inputs(job: J, free: [()]), outputs(job: [J]), time = T)]
pub trait Buffer<J = Job, T: Time = f64> {}

/// Any model with the ports of a [`Server`]: the input `job: J`, and the outputs `done: J` and
/// `free: ()`. It needs no `impl`.
#[interface(inputs(job: J), outputs(done: J, free: ()), time = T)]
pub trait Worker<J = Job, T: Time = f64> {}

coupled! {
    /// A [`Buffer`] and the servers that it feeds. It is a [`System`](crate::System).
    ///
    /// ```text
    ///                   ┌─▶ servers[0] ─┐
    /// ──job──▶ buffer ──┤      ...      ├─┬──done──▶
    ///            ▲      └─▶ servers[n] ─┘ │
    ///            └───────── free ─────────┘
    /// ```
    ///
    /// Unlike those of a [`Station`](crate::Station), each server is a model of its own, which
    /// can have its own speed and its own probe.
    #[derive(Debug, Clone)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    #[non_exhaustive]
    pub struct Cluster<B = Dispatcher, W = Server, J = Job, T = f64>
    where
        B: Buffer<J, T>,
        W: Worker<J, T>,
        J: Clone + Debug,
        T: Time,
    {
        /// Queues the jobs, and sends each to a free server.
        pub buffer: B,
        /// The servers, by the buffer's indices.
        pub servers: Vec<W>,
        #[param]
        types: PhantomData<fn(J, T)>,
    }
    inputs {
        /// A job to serve.
        job: J,
    }
    outputs {
        /// Each job that was served.
        done: J,
    }
    couplings {
        self.job -> buffer.job;
        servers[..].done -> self.done;
        for i in 0..servers.len() {
            buffer.job[i] -> servers[i].job;
            servers[i].free -> buffer.free[i];
        }
    }
}

impl<B: Buffer<J, T>, W: Worker<J, T>, J: Clone + Debug, T: Time> Cluster<B, W, J, T> {
    /// Wires them. `buffer` must be made for this many servers: any beyond its number stay idle,
    /// and a job for one that is missing ends the run with an error.
    pub fn new(buffer: B, servers: Vec<W>) -> Self {
        Self { buffer, servers, types: PhantomData }
    }
}
