//! The console: by its methods, by piped commands, and at a terminal.

mod commands;
mod log;
mod members;
mod piped;
mod replications;
#[cfg(unix)]
mod terminal;

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use devs_core::prelude::*;
use devs_lab::console::{Console, ConsoleError};
use devs_lab::{Params, Study};

use crate::fake_clock::FakeClock;
use crate::models::{Alarm, Ticker};

coupled! {
    struct Desk {
        alarm: Alarm,
        clock: Ticker,
    }
    inputs { set: f64, halt: (), fault: String }
    outputs { ring: () }
    couplings {
        self.set -> alarm.set;
        self.halt -> alarm.halt;
        self.fault -> alarm.fault;
        alarm.ring -> self.ring;
    }
}

/// An alarm beside a clock that ticks every 10, to time 40.
fn study() -> Study<Desk> {
    let mut params = Params::new();
    let period = params.add("period", "Time between ticks", [10.0]);
    Study::new(
        params,
        move |run| Ok(Desk { alarm: Alarm::Off, clock: Ticker::new(run.param(period)) }),
        |desk, end, metrics| {
            metrics.record("ticks", f64::from(desk.clock.ticks));
            metrics.record("rate", (end > 0.0).then(|| f64::from(desk.clock.ticks) / end));
        },
    )
    .configure(|builder, _| builder.max_rounds(5_000))
    .until(40.0)
}

#[derive(Clone, Default)]
struct Transcript(Rc<RefCell<Vec<u8>>>);

impl Write for Transcript {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A console on a fake clock, with what it has written.
struct Bench<M: Model> {
    console: Console<M>,
    clock: FakeClock,
    transcript: Transcript,
}

impl<M: Model> Bench<M> {
    fn new(study: Study<M>) -> Self {
        let (clock, transcript) = (FakeClock::default(), Transcript::default());
        let console = Console::new(study).unwrap();
        let console = console.clock(clock.clone()).output(transcript.clone());
        Self { console, clock, transcript }
    }

    /// What has been written since the last look.
    fn written(&self) -> String {
        String::from_utf8(self.transcript.0.take()).unwrap()
    }

    /// Runs commands that are separated by `;`, and gives what the last one wrote.
    #[track_caller]
    fn run(&mut self, script: &str) -> String {
        for line in script.split(';') {
            self.written();
            self.console.execute(line).unwrap();
        }
        self.written()
    }

    #[track_caller]
    fn error(&mut self, line: &str) -> ConsoleError {
        self.console.execute(line).unwrap_err()
    }
}

#[track_caller]
fn assert_has(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}

#[test]
fn a_model_may_borrow() {
    #[atomic]
    struct Reader<'a> {
        words: &'a [&'a str],
    }

    impl Atomic for Reader<'_> {
        fn time_advance(&self, _: &mut Context<Self>) -> f64 {
            if self.words.is_empty() { f64::INFINITY } else { 1.0 }
        }

        fn internal(&mut self, _: &mut Context<Self>) {
            self.words = &self.words[1..];
        }
    }

    // It compiles only if no tool asks for a `'static` model.
    fn words_left<'a>(until: f64, _: &'a ()) -> (f64, &'a [&'a str]) {
        let study = Study::<Reader<'a>>::new(
            Params::new(),
            |_| Ok(Reader { words: &["one", "two", "three"] }),
            |reader, _, metrics| metrics.record("left", reader.words.len()),
        );
        let study = study.until(until);
        let left = study.run().unwrap().scenarios()[0].metric("left").unwrap().mean();
        let mut console = Console::new(study).unwrap().output(io::sink());
        console.run().unwrap();
        (left, console.model().words)
    }

    assert_eq!(words_left(2.5, &()), (1.0, &["three"][..]));
}
