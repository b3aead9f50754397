//! One model on one and on two threads, against the ordinary simulator.

use devs_benches::timing::interleave;
use devs_benches::{Run, Workload, epidemic, simulate};
use devs_lab::parallel::{Divisible, Parallel, Strip, Strips};

use crate::{TURNS, row, times};

#[path = "../../../examples/examples/phold.rs"]
#[expect(dead_code, reason = "it is a program")]
mod phold;

fn on_threads<D: Divisible<Time = f64, Part: 'static>>(
    model: D,
    threads: usize,
    end: f64,
    count: fn(&D::Part) -> u64,
) -> Run {
    let mut run = Parallel::builder(model).threads(threads).build().expect("it is well formed");
    Box::new(move || {
        run.run_until(end).expect("it runs");
        run.parts().map(|(_, part)| count(part)).sum()
    })
}

fn compare<D: Divisible<Time = f64, Part: 'static>>(
    name: &str,
    ordinary: impl Fn() -> Run + 'static,
    model: impl Fn() -> D + Copy + 'static,
    end: f64,
    count: fn(&D::Part) -> u64,
) {
    let workload = Workload::new(name, ordinary()())
        .with("ordinary", ordinary)
        .with("one thread", move || on_threads(model(), 1, end, count))
        .with("two threads", move || on_threads(model(), 2, end, count));
    let nanos: Vec<_> = interleave(&workload, TURNS).iter().map(|it| it.nanos_per_unit).collect();
    let mut run = Parallel::builder(model()).threads(2).build().expect("it is well formed");
    run.run_until(end).expect("it runs");
    let (events, windows) = (run.statistics().events() as f64, run.statistics().windows() as f64);
    let window = nanos[2] * workload.units as f64 / windows / 1e3;
    row(
        &format!("`{name}` on 1 and 2 threads, speed against the ordinary simulator"),
        format!(
            "{}, {} ({:.0} ns a unit; a window of {:.0} events in {window:.1} µs)",
            times(nanos[0] / nanos[1]),
            times(nanos[0] / nanos[2]),
            nanos[0],
            events / windows,
        ),
    );
}

pub fn rows() {
    for processes in [16, 1_000, 10_000, 100_000] {
        let end = (2e6 / processes as f64).min(1e4);
        let whole = move || phold::model(processes).whole().expect("it is well formed");
        let ordinary =
            move || simulate(whole(), end, |all| all.parts.iter().map(|it| it.summary().0).sum());
        let (name, model) = (format!("phold {processes}"), move || phold::model(processes));
        compare(&name, ordinary, model, end, |group| group.summary().0);
    }
    for (side, end) in epidemic::SIZES {
        let (name, ordinary) =
            (format!("epidemic {side}x{side}"), move || epidemic::ours(side, end));
        let strips = move || Strips::new(epidemic::model(side), 1.0);
        compare(&name, ordinary, strips, end.into(), Strip::changes);
    }
}
