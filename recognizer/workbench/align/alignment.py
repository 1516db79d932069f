"""Forced alignment: the times of a transcript's words and phones, and where it does not fit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from compilers.diagnostics import SpecError
from compilers.phonology.lexicon import Lexicon
from corpora.audio import Audio
from corpora.corpus import missing_labels, read_corpus
from corpora.errors import CorpusError
from corpora.recording import Recording
from corpora.tiers import format_ctm, format_textgrid
from recognizer.api import PathLike, SpecSource, pipeline_of
from recognizer.batch.workers import Workers
from recognizer.pipeline.runner import Pipeline
from recognizer.progress import Progress, unwatched
from recognizer.workbench.align.aligned import AlignedRecording, AlignedTurn
from recognizer.workbench.align.mismatches import no_fit, read_stretches
from recognizer.workbench.align.repairs import DEFAULT_TOLERANCE, Tolerance
from recognizer.workbench.align.transcript import TranscriptReader
from recognizer.workbench.align.transcript_search import delayed, search_transcript
from recognizer.workbench.align.turns import Turn, turns_of
from recognizer.workbench.common.annotations import file_stems, tiers, write_annotation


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

    def save(self, folder: PathLike, *, overwrite: bool = False, ipa: bool = False) -> list[Path]:
        """Write a TextGrid for each recording that was read, then `words.ctm` and `phones.ctm`.

        An older file that differs may hold corrections, so the new one gets a numbered name.
        With `ipa`, the phones of the TextGrids are in the International Phonetic Alphabet.
        """
        stems = file_stems([each.recording for each in self.recordings])
        read = [pair for pair in zip(stems, self.recordings, strict=True) if not pair[1].error]
        files = {
            f"{stem}.TextGrid": format_textgrid(each.tiers(ipa), each.end) for stem, each in read
        }
        paths = {each.recording.path for _, each in read}
        stems_differ = len({path.stem for path in paths}) == len(paths)
        ids = [(each.recording.path.stem if stems_differ else stem, each) for stem, each in read]
        # sclite needs the ids in byte order, and each one's words in order of time.
        ids.sort(key=lambda pair: ("_".join(pair[0].split()), pair[1].recording.start or 0))
        for tier in ("words", "phones") if read else ():
            files[f"{tier}.ctm"] = "".join(
                format_ctm(name, tiers(each.words)[tier]) for name, each in ids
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
        raise missing_labels(corpus, recordings[0], "a transcript to align")
    tolerance = None if force else Tolerance(edit_cost, accent)
    with Workers(jobs, scheduler) as workers:
        task = partial(_align_file, pipeline, tolerance)
        found = workers.map(task, [(each.path, (each, turns_of(each))) for each in recordings])
        aligned = (
            AlignedRecording(each, error=str(it)) if isinstance(it, CorpusError) else it
            for each, it in zip(recordings, found, strict=True)
        )
        return Alignment(list(progress(aligned, len(recordings), "aligning")))


def _align_file(
    pipeline: Pipeline,
    tolerance: Tolerance | None,
    file: PathLike,
    labels: tuple[Recording, list[Turn]],
) -> AlignedRecording:
    recording, turns = labels
    audio = replace(recording, path=Path(file)).read()
    return _align_turns(pipeline, recording, turns, audio, tolerance)


def align_audio(
    pipeline: Pipeline, recording: Recording, audio: Audio, tolerance: Tolerance | None
) -> AlignedRecording:
    """Align one recording.

    Raises CorpusError if the recording has no transcript, or one that cannot be pronounced.
    """
    return _align_turns(pipeline, recording, turns_of(recording), audio, tolerance)


def _align_turns(
    pipeline: Pipeline,
    recording: Recording,
    turns: Sequence[Turn],
    audio: Audio,
    tolerance: Tolerance | None,
) -> AlignedRecording:
    if not turns:
        raise CorpusError(f"{recording.name}: it has no transcript")
    try:
        aligned = tuple(_align_turn(pipeline, recording, each, audio, tolerance) for each in turns)
    except SpecError as error:
        if not error.diagnostics:
            raise
        raise CorpusError(f"{recording.name}: {error.diagnostics[0].message}") from None
    return AlignedRecording(recording, (recording.start or 0.0) + audio.duration, aligned)


def _align_turn(
    pipeline: Pipeline, recording: Recording, turn: Turn, audio: Audio, tolerance: Tolerance | None
) -> AlignedTurn:
    program = pipeline.program
    reader = pipeline.space.once(
        TranscriptReader, lambda: TranscriptReader(Lexicon(program.phonology, program.tables))
    )
    name = f"{recording.name} from {turn.start:g} s" if turn.start else recording.name
    transcript = reader.read(turn.text, name)
    part, start = turn.part_of(audio), (recording.start or 0.0) + turn.start
    stretches, dead_end = search_transcript(pipeline, part, transcript, tolerance)
    stretches = [each._replace(word=delayed(each.word, start, part.duration)) for each in stretches]
    stop = dead_end.place if dead_end else len(transcript)
    words, mismatches = read_stretches(stretches, transcript, stop, program.pause_phones, start)
    if dead_end:
        rest = start + dead_end.time, start + part.duration
        mismatches.append(no_fit(transcript.words, stop, *rest))
    return AlignedTurn(turn.speaker, tuple(words), tuple(mismatches), transcript.guessed)
