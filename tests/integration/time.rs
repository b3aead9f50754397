//! Exact time and units.

use devs_core::ErrorKind;
use devs_core::prelude::*;

#[atomic(outputs(tick: ()), time = T)]
struct Clock<T: Time>(T);

impl<T: Time> Atomic for Clock<T> {
    fn time_advance(&self, _: &mut Context<Self>) -> T {
        self.0
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.tick.send(());
    }
}

coupled! {
    struct Clocks<T: Time> { clocks: Vec<Clock<T>> }
    outputs { tick: () }
    couplings { clocks[..].tick -> self.tick; }
}

/// How many rounds up to `end` have ticks of both clocks, beside `idle` passive ones.
fn meetings<T: Time>(fast: T, slow: T, end: T, idle: usize) -> usize {
    let periods = [fast, slow].into_iter().chain(std::iter::repeat_n(T::INFINITY, idle));
    let mut sim = Simulator::new(Clocks { clocks: periods.map(Clock).collect() }).unwrap();
    let mut meetings = 0;
    sim.run_until_with(end, |_, out| meetings += usize::from(out.tick.len() == 2)).unwrap();
    meetings
}

#[test]
fn three_tenths_meet_only_in_exact_time() {
    let seconds = |amount| ExactTime::new(amount, Unit::Seconds).unwrap();
    for idle in [0, 30] {
        assert_eq!(meetings(0.1, 0.3, 0.35, idle), 0);
        assert_eq!(meetings(seconds(0.1), seconds(0.3), seconds(300.0), idle), 1_000);
    }
}

#[test]
fn models_in_different_units_meet() {
    let day = ExactTime::from_days(1);
    assert_eq!(meetings(ExactTime::from_minutes(90), ExactTime::from_hours(6), day, 0), 4);
    assert_eq!(day, ExactTime::from_millis(86_400_000));
    assert_eq!(day.to_unit(Unit::Hours), 24.0);
    assert_eq!(Unit::Milliseconds.convert(1_500.0, Unit::Seconds), 1.5);
}

#[test]
fn an_exact_clock_that_overflows_is_an_error() {
    let mut sim = Simulator::new(Clock(ExactTime::from_days(365 * 400))).unwrap();
    let error = sim.run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TimeOverflow);
    assert!(error.to_string().starts_with("`Clock` at time 12614400000: time overflow"), "{error}");
}

#[test]
fn arithmetic_is_checked_and_knows_infinity() {
    let (one, infinity) = (ExactTime::from_nanos(1), ExactTime::INFINITY);
    assert_eq!(ExactTime::MAX.checked_add(one), None);
    assert_eq!(ExactTime::ZERO.checked_sub(one), None);
    assert_eq!(ExactTime::MAX.checked_mul(2), None);
    assert_eq!([infinity + one, infinity - one, infinity * 2], [infinity; 3]);
    assert_eq!(one.saturating_sub(infinity), ExactTime::ZERO);
    for bad in [-1e-12, f64::NAN, 2e10] {
        assert_eq!(ExactTime::from_f64(bad), None);
    }
}

#[test]
fn text_round_trips() {
    for text in ["0", "0.000000001", "10", "100.25", "18446744073.709551614", "inf"] {
        assert_eq!(text.parse::<ExactTime>().unwrap().to_string(), text);
    }
    for text in ["", ".", "-1", "1e3", "0.0000000001", "18446744073.709551615"] {
        assert!(text.parse::<ExactTime>().is_err(), "{text}");
    }
    assert_eq!(format!("{0:>6}|{0:.2}", ExactTime::from_millis(1_500)), "   1.5|1.50");
}
