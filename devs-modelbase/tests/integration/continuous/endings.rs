//! What would hang a run ends in an error or a rest.

use devs_core::prelude::*;
use devs_modelbase::continuous::*;

use super::{failure, fixed, run};
use crate::assert_near;

coupled! {
    /// x′ = f(x).
    struct Loop<const N: usize> { x: Integrator<N>, f: Function<N> }
    couplings {
        x.value -> f.argument[0];
        f.value -> x.derivative;
    }
}

fn from_one<const N: usize>(quantum: Quantum, f: fn(Signal<N>) -> Signal<N>) -> Loop<N> {
    Loop { x: Integrator::new(1.0, quantum).unwrap(), f: Function::new(quantum, move |[x]| f(x)) }
}

#[test]
fn a_state_that_goes_to_infinity_is_an_error() {
    fn check<const N: usize>() {
        let quantum = Quantum::new(1e-2, 1e-2).unwrap();
        // 1 / (1 − t) has its pole at 1, and e^t overflows at 709.8.
        assert_near(failure(from_one::<N>(quantum, |x| x * x), "infinity").time(), 1.0, 0.02);
        assert_near(failure(from_one::<N>(quantum, |x| x), "infinity").time(), 709.8, 8.0);
    }
    check::<1>();
    check::<2>();
    check::<3>();
    let square = from_one::<3>(Quantum::new(1e-2, 1e-2).unwrap(), |x| x * x);
    let x = Integrator::new(1.0, fixed(0.1)).unwrap();
    assert_near(failure(Loop { x, ..square }, "infinity").time(), 1.0, 0.05);
    let pole = Source::<3>::from_fn(Quantum::new(1e-3, 1e-3).unwrap(), |t| 1.0 / (2.0 - t));
    assert_near(failure(pole, "infinity").time(), 2.0, 1e-9);
}

#[test]
fn a_function_may_be_undefined_within_an_instant_but_not_beyond() {
    // Its argument is 0 until the integrator has sent. x = √(1 + 2t).
    assert_near(run(from_one::<3>(fixed(1e-6), |x| 1.0 / x), 4.0).x.value(4.0), 3.0, 1e-5);
    // x = 1 − t leaves the domain at 1.
    let error = failure(from_one::<2>(fixed(1e-3), |x| 0.0 * x.sqrt() - 1.0), "no number");
    assert_eq!(error.path(), "f");
    assert_near(error.time(), 1.0, 1e-9);
}

coupled! {
    struct Circle { a: Sum<2>, b: Sum<2> }
    couplings {
        a.value -> b.term[0];
        b.value -> a.term[0];
    }
}

#[test]
fn an_algebraic_loop_is_an_error_whatever_its_gain() {
    for gain in [0.0, 0.5, -1.0, 10.0] {
        let sum = Sum::new([gain]).unwrap().plus(1.0).unwrap();
        let error = failure(Circle { a: sum.clone(), b: sum }, "an algebraic loop");
        assert_eq!(error.time(), 0.0);
    }
}

coupled! {
    struct Relay { x: Integrator<2>, switch: Threshold<2>, start: Source<2> }
    couplings {
        start.value -> x.derivative;
        x.value -> switch.signal;
        switch.rising -> x.derivative with |_| Signal::constant(-1.0);
        switch.falling -> x.derivative with |_| Signal::constant(1.0);
    }
}

#[test]
fn a_switch_without_hysteresis_is_an_error() {
    let (x, start) = (Integrator::new(0.0, fixed(0.1)).unwrap(), Source::constant(0.3).unwrap());
    let error = failure(Relay { x, switch: Threshold::at(1.0).unwrap(), start }, "pile up");
    assert_eq!(error.path(), "switch");
    assert_near(error.time(), 1.0 / 0.3, 1e-9);
}

coupled! {
    struct Ball<const N: usize> {
        gravity: Source<N>,
        speed: Integrator<N>,
        height: Integrator<N>,
        floor: Threshold<N>,
        impact: Sampler<N>,
    }
    couplings {
        gravity.value -> speed.derivative;
        speed.value -> height.derivative, impact.signal;
        height.value -> floor.signal;
        floor.falling -> impact.read;
        impact.value -> speed.reset with |speed| -0.5 * speed;
        floor.rest -> speed.derivative with |_| Signal::constant(0.0);
        floor.rest -> speed.reset with |_| 0.0;
    }
}

fn ball<const N: usize>(level: f64, quantum: f64, floor: Threshold<N>) -> Ball<N> {
    let [speed, height] = [0.0, level + 1.0].map(|x| Integrator::new(x, fixed(quantum)).unwrap());
    Ball { gravity: Source::constant(-2.0).unwrap(), speed, height, floor, impact: Sampler::new() }
}

#[test]
fn bounces_off_a_plain_level_are_an_error() {
    let error = failure(ball::<3>(0.0, 1e-3, Threshold::at(0.0).unwrap()), "pile up");
    assert_near(error.time(), 3.0, 1e-6);
}

#[test]
fn no_ball_falls_through_a_floor() {
    fn check<const N: usize>(level: f64, quantum: f64, gap: f64) {
        let model = ball::<N>(level, quantum, Threshold::floor(level, gap).unwrap());
        let mut sim = Simulator::new(model).unwrap();
        sim.run_until(2.4).unwrap();
        assert!(sim.model().height.value(2.4) > level, "{N}, {level}, {quantum}, {gap}");
        assert_eq!(sim.run_until(50.0).unwrap(), devs_core::Stop::Idle);
        assert_near(sim.model().height.value(50.0), level, 4.0 * quantum + gap * gap);
    }
    for level in [0.0, 0.1, -300.0] {
        for quantum in [1e-3, 1e-6] {
            for gap in [1e-2, 1e-7, 1e-20] {
                check::<2>(level, quantum, gap);
                check::<3>(level, quantum, gap);
            }
        }
    }
}
