//! A ball that falls from height 1 under gravity 2, bounces ever lower, and comes to rest.
//!
//! Try `--report report.html` to see its flight, or `--set method=qss2,qss3,ode`.

use devs_core::prelude::*;
use devs_lab::{Metrics, Params, Run, Study};
use devs_modelbase::ParameterError;
use devs_modelbase::continuous::{
    Equations, Integrator, Ode, Quantum, Sampler, Signal, Source, Threshold,
};

const GRAVITY: f64 = 2.0;
/// A ball that lands again this soon stays down.
const SHORTEST_FLIGHT: f64 = 1e-7;

coupled! {
    /// The ball as quantized-state blocks of order `N`.
    pub struct Blocks<const N: usize> {
        gravity: Source<N>,
        speed: Integrator<N>,
        pub height: Integrator<N>,
        floor: Threshold<N>,
        impact: Sampler<N>,
        #[param] restitution: f64,
    }
    outputs { bounce: () }
    couplings {
        gravity.value -> speed.derivative;
        speed.value -> height.derivative, impact.signal;
        height.value -> floor.signal;
        floor.falling -> impact.read, self.bounce;
        impact.value -> speed.reset with |speed| -restitution * speed;
        floor.rest -> speed.derivative with |_| Signal::constant(0.0);
        floor.rest -> speed.reset, height.reset with |_| 0.0;
    }
}

impl<const N: usize> Blocks<N> {
    pub fn new(restitution: f64) -> Result<Self, ParameterError> {
        // Relative, so that the last bounce is followed as closely as the first.
        let quantum = Quantum::new(1e-20, 1e-4)?;
        Ok(Self {
            gravity: Source::constant(-GRAVITY)?,
            speed: Integrator::new(0.0, quantum)?,
            height: Integrator::new(1.0, quantum)?,
            floor: Threshold::floor(0.0, SHORTEST_FLIGHT)?,
            impact: Sampler::new(),
            restitution,
        })
    }
}

/// The same ball as one system of equations.
#[derive(Debug)]
pub struct Flight {
    restitution: f64,
    gravity: f64,
}

impl Equations<2> for Flight {
    type Input = ();
    type Output = ();
    const GUARDS: usize = 1;

    fn derivative(&self, _: f64, &[_, speed]: &[f64; 2]) -> [f64; 2] {
        [speed, -self.gravity]
    }

    fn guard(&self, _: usize, _: f64, &[height, _]: &[f64; 2]) -> f64 {
        height
    }

    fn event(&mut self, _: usize, _: f64, [_, speed]: &mut [f64; 2]) -> Option<()> {
        *speed *= -self.restitution;
        Some(())
    }

    fn rest(&mut self, _: usize, _: f64, state: &mut [f64; 2]) -> Option<()> {
        (self.gravity, *state) = (0.0, [0.0, 0.0]);
        None
    }
}

pub fn flight(restitution: f64) -> Result<Ode<Flight, 2>, ParameterError> {
    let (flight, start) =
        (Flight { restitution, gravity: GRAVITY }, [("height", 1.0), ("speed", 0.0)]);
    Ode::new(flight, start, Quantum::new(1e-9, 1e-9)?)?.rest_within(SHORTEST_FLIGHT)
}

/// Counts the bounces.
#[atomic(inputs(bounce: ()))]
#[derive(Debug, Default)]
pub struct Listener {
    pub bounces: u64,
    pub last: Option<f64>,
}

impl Atomic for Listener {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        f64::INFINITY
    }

    fn external(&mut self, _: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        (self.bounces, self.last) = (self.bounces + 1, Some(cx.now()));
        Schedule::Keep
    }
}

coupled! {
    /// One of the three balls.
    #[derive(Default)]
    pub struct Experiment {
        qss2: Option<Blocks<2>>,
        qss3: Option<Blocks<3>>,
        ode: Option<Ode<Flight, 2>>,
        listener: Listener,
    }
    couplings {
        qss2.bounce -> listener.bounce;
        qss3.bounce -> listener.bounce;
        ode.output -> listener.bounce;
    }
}

#[derive(Clone, Copy)]
enum Method {
    Qss2,
    Qss3,
    Ode,
}

pub fn study() -> Study<Experiment> {
    let mut params = Params::new();
    let restitution =
        params.add("restitution", "The share of its speed that a bounce keeps", [0.5]);
    let methods = [("qss2", Method::Qss2), ("qss3", Method::Qss3), ("ode", Method::Ode)];
    let method = params.choice("method", "How the flight is integrated", methods);

    let build = move |run: &Run| {
        let (restitution, mut model) = (run.param(restitution), Experiment::default());
        if !(0.0..=1.0).contains(&restitution) {
            return Err(format!("`restitution` must be from 0 to 1; got {restitution}").into());
        }
        match run.param(method) {
            Method::Qss2 => model.qss2 = Some(Blocks::new(restitution)?),
            Method::Qss3 => model.qss3 = Some(Blocks::new(restitution)?),
            Method::Ode => model.ode = Some(flight(restitution)?),
        }
        Ok(model)
    };
    let measure = |model: &Experiment, _, metrics: &mut Metrics| {
        metrics.record("bounces", model.listener.bounces);
        metrics.record("last_bounce", model.listener.last);
    };
    Study::new(params, build, measure).until(10.0).replications(1)
}

fn main() -> std::process::ExitCode {
    study().main()
}
