"""The CPU time of a stream beside PocketSphinx's, and its memory as it goes on.

The stream is the coffee orders one after another, again and again, fed 20 ms at a time.
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import chain, cycle, islice
from pathlib import Path

import numpy as np
from tasks import KITCHEN_SNRS, arguments
from threadpoolctl import threadpool_limits

import recognizer
from recognizer.api import pipeline_of
from recognizer.cli.terminal import print_table
from recognizer.workbench.evaluate.trials import Trial, trials_of

RATE = 16000
CHUNK = RATE // 50
COMPARED_ORDERS = 100

Row = tuple[str, str]


def chunks(samples: np.ndarray) -> list[bytes]:
    pcm = (samples.clip(-1, 1) * 32767).astype("<i2")
    return [pcm[first : first + CHUNK].tobytes() for first in range(0, len(pcm), CHUNK)]


def chunks_of(trial: Trial) -> list[bytes]:
    return chunks(trial.sound().audio.resampled(RATE).samples)


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def long_stream(stream: recognizer.Stream, trials: list[Trial], minutes: float) -> Iterator[Row]:
    finals, readings = [], [minutes / 6, minutes]
    for chunk in chain.from_iterable(map(chunks_of, cycle(trials))):
        started = time.thread_time()
        if stream.feed(chunk):
            finals.append(1000 * (time.thread_time() - started))
        if stream.elapsed >= 60 * readings[0]:
            yield f"peak memory after {readings.pop(0):.0f} min", f"{peak_megabytes():.0f} MB"
            if not readings:
                break
    yield (
        "the call that gives a result",
        f"median {np.median(finals):.0f} ms, worst {max(finals):.0f} ms",
    )


def cpu_share(work: Callable[[], object], fed: int) -> str:
    started = time.process_time()
    work()
    return f"{1000 * (time.process_time() - started) / (fed * CHUNK / RATE):.1f} ms"


def beside_the_peer(coffee: recognizer.Recognizer, trials: list[Trial]) -> Iterator[Row]:
    from peer import Peer, prepare  # only now, so that its memory is not counted as ours

    with tempfile.TemporaryDirectory() as scratch:
        peer = Peer(prepare(pipeline_of(coffee).program, Path(scratch), is_loop=False))
    orders = list(map(chunks_of, islice(trials, COMPARED_ORDERS)))
    spoken = list(chain.from_iterable(orders))
    quiet = chunks(np.random.default_rng(0).normal(0, 0.002, 120 * RATE))
    for name, fed in (("orders", spoken), ("a quiet room", quiet)):
        ours = cpu_share(lambda fed=fed: list(map(coffee.stream(RATE).feed, fed)), len(fed))
        yield f"a second of {name}", ours
        yield (
            "  PocketSphinx with its endpointer",
            cpu_share(lambda fed=fed: list(peer.listen(fed)), len(fed)),
        )
    decoded = cpu_share(lambda: list(map(peer.transcribe_chunks, orders)), len(spoken))
    yield "PocketSphinx decoding every chunk of the orders", decoded


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--minutes", type=float, default=60, help="the stream's length")
    parser.add_argument("--noise", action="store_true", help="mix in kitchen noise")
    options = parser.parse_args()
    dev = options.speech / "dev"
    noise = (dev / "kitchen.flac", KITCHEN_SNRS) if options.noise else ()
    trials, coffee = trials_of(dev / "coffee.jsonl", *noise), recognizer.compile("coffee")
    with threadpool_limits(1):
        rows = [*long_stream(coffee.stream(RATE), trials, options.minutes)]
        rows += beside_the_peer(coffee, trials)
    print_table(["measure", "figure"], rows)


if __name__ == "__main__":
    main()
