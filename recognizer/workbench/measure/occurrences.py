"""Finding a query's context in one recording, and measuring each occurrence."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from msgspec import structs

from compilers.diagnostics import Location
from compilers.expressions import Definition
from compilers.grammar.meaning import WILDCARD_TEXT
from compilers.graphs import NONE
from compilers.phonology.declarations import Phone, Phonology
from corpora.audio import Audio
from corpora.errors import CorpusError
from corpora.recording import Recording
from corpora.tiers import Interval, Tiers, phone_tier, read_textgrid, word_tier
from corpora.timit import FINER_LABELS, read_timit_tiers
from recognizer.features.measurer import Measurer
from recognizer.lattices.contexts import ContextMatcher
from recognizer.lattices.words import PhoneSpan, WordEdge, WordLattice
from recognizer.pipeline.runner import Pipeline
from recognizer.workbench.align.alignment import DEFAULT_TOLERANCE, align_audio
from recognizer.workbench.measure.labelling import (
    PhoneNames,
    Segment,
    is_pause_mark,
    nearest_phones,
    words_of,
)
from recognizer.workbench.measure.queries import Query

# The columns that come before the features.
PLACE_COLUMNS = ("audio", "speaker", "start", "end")
LABEL_COLUMNS = ("context", "word", "left", "phone", "right", "label", "source")

Occurrence = dict[str, Any]


@dataclass(frozen=True)
class Experiment:
    """What to look for in each recording, and what to measure there."""

    queries: tuple[Query, ...]
    definitions: tuple[Definition, ...]
    features: tuple[str, ...]
    condition: str | None  # a feature that must hold of an occurrence
    renamed: tuple[tuple[str, str], ...]  # a TextGrid's label, and the phone that it means
    realign: bool


@dataclass(frozen=True)
class MeasuredRecording:
    """The occurrences in one recording, and anything about its labels to warn of."""

    rows: Sequence[Occurrence] = ()
    source: str | None = None  # `textgrid` or `aligned`
    unknown_labels: Counter[str] = field(default_factory=Counter)
    lacks_words: bool = False
    is_mismatched: bool = False
    error: str | None = None


def measure_recording(
    pipeline: Pipeline, recording: Recording, experiment: Experiment
) -> MeasuredRecording:
    """Find and measure a recording's occurrences. A fault in it is returned, not raised."""
    try:
        return _measured(pipeline, recording, experiment)
    except CorpusError as error:
        return MeasuredRecording(error=str(error))


def _measured(
    pipeline: Pipeline, recording: Recording, experiment: Experiment
) -> MeasuredRecording:
    audio, phonology = recording.read(), pipeline.program.phonology
    tiers: Tiers = {}
    if recording.textgrid and not experiment.realign:
        tiers = read_textgrid(recording.textgrid)
    renamed = dict(experiment.renamed)
    if recording.timit_phones and not (experiment.realign or phone_tier(tiers)):
        tiers = read_timit_tiers(recording.timit_phones, audio.rate)
        renamed = nearest_phones(FINER_LABELS, phonology) | renamed
    source = "textgrid" if phone_tier(tiers) else "aligned"
    if source == "aligned":
        if recording.text is None:
            raise CorpusError(f"{recording.name}: it has no tier of phones and no transcript")
        tiers = align_audio(pipeline, recording, audio, DEFAULT_TOLERANCE).tiers()

    names = PhoneNames(phonology, renamed)
    words = words_of(
        _within(phone_tier(tiers) or (), recording, audio), word_tier(tiers) or (), names
    )
    segments = [segment for word in words for segment in word]
    found = list(_occurrences(words, experiment.queries, phonology))
    measurer = pipeline.space.once(experiment.definitions, lambda: Measurer(experiment.definitions))
    asked = [*experiment.features, *filter(None, [experiment.condition])]
    times = _times(segments, [span for _, span in found]) - (recording.start or 0)
    values = measurer.on(audio).features(asked, *times)
    columns = measurer.columns(experiment.features)
    cells = np.where(np.isnan(values), np.array(None), values).tolist()
    rows = [
        _described(recording, segments, span, query, source) | dict(zip(columns, row, strict=False))
        for (query, span), row in zip(found, cells, strict=True)
        if not experiment.condition or row[-1]
    ]
    unknown = (each.label for each in segments if not each.phone and each.label != WILDCARD_TEXT)
    return MeasuredRecording(
        rows,
        source,
        Counter(label for label in unknown if not is_pause_mark(label)),
        lacks_words=word_tier(tiers) is None,
        is_mismatched=any(name.endswith("mismatches") for name in tiers),
    )


def _within(phones: Sequence[Interval], recording: Recording, audio: Audio) -> list[Interval]:
    """A segment of a longer file has only its own part of the file's labels."""
    start = recording.start or 0.0
    end = start + audio.duration
    kept = [each for each in phones if start <= (each.start + each.end) / 2 <= end]
    late = [each for each in phones if each.start >= end and not is_pause_mark(each.label)]
    if late and recording.end is None:
        raise CorpusError(
            f"{recording.textgrid or recording.timit_phones}: its phones run to "
            f"{late[-1].end:g} s, but the audio ends at {end:g} s"
        )
    return kept


def _occurrences(
    words: Sequence[Sequence[Segment]], queries: Sequence[Query], phonology: Phonology
) -> Iterator[tuple[Query, range]]:
    """Each as a range of the segments. A label that is no phone matches nothing."""
    if not words:
        return
    nowhere = Location("", 1)
    phonology = structs.replace(phonology, phones=(*phonology.phones, Phone("", "", nowhere)))
    number = {phone.name: index for index, phone in enumerate(phonology.phones)}
    edges = [
        WordEdge(node, node + 1, NONE, 0, [PhoneSpan(number[e.phone or ""], 0, 0, 0) for e in word])
        for node, word in enumerate(words)
    ]
    lattice = WordLattice.from_edges(edges, [np.inf] * len(words) + [0], "", nowhere)
    matcher = ContextMatcher(lattice, np.ones(len(words), bool), phonology)
    segments = [segment for word in words for segment in word]
    for index, segment in enumerate(segments):
        for query in queries:
            for first, context, count in query.shapes:
                # The utterance's end matches a pause, but there is nothing there to measure.
                fits = segment.phone in first and index + count <= len(segments)
                if fits and matcher.match(index, context).possible:
                    yield query, range(index, index + count)
                    break


def _times(segments: Sequence[Segment], spans: Sequence[range]) -> np.ndarray:
    """Rows of starts, ends, and the outer edges of the neighbours before and after."""
    starts = np.array([np.nan, *(each.start for each in segments)])
    ends = np.array([*(each.end for each in segments), np.nan])
    first, stop = np.array([(span.start, span.stop) for span in spans], int).reshape(-1, 2).T
    start, end = starts[first + 1], ends[stop - 1]
    # Two speakers' labels may overlap.
    return np.array([start, end, starts[first], np.maximum(ends[stop], end)])


def _described(
    recording: Recording, segments: Sequence[Segment], span: range, query: Query, source: str
) -> Occurrence:
    def name(index: int) -> str:
        return (
            (segments[index].phone or segments[index].label) if 0 <= index < len(segments) else ""
        )

    own = segments[span.start : span.stop]
    return {
        "audio": recording.name,
        "speaker": recording.speaker or "",
        "start": own[0].start,
        "end": own[-1].end,
        "context": query.name,
        "word": " ".join(dict.fromkeys(each.word for each in own if each.word)),
        "left": name(span.start - 1),
        "phone": " ".join(map(name, span)),
        "right": name(span.stop),
        "label": " ".join(each.label for each in own),
        "source": source,
    }
