"""Runs the three service examples and their SimPy twins in turn, each on one thread.

A ratio is one of medians. The Rust side is timed as a whole process; the SimPy side without
starting Python. No time is printed unless the two agree on every metric.
"""

import importlib
import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

import simpy

HERE = Path(__file__).resolve().parent
MODELS = {"call_centre": 200, "production_line": 20, "emergency": 20}
# The Rust run is short, so it gets more turns.
RUST_RUNS_A_ROUND = 5


def timed(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def lines(path):
    """All of them, and those that are neither blank nor comments."""
    texts = [line.strip() for line in path.read_text().splitlines()]
    code = [text for text in texts if text and not text.startswith(("//", "#", '"""'))]
    return f"{len(texts)} ({len(code)})"


def check(name, ours, theirs):
    for metric, estimate in json.loads(ours)["scenarios"][0]["metrics"].items():
        values = [replication[metric] for replication in theirs]
        mean, error = statistics.fmean(values), statistics.stdev(values) / len(values) ** 0.5
        print(f"{name} {metric}: {estimate['mean']:.4f}, SimPy {mean:.4f}", file=sys.stderr)
        # Four standard errors of the difference.
        if abs(estimate["mean"] - mean) > 4 * 2**0.5 * error:
            sys.exit(f"{name} and its twin disagree on {metric}")


def compare(name, replications, programs, rounds):
    twin = importlib.import_module(name)
    flags = [f"--replications={replications}", "--threads=1", "--format=json"]
    rust, python = [], []
    for _ in range(rounds):
        for _ in range(RUST_RUNS_A_ROUND):
            seconds, ours = timed(lambda: subprocess.check_output([programs / name, *flags]))
            rust.append(seconds)
        seconds, theirs = timed(lambda: [twin.replicate(seed) for seed in range(replications)])
        python.append(seconds)
    check(name, ours, theirs)
    rust, python = statistics.median(rust), statistics.median(python)
    sources = [HERE.parents[2] / "examples/examples" / f"{name}.rs", HERE / f"{name}.py"]
    cells = [f"`{name}`", *map(lines, sources), f"{rust:.3f} s", f"{python:.1f} s"]
    return f"| {' | '.join(cells)} | {python / rust:.0f}× |"


if __name__ == "__main__":
    programs, rounds = Path(sys.argv[1]), int(sys.argv[2])
    rows = [compare(name, count, programs, rounds) for name, count in MODELS.items()]
    print(f"SimPy {simpy.__version__} on Python {sys.version.split()[0]}\n")
    print("| model | lines (of code) | in SimPy | time | in SimPy | speed |")
    print("|---|--:|--:|--:|--:|--:|", *rows, sep="\n")
