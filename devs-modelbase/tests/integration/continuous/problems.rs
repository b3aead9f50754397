//! Whole problems with known answers.

use devs_core::prelude::*;
use devs_modelbase::continuous::*;

use super::{fixed, run, switching_times};
use crate::assert_near;

coupled! {
    /// x₁′ = 0.01·x₂ and x₂′ = 2020 − 100·x₁ − 100·x₂.
    #[derive(Debug, Clone)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    struct Stiff<const N: usize> { slow: Integrator<N>, fast: Integrator<N>, sum: Sum<N> }
    couplings {
        fast.value -> slow.derivative with |&x| 0.01 * x;
        slow.value -> sum.term[0];
        fast.value -> sum.term[1];
        sum.value -> fast.derivative;
    }
}

fn stiff<const N: usize>(quantum: f64, method: fn(Integrator<N>) -> Integrator<N>) -> Stiff<N> {
    let [slow, fast] = [0.0, 20.0].map(|x| method(Integrator::new(x, fixed(quantum)).unwrap()));
    Stiff { slow, fast, sum: Sum::new([-100.0, -100.0]).unwrap().plus(2020.0).unwrap() }
}

impl<const N: usize> Stiff<N> {
    #[track_caller]
    fn steps_to_the_end(self, tolerance: f64) -> [u64; 2] {
        let Self { slow, fast, .. } = run(self, 500.0);
        assert_near(slow.value(500.0), 20.063_961_4, tolerance);
        assert_near(fast.value(500.0), 0.136_052_2, 2.0 * tolerance);
        [slow.steps(), fast.steps()]
    }
}

#[track_caller]
fn assert_steps(found: [u64; 2], published: [f64; 2]) {
    for (found, published) in found.into_iter().zip(published) {
        assert_near(found as f64, published, 0.1 * published);
    }
}

#[test]
fn qss1_swings_on_the_stiff_problem_and_liqss_does_not() {
    assert_steps(stiff::<1>(1.0, |x| x).steps_to_the_end(1.0), [21.0, 15_995.0]);
    let total = |[slow, fast]: [u64; 2]| slow + fast;
    assert!(total(stiff::<1>(1.0, Integrator::stiff).steps_to_the_end(1.0)) < 100);
    assert!(total(stiff::<2>(1.0, Integrator::stiff).steps_to_the_end(1.0)) < 100);
}

#[test]
fn liqss_takes_the_steps_of_its_order_at_a_finer_quantum() {
    // Each state travels 20, which is 20,000 quanta; a parabola's steps grow with the root of that.
    let [slow, fast] = stiff::<1>(1e-3, Integrator::stiff).steps_to_the_end(2e-3);
    assert!(slow < 21_000 && fast < 42_000, "{slow}, {fast}");
    let [slow, fast] = stiff::<2>(1e-3, Integrator::stiff).steps_to_the_end(2e-3);
    assert!(slow < 400 && fast < 800, "{slow}, {fast}");
}

coupled! {
    struct Follower { wave: Source<2>, x: Integrator<2> }
    couplings { wave.value -> x.derivative with |&wave| 1e6 * wave; }
}

#[test]
fn liqss_knows_of_its_feedback() {
    // x′ = 10⁶·(sin t − x) lags 10⁻⁶ behind the sine, which takes a few hundred lines to follow.
    let x = Integrator::new(1.0, fixed(1e-3)).unwrap().feedback(-1e6).unwrap().stiff();
    let Follower { x, .. } =
        run(Follower { wave: Source::from_fn(fixed(1e-3), Signal::sin), x }, 10.0);
    assert_near(x.value(10.0), 10.0_f64.sin(), 3e-3);
    assert!(x.steps() < 2_000, "{}", x.steps());
}

coupled! {
    #[derive(Debug, Clone)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    struct VanDerPol<const N: usize> { x: Integrator<N>, v: Integrator<N>, force: Function<N> }
    couplings {
        x.value -> force.argument[0];
        v.value -> force.argument[1], x.derivative;
        force.value -> v.derivative;
    }
}

fn van_der_pol<const N: usize>(mu: f64) -> VanDerPol<N> {
    let [x, v] = [1.0, 0.0].map(|x| Integrator::new(x, fixed(1e-3)).unwrap());
    VanDerPol { x, v, force: Function::new(fixed(1e-3), move |[x, v]| mu * (1.0 - x * x) * v - x) }
}

#[test]
fn van_der_pol_takes_the_published_steps() {
    fn check<const N: usize>(steps: [f64; 2], error: f64) {
        let VanDerPol { x, v, .. } = run(van_der_pol::<N>(1.0), 50.0);
        assert_steps([x.steps(), v.steps()], steps);
        assert_near(x.value(50.0), -1.567_076_49, 3.0 * error);
        assert_near(v.value(50.0), 0.744_010_76, 3.0 * error);
    }
    check::<1>([59_252.0, 79_817.0], 0.020);
    check::<2>([1_319.0, 1_828.0], 0.0032);
    check::<3>([359.0, 552.0], 0.0005);
}

coupled! {
    #[derive(Debug, Clone)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    #[cfg_attr(feature = "serde", serde(bound = ""))]
    #[time(T)]
    struct Room<const N: usize, T: Time> { air: Integrator<N, T>, thermostat: Threshold<N, T> }
    outputs { switch: () }
    couplings {
        air.value -> thermostat.signal;
        thermostat.falling -> air.derivative with |_| Signal::constant(3.0);
        thermostat.rising -> air.derivative with |_| Signal::constant(0.0);
        thermostat.falling -> self.switch;
        thermostat.rising -> self.switch;
    }
}

fn room<const N: usize, T: Time>(quantum: f64) -> Room<N, T> {
    let air = Integrator::new(20.0, fixed(quantum)).unwrap().feedback(-0.1).unwrap();
    Room { air, thermostat: Threshold::band(18.0, 22.0).unwrap() }
}

#[test]
fn a_thermostat_switches_at_its_closed_form_times() {
    fn check<const N: usize, T: Time>(quantum: f64) {
        let (mut sim, mut times) = (Simulator::new(room::<N, T>(quantum)).unwrap(), Vec::new());
        sim.run_until_with(T::from_f64(32.0).unwrap(), |time, _| times.push(time.to_f64()))
            .unwrap();
        assert_eq!(times.len(), 11);
        // A switch is off by at most two quanta at a slope of 0.8, and the later ones inherit that.
        for (count, (time, exact)) in (1..).zip(times.into_iter().zip(switching_times())) {
            assert_near(time, exact, f64::from(count) * 2.5 * quantum);
        }
    }
    check::<1, f64>(1e-3);
    check::<2, f64>(1e-6);
    check::<3, f64>(1e-9);
    check::<2, ExactTime>(1e-6);
}

#[test]
fn a_run_in_pieces_and_a_clone_equal_the_run_in_one() {
    fn check<M: Model<Time = f64> + Clone + std::fmt::Debug>(model: M, end: f64) {
        let mut sim = Simulator::new(model.clone()).unwrap();
        for piece in 1..=97 {
            sim.run_until(end * f64::from(piece) / 97.0).unwrap();
        }
        assert_eq!(format!("{:?}", sim.model()), format!("{:?}", run(model, end)));
    }
    check(stiff::<1>(1.0, Integrator::stiff), 500.0);
    check(stiff::<2>(0.01, Integrator::stiff), 500.0);
    check(van_der_pol::<3>(1.0), 50.0);
    check(room::<2, f64>(1e-3), 50.0);
}

#[cfg(feature = "serde")]
#[test]
fn a_restored_run_equals_the_unbroken_one() {
    super::survives_checkpoints(|| stiff::<2>(0.1, Integrator::stiff), 30, 500.0);
    super::survives_checkpoints(|| van_der_pol::<3>(1.5), 200, 50.0);
    super::survives_checkpoints(|| room::<2, f64>(0.1), 40, 100.0);
}
