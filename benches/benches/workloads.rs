//! Every workload under `criterion`: simulating and building, timed apart.

use std::time::Duration;

use criterion::{BatchSize, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};

fn workloads(criterion: &mut Criterion) {
    for workload in devs_benches::workloads() {
        let mut group = criterion.benchmark_group(&workload.name);
        group
            .sampling_mode(SamplingMode::Flat)
            .sample_size(10)
            .warm_up_time(Duration::from_millis(500));
        group.throughput(Throughput::Elements(workload.units));
        for contestant in &workload.contestants {
            group.bench_function(contestant.name, |bencher| {
                let simulate = |run: &mut devs_benches::Run| assert_eq!(run(), workload.units);
                bencher.iter_batched_ref(&contestant.build, simulate, BatchSize::PerIteration);
            });
        }
        group.throughput(Throughput::Elements(1));
        let ours = &workload.contestants[0];
        group.bench_function("building", |bencher| {
            bencher.iter_batched(|| (), |()| (ours.build)(), BatchSize::PerIteration);
        });
        group.finish();
    }
}

criterion_group!(benches, workloads);
criterion_main!(benches);
