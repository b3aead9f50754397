//! A factory that rents a machine when it has no room for an order, and returns the idle ones.
//!
//! The machines are a `Population`. Try `--report factory.html --trace-to 40` to see them come and go.

use std::collections::BTreeMap;

use devs_core::Population;
use devs_core::prelude::*;
use devs_lab::{Metrics, Params, Run, Study};
use devs_modelbase::{BufferedProcessor, Generator, Job, Variable};

const DAYS_AN_ORDER: f64 = 3.0;
const ORDERS_A_MACHINE: usize = 2;

/// Gives each order to the machine that would finish it soonest, and rents and returns machines.
#[atomic(inputs(order: Job, done: [Job]), outputs(order: [Job], rent: (), give_back: usize))]
#[derive(Debug, Default)]
pub struct Foreman {
    /// When each order of each machine will be done, by the machine's number.
    machines: BTreeMap<usize, Vec<f64>>,
    rented: usize,
    plan: Plan,
    machine_days: f64,
    counted_to: f64,
    peak: usize,
}

/// What the foreman is about to send.
#[derive(Debug, Default)]
struct Plan {
    orders: Vec<(usize, Job)>,
    rents: bool,
    returns: Vec<usize>,
}

impl Foreman {
    fn review(&mut self, now: f64) {
        (self.machine_days, self.counted_to) = (self.machine_days_until(now), now);
        let idle = self.machines.extract_if(.., |_, orders| orders.is_empty());
        self.plan.returns.extend(idle.map(|(number, _)| number));
        if self.machines.values().all(|orders| orders.len() == ORDERS_A_MACHINE) {
            // A population numbers its members as they join.
            self.machines.insert(self.rented, Vec::new());
            (self.rented, self.plan.rents) = (self.rented + 1, true);
        }
        self.peak = self.peak.max(self.machines.len());
    }

    fn machine_days_until(&self, time: f64) -> f64 {
        self.machine_days + self.machines.len() as f64 * (time - self.counted_to)
    }
}

impl Atomic for Foreman {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.review(cx.now());
    }

    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        let Plan { orders, rents, returns } = &self.plan;
        if *rents || !orders.is_empty() || !returns.is_empty() { 0.0 } else { f64::INFINITY }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.order.extend(self.plan.orders.iter().copied());
        out.rent.extend(self.plan.rents.then_some(()));
        out.give_back.extend(self.plan.returns.iter().copied());
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.plan = Plan::default();
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let (now, mut is_empty_or_full) = (cx.now(), false);
        for (machine, _) in input.done.drain() {
            let orders = self.machines.get_mut(&machine).expect("a busy machine stays");
            orders.remove(0);
            is_empty_or_full |= orders.is_empty();
        }
        for order in input.order.drain() {
            let free_at = |orders: &Vec<f64>| orders.last().copied().unwrap_or(now);
            let with_room =
                self.machines.iter_mut().filter(|(_, orders)| orders.len() < ORDERS_A_MACHINE);
            let soonest = with_room.min_by(|a, b| free_at(a.1).total_cmp(&free_at(b.1)));
            let (&machine, orders) = soonest.expect("a review leaves room for an order");
            orders.push(free_at(orders) + DAYS_AN_ORDER);
            is_empty_or_full |= orders.len() == ORDERS_A_MACHINE;
            self.plan.orders.push((machine, order));
        }
        if is_empty_or_full {
            self.review(now);
        }
        Schedule::Reset
    }
}

coupled! {
    pub struct Factory {
        orders: Generator,
        foreman: Foreman,
        pub machines: Population<BufferedProcessor>,
        #[param] work: Variable,
    }
    couplings {
        orders.job -> foreman.order;
        foreman.order[_] -> machines[_].job;
        machines[_].done -> foreman.done[_];
        foreman.rent -> machines.add with |_| BufferedProcessor::new(work.clone());
        foreman.give_back -> machines.remove;
    }
}

pub fn study() -> Study<Factory> {
    let build = |_: &Run| {
        Ok(Factory {
            orders: Generator::new(Variable::uniform(0.5, 2.0)?),
            foreman: Foreman::default(),
            machines: Population::new(),
            work: Variable::constant(DAYS_AN_ORDER)?,
        })
    };
    let measure = |factory: &Factory, end, metrics: &mut Metrics| {
        metrics.record("machine_days", factory.foreman.machine_days_until(end));
        metrics.record("peak", factory.foreman.peak);
    };
    Study::new(Params::new(), build, measure).until(365.0).replications(100)
}

fn main() -> std::process::ExitCode {
    study().main()
}
