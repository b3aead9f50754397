//! Each command, against runs worked out by hand.

use devs_core::prelude::*;
use devs_lab::console::{Console, DtMode, Topic};
use devs_lab::{Params, Study};

use super::{Bench, assert_has, study};
use crate::models::Alarm;

#[test]
fn a_round_shows_messages_and_both_states() {
    let mut bench = Bench::new(study());
    assert_eq!(
        bench.run("pause_at 2; run; i set 3.5"),
        "time 2
  input     set: 3.5
  receives  alarm  set: 3.5
  external  alarm  Off  (lifespan inf, elapsed 2)
                -> Set(3.5)  (lifespan 3.5, elapsed 0)
  stays     clock  Ticker { period: 10.0, ticks: 0 }  (lifespan 10, elapsed 2)
"
    );
    assert_eq!(
        bench.run("dtmode tr; step"),
        "time 5.5
  sends     alarm  ring
  internal  alarm  Set(3.5)  (lifespan 3.5, remaining 0)
                -> Off  (lifespan inf, remaining inf)
  stays     clock  Ticker { period: 10.0, ticks: 0 }  (lifespan 10, remaining 4.5)
  output    ring
"
    );
}

#[test]
fn dtmode_picks_the_models_and_the_time() {
    let modes = [
        ("te", true, "elapsed 10"),
        ("tea", false, "elapsed 10"),
        ("tr", true, "remaining 10"),
        ("tra", false, "remaining 10"),
    ];
    for (mode, shows_passive, time) in modes {
        let shown = Bench::new(study()).run(&format!("dtmode {mode}; step"));
        assert_eq!(shown.contains("alarm"), shows_passive, "{shown}");
        assert_has(shown, time);
    }
    let quiet = Bench::new(study()).run("dtmode none; i set 25; run");
    assert_eq!(quiet, "time 25\n  output    ring\npaused at time 40, the end of the study\n");
}

#[test]
fn runs_pause_at_the_pause_time_and_at_the_end() {
    let mut bench = Bench::new(study());
    let mut after = |script| {
        bench.run(script);
        (bench.console.now(), bench.console.model().clock.ticks)
    };
    assert_eq!(after("pause_at 0; pause_at 20; run"), (20.0, 2));
    assert_eq!(after("c"), (40.0, 4));
    assert_eq!(after("run"), (40.0, 4));
    assert_eq!(after("rerun"), (20.0, 2));
    assert_eq!(after("pause_at 75; continue"), (75.0, 7));
    assert_eq!(after("reset"), (0.0, 0));
    assert_eq!(after("pause_at none; run"), (40.0, 4));
    assert_has(bench.run("run"), "the study ends at time 40");
    assert_has(bench.run("pause_at 3"), "time 3 is past");
}

#[test]
fn a_scaled_run_keeps_to_the_clock_and_pauses_between_events() {
    let mut bench = Bench::new(study());
    let pauser = bench.console.pauser();
    bench.clock.at(6.8765, move || pauser.pause());
    assert_eq!(bench.run("dtmode none; scale 0.5; run"), "paused at time 13.75\n");
    bench.clock.spend(100.0 - 6.8765);
    bench.run("c");
    assert_eq!(bench.clock.seconds(), 100.0 + (40.0 - 13.75) * 0.5);
    assert_has(bench.run("print s"), "at most 0.0ns, over 4 rounds");
    bench.run("scale 0; rerun");
    assert_eq!(bench.clock.seconds(), 113.125);
}

#[test]
fn animation_draws_between_events_only() {
    let shown = Bench::new(study()).run("dtmode none; animode 2.5; pause_at 15; run");
    let frames: Vec<_> = shown.lines().filter_map(|l| l.strip_prefix("state at time ")).collect();
    assert_eq!(frames, ["2.5", "5", "7.5", "12.5"]);
    assert_has(shown, "ticks: 1 }  (lifespan 10, elapsed 2.5)");
}

#[test]
fn animation_in_exact_time_misses_no_frame() {
    #[atomic(time = ExactTime)]
    struct Still;

    impl Atomic for Still {
        fn time_advance(&self, _: &mut Context<Self>) -> ExactTime {
            ExactTime::INFINITY
        }
    }

    let mut bench = Bench::new(Study::new(Params::new(), |_| Ok(Still), |_, _, _| {}));
    let shown = bench.run("animode 0.1; pause_at 10; scale 1; run");
    assert_eq!(shown.matches("Still  (no Debug)").count(), 99);
    assert_eq!(bench.console.now(), ExactTime::from_secs(10));
    assert_eq!(bench.run("run"), "nothing is planned after time 10\n");
    assert!(bench.error("pause_at 1e30").is_refusal());
    assert_has(bench.error("inject"), "the model has no inputs");
}

#[test]
fn a_passive_model_hands_a_script_back() {
    let mut bench = Bench::new(Study::new(Params::new(), |_| Ok(Alarm::Off), |_, _, _| {}));
    for command in ["step", "run", "scale 1; animode 1; run"] {
        assert_eq!(bench.run(command), "nothing is planned after time 0; waiting for `inject`\n");
    }
    assert_has(bench.run("i set 4; run"), "nothing is planned after time 4");
    assert_has(bench.run("i halt"), "the model stopped the run at time 4");
}

#[test]
fn print_shows_state_couplings_settings_and_measures() {
    let mut bench = Bench::new(study().set("period", [8, 9]).seed(7));
    assert_eq!(bench.run("print p"), "measures at time 0\n  ticks  0\n  rate   none\n");
    assert_eq!(
        bench.run("pause_at 20; run; print q"),
        "state at time 20
  alarm  Off  (lifespan inf, elapsed 20)
  clock  Ticker { period: 8.0, ticks: 2 }  (lifespan 8, elapsed 4)
"
    );
    assert_eq!(bench.run("print p"), "measures at time 20\n  ticks  2\n  rate   0.1\n");
    assert_has(bench.run("print cpl"), "EOC alarm.ring -> self.ring");
    let settings = bench.run("scale 2; dtmode tra; animode 3; log -q; print s");
    let words = settings.split_whitespace().collect::<Vec<_>>().join(" ");
    let expected = ["period=8, seed 7", "next 24", "until 40", "pause_at 20", "scale 2"];
    for part in expected.into_iter().chain(["dtmode tra", "animode 3", "log off, +pt -q"]) {
        assert_has(&words, part);
    }
}

#[test]
fn mistakes_get_a_hint_and_change_nothing() {
    let mut bench = Bench::new(study());
    bench.run("i set 30; pause_at 12; run; scale 3; animode 5");
    let view = |bench: &mut Bench<_>| bench.run("print s") + &bench.run("print q");
    let before = view(&mut bench);
    for (line, hint) in [
        ("stpe", "did you mean `step`?"),
        ("ani 3", "did you mean `animode`?"),
        ("pauseat 3", "did you mean `pause_at`?"),
        ("set 3", "write `inject set 3`"),
        ("quit", "did you mean `exit`?"),
        ("xylophone", "`xylophone`; `help` lists them"),
        ("\x1b[2J", "`\\u{1b}[2J`"),
        ("reset 5", "`reset` takes nothing"),
        ("exit now", "`exit` takes nothing"),
        ("mrun", "`mrun N`"),
        ("mrun -1", "`mrun N`"),
        ("mrun 0", "at least 1"),
        ("mrun 99999999999", "limit"),
        ("pause_at soon", "`soon`"),
        ("pause_at -1", "`pause_at T|none`"),
        ("pause_at nan", "`pause_at T|none`"),
        ("scale -2", "0 for flat out"),
        ("scale inf", "0 for flat out"),
        ("scale 1,5", "`scale F`"),
        ("animode 0", "above 0"),
        ("dtmode ta", "none|te|tea|tr|tra"),
        ("print", "q|cpl|s|p"),
        ("log +px", "+pqt"),
        ("log -p t?", "+pqt"),
        ("log pq", "+pqt"),
        ("i", "`set: f64`, `halt`, `fault: String`"),
        ("i sett 3", "the ports are `set: f64`"),
        ("i set", "a value is needed"),
        ("i set three", "cannot read `three`"),
        ("i halt 1", "takes no value"),
    ] {
        let error = bench.error(line);
        assert!(error.is_refusal(), "{line}");
        assert_has(error, hint);
    }
    assert!(bench.console.pause_at(Some(f64::NAN)).unwrap_err().is_refusal());
    assert_eq!(bench.written(), "");
    assert_eq!(view(&mut bench), before);
}

#[test]
fn after_a_model_fails_it_can_be_read_and_reset() {
    for (input, cause, state) in [
        ("i set -1", "`alarm` at time 15: the time advance is -1", "Set(-1.0)"),
        ("i fault out of order", "out of order", "Off"),
    ] {
        let mut bench = Bench::new(study());
        bench.run("pause_at 15; run");
        let error = bench.error(input);
        assert!(!error.is_refusal());
        assert_has(&error, cause);
        assert_has(bench.written(), "external  alarm  Off");
        for line in ["step", "run", "i set 1"] {
            assert_eq!(bench.error(line), error);
        }
        assert_has(bench.run("print q"), state);
        assert_has(bench.run("print p"), "ticks  1");
        assert_has(bench.run("rerun"), "paused at time 15");
    }
}

#[test]
fn a_zero_time_loop_is_named_and_does_not_flood_the_screen() {
    let mut bench = Bench::new(study());
    bench.run("i fault loop");
    assert_has(bench.error("run"), "`alarm` at time 0: a zero-time loop");
    let shown = bench.written();
    assert_eq!(shown.matches("internal").count(), 100);
    assert_has(shown, "over 100 rounds at this instant");
    assert_has(bench.run("print q"), "Looping");
}

#[test]
fn methods_do_what_the_commands_do() {
    let mut typed = Bench::new(study());
    let script = "help;DTMODE Tr;animode 4;scale 2;pause_at 9;run;inject set 2;step;cls;\
                  # a comment;;continue;print q;mrun 2;reset;rerun;print s";
    script.split(';').for_each(|line| typed.console.execute(line).unwrap());

    let mut called = Bench::new(study());
    let console = &mut called.console;
    [
        console.help(),
        console.dtmode(DtMode::Remaining),
        console.animode(Some(4.0)),
        console.scale(2.0),
        console.pause_at(Some(9.0)),
        console.run(),
        console.inject("set", "2"),
        console.step(),
        console.cls(),
        console.resume(),
        console.print(Topic::State),
        console.mrun(2),
        console.reset(),
        console.rerun(),
        console.print(Topic::Settings),
    ]
    .into_iter()
    .for_each(Result::unwrap);
    assert_eq!(called.written(), typed.written());
    assert_eq!(called.clock.seconds(), 2.0 * (9.0 + (40.0 - 10.0) + 9.0));
}

#[test]
fn a_model_that_cannot_be_built_is_an_error() {
    let broken = Study::<Alarm>::new(Params::new(), |_| Err("no parts".into()), |_, _, _| {});
    assert_has(Console::new(broken).unwrap_err(), "cannot build the model: no parts");
    assert!(Console::new(study().set("periods", [1])).unwrap_err().is_refusal());
}

coupled! {
    struct Floor {
        alarms: Vec<Alarm>,
    }
    inputs { set: [f64] }
    couplings {
        for i in 0..alarms.len() {
            self.set[i] -> alarms[i].set;
        }
    }
}

coupled! {
    struct House {
        floor: Floor,
    }
    inputs { set: [f64] }
    couplings {
        self.set -> floor.set;
    }
}

#[test]
fn input_to_an_uncoupled_index_is_refused_and_the_run_is_kept() {
    let house = |_: &_| Ok(House { floor: Floor { alarms: vec![Alarm::Off, Alarm::Off] } });
    let mut bench = Bench::new(Study::new(Params::new(), house, |_, _, _| {}));
    bench.run("i set[0] 4");
    let error = bench.error("i set[2] 5");
    assert!(error.is_refusal(), "{error}");
    assert_has(error, "nothing is coupled to `set[2]`");
    bench.run("i set[1] 5");
    assert_eq!(bench.console.model().floor.alarms, [Alarm::Set(4.0), Alarm::Set(5.0)]);
}

#[test]
fn names_and_values_cannot_steer_the_terminal() {
    let mut params = Params::new();
    params.add("note", "", ["\x1b[2J".to_owned()]);
    let study = Study::new(params, |_| Ok(Alarm::Off), |_, _, m| m.record("\x1b[2J", 1.0));
    let mut bench = Bench::new(study);
    let refusal = bench.error("i set \x1b[2J").to_string();
    for text in [bench.run("print p"), bench.run("print s"), refusal] {
        assert!(!text.contains('\x1b') && text.contains("\\u{1b}[2J"), "{text:?}");
    }
}
