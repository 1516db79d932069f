"""Streaming: how soon a final result follows its endpoint, and memory as the stream goes on.

The stream is the coffee orders one after another, again and again, fed 20 ms at a time.
"""

import resource
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import cycle

import numpy as np
from tasks import KITCHEN_SNRS, arguments
from threadpoolctl import threadpool_limits

import recognizer
from recognizer.cli.terminal import print_table
from recognizer.workbench.evaluate.trials import Trial, trials_of

RATE = 16000
CHUNK_BYTES = 2 * RATE // 50
MEMORY_READINGS = 6


@dataclass
class Figures:
    orders: int = 0
    right: int = 0
    refusals: int = 0
    accepted: int = 0
    cpu: float = 0.0
    final_cpu: list[float] = field(default_factory=list)  # of each call that gave a result
    final_wall: list[float] = field(default_factory=list)
    waits: list[float] = field(default_factory=list)  # audio from the last word to the result
    megabytes: list[tuple[float, float]] = field(default_factory=list)  # by minute


def chunks(trial: Trial) -> Iterator[bytes]:
    samples = trial.sound().audio.resampled(RATE).samples
    data = (samples.clip(-1, 1) * 32767).astype("<i2").tobytes()
    return (data[first : first + CHUNK_BYTES] for first in range(0, len(data), CHUNK_BYTES))


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def measure(stream: recognizer.Stream, trials: list[Trial], seconds: float) -> Figures:
    figures = Figures()
    orders: list[tuple[float, Trial]] = []  # the latest two, with their starts
    for trial in cycle(trials):
        if stream.elapsed >= seconds * (len(figures.megabytes) + 1) / MEMORY_READINGS:
            figures.megabytes.append((stream.elapsed / 60, peak_megabytes()))
        if stream.elapsed >= seconds:
            break
        orders = [*orders[-1:], (stream.elapsed, trial)]
        figures.orders += 1
        for chunk in chunks(trial):
            wall, cpu = time.perf_counter(), time.thread_time()
            results = stream.feed(chunk)
            wall, cpu = time.perf_counter() - wall, time.thread_time() - cpu
            figures.cpu += cpu
            for result in results:
                figures.final_cpu.append(cpu)
                figures.final_wall.append(wall)
                if result.accepted:
                    figures.waits.append(stream.elapsed - result.words[-1].end)
                judge(result, orders, figures)
    for result in stream.finish():
        judge(result, orders, figures)
    return figures


def judge(result: recognizer.TimedResult, orders: list[tuple[float, Trial]], into: Figures) -> None:
    middle = (result.start + result.end) / 2
    _, trial = orders[-1] if middle >= orders[-1][0] else orders[0]
    into.right += result.accepted and result.slots == trial.recording.slots
    into.accepted += result.accepted
    into.refusals += not result.accepted


def spread(seconds: list[float]) -> str:
    median, most, worst = np.percentile(seconds or [np.nan], [50, 95, 100]) * 1000
    return f"median {median:.0f} ms, 95% within {most:.0f} ms, worst {worst:.0f} ms"


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--minutes", type=float, default=60, help="the stream's length")
    parser.add_argument("--noise", action="store_true", help="mix in kitchen noise")
    options = parser.parse_args()
    dev = options.speech / "dev"
    noise = (dev / "kitchen.flac", KITCHEN_SNRS) if options.noise else ()
    trials = trials_of(dev / "coffee.jsonl", *noise)
    with threadpool_limits(1):
        stream = recognizer.compile("coffee").stream(RATE)
        figures = measure(stream, trials, 60 * options.minutes)
    wrong = figures.accepted - figures.right
    rows = [
        ("final result after the endpoint, CPU", spread(figures.final_cpu)),
        ("final result after the endpoint, wall", spread(figures.final_wall)),
        ("audio from the last word to the endpoint", spread(figures.waits)),
        ("CPU for a second of audio", f"{1000 * figures.cpu / stream.elapsed:.1f} ms"),
        ("orders right", f"{figures.right} of {figures.orders}"),
        ("other results", f"{wrong} wrong, {figures.refusals} refusals"),
        *((f"peak memory after {at:.0f} min", f"{size:.0f} MB") for at, size in figures.megabytes),
    ]
    print_table(["measure", "figure"], rows)


if __name__ == "__main__":
    main()
