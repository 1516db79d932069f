"""The CPU time of a stream beside PocketSphinx's, and its memory as it goes on.

The stream is the coffee orders one after another, again and again, fed 20 ms at a time.
"""

import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import chain, cycle, islice
from pathlib import Path

import numpy as np
import soundfile
from peer import Peer, prepare
from speed import usage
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


def memory(trials: list[Trial], minutes: float) -> Iterator[Row]:
    """Of `recognizer listen`, in a process that holds none of this script's imports."""
    with tempfile.TemporaryDirectory() as scratch:
        path, sounds = Path(scratch, "orders.wav"), (each.sound().audio for each in cycle(trials))
        soundfile.write(path, [], RATE)
        for length in (minutes / 6, minutes):
            with soundfile.SoundFile(path, "r+") as file:
                file.seek(0, soundfile.SEEK_END)
                while file.frames < 60 * length * RATE:
                    file.write(next(sounds).resampled(RATE).samples.clip(-1, 1))
            used = usage(sys.executable, "-P", "-m", "recognizer", "listen", "coffee", path)
            yield f"peak memory over {length:.0f} min", f"{used.megabytes:.0f} MB"


def cpu_share(work: Callable[[], object], fed: int) -> str:
    started = time.process_time()
    work()
    return f"{1000 * (time.process_time() - started) / (fed * CHUNK / RATE):.1f} ms"


def beside_the_peer(coffee: recognizer.Recognizer, trials: list[Trial]) -> Iterator[Row]:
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
        rows = [*beside_the_peer(coffee, trials), *memory(trials, options.minutes)]
    print_table(["measure", "figure"], rows)


if __name__ == "__main__":
    main()
