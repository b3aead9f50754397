//! `RealTime`, on a fake clock.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use devs_core::ErrorKind;
use devs_core::prelude::*;
use devs_lab::real_time::{Clock, Ended, RealTime, RealTimeError, Remote};

use crate::fake_clock::FakeClock;
use crate::models::{Alarm, Ticker};

fn live<M: Model>(model: M, scale: f64, clock: &FakeClock) -> RealTime<M> {
    RealTime::with_clock(Simulator::new(model).unwrap(), scale, clock.clone()).unwrap()
}

/// Has a remote act when the wall clock reads `seconds`.
fn at<M: Model + 'static>(
    clock: &FakeClock,
    seconds: f64,
    live: &RealTime<M>,
    act: impl FnOnce(&Remote<M>) -> Result<(), RealTimeError> + Send + 'static,
) {
    let remote = live.remote();
    clock.at(seconds, move || act(&remote).unwrap());
}

fn set(delay: f64) -> impl FnOnce(&Remote<Alarm>) -> Result<(), RealTimeError> {
    move |remote| remote.inject(move |inputs| inputs.set.send(delay))
}

/// The simulated and the wall-clock time of each output, and why the run ended.
fn outputs<M: Model<Time = f64>>(
    live: &mut RealTime<M>,
    clock: &FakeClock,
    until: f64,
) -> (Vec<(f64, f64)>, Ended) {
    let mut seen = Vec::new();
    let ended = live.run_until_with(until, |time, _| seen.push((time, clock.seconds())));
    (seen, ended.unwrap())
}

#[test]
fn outputs_reach_the_host_at_their_scaled_times() {
    for scale in [0.0, 0.125, 1.0, 3600.0] {
        let clock = FakeClock::default();
        clock.spend(7.0);
        let mut live = live(Ticker::new(2.0), scale, &clock);
        let expected = [2.0, 4.0].map(|time| (time, 7.0 + time * scale));
        assert_eq!(outputs(&mut live, &clock, 5.0), (expected.into(), Ended::Horizon));
        assert_eq!((live.simulator().now(), clock.seconds()), (5.0, 7.0 + 5.0 * scale));
        assert_eq!(live.lateness().rounds(), if scale == 0.0 { 0 } else { 2 });
    }
}

#[test]
fn oversleeping_and_slow_output_do_not_add_up() {
    let oversleep = Duration::from_millis(3);
    let clock = FakeClock::oversleeping(oversleep);
    let mut live = live(Ticker::new(1.0), 0.01, &clock);
    let mut last = Duration::ZERO;
    // In pieces, with work between them too.
    for piece in 1..=100 {
        let on_output = |_, _: &mut _| {
            last = clock.now();
            clock.spend(0.002);
        };
        live.run_until_with(f64::from(piece) * 100.0, on_output).unwrap();
        clock.spend(0.004);
    }
    assert_eq!(last, Duration::from_secs(100) + oversleep);
    let lateness = live.lateness();
    assert_eq!(lateness.rounds(), 10_000);
    assert_eq!((lateness.mean(), lateness.max()), (Some(oversleep), Some(oversleep)));
}

#[test]
fn a_stall_is_reported_and_made_up_for() {
    let clock = FakeClock::default();
    let mut live = live(Ticker::new(1.0), 1.0, &clock);
    let remote = live.remote();
    assert_eq!((remote.lateness().last(), remote.lateness().mean()), (None, None));
    let mut late = Vec::new();
    live.run_until_with(5.0, |time, _| {
        late.push(remote.lateness().last().unwrap().as_secs_f64());
        clock.spend(if time == 1.0 { 2.5 } else { 0.0 });
    })
    .unwrap();
    assert_eq!(late, [0.0, 1.5, 0.5, 0.0, 0.0]);
    assert_eq!(live.lateness().to_string(), "mean 400.0ms, at most 1.5s, over 5 rounds");
}

#[test]
fn input_wakes_a_passive_model_and_a_waiting_one() {
    let clock = FakeClock::default();
    let mut live = live(Alarm::Off, 0.5, &clock);
    at(&clock, 3.0, &live, set(100.0));
    at(&clock, 4.0, &live, set(1.0));
    at(&clock, 50.0, &live, set(0.0));
    let expected = vec![(9.0, 4.5), (100.0, 50.0)];
    assert_eq!(outputs(&mut live, &clock, f64::INFINITY), (expected, Ended::Idle));
}

#[test]
fn input_keeps_its_time_when_the_run_is_behind() {
    let clock = FakeClock::default();
    let mut live = live(Alarm::Set(1.0), 1.0, &clock);
    at(&clock, 2.0, &live, set(1.0));
    at(&clock, 4.0, &live, set(2.0));
    let mut rings = Vec::new();
    live.run_with(|time, _| {
        rings.push(time);
        clock.spend(10.0);
    })
    .unwrap();
    assert_eq!(rings, [1.0, 3.0, 6.0]);
}

#[test]
fn input_from_after_the_horizon_waits_for_the_next_run() {
    let clock = FakeClock::default();
    let mut live = live(Alarm::Set(1.0), 1.0, &clock);
    at(&clock, 3.0, &live, set(4.0));
    assert_eq!(live.run_until_with(2.0, |_, _| clock.spend(5.0)), Ok(Ended::Horizon));
    assert_eq!(live.simulator().model(), &Alarm::Off);
    assert_eq!(outputs(&mut live, &clock, 9.0).0, [(7.0, 7.0)]);
}

#[test]
fn a_pause_holds_time_and_gathers_input() {
    let clock = FakeClock::default();
    let mut live = live(Alarm::Set(5.0), 1.0, &clock);
    at(&clock, 1.0, &live, Remote::resume);
    at(&clock, 2.0, &live, Remote::pause);
    at(&clock, 8.0, &live, Remote::pause);
    at(&clock, 12.0, &live, Remote::resume);
    at(&clock, 16.0, &live, Remote::pause);
    at(&clock, 17.0, &live, set(1.0));
    at(&clock, 18.0, &live, set(2.0));
    at(&clock, 30.0, &live, Remote::resume);
    assert_eq!(outputs(&mut live, &clock, 10.0).0, [(5.0, 15.0), (9.0, 33.0)]);
    assert_eq!(live.lateness().max(), Some(Duration::ZERO));
}

#[test]
fn a_pause_that_nobody_can_end_returns() {
    let clock = FakeClock::default();
    let mut live = live(Alarm::Set(5.0), 1.0, &clock);
    at(&clock, 2.0, &live, Remote::pause);
    assert_eq!(outputs(&mut live, &clock, 10.0), (vec![], Ended::Remote));
    assert_eq!(outputs(&mut live, &clock, 10.0).0, [(5.0, 5.0)]);
}

#[test]
fn a_new_scale_counts_from_the_present() {
    let clock = FakeClock::default();
    let mut live = live(Ticker::new(4.0), 1.0, &clock);
    at(&clock, 5.0, &live, |remote| remote.scale(2.0));
    at(&clock, 12.0, &live, |remote| remote.scale(0.0));
    assert_eq!(outputs(&mut live, &clock, 12.0).0, [(4.0, 4.0), (8.0, 11.0), (12.0, 12.0)]);
    clock.spend(8.0);
    live.remote().scale(0.5).unwrap();
    assert_eq!(outputs(&mut live, &clock, 16.0).0, [(16.0, 22.0)]);
}

#[test]
fn a_run_that_cannot_keep_up_can_be_slowed_down() {
    let clock = FakeClock::default();
    let mut live = live(Ticker::new(1.0), 1e-9, &clock);
    at(&clock, 0.5, &live, |remote| remote.scale(10.0));
    live.run_until_with(1.0, |_, _| clock.spend(1.0)).unwrap();
    assert_eq!(outputs(&mut live, &clock, 4.0).0, [(2.0, 10.5), (3.0, 20.5), (4.0, 30.5)]);
}

#[test]
fn stop_delivers_earlier_input_and_holds_time_until_the_next_run() {
    let clock = FakeClock::default();
    let mut live = live(Alarm::Off, 1.0, &clock);
    at(&clock, 2.0, &live, |remote| set(3.0)(remote).and(remote.stop()));
    assert_eq!(outputs(&mut live, &clock, 10.0), (vec![], Ended::Remote));
    assert_eq!((live.simulator().now(), live.simulator().model()), (2.0, &Alarm::Set(3.0)));
    clock.spend(100.0);
    assert_eq!(outputs(&mut live, &clock, 10.0).0, [(5.0, 105.0)]);
}

#[test]
fn a_model_can_stop_or_fail_a_run() {
    let clock = FakeClock::default();
    let simulator = Simulator::builder(Alarm::Off).max_rounds(50).build().unwrap();
    let mut live = RealTime::with_clock(simulator, 1.0, clock.clone()).unwrap();
    at(&clock, 1.0, &live, |remote| remote.inject(|inputs| inputs.halt.send(())));
    at(&clock, 2.0, &live, |remote| remote.inject(|inputs| inputs.fault.send("loop".into())));
    assert_eq!(live.run_with(|_, _| {}), Ok(Ended::Model));
    for past in [0.5, f64::NAN] {
        let error = live.run_until_with(past, |_, _| {}).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidTime);
    }
    let error = live.run_with(|_, _| {}).unwrap_err();
    assert_eq!((error.kind(), error.time()), (ErrorKind::RoundLimit, 2.0));
    assert_eq!(live.into_simulator().model(), &Alarm::Looping);
}

#[test]
fn an_event_beyond_any_wall_clock_still_lets_input_in() {
    let clock = FakeClock::default();
    let mut live = live(Alarm::Set(1e300), 1.0, &clock);
    at(&clock, 1.0, &live, set(1.0));
    assert_eq!(outputs(&mut live, &clock, f64::INFINITY).0, [(2.0, 2.0)]);
}

#[test]
fn exact_time_is_paced_in_seconds() {
    #[atomic(outputs(tick: ()), time = ExactTime)]
    struct Tenths;

    impl Atomic for Tenths {
        fn time_advance(&self, _: &mut Context<Self>) -> ExactTime {
            ExactTime::from_millis(100)
        }

        fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
            out.tick.send(());
        }
    }

    let clock = FakeClock::default();
    let mut walls = Vec::new();
    let until = ExactTime::from_millis(300);
    live(Tenths, 2.0, &clock).run_until_with(until, |_, _| walls.push(clock.now())).unwrap();
    assert_eq!(walls, [200, 400, 600].map(Duration::from_millis));
}

#[test]
fn bad_requests_are_refused() {
    let live = live(Alarm::Off, 1.0, &FakeClock::default());
    let remote = live.remote();
    for scale in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(remote.scale(scale), Err(RealTimeError::Scale(_))));
        assert!(RealTime::new(Simulator::new(Alarm::Off).unwrap(), scale).is_err());
    }
    let captured = remote.clone();
    remote.inject(move |_| drop(captured)).unwrap();
    drop(live);
    assert_eq!(remote.pause(), Err(RealTimeError::Closed));
}

/// At a day for each unit of time, only being woken can end this test.
#[test]
fn another_thread_wakes_the_system_clock() {
    let mut live = RealTime::new(Simulator::new(Alarm::Set(1.0)).unwrap(), 86_400.0).unwrap();
    let (remote, (rang, rings)) = (live.remote(), mpsc::channel());
    let host = thread::spawn(move || {
        (0..200).filter(|_| set(0.0)(&remote).is_ok() && rings.recv().is_ok()).count()
    });
    assert_eq!(live.run_with(|_, _| rang.send(()).unwrap()), Ok(Ended::Idle));
    assert_eq!(host.join().unwrap(), 200);
}
