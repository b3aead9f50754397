"""An emergency department, in minutes, as in examples/examples/emergency.rs."""

import random
from statistics import fmean

import simpy

WARMUP, END = 5_000, 205_000


def patient(env, rng, beds, doctors, kind, stays):
    came, left = env.now, rng.expovariate(1 / [40, 25][kind])
    with beds.request(priority=kind) as bed:
        yield bed
        while left > 0:
            with doctors.request(priority=(kind, came), preempt=kind == 0) as doctor:
                try:
                    yield doctor
                    yield env.timeout(left)
                    left = 0
                except simpy.Interrupt as interrupt:
                    left -= env.now - interrupt.cause.usage_since
        yield env.timeout(rng.expovariate(1 / 20))
    if env.now > WARMUP:
        stays[kind].append(env.now - came)


def arrivals(env, rng, stays):
    beds, doctors = simpy.PriorityResource(env, 6), simpy.PreemptiveResource(env, 3)
    while True:
        yield env.timeout(rng.expovariate(3 / 40))
        env.process(patient(env, rng, beds, doctors, int(rng.random() > 1 / 3), stays))


def replicate(seed):
    env, stays = simpy.Environment(), ([], [])
    env.process(arrivals(env, random.Random(seed), stays))
    env.run(END)
    return {"urgent_stay": fmean(stays[0]), "standard_stay": fmean(stays[1])}
