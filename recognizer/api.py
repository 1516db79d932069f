"""Compiling, loading and running a recognizer."""

import os
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from numpy.typing import ArrayLike

from compilers.archive import write_atomically
from compilers.program import Program
from compilers.program_file import pack_program
from corpora.audio import Audio, name_of, read_audio
from corpora.errors import AudioError, CorpusError, TooLongError
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.pipeline.limits import LONGEST_UTTERANCE, check_length, too_long
from recognizer.pipeline.runner import Pipeline
from recognizer.programs import open_program, read_compiled
from recognizer.results import LatticeWord, Result, lattice_words, result_of
from recognizer.stages.registry import KINDS

if TYPE_CHECKING:
    from compilers.open_lists import Entries
    from recognizer.live.long_recording import LongRecording
    from recognizer.live.stream import Stream
    from recognizer.live.timed_result import TimedResult

PathLike = str | os.PathLike[str]
AudioSource = PathLike | bytes | BinaryIO | ArrayLike | Audio


class Recognizer:
    """A compiled spec, ready to recognize speech. `compile`, `compile_text` and `load` make one.

    It keeps nothing between calls, and threads may share it.
    """

    def __init__(self, program: Program) -> None:
        self._pipeline = Pipeline(program, KINDS)
        self._whole = program  # with every intent, of which the pipeline may have only some
        self._intents: tuple[str, ...] | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the compiler had to say, such as the pronunciations that it guessed."""
        return tuple(map(str, self._pipeline.program.warnings))

    def recognize(self, audio: AudioSource, rate: int | None = None) -> Result:
        """Recognize one utterance: a file (its path, bytes or stream), or samples at `rate`."""
        return result_of(self._analyse(audio, rate), self._pipeline.program)

    def recognize_all(
        self, files: Iterable[PathLike], *, jobs: int = 1, scheduler: str | None = None
    ) -> Iterator[Result | CorpusError]:
        """Each file's result in order, or in its place the error that says why it has none.

        The work is shared among `jobs` processes, or the workers of a dask `scheduler`.
        """
        from recognizer.batch.recognition import recognize_files
        from recognizer.batch.workers import Workers

        listed = [files] if isinstance(files, str | os.PathLike) else list(files)
        with Workers(jobs, scheduler) as workers:
            for found in recognize_files(self, listed, workers):
                yield found if isinstance(found, CorpusError) else found.results[0]

    def recognize_long(self, audio: AudioSource, rate: int | None = None) -> "LongRecording":
        """Iterate over the timed results of a recording that holds any number of utterances."""
        from recognizer.live import sources
        from recognizer.live.long_recording import LongRecording

        if _is_file(audio) and rate is None:
            return LongRecording(self._pipeline, sources.recording(audio))  # type: ignore[arg-type]
        whole = audio if isinstance(audio, Audio) else _samples(audio, rate)
        return LongRecording(self._pipeline, sources.Feed(iter([whole.samples]), whole.rate))

    def stream(
        self, rate: int, *, channels: int = 1, width: int = 2, endpointing: bool = True
    ) -> "Stream":
        """Recognize audio as it arrives. Chunks that are bytes have `width` of them in a sample.

        Without `endpointing`, all the audio is one utterance, which `finish` ends.
        """
        from recognizer.live.stream import Stream

        return Stream(self._pipeline, rate, channels, width, endpointing)

    def word_lattice(self, audio: AudioSource, rate: int | None = None) -> tuple[LatticeWord, ...]:
        """The words that lie on any sentence of the final lattice, with their times and costs."""
        return lattice_words(self._analyse(audio, rate))

    def with_lists(self, /, **lists: "Entries") -> "Recognizer":
        """A recognizer like this one, with new entries for each `<list name>` that is named.

        Entries are phrases, or a dict from each phrase to the value that a slot gets for it.
        """
        from compilers.open_lists import with_lists

        return self._changed(with_lists(self._whole, lists), self._intents)

    def with_intents(self, *names: str) -> "Recognizer":
        """A recognizer that hears only these intents, chosen from all that were compiled."""
        if not names or not all(isinstance(name, str) for name in names):
            raise TypeError('name one intent or more: with_intents("confirm", "cancel")')
        return self._changed(self._whole, names)

    def save(self, path: PathLike) -> None:
        """Write the compiled file. If that fails, an older file is left as it was."""
        write_atomically(Path(path), pack_program(self._pipeline.program))

    def _changed(self, whole: Program, intents: tuple[str, ...] | None) -> "Recognizer":
        from compilers.active_intents import with_intents

        changed = copy(self)
        changed._whole, changed._intents = whole, intents
        program = whole if intents is None else with_intents(whole, intents)
        changed._pipeline = self._pipeline.with_language(program)
        return changed

    def _analyse(self, audio: AudioSource, rate: int | None) -> Analysis:
        return self._pipeline.run(Sound(as_audio(audio, rate)))


SpecSource = PathLike | Recognizer


def compile(spec: PathLike) -> Recognizer:
    """Make a recognizer from a spec, a grammar in another format or a compiled file.

    `spec` is a path, or the name of a shipped spec.
    """
    return Recognizer(open_program(spec))


def compile_text(source: str, *, folder: PathLike = ".") -> Recognizer:
    """Make a recognizer from the text of a spec or a grammar. Its paths start at `folder`."""
    from compilers import compile as compiler

    if not isinstance(source, str):
        raise TypeError("compile_text takes the text of a spec; for a file, use compile")
    return Recognizer(compiler.compile_text(source, KINDS, folder=folder))


def load(path: PathLike) -> Recognizer:
    """Open a compiled file. Unlike `compile`, this never reads any other file."""
    return Recognizer(read_compiled(Path(path)))


def listen(
    spec: SpecSource,
    source: PathLike | BinaryIO | None = None,
    *,
    rate: int | None = None,
    channels: int = 1,
    device: int | str | None = None,
    on_partial: Callable[[str], None] | None = None,
) -> Iterator["TimedResult"]:
    """Recognize live audio, giving a result for each utterance as it ends.

    `source` is an audio file's path, a binary stream of raw 16-bit PCM, or None for the microphone
    `device`. `on_partial` is told of each change in the partial result.
    """
    from recognizer.live import sources
    from recognizer.live.stream import Stream, results_of

    pipeline = pipeline_of(spec)
    if source is None:
        feed = sources.microphone(device, rate, channels)
    elif isinstance(source, str | os.PathLike):
        feed = sources.recording(source)
    else:
        feed = sources.pipe(source, rate, channels)
    stream = Stream(pipeline, feed.rate, feed.channels, feed.width, endpointing=True)
    return results_of(stream, feed.chunks, on_partial)


def serve(
    spec: PathLike | None = None,
    host: str = "127.0.0.1",
    port: int = 10300,
    language: str = "en",
    *,
    home_assistant: str | None = None,
    token_file: PathLike | None = None,
    sentences: PathLike | None = None,
    save: PathLike | None = None,
    zeroconf: bool = False,
) -> None:
    """Serve Wyoming clients until interrupted or terminated, logging to `recognizer.serve`.

    With the address of a `home_assistant`, serve its sentences and names, and the custom
    `sentences` of a folder. Any `spec` adds to those, and `save` keeps them as a spec. A wrong
    address or token raises ConnectionError.
    """
    import asyncio

    from recognizer.live.reloading import WatchedSpec
    from recognizer.live.wyoming.server import Server  # needs wyoming, which is optional

    if home_assistant is not None:
        from recognizer.live.home_assistant.watched import watching_home

        paths = (None if each is None else Path(each) for each in (token_file, sentences, save))
        with watching_home(home_assistant, language, spec, *paths) as home:
            asyncio.run(Server(home, language).run(host, port, zeroconf))
    elif spec is None or token_file or sentences or save:
        raise TypeError("without home_assistant, serve takes a spec and no other files")
    else:
        asyncio.run(Server(WatchedSpec(spec), language).run(host, port, zeroconf))


def pipeline_of(spec: SpecSource) -> Pipeline:
    """The pipeline of a spec or of a recognizer, which the workbench's functions take alike."""
    return (spec if isinstance(spec, Recognizer) else compile(spec))._pipeline


def as_audio(audio: AudioSource, rate: int | None = None) -> Audio:
    """Read one utterance, which may be no longer than the limit."""
    if _is_file(audio) and rate is None:
        try:
            return read_audio(audio, limit=LONGEST_UTTERANCE)  # type: ignore[arg-type]
        except TooLongError:
            raise too_long(name_of(audio)) from None  # type: ignore[arg-type]
    whole = audio if isinstance(audio, Audio) else _samples(audio, rate)
    check_length(whole.duration, "samples")
    return whole


def _is_file(audio: AudioSource) -> bool:
    return isinstance(audio, str | os.PathLike | bytes) or hasattr(audio, "read")


def _samples(audio: AudioSource, rate: int | None) -> Audio:
    if _is_file(audio):
        raise AudioError("a file has its own sample rate; give raw samples as an array")
    if rate is None:
        raise AudioError("samples need their rate: recognize(samples, 16000)")
    return Audio.from_array(audio, rate)
