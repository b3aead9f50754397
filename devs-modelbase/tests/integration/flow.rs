use devs_core::prelude::*;
use devs_modelbase::*;

use crate::{assert_near, play};

fn routes(router: Router<usize>, jobs: usize) -> Vec<usize> {
    let arrivals = (0..jobs).map(|job| ((job / 2) as f64, job));
    let read = |out: &mut RouterOutputs<usize>| out.job.drain().collect();
    let (sent, _) = play(router, arrivals.clone(), |i, job| i.job.send(job), read, 1e9).unwrap();
    assert!(sent.iter().map(|&(time, (_, job))| (time, job)).eq(arrivals));
    sent.into_iter().map(|(_, (route, _))| route).collect()
}

#[test]
fn a_router_goes_in_turn_by_function_or_by_weight() {
    assert_eq!(routes(Router::round_robin(3).unwrap(), 7), [0, 1, 2, 0, 1, 2, 0]);
    assert_eq!(routes(Router::by(|job| job * job), 4), [0, 1, 4, 9]);

    let taken = routes(Router::weighted([1.0, 0.0, 4.0]).unwrap(), 10_000);
    let count = |route| taken.iter().filter(|&&taken| taken == route).count() as f64;
    assert_near(count(0), 2_000.0, 4.0 * 40.0);
    assert_eq!(count(0) + count(2), 10_000.0);
}

#[test]
fn batches_close_when_full_or_flushed_and_a_kept_one_never_changes() {
    const FLUSH: char = '!';
    let rounds = [(1.0, "a"), (2.0, "bcdefg"), (3.0, "!h"), (4.0, "!"), (5.0, "ijkl")];
    let (batches, batcher) = play(
        Batcher::<char>::new(3).unwrap(),
        rounds.into_iter().flat_map(|(time, text)| text.chars().map(move |c| (time, c))),
        |input, c| if c == FLUSH { input.flush.send(()) } else { input.job.send(c) },
        |out| out.batch.drain().collect(),
        99.0,
    )
    .unwrap();
    let expected = [(2.0, "abc"), (2.0, "def"), (3.0, "gh"), (5.0, "ijk")];
    assert_eq!(batches, expected.map(|(time, text)| (time, text.chars().collect::<Batch<_>>())));
    assert_eq!(batcher.queued(), 1);
}

#[test]
fn unbatching_gives_the_jobs_back_in_order() {
    coupled! {
        struct Oven {
            batcher: Batcher<u32>,
            baking: Delay<Batch<u32>>,
            unbatcher: Unbatcher<u32>,
            sink: Sink<u32>,
        }
        inputs { job: u32 }
        outputs { done: u32 }
        couplings {
            self.job -> batcher.job;
            batcher.batch -> baking.job;
            baking.done -> unbatcher.batch;
            unbatcher.job -> sink.job, self.done;
        }
    }
    let (batcher, baking) = (Batcher::new(2).unwrap(), Delay::new(crate::constant(5.0)));
    let (done, oven) = play(
        Oven { batcher, baking, unbatcher: Unbatcher::new(), sink: Sink::new() },
        (0..21).map(|job| (f64::from(job), job)),
        |input, job| input.job.send(job),
        |out| out.done.drain().collect(),
        99.0,
    )
    .unwrap();
    assert_eq!(done, (0..20).map(|job| (f64::from(job | 1) + 5.0, job)).collect::<Vec<_>>());
    assert_eq!(oven.sink.received(), 20);
}
