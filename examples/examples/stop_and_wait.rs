//! A retransmitting protocol over a lossy link, in exact time: what does loss cost?
//!
//! ```text
//!   ┌─▶ sender ──packet──┬──▶ forth ──▶ back ──┐
//!   │     ▲              ▼ start               │
//!   │     └──timeout── timer                   │
//!   └──────────────────── ack ─────────────────┘
//! ```
//!
//! A packet takes 1 ms to send and 10 ms to cross, and the far end echoes its number as the
//! acknowledgement. Try `--set loss=0.1 --set timeout=0.02,0.03,0.1 --baseline timeout=0.03`.

use devs_core::prelude::*;
use devs_lab::{Metrics, Params, Run, Study};
use devs_modelbase::{Delay, ParameterError, Router, Sink, Timer, Variable};

#[derive(Debug, PartialEq)]
enum Phase {
    Sending,
    Waiting,
}

/// Sends one packet, again after each timeout, until it is acknowledged; then the next.
#[atomic(inputs(ack: u64, timeout: ()), outputs(packet: u64), time = ExactTime)]
#[derive(Debug)]
struct Sender {
    phase: Phase,
    number: u64,
    /// The packets sent and acknowledged since `warmup`.
    sent: u64,
    delivered: u64,
    warmup: ExactTime,
}

impl Atomic for Sender {
    fn time_advance(&self, _: &mut Context<Self>) -> ExactTime {
        match self.phase {
            Phase::Sending => ExactTime::from_millis(1),
            Phase::Waiting => ExactTime::INFINITY,
        }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.packet.send(self.number);
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.phase = Phase::Waiting;
        self.sent += u64::from(cx.now() > self.warmup || self.warmup == ExactTime::ZERO);
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        if input.ack.iter().any(|&ack| ack == self.number) {
            self.number += 1;
            self.delivered += u64::from(cx.now() > self.warmup);
        } else if input.timeout.is_empty() || self.phase == Phase::Sending {
            // The echo of an earlier packet, or its timer, which the next packet restarts.
            return Schedule::Keep;
        }
        self.phase = Phase::Sending;
        Schedule::Reset
    }
}

coupled! {
    /// Loses some packets and delays the others.
    struct Link {
        fate: Router<u64, ExactTime>,
        wire: Delay<u64, ExactTime>,
        lost: Sink<u64, ExactTime>,
    }
    inputs { packet: u64 }
    outputs { packet: u64 }
    couplings {
        self.packet -> fate.job;
        fate.job[0] -> wire.job;
        fate.job[1] -> lost.job;
        wire.done -> self.packet;
    }
}

fn link(loss: f64) -> Result<Link, ParameterError> {
    let wire = Delay::new(Variable::constant(ExactTime::from_millis(10))?);
    Ok(Link { fate: Router::weighted([1.0 - loss, loss])?, wire, lost: Sink::new() })
}

coupled! {
    struct Connection {
        sender: Sender,
        timer: Timer<ExactTime>,
        forth: Link,
        back: Link,
    }
    couplings {
        sender.packet -> forth.packet;
        sender.packet -> timer.start with |_| ();
        forth.packet -> back.packet;
        back.packet -> sender.ack;
        timer.tick -> sender.timeout;
    }
}

fn measure(connection: &Connection, end: ExactTime, metrics: &mut Metrics) {
    let Sender { sent, delivered, warmup, .. } = connection.sender;
    let seconds = end.saturating_sub(warmup).to_unit(Unit::Seconds);
    let per_second = |count: u64| (seconds > 0.0).then(|| count as f64 / seconds);
    metrics.record_time_average("sent_per_second", per_second(sent));
    metrics.record_time_average("delivered_per_second", per_second(delivered));
}

pub fn study() -> Study<impl Model<Time = ExactTime>> {
    let mut params = Params::new();
    let loss = params.add("loss", "Share of packets lost, each way", [0.0, 0.1, 0.2, 0.3]);
    let timeout = params.add("timeout", "Seconds before a resend", [ExactTime::from_millis(30)]);
    let build = move |run: &Run<ExactTime>| {
        let warmup = run.warmup();
        Ok(Connection {
            sender: Sender { phase: Phase::Sending, number: 0, sent: 0, delivered: 0, warmup },
            timer: Timer::new(Variable::constant(run.param(timeout))?).once().wait_for_start(),
            forth: link(run.param(loss))?,
            back: link(run.param(loss))?,
        })
    };
    Study::new(params, build, measure).until(ExactTime::from_minutes(1))
}

fn main() -> std::process::ExitCode {
    study().main()
}
