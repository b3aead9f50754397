"""A day in a call centre, in minutes, as in examples/examples/call_centre.rs."""

import random

import simpy

CALLS = [60, 120, 180, 240, 200, 160, 180, 220, 180, 120, 80, 40]
AGENTS = [4, 7, 10, 13, 11, 9, 10, 12, 10, 7, 5, 3]


def call(env, agents, rng, waits):
    came = env.now
    with agents.request() as turn:
        outcome = yield turn | env.timeout(rng.expovariate(1 / 2))
        waits.append(env.now - came if turn in outcome else None)
        if turn in outcome:
            yield env.timeout(rng.expovariate(1 / 3))


def day(env, agents, rng, hours):
    for hour, (calls, staff) in enumerate(zip(CALLS, AGENTS)):
        # SimPy has no public way to change a capacity. Each trigger starts one waiting call.
        agents._capacity = staff
        for _ in range(staff):
            agents._trigger_put(None)
        while env.now + (gap := rng.expovariate(calls / 60)) < 60 * (hour + 1):
            yield env.timeout(gap)
            env.process(call(env, agents, rng, hours[hour]))
        yield env.timeout(60 * (hour + 1) - env.now)


def figures(waits):
    answered = [wait for wait in waits if wait is not None]
    return {
        "abandoned": 1 - len(answered) / len(waits),
        "wait": sum(answered) / len(answered),
        "answered_in_20s": sum(wait <= 20 / 60 for wait in answered) / len(waits),
    }


def replicate(seed):
    env, hours = simpy.Environment(), [[] for _ in CALLS]
    env.process(day(env, simpy.Resource(env), random.Random(seed), hours))
    env.run()
    return figures(sum(hours, [])) | {"hours": [figures(waits) for waits in hours]}
