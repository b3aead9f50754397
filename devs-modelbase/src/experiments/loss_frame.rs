//! An experimental frame for any model that turns jobs away.

use core::fmt::Debug;

use devs_core::prelude::*;
use rand_distr::Distribution;

use crate::{Acceptor, Generator, Job, Summary, Transducer, Variable};

/// Any model, atomic or coupled, with an input `job` and the outputs `done` and `overflow`, such
/// as a [`Station`](crate::Station). It needs no `impl`.
#[interface(inputs(job: J), outputs(done: J, overflow: J), time = T)]
pub trait LossSystem<J = Job, T: Time = f64> {}

coupled! {
    /// A [`Frame`](crate::Frame) around a [`LossSystem`], whose `overflow` counts as lost. Its
    /// parts have the same names, and so the same random streams.
    ///
    /// ```
    /// use devs_core::prelude::*;
    /// use devs_modelbase::*;
    ///
    /// let till: Station = Station::new(1, Variable::exponential(1.0)?)?.capacity(4)?;
    /// let clients = Generator::new(Variable::exponential(1.0)?);
    /// let mut sim = Simulator::new(LossFrame::new(clients, till, Transducer::new(0.0)?))?;
    /// sim.run_until(50_000.0)?;
    ///
    /// // M/M/1/4 at load 1 is full for a fifth of the time.
    /// let jobs = sim.model().transducer.summary(sim.now());
    /// assert!((jobs.lost as f64 / jobs.arrived as f64 - 0.2).abs() < 0.02);
    /// assert!(jobs.in_system <= 4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[derive(Debug, Clone)]
    #[non_exhaustive]
    pub struct LossFrame<M, J = Job, T = f64, D = Variable>
    where
        M: LossSystem<J, T>,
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
        /// Sees every job that is done, after [`LossFrame::watched`].
        pub acceptor: Option<Acceptor<J, T>>,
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
        model.done -> transducer.solved, acceptor.watch;
        model.overflow -> transducer.lost;
        transducer.report -> self.report;
        transducer.report -> generator.stop with |_| ();
    }
}

impl<M, J, T, D> LossFrame<M, J, T, D>
where
    M: LossSystem<J, T>,
    J: Clone + Debug + From<Job<T>> + AsRef<Job<T>>,
    T: Time,
    D: Distribution<f64>,
{
    /// Wires the three.
    pub fn new(generator: Generator<J, T, D>, model: M, transducer: Transducer<J, T>) -> Self {
        Self { model, transducer, generator, acceptor: None }
    }

    /// Lets `acceptor` end the run, as [`Watched`](crate::Watched) does in a plain frame.
    #[must_use]
    pub fn watched(self, acceptor: Acceptor<J, T>) -> Self {
        Self { acceptor: Some(acceptor), ..self }
    }
}
