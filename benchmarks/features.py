"""Generated kernels against numpy, on 10,000 segments: python benchmarks/features.py

All three read the same finished tracks, and must agree. Times are CPU times.
"""

import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from compilers.diagnostics import Report
from compilers.expressions import Definition
from compilers.language.loader import load_spec
from corpora.audio import Audio
from recognizer.features import kernels
from recognizer.features.measurer import Measurer, Track

SEGMENTS, SECONDS, RATE = 10_000, 10, 16_000
PARAMETERS = """
parameter f1 = concentration(0..900 Hz, weights [-1, 1])
parameter f2 = concentration(900..2800 Hz, weights [-1, 1])
parameter r = concentration(1600..2800 Hz, weights [-1, 0, 0, 1])
parameter nasal = energy(100..350 Hz, taper 50 Hz) - energy(350..850 Hz, taper 50 Hz)
parameter rise = difference(energy(1000..7000 Hz, window 2 ms, step 1 ms), 2 ms)
parameter offset = peak_offset(smoothed_spectrum(keep 0.7 ms, taper 1 ms), drop 12 dB)
parameter high = energy(4500..7800 Hz, taper 200 Hz)
"""
CHEN = [  # statistic, parameter, span
    ("mean", "f1", "middle 50%"),
    ("slope", "f1", "middle 80%"),
    ("mean", "f2", "middle 50%"),
    ("slope", "f2", "middle 80%"),
    ("mean", "r", "middle 50%"),
    ("mean", "nasal", "middle 50%"),
    ("max", "rise", "start = -20..20 ms"),
    ("value", "offset", "at 30%"),
    ("slope", "high", "middle 80%"),
]
Ranges = tuple[np.ndarray, np.ndarray]


def define(text: str) -> list[Definition]:
    report = Report()
    spec = load_spec(Path("a.spec"), report, read=lambda _: text.encode())
    report.raise_errors()
    return [each.value for each in spec.declarations]


def frame_ranges(span: str, step: float, starts: np.ndarray, ends: np.ndarray) -> Ranges:
    lengths = ends - starts
    if span == "at 30%":
        first = ((starts + 0.3 * lengths) / step).astype(int)
        return first, first + 1
    if span == "start = -20..20 ms":
        low, high = starts - 0.02, starts + 0.02
    else:
        margin = {"middle 50%": 0.25, "middle 80%": 0.1}[span] * lengths
        low, high = starts + margin, ends - margin
    return np.ceil(low / step - 0.5).astype(int), np.ceil(high / step - 0.5).astype(int)


def by_segment(statistic: str, track: Track, ranges: Ranges) -> np.ndarray:
    """The plain way: slice the track for each segment."""

    def slope(values: np.ndarray) -> float:
        times = np.arange(len(values)) - (len(values) - 1) / 2
        return times @ values / (times @ times) / (1000 * track.step)

    reducers: dict[str, Callable] = {
        "mean": np.mean,
        "max": np.max,
        "slope": slope,
        "value": np.ndarray.item,
    }
    reduce = reducers[statistic]
    return np.array([reduce(track.values[a:b]) for a, b in zip(*ranges, strict=True)])


def all_at_once(statistic: str, track: Track, ranges: Ranges) -> np.ndarray:
    """Tuned by hand: running sums, and no loop over segments."""
    values, (first, stop) = track.values, ranges
    if statistic == "value":
        return values[first]
    if statistic == "max":
        return np.lib.stride_tricks.sliding_window_view(values, (stop - first)[0]).max(1)[first]

    def total(terms: np.ndarray) -> np.ndarray:
        running = np.append(0, np.cumsum(terms))
        return running[stop] - running[first]

    count = stop - first
    if statistic == "mean":
        return total(values) / count
    moment = total(np.arange(len(values)) * values) - (first + stop - 1) / 2 * total(values)
    return 12 * moment / (count**3 - count) / (1000 * track.step)


def milliseconds(work: Callable[[], object], repeats: int = 1) -> float:
    def once() -> float:
        began = time.thread_time()
        work()
        return 1000 * (time.thread_time() - began)

    return min(once() for _ in range(repeats))


def main() -> None:
    names = [f"feature{n}" for n in range(len(CHEN))]
    lines = ["feature feature{} = {}({}, {})".format(n, *row) for n, row in enumerate(CHEN)]
    measurer = Measurer(define(PARAMETERS + "\n".join(lines)))
    chance = np.random.default_rng(0)
    audio = Audio(chance.normal(0, 0.1, SECONDS * RATE).astype(np.float32), RATE)
    starts = chance.uniform(0.1, SECONDS - 0.3, SEGMENTS)
    ends = starts + chance.uniform(0.03, 0.2, SEGMENTS)
    measurements = measurer.on(audio)

    def tracks() -> list[Track]:
        return [measurements.track(name) for _, name, _ in CHEN]

    def generated() -> np.ndarray:
        return measurements.features(names, starts, ends)

    def with_numpy(method: Callable[[str, Track, Ranges], np.ndarray]) -> np.ndarray:
        columns = [
            method(statistic, track, frame_ranges(span, track.step, starts, ends))
            for (statistic, _, span), track in zip(CHEN, tracks(), strict=True)
        ]
        return np.column_stack(columns)

    print(f"tracks for {SECONDS} s of audio: {milliseconds(tracks):.0f} ms")
    print(f"compiling the kernel, with numba's start-up: {milliseconds(generated):.0f} ms")
    kernels._load.cache_clear()
    measurer._kernels.clear()
    print(f"loading it from the cache, and one call: {milliseconds(generated):.0f} ms")
    kernel_time = milliseconds(generated, 20)
    print(f"generated kernel, {SEGMENTS} segments: {kernel_time:.1f} ms")
    for label, method in (("a slice per segment", by_segment), ("tuned by hand", all_at_once)):
        np.testing.assert_allclose(with_numpy(method), generated(), atol=1e-6)
        taken = milliseconds(partial(with_numpy, method), 3)
        print(f"numpy, {label}: {taken:.1f} ms, {taken / kernel_time:.1f} times the kernel's")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cold_cache:
        os.environ["RECOGNIZER_CACHE"] = cold_cache
        main()
