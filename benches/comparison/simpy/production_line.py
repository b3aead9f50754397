"""Three machines that break down and block, as in examples/examples/production_line.rs."""

import random

import simpy

WARMUP, END = 1_000, 21_000


def machine(env, rng, mean, before, after, times):
    uptime = rng.expovariate(1 / 100)
    while True:
        came = yield before.get()
        work = rng.expovariate(1 / mean)
        while uptime < work:
            yield env.timeout(uptime + rng.expovariate(1 / 10))
            work, uptime = work - uptime, rng.expovariate(1 / 100)
        uptime -= work
        yield env.timeout(work)
        if after is not None:
            yield after.put(came)
        elif env.now > WARMUP:
            times.append(env.now - came)


def arrivals(env, rng, first):
    while True:
        yield env.timeout(rng.expovariate(0.8))
        if len(first.items) < first.capacity:
            first.put(env.now)


def replicate(seed):
    env, rng, times = simpy.Environment(), random.Random(seed), []
    buffers = [simpy.Store(env, 3) for _ in range(3)]
    for mean, before, after in zip([0.9, 1.0, 0.8], buffers, buffers[1:] + [None]):
        env.process(machine(env, rng, mean, before, after, times))
    env.process(arrivals(env, rng, buffers[0]))
    env.run(END)
    return {"throughput": len(times) / (END - WARMUP), "flow_time": sum(times) / len(times)}
