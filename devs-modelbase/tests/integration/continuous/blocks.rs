//! Each block by itself.

use devs_core::prelude::*;
use devs_modelbase::continuous::*;

use super::{failure, fixed, run};
use crate::{assert_near, play};

#[test]
fn arithmetic_has_the_derivatives_that_differences_give() {
    type Both = (fn(Signal<3>) -> Signal<3>, fn(f64) -> f64);
    let functions: [Both; 6] = [
        (|x| (x * x - 3.0 * x) / (1.0 + x), |x| (x * x - 3.0 * x) / (1.0 + x)),
        (|x| x.sqrt() / 2.0 + x.powf(2.5), |x| x.sqrt() / 2.0 + x.powf(2.5)),
        (|x| (-x).exp() - x.ln(), |x| (-x).exp() - x.ln()),
        (|x| x.sin() * (2.0 / x).cos(), |x| x.sin() * (2.0 / x).cos()),
        (|x| (1.0 - x).abs(), |x| (1.0 - x).abs()),
        (|x| x.min(x * x) + x.max(9.0), |x| x.min(x * x) + x.max(9.0)),
    ];
    for (of_signal, of_number) in functions {
        let (h, at) = (1e-4, |t: f64| of_number(1.5 + 0.7 * t - 0.4 * t * t));
        let [value, slope, bend] = of_signal(Signal::new([1.5, 0.7, -0.4])).coefficients();
        assert_near(value, at(0.0), 1e-12);
        assert_near(slope, (at(h) - at(-h)) / (2.0 * h), 1e-6);
        assert_near(bend, (at(h) + at(-h) - 2.0 * at(0.0)) / (2.0 * h * h), 1e-6);
    }
    assert_eq!(Signal::new([1.0, 2.0]).raise(), Signal::new([1.0, 2.0, 0.0]));
}

coupled! {
    /// The integral of a function of a source.
    #[derive(Debug)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    struct Area<const N: usize> {
        source: Source<N>,
        function: Function<N>,
        area: Integrator<N>,
        sampler: Sampler<N>,
    }
    couplings {
        source.value -> function.argument[0], function.argument[1];
        function.value -> area.derivative, sampler.signal;
    }
}

fn area<const N: usize>(source: Source<N>, function: Function<N>) -> Area<N> {
    let area = Integrator::new(0.0, fixed(1e-3)).unwrap();
    Area { source, function, area, sampler: Sampler::new() }
}

#[test]
fn functions_follow_a_ramp_that_sends_nothing_more() {
    fn check<const N: usize>(quantum: f64) {
        let to_4 = |function| {
            run(area::<N>(Source::from_fn(fixed(quantum), |t| t), function), 4.0).area.value(4.0)
        };
        let of = |f: fn(Signal<N>) -> Signal<N>| Function::new(fixed(quantum), move |[t, _]| f(t));
        // The area is off by at most the length times the quantum, and what the source adds.
        let tolerance = 4.0 * quantum * if N == 1 { 9.0 } else { 1.0 };
        assert_near(to_4(Function::product(fixed(quantum), 2)), 64.0 / 3.0, tolerance);
        assert_near(to_4(of(Signal::sin)), 1.0 - 4.0_f64.cos(), tolerance);
        assert_near(to_4(of(Signal::sqrt)), 16.0 / 3.0, tolerance);
        assert_near(to_4(of(|t| (t - 1.0).abs())), 5.0, tolerance);
        assert_near(to_4(of(|t| f64::from(t.value() > 2.7).into())), 1.3, tolerance);
    }
    check::<1>(1e-3);
    check::<2>(1e-5);
    check::<3>(1e-7);
}

#[test]
fn steps_hold_their_values() {
    let steps = Source::steps([(0.1, 1.0), (0.3, 2.0), (2.0, 0.0)]).unwrap();
    let model = run(area::<2>(steps, Function::product(fixed(1.0), 2)), 9.0);
    assert_near(model.area.value(9.0), 0.2 + 4.0 * 1.7, 1e-12);
}

#[cfg(feature = "serde")]
#[test]
fn sources_go_on_from_a_checkpoint() {
    let square = || Function::product(fixed(1e-2), 2);
    let steps = || Source::steps([(1.0, 1.0), (2.0, 3.0), (7.0, 2.0)]).unwrap();
    super::survives_checkpoints(|| area::<2>(steps(), square()), 8, 9.0);
    let wave = || Source::from_fn(fixed(1e-2), Signal::sin);
    super::survives_checkpoints(|| area::<2>(wave(), square()), 150, 30.0);
}

#[test]
fn an_integrator_sends_a_reset_at_once() {
    let integrator = Integrator::<2>::new(1.0, fixed(9.0)).unwrap();
    let send = |input: &mut IntegratorInputs<2>, event| match event {
        Ok(slope) => input.derivative.send(Signal::constant(slope)),
        Err(state) => input.reset.send(state),
    };
    let read =
        |out: &mut IntegratorOutputs<2>| out.value.drain().map(Signal::coefficients).collect();
    let (sent, model) =
        play(integrator, [(1.0, Ok(2.0)), (3.0, Err(7.0))], send, read, 4.0).unwrap();
    assert_eq!(sent, [(0.0, [1.0, 0.0]), (1.0, [1.0, 2.0]), (3.0, [7.0, 2.0])]);
    assert_eq!(model.value(4.0), 9.0);
}

fn crossings(threshold: Threshold<3>, signals: &[(f64, [f64; 3])]) -> Vec<(f64, &'static str)> {
    let send = |input: &mut ThresholdInputs<3>, signal| input.signal.send(Signal::new(signal));
    let read = |out: &mut ThresholdOutputs<3>| {
        let ports = [("rising", &out.rising), ("falling", &out.falling), ("rest", &out.rest)];
        ports.into_iter().filter(|(_, bag)| !bag.is_empty()).map(|(name, _)| name).collect()
    };
    play(threshold, signals.iter().copied(), send, read, 100.0).unwrap().0
}

#[test]
fn a_threshold_sees_both_roots_and_jumps_but_no_touch() {
    let at = |level| Threshold::at(level).unwrap();
    let arch = [(0.0, [0.0, 4.0, -1.0])];
    assert_eq!(crossings(at(3.0), &arch), [(1.0, "rising"), (3.0, "falling")]);
    assert_eq!(crossings(at(4.0), &arch), []);
    assert_eq!(crossings(at(0.0), &arch), [(0.0, "rising"), (4.0, "falling")]);
    let band = Threshold::band(-5.0, 3.0).unwrap();
    assert_eq!(crossings(band, &arch), [(1.0, "rising"), (5.0, "falling")]);
    let saw = [(0.0, [0.0, 1.0, 0.0]), (2.0, [0.0, 1.0, 0.0])];
    assert_eq!(crossings(at(1.0), &saw), [(1.0, "rising"), (2.0, "falling"), (3.0, "rising")]);
}

#[test]
fn a_signal_that_stays_beyond_a_ceiling_rests_until_it_is_back() {
    let signals = [(0.0, [0.0, 1.0, 0.0]), (5.0, [2.0, -1.0, 0.0])];
    let events = crossings(Threshold::ceiling(1.0, 0.5).unwrap(), &signals);
    assert_eq!(events, [(1.0, "rising"), (1.5, "rest"), (6.0, "falling")]);
}

#[test]
fn a_sampler_reads_between_signals() {
    let send = |input: &mut SamplerInputs<2>, signal: Option<[f64; 2]>| match signal {
        Some(signal) => input.signal.send(Signal::new(signal)),
        None => input.read.send(()),
    };
    let read = |out: &mut SamplerOutputs<2>| out.value.drain().collect();
    let events = [(1.0, Some([5.0, 2.0])), (4.0, None)];
    assert_eq!(play(Sampler::<2>::new(), events, send, read, 9.0).unwrap().0, [(4.0, 11.0)]);
}

#[test]
fn bad_parameters_and_indices_are_named() {
    let refusals = [
        (Quantum::new(0.0, 0.1).err(), "absolute"),
        (Quantum::new(1.0, f64::NAN).err(), "relative"),
        (Integrator::<1>::new(f64::NAN, fixed(1.0)).err(), "initial"),
        (Sum::<1>::new([f64::INFINITY]).err(), "weights"),
        (Source::<1>::steps([(2.0, 1.0), (1.0, 1.0)]).err(), "steps"),
        (Threshold::<1>::band(2.0, 1.0).err(), "high"),
        (Threshold::<1>::floor(0.0, 0.0).err(), "gap"),
    ];
    for (error, parameter) in refusals {
        assert_eq!(error.unwrap().parameter(), parameter);
    }
    let model = area::<1>(Source::constant(1.0).unwrap(), Function::new(fixed(1.0), |[x]| x));
    assert_eq!(failure(model, "`argument[1]`, but the block was made for 1").path(), "function");
}
