"""The public functions behind `recognizer listen` and `recognizer serve`."""

import os
from collections.abc import Callable, Iterator
from typing import BinaryIO

from recognizer.api import PathLike, SpecSource, pipeline_of
from recognizer.live import sources
from recognizer.live.stream import Stream, results_of
from recognizer.live.timed_result import TimedResult


def listen(
    spec: SpecSource,
    source: PathLike | BinaryIO | None = None,
    *,
    rate: int | None = None,
    channels: int = 1,
    device: int | str | None = None,
    on_partial: Callable[[str], None] | None = None,
) -> Iterator[TimedResult]:
    """A result for each utterance, as it ends.

    `source` is an audio file's path, a binary stream of raw 16-bit PCM, or None for the microphone
    `device`. `on_partial` is told of each change in the partial result.
    """
    pipeline = pipeline_of(spec)
    if source is None:
        feed = sources.microphone(device, rate, channels)
    elif isinstance(source, str | os.PathLike):
        feed = sources.recording(source)
    else:
        feed = sources.pipe(source, rate, channels)
    stream = Stream(pipeline, feed.rate, feed.channels, feed.width, endpointing=True)
    return results_of(stream, feed.chunks, on_partial)


def serve(spec: PathLike, host: str = "127.0.0.1", port: int = 10300, language: str = "en") -> None:
    """Serve Wyoming clients until interrupted or terminated, logging to `recognizer.serve`."""
    import asyncio

    from recognizer.live.reloading import WatchedSpec
    from recognizer.live.wyoming.server import Server  # needs wyoming, which is optional

    asyncio.run(Server(WatchedSpec(spec), language).run(host, port))
