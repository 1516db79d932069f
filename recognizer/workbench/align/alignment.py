"""Forced alignment: the times of a transcript's words and phones, and where it does not fit."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from compilers.diagnostics import Location, Report, SpecError
from compilers.grammar.meaning import WILDCARD_TEXT
from compilers.phonology.declarations import Entry
from compilers.phonology.lexicon import Lexicon
from corpora.audio import Audio, Seconds
from corpora.corpus import read_corpus
from corpora.errors import CorpusError
from corpora.recording import Recording
from corpora.tiers import Interval, format_ctm, format_textgrid
from corpora.transcripts import split_words
from recognizer.api import PathLike, SpecSource, pipeline_of
from recognizer.batch.workers import Workers
from recognizer.pipeline.runner import Pipeline
from recognizer.progress import Progress, unwatched
from recognizer.results import Word
from recognizer.workbench.align.mismatches import Mismatch, find_mismatches, no_fit
from recognizer.workbench.align.repairs import Tolerance
from recognizer.workbench.align.transcript_search import NoFitError, delayed, search_transcript
from recognizer.workbench.common.annotations import file_stems, tiers, write_annotation

DEFAULT_TOLERANCE = Tolerance(edit_cost=20.0, accent=4.0)  # see docs/align.md

_MARKER: Seconds = 0.01  # how long a TextGrid shows a mismatch that takes no time


@dataclass(frozen=True)
class AlignedRecording:
    """One recording's timed words, and where its transcript does not fit.

    Times count from the start of the audio file, even for a segment of one.
    """

    recording: Recording
    end: Seconds = 0.0
    words: tuple[Word, ...] = ()
    mismatches: tuple[Mismatch, ...] = ()
    guessed: dict[str, list[str]] = field(default_factory=dict)  # pronunciations, by word
    error: str | None = None  # why it could not be tried at all

    @property
    def fits(self) -> bool:
        """Whether it was aligned with no mismatch."""
        return not (self.error or self.mismatches)

    def tiers(self) -> dict[str, list[Interval]]:
        """Its words, phones and any mismatches, as the tiers of a TextGrid."""
        found = tiers(self.words)
        found["phones"] += [
            Interval(each.start, each.end, WILDCARD_TEXT) for each in self.mismatches if each.heard
        ]
        if self.mismatches:
            found["mismatches"] = [
                Interval(each.start, max(each.end, each.start + _MARKER), each.reason)
                for each in self.mismatches
            ]
        return found

    def to_dict(self) -> dict[str, Any]:
        """One of the `results` of `recognizer align --format json`."""
        return {
            "audio": self.recording.name,
            "fits": self.fits,
            "words": [
                asdict(word) | {"pronunciation": " ".join(each.phone for each in word.phones)}
                for word in self.words
            ],
            "mismatches": [asdict(each) for each in self.mismatches],
            "guessed": self.guessed,
            "error": self.error,
        }


@dataclass(frozen=True, eq=False)
class Alignment:
    """The forced alignment of a corpus, as `align` returns it."""

    recordings: Sequence[AlignedRecording] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields of `recognizer align --format json`, but for the files written."""
        return {
            "recordings": len(self.recordings),
            "fitted": sum(each.fits for each in self.recordings),
            "mismatched": sum(bool(each.mismatches) for each in self.recordings),
            "errors": sum(bool(each.error) for each in self.recordings),
            "results": [each.to_dict() for each in self.recordings],
        }

    def save(self, folder: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write a TextGrid for each recording that was read, then `words.ctm` and `phones.ctm`.

        An older file that differs may hold corrections, so the new one gets a numbered name.
        """
        stems = file_stems([each.recording for each in self.recordings])
        read = [pair for pair in zip(stems, self.recordings, strict=True) if not pair[1].error]
        files = {f"{stem}.TextGrid": format_textgrid(each.tiers(), each.end) for stem, each in read}
        paths = {each.recording.path for _, each in read}
        stems_differ = len({path.stem for path in paths}) == len(paths)
        for tier in ("words", "phones") if read else ():
            files[f"{tier}.ctm"] = "".join(
                format_ctm(
                    each.recording.path.stem if stems_differ else stem, tiers(each.words)[tier]
                )
                for stem, each in read
            )
        return [
            write_annotation(Path(folder, name), text, overwrite) for name, text in files.items()
        ]


def align(
    spec: SpecSource,
    corpus: PathLike,
    *,
    edit_cost: float = DEFAULT_TOLERANCE.edit_cost,
    accent: float = DEFAULT_TOLERANCE.accent,
    force: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress = unwatched,
) -> Alignment:
    """Time the words and phones of transcribed recordings, and find wrong transcripts.

    Raising `edit_cost` or `accent` doubts fewer transcripts; `force` doubts none.

    The spec's grammar plays no part. A recording that cannot be aligned does not stop the others.
    `jobs` and `scheduler` are as for `Recognizer.recognize_all`.
    """
    if not (0 < edit_cost < math.inf and 0 < accent < math.inf):
        raise ValueError("edit_cost and accent must be finite and above zero")
    pipeline, recordings = pipeline_of(spec), read_corpus(corpus)
    if all(each.text is None and not each.problem for each in recordings):
        raise CorpusError(f"{corpus}: no recording has a transcript to align")
    tolerance = None if force else Tolerance(edit_cost, accent)
    with Workers(jobs, scheduler) as workers:
        task = partial(_align_file, pipeline, tolerance)
        found = workers.map(task, [(each.path, each) for each in recordings])
        aligned = (
            AlignedRecording(each, error=str(it)) if isinstance(it, CorpusError) else it
            for each, it in zip(recordings, found, strict=True)
        )
        return Alignment(list(progress(aligned, len(recordings), "aligning")))


def _align_file(
    pipeline: Pipeline, tolerance: Tolerance | None, file: PathLike, recording: Recording
) -> AlignedRecording:
    return align_audio(pipeline, recording, replace(recording, path=Path(file)).read(), tolerance)


def align_audio(
    pipeline: Pipeline, recording: Recording, audio: Audio, tolerance: Tolerance | None
) -> AlignedRecording:
    """Align one recording.

    Raises CorpusError if the recording has no transcript, or one that cannot be pronounced.
    """
    entries = _entries(pipeline, recording)
    written = [entry.word for entry in entries]
    guessed = {
        entry.word: [" ".join(each.phones) for each in entry.pronunciations]
        for entry in entries
        if entry.origin == "guessed"
    }
    start = recording.start or 0.0
    end = start + audio.duration
    try:
        stretches = search_transcript(pipeline, audio, entries, tolerance)
    except NoFitError as failure:
        mismatch = no_fit(written, failure.place, start + failure.time, end)
        return AlignedRecording(recording, end, (), (mismatch,), guessed)
    except SpecError as error:
        if not error.diagnostics:
            raise
        raise CorpusError(f"{recording.name}: {error.diagnostics[0].message}") from None
    stretches = [each._replace(word=delayed(each.word, start)) for each in stretches]
    mismatches = tuple(find_mismatches(stretches, written, pipeline.program.pause_phones, start))
    words = [each.word for each in stretches if each.place is not None]
    # One word that does not fit is still most likely where its neighbours leave room for it.
    words += [
        Word(each.words[0], each.start, each.end, 0.0, ())
        for each in mismatches
        if each.kind == "wrong" and len(each.words) == 1
    ]
    words.sort(key=lambda word: word.start)
    return AlignedRecording(recording, end, tuple(words), mismatches, guessed)


def _entries(pipeline: Pipeline, recording: Recording) -> list[Entry]:
    if recording.text is None:
        raise CorpusError(f"{recording.name}: it has no transcript")
    program, report = pipeline.program, Report()
    lexicon = pipeline.space.once("lexicon", lambda: Lexicon(program.phonology, program.tables))
    words, entries = split_words(recording.text), {}
    for word in dict.fromkeys(words):
        entries[word] = lexicon.entry(word, Location(recording.name, 1), report)
        if report.error_count:
            error = report.errors[0]
            place = f"word {words.index(word) + 1}"
            raise CorpusError(f"{recording.name}: {place}: {error.message}; {error.fix}")
    return [entries[word] for word in words]
