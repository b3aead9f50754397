//! A state machine with a timeout, measured from outside and run as a study.
//!
//! ```text
//! ┌──────────┐ ──dollar, button──▶ ┌─────────┐
//! │ customer │                     │ machine │
//! └──────────┘ ◀──dollar, drink─── └─────────┘
//! ```
//!
//! The customer pays at 5 and 23, and presses a button at 28. `--trace FILE.txt` records what
//! happens. With `--console` you are the customer: `inject dollar`, `inject button cola`.

use std::collections::VecDeque;
use std::process::ExitCode;
use std::str::FromStr;

use devs_core::prelude::*;
use devs_lab::{Metrics, Params, Run, Study};
use devs_modelbase::{Probed, Shares};

const PATIENCE: f64 = 15.0;
const DISPENSE_TIME: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Drink {
    Cola,
    Water,
}

impl FromStr for Drink {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_lowercase().as_str() {
            "cola" => Ok(Self::Cola),
            "water" => Ok(Self::Water),
            _ => Err("the buttons are `cola` and `water`"),
        }
    }
}

/// What the machine does with a dollar while it already waits for a button.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SecondDollar {
    Ignore,
    /// Hands it back, and waits the full time again.
    Restart,
    /// Hands it back, and waits for the time that was left.
    Resume,
}

#[derive(Debug, Clone, Copy)]
enum Phase {
    Idle,
    Waiting(f64),
    Refunding { dollars: usize, then_wait: f64 },
    Dispensing(Drink),
}

#[atomic(inputs(dollar: (), button: Drink), outputs(dollar: (), drink: Drink))]
#[derive(Debug, Clone)]
pub struct Machine {
    phase: Phase,
    second_dollar: SecondDollar,
}

impl Machine {
    pub fn new(second_dollar: SecondDollar) -> Self {
        Self { phase: Phase::Idle, second_dollar }
    }

    fn activity(&self) -> &'static str {
        match self.phase {
            Phase::Idle => "idle",
            Phase::Waiting(_) | Phase::Refunding { .. } => "waiting",
            Phase::Dispensing(_) => "dispensing",
        }
    }
}

impl Atomic for Machine {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        match self.phase {
            Phase::Idle => f64::INFINITY,
            Phase::Waiting(time) => time,
            Phase::Refunding { .. } => 0.0,
            Phase::Dispensing(_) => DISPENSE_TIME,
        }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        match self.phase {
            Phase::Idle => {}
            Phase::Waiting(_) => out.dollar.send(()),
            Phase::Refunding { dollars, .. } => (0..dollars).for_each(|_| out.dollar.send(())),
            Phase::Dispensing(drink) => out.drink.send(drink),
        }
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.phase = match self.phase {
            Phase::Refunding { then_wait, .. } => Phase::Waiting(then_wait),
            _ => Phase::Idle,
        };
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let dollars = input.dollar.len();
        self.phase = match (self.phase, input.button.first(), self.second_dollar) {
            (Phase::Idle, ..) if dollars > 0 => Phase::Waiting(PATIENCE),
            (Phase::Waiting(_), Some(&drink), _) => Phase::Dispensing(drink),
            (Phase::Waiting(_), None, SecondDollar::Restart) => {
                Phase::Refunding { dollars, then_wait: PATIENCE }
            }
            (Phase::Waiting(_), None, SecondDollar::Resume) => {
                Phase::Refunding { dollars, then_wait: cx.remaining() }
            }
            _ => return Schedule::Keep,
        };
        Schedule::Reset
    }
}

#[derive(Debug, Clone, Copy)]
enum Action {
    Pay,
    Press(Drink),
}

/// Does each action at its time, and notes when something comes back.
#[atomic(inputs(dollar: (), drink: Drink), outputs(dollar: (), button: Drink))]
#[derive(Debug, Clone, Default)]
struct Customer {
    script: VecDeque<(f64, Action)>,
    dollar_back_at: Option<f64>,
    drink_at: Option<f64>,
}

impl Atomic for Customer {
    fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
        self.script.front().map_or(f64::INFINITY, |(time, _)| time - cx.now())
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        match self.script[0].1 {
            Action::Pay => out.dollar.send(()),
            Action::Press(drink) => out.button.send(drink),
        }
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.script.pop_front();
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        input.dollar.iter().for_each(|_| self.dollar_back_at = Some(cx.now()));
        input.drink.iter().for_each(|_| self.drink_at = Some(cx.now()));
        Schedule::Keep
    }
}

coupled! {
    #[derive(Debug, Clone)]
    pub struct Kiosk {
        customer: Option<Customer>,
        machine: Probed<Machine, Shares<Machine, &'static str>>,
    }
    inputs { dollar: (), button: Drink }
    outputs { dollar: (), drink: Drink }
    couplings {
        self.dollar -> machine.dollar;
        self.button -> machine.button;
        customer.dollar -> machine.dollar;
        customer.button -> machine.button;
        machine.dollar -> customer.dollar, self.dollar;
        machine.drink -> customer.drink, self.drink;
    }
}

pub fn study(has_customer: bool) -> Study<Kiosk> {
    use {Action::*, SecondDollar::*};

    let mut params = Params::new();
    let customer = params.add("customer", "Whether the scripted customer comes", [has_customer]);
    let variants = [("ignore", Ignore), ("restart", Restart), ("resume", Resume)];
    let second_dollar = params.choice("second_dollar", "What a second dollar does", variants);

    let build = move |run: &Run| {
        let script = [(5.0, Pay), (23.0, Pay), (28.0, Press(Drink::Cola))].into();
        let shares = Shares::new(run.warmup(), Machine::activity)?;
        Ok(Kiosk {
            customer: run.param(customer).then(|| Customer { script, ..Customer::default() }),
            machine: Probed::new(Machine::new(run.param(second_dollar)), shares),
        })
    };
    let measure = |kiosk: &Kiosk, end, metrics: &mut Metrics| {
        if let Some(customer) = &kiosk.customer {
            metrics.record("dollar_back_at", customer.dollar_back_at);
            metrics.record("drink_at", customer.drink_at);
        }
        for activity in ["idle", "waiting", "dispensing"] {
            metrics.record_time_average(activity, kiosk.machine.probe().share(&activity, end));
        }
    };
    Study::new(params, build, measure).until(40.0).replications(1)
}

fn main() -> ExitCode {
    let is_console = std::env::args_os().any(|argument| argument == "--console");
    study(!is_console).main()
}
