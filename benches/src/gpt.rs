//! A generator, a processor that drops what it cannot take, and a transducer that counts.

use std::hint::black_box;

use devs_core::prelude::*;

use crate::{BY_HAND, OURS, Run, Workload, simulate};

pub const PERIOD: f64 = 1.0;
pub const SERVICE: f64 = 1.5;
pub const END: f64 = 1e7;

#[atomic(outputs(job: u64))]
pub struct Generator {
    period: f64,
    delay: f64,
    sent: u64,
}

impl Atomic for Generator {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        self.delay
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.job.send(self.sent);
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.sent += 1;
        self.delay = self.period;
    }
}

#[atomic(inputs(job: u64), outputs(done: u64))]
pub struct Processor {
    service_time: f64,
    current: Option<u64>,
}

impl Atomic for Processor {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        if self.current.is_some() { self.service_time } else { f64::INFINITY }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        if let Some(job) = self.current {
            out.done.send(job);
        }
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.current = None;
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        if self.current.is_some() {
            return Schedule::Keep;
        }
        self.current = input.job.drain().next();
        Schedule::Reset
    }
}

#[atomic(inputs(arrived: u64, solved: u64))]
pub struct Transducer {
    arrived: u64,
    solved: u64,
}

impl Atomic for Transducer {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        f64::INFINITY
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.arrived += input.arrived.len() as u64;
        self.solved += input.solved.len() as u64;
        Schedule::Keep
    }
}

coupled! {
    pub struct Gpt {
        generator: Generator,
        processor: Processor,
        transducer: Transducer,
    }
    couplings {
        generator.job -> processor.job, transducer.arrived;
        processor.done -> transducer.solved;
    }
}

#[interface(inputs(job: u64), outputs(done: u64))]
pub trait Worker {}

coupled! {
    /// One level that every message to and from the processor has to cross.
    pub struct Shell<W: Worker> { inner: W }
    inputs { job: u64 }
    outputs { done: u64 }
    couplings {
        self.job -> inner.job;
        inner.done -> self.done;
    }
}

coupled! {
    pub struct Nested<W: Worker> {
        generator: Generator,
        processor: W,
        transducer: Transducer,
    }
    couplings {
        generator.job -> processor.job, transducer.arrived;
        processor.done -> transducer.solved;
    }
}

pub fn model() -> Gpt {
    Gpt {
        generator: Generator { period: black_box(PERIOD), delay: 0.0, sent: 0 },
        processor: Processor { service_time: black_box(SERVICE), current: None },
        transducer: Transducer { arrived: 0, solved: 0 },
    }
}

/// The jobs that arrived, once those solved are seen to be every second one.
pub fn checked(arrived: u64, solved: u64) -> u64 {
    assert_eq!(solved, arrived / 2);
    arrived
}

pub fn flat(end: f64) -> Run {
    simulate(model(), end, |gpt| checked(gpt.transducer.arrived, gpt.transducer.solved))
}

/// With the processor inside sixteen coupled models.
pub fn nested(end: f64) -> Run {
    fn four<W: Worker>(inner: W) -> Shell<Shell<Shell<Shell<W>>>> {
        Shell { inner: Shell { inner: Shell { inner: Shell { inner } } } }
    }
    let Gpt { generator, processor, transducer } = model();
    let nested = Nested { generator, processor: four(four(four(four(processor)))), transducer };
    simulate(nested, end, |gpt| checked(gpt.transducer.arrived, gpt.transducer.solved))
}

pub fn by_hand(end: f64) -> Run {
    Box::new(move || {
        let (period, service, end) = black_box((PERIOD, SERVICE, end));
        let (mut next_job, mut next_done) = (0.0, f64::INFINITY);
        let (mut arrived, mut solved) = (0, 0);
        loop {
            if next_done <= next_job {
                if next_done > end {
                    break;
                }
                solved += 1;
                next_done = f64::INFINITY;
            } else {
                if next_job > end {
                    break;
                }
                arrived += 1;
                if next_done == f64::INFINITY {
                    next_done = next_job + service;
                }
                next_job += period;
            }
        }
        checked(arrived, solved)
    })
}

pub fn workload() -> Workload {
    Workload::new("gpt", 10_000_001).with(OURS, || flat(END)).with(BY_HAND, || by_hand(END))
}
