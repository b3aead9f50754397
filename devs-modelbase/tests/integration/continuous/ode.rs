//! The atomic that is made from equations.

use devs_core::prelude::*;
use devs_modelbase::continuous::{Equations, Ode, OdeInputs, OdeOutputs, Quantum};

use super::{failure, run, switching_times};
use crate::{assert_near, play};

fn fine() -> Quantum {
    Quantum::new(1e-10, 1e-10).unwrap()
}

/// A derivative, and a guard whose event does nothing.
#[derive(Debug, Clone)]
struct Plain(fn(f64, f64) -> [f64; 2], fn(f64) -> f64);

impl Equations<2> for Plain {
    type Input = ();
    type Output = ();
    const GUARDS: usize = 1;

    fn derivative(&self, _: f64, &[x, y]: &[f64; 2]) -> [f64; 2] {
        self.0(x, y)
    }

    fn guard(&self, _: usize, _: f64, &[x, _]: &[f64; 2]) -> f64 {
        self.1(x)
    }
}

fn plain(equations: Plain, [x, y]: [f64; 2]) -> Ode<Plain, 2> {
    Ode::new(equations, [("x", x), ("y", y)], fine()).unwrap()
}

#[test]
fn the_two_problems_end_where_they_should() {
    let stiff = Plain(|x, y| [0.01 * y, 2020.0 - 100.0 * x - 100.0 * y], |_| 1.0);
    let van_der_pol = Plain(|x, v| [v, (1.0 - x * x) * v - x], |_| 1.0);
    for (model, end, exact) in [
        (plain(stiff, [0.0, 20.0]), 500.0, [20.063_961_4, 0.136_052_2]),
        (plain(van_der_pol, [1.0, 0.0]), 50.0, [-1.567_076_49, 0.744_010_76]),
    ] {
        let found = run(model, end).state(end);
        assert_near(found[0], exact[0], 1e-7);
        assert_near(found[1], exact[1], 1e-7);
    }
}

/// x′ = heat − x / 10. Input adds to the temperature, and is answered with the new one.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Room {
    heat: f64,
}

impl Equations<1> for Room {
    type Input = f64;
    type Output = f64;
    const GUARDS: usize = 2;

    fn derivative(&self, _: f64, &[x]: &[f64; 1]) -> [f64; 1] {
        [self.heat - x / 10.0]
    }

    fn guard(&self, guard: usize, _: f64, &[x]: &[f64; 1]) -> f64 {
        match (guard, self.heat > 0.0) {
            (0, false) => x - 18.0,
            (1, true) => 22.0 - x,
            _ => 1.0,
        }
    }

    fn event(&mut self, guard: usize, _: f64, &mut [x]: &mut [f64; 1]) -> Option<f64> {
        self.heat = [3.0, 0.0][guard];
        Some(x)
    }

    fn input(&mut self, change: f64, _: f64, [x]: &mut [f64; 1]) -> Option<f64> {
        *x += change;
        Some(*x)
    }
}

fn room<T: Time>() -> Ode<Room, 1, T> {
    Ode::new(Room { heat: 0.0 }, [("air", 20.0)], fine()).unwrap()
}

#[test]
fn a_thermostat_switches_at_its_closed_form_times() {
    fn check<T: Time>() {
        let (mut sim, mut times) = (Simulator::new(room::<T>()).unwrap(), Vec::new());
        sim.run_until_with(T::from_f64(32.0).unwrap(), |time, _| times.push(time.to_f64()))
            .unwrap();
        assert_eq!(times.len(), 11);
        times.into_iter().zip(switching_times()).for_each(|(a, b)| assert_near(a, b, 1e-7));
    }
    check::<f64>();
    check::<ExactTime>();
}

#[test]
fn input_in_mid_step_finds_the_state_of_its_instant_and_may_break_a_guard() {
    let send = |input: &mut OdeInputs<Room, 1>, change| input.input.send(change);
    let read = |out: &mut OdeOutputs<Room, 1>| out.output.drain().collect();
    let (sent, model) = play(room::<f64>(), [(0.7, 1.0), (0.9, -5.0)], send, read, 1.0).unwrap();
    let first = 20.0 * (-0.07_f64).exp() + 1.0;
    let second = first * (-0.02_f64).exp() - 5.0;
    assert_eq!(sent.len(), 3);
    for (found, exact) in sent.into_iter().zip([(0.7, first), (0.9, second), (0.9, second)]) {
        assert_eq!(found.0, exact.0);
        assert_near(found.1, exact.1, 1e-8);
    }
    assert_near(model.state(1.0)[0], 30.0 + (second - 30.0) * (-0.01_f64).exp(), 1e-8);
}

#[test]
fn a_run_in_pieces_or_from_a_checkpoint_equals_the_run_in_one() {
    let mut sim = Simulator::new(room::<f64>()).unwrap();
    for end in 1..=50 {
        sim.run_until(end.into()).unwrap();
    }
    assert_eq!(sim.model().state(50.0), run(room::<f64>(), 50.0).state(50.0));
    #[cfg(feature = "serde")]
    super::survives_checkpoints(room::<f64>, 60, 50.0);
}

#[test]
fn what_would_hang_is_an_error() {
    let ends = |equations, words| failure(plain(equations, [1.0, 0.0]), words).time();
    assert_near(ends(Plain(|x, _| [x * x, 0.0], |_| 1.0), "infinity"), 1.0, 1e-6);
    assert_near(ends(Plain(|x, _| [x, 0.0], |_| 1.0), "infinity"), 705.0, 5.0);
    assert_near(ends(Plain(|x, _| [-1.0, x.sqrt()], |_| 1.0), "no number"), 1.0, 1e-6);
    assert_near(ends(Plain(|_, _| [-1.0, 0.0], |x| x), "guard 0 pile up"), 1.0, 1e-9);
    assert_near(ends(Plain(|_, _| [-1.0, 0.0], |x| x - 1.0), "guard 0 pile up"), 0.0, 1e-9);
    ends(Plain(|_, _| [-1.0, 0.0], f64::sqrt), "guard 0 is no number");
    let restless = plain(Plain(|_, _| [-1.0, 0.0], |x| x), [1.0, 0.0]).rest_within(1e-3).unwrap();
    failure(restless, "pile up");
}

#[test]
fn a_state_at_rest_lets_the_run_end() {
    let mut sim = Simulator::new(plain(Plain(|_, _| [0.0, 0.0], |x| x), [1.0, 0.0])).unwrap();
    assert_eq!(sim.run().unwrap(), devs_core::Stop::Idle);
    assert_eq!(sim.model().state(sim.now()), [1.0, 0.0]);
}

#[test]
fn a_bound_on_the_step_finds_a_brief_dip() {
    let dip = plain(Plain(|_, _| [1.0, 0.0], |x| (x - 500.0).abs() - 0.1), [0.0, 0.0]);
    assert_near(failure(dip.max_step(1.0).unwrap(), "pile up").time(), 499.9, 1e-6);
}

#[derive(Debug)]
struct Ball {
    floor: f64,
    restitution: f64,
    is_put_back: bool,
    gravity: f64,
}

impl Equations<2> for Ball {
    type Input = ();
    type Output = ();
    const GUARDS: usize = 1;

    fn derivative(&self, _: f64, &[_, speed]: &[f64; 2]) -> [f64; 2] {
        [speed, -self.gravity]
    }

    fn guard(&self, _: usize, _: f64, &[height, _]: &[f64; 2]) -> f64 {
        height - self.floor
    }

    fn event(&mut self, _: usize, _: f64, [height, speed]: &mut [f64; 2]) -> Option<()> {
        *height = if self.is_put_back { self.floor } else { *height };
        *speed *= -self.restitution;
        None
    }

    fn rest(&mut self, _: usize, _: f64, [_, speed]: &mut [f64; 2]) -> Option<()> {
        (self.gravity, *speed) = (0.0, 0.0);
        Some(())
    }
}

#[test]
fn bounces_end_in_a_rest_or_an_error_on_any_floor() {
    for floor in [0.0, 0.1, -300.0] {
        for (restitution, is_put_back) in [(0.0, true), (0.5, false), (0.5, true), (0.9, true)] {
            let ball = || {
                let ball = Ball { floor, restitution, is_put_back, gravity: 2.0 };
                Ode::<_, 2>::new(ball, [("height", floor + 1.0), ("speed", 0.0)], fine()).unwrap()
            };
            let end = (1.0 + restitution) / (1.0 - restitution);
            assert_near(failure(ball(), "pile up").time(), end, 1e-3);
            let (mut sim, mut rests) =
                (Simulator::new(ball().rest_within(1e-20).unwrap()).unwrap(), vec![]);
            sim.run_until_with(50.0, |time, _| rests.push(time)).unwrap();
            assert_eq!(rests.len(), 1);
            assert_near(rests[0], end, 1e-3);
            assert_near(sim.model().state(50.0)[0], floor, 1e-9);
        }
    }
}
