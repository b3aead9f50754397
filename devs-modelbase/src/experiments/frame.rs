//! An experimental frame for any model that takes jobs in and sends them out.

use core::fmt::Debug;

use devs_core::prelude::*;
use rand_distr::Distribution;

use crate::{Acceptor, Generator, Job, Summary, Transducer, Variable};

/// Any model, atomic or coupled, with an input `job` and an output `done`. It needs no `impl`.
#[interface(inputs(job: J), outputs(done: J), time = T)]
pub trait System<J = Job, T: Time = f64> {}

coupled! {
    /// A generator and a transducer around any [`System`]. [`Watched`] adds an acceptor.
    ///
    /// ```text
    /// generator ──job──┬──▶ model ──done──┐
    ///     ▲            ▼ arrived          │
    ///     └─stop── transducer ◀──solved───┘
    /// ```
    ///
    /// If the model has an output `overflow`, declared with the same type as its `done`, the jobs
    /// on it count as [lost](Summary::lost). Any other job that it drops stays in
    /// [`Summary::in_system`].
    ///
    /// Under Classic DEVS the model fires first and the generator last, so a job that arrives
    /// just as another is finished finds its place free.
    #[derive(Debug, Clone)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    #[non_exhaustive]
    pub struct Frame<M, J = Job, T = f64, D = Variable>
    where
        M: System<J, T>,
        J: Clone + Debug + From<Job<T>> + AsRef<Job<T>>,
        T: Time,
        D: Distribution<f64>,
    {
        /// The model under study.
        pub model: M,
        /// Sees every job that is generated, done or turned away.
        pub transducer: Transducer<J, T>,
        /// Feeds the model, until the transducer reports.
        pub generator: Generator<J, T, D>,
    }
    inputs {
        /// Starts the generator.
        start: (),
        /// Stops the generator.
        stop: (),
    }
    outputs {
        /// The transducer's report.
        report: Summary,
    }
    couplings {
        self.start -> generator.start;
        self.stop -> generator.stop;
        generator.job -> model.job, transducer.arrived;
        model.done -> transducer.solved;
        model.overflow like done -> transducer.lost;
        transducer.report -> self.report;
        transducer.report -> generator.stop with |_| ();
    }
}

impl<M, J, T, D> Frame<M, J, T, D>
where
    M: System<J, T>,
    J: Clone + Debug + From<Job<T>> + AsRef<Job<T>>,
    T: Time,
    D: Distribution<f64>,
{
    /// Wires the three.
    pub fn new(generator: Generator<J, T, D>, model: M, transducer: Transducer<J, T>) -> Self {
        Self { model, transducer, generator }
    }
}

coupled! {
    /// A [`System`] whose finished jobs an [`Acceptor`] watches. It is a system itself, so it can
    /// be the model of a [`Frame`]; a frame without one pays nothing for the choice.
    #[derive(Debug, Clone)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    #[cfg_attr(feature = "serde", serde(bound = "M: crate::saved::Saved, J: 'static"))]
    #[non_exhaustive]
    pub struct Watched<M: System<J, T>, J: Clone + Debug = Job, T: Time = f64> {
        /// The model under study.
        pub model: M,
        /// Sees every job that is done.
        pub acceptor: Acceptor<J, T>,
    }
    inputs {
        /// The model's `job`.
        job: J,
    }
    outputs {
        /// The model's `done`.
        done: J,
        /// The model's `overflow`, if it has one.
        overflow: J,
    }
    couplings {
        self.job -> model.job;
        model.done -> acceptor.watch, self.done;
        model.overflow like done -> self.overflow;
    }
}

impl<M: System<J, T>, J: Clone + Debug, T: Time> Watched<M, J, T> {
    /// Lets `acceptor` end the run.
    pub fn new(model: M, acceptor: Acceptor<J, T>) -> Self {
        Self { model, acceptor }
    }
}
