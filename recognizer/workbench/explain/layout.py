"""What an `explain` picture shows, chosen and arranged in rows. Nothing here draws."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from compilers.features.nodes import Domain
from compilers.grammar.meaning import spelling
from compilers.graphs import PAUSE
from compilers.language.files import LIBRARY_PREFIX
from compilers.phonology.ipa import in_ipa
from compilers.program import Program
from corpora.audio import Audio, Seconds
from recognizer.features.measurer import Measurer, Track
from recognizer.lattices.paths import cost_through
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import WordLattice
from recognizer.pipeline.measuring import measurer_of
from recognizer.workbench.common.inline import with_inline
from recognizer.workbench.common.spectrogram import Spectrogram, spectrogram
from recognizer.workbench.explain.findings import Verdict
from recognizer.workbench.explain.readings import Reading
from recognizer.workbench.explain.trace import Trace

_MOST_ROWS = 6
_MOST_CURVES, _MOST_DETECTORS = 4, 12
_ENGLISH = f"{LIBRARY_PREFIX}english/"
_PLAIN_PARAMETERS = ("total_energy", "zero_crossings")  # for a spec that defines none
_MARGIN: Seconds = 0.15
_AUDIBLE = 20.0  # dB under the loudest moment
_OVERLAP: Seconds = 1e-4  # any less is rounding

Role = Literal["result", "expected", "competitor", "removed"]


class Box(NamedTuple):
    """A labelled stretch of time in a panel."""

    start: Seconds
    end: Seconds
    label: str
    role: Role = "competitor"
    behind: float = 0.0  # how much more than the result the best sentence through it costs


Rows = list[list[Box]]


@dataclass(frozen=True, eq=False)
class Layout:
    """All that one picture shows."""

    start: Seconds
    end: Seconds
    spectrogram: Spectrogram  # from `start` to `end`
    tracks: dict[str, Track]
    segments: Rows
    segment_classes: tuple[str, ...]  # their labels, if those are not phones
    segments_are_phones: bool  # of the word lattice, for a pipeline that makes none
    words: Rows
    result: Reading | None
    is_accepted: bool
    verdict: Verdict | None
    phone_label: Callable[[str], str]  # how a phone's name is shown


def layout_of(
    trace: Trace,
    verdict: Verdict | None,
    parameters: Sequence[str] | None,
    start: Seconds | None,
    end: Seconds | None,
    ipa: bool = False,
) -> Layout:
    """Choose what to show of a run, between `start` and `end` or else around the speech."""
    analysis, program = trace.analysis, trace.pipeline.program
    audio, segments = analysis.sound.audio, analysis.segments
    expected = verdict.reading if verdict and verdict.reading is not trace.reading else None
    first, last = _speech_span(audio, [each for each in (trace.reading, expected) if each])
    if start is not None or end is not None:
        first, last = start or 0.0, min(end or audio.duration, audio.duration)
    excerpt = Audio(audio.samples[round(first * audio.rate) : round(last * audio.rate)], audio.rate)

    chosen = set(analysis.hypotheses[0].path.edges if analysis.hypotheses else ())
    words, phones = _lattice_boxes(analysis.words, chosen, program)
    is_of_phones = not segments or set(segments.labels) <= set(program.phone_names)
    phone_label = in_ipa if ipa else str
    boxes = _segment_boxes(segments, phones) if segments else _distinct(phones)
    if is_of_phones:
        boxes = (e._replace(label="/".join(map(phone_label, e.label.split("/")))) for e in boxes)
    return Layout(
        start=first,
        end=max(last, first + _MARGIN),
        spectrogram=spectrogram(excerpt),
        tracks=_tracks(program, audio, parameters),
        segments=_in_rows(boxes),
        segment_classes=segments.labels if segments and not is_of_phones else (),
        segments_are_phones=not segments,
        words=_in_rows(_distinct(_with_expected(words, expected, verdict))),
        result=trace.reading,
        is_accepted=analysis.refusal is None,
        verdict=verdict,
        phone_label=phone_label,
    )


def _speech_span(audio: Audio, readings: Sequence[Reading]) -> tuple[Seconds, Seconds]:
    """Every word, and everything loud, since speech that was missed matters too."""
    times = [
        time
        for each in readings
        for word in each.words
        if word.word
        for time in (word.start, word.end)
    ]
    decibels, step, _ = spectrogram(audio)
    level = decibels.mean(axis=1)
    loud = np.flatnonzero(level >= level.max() - _AUDIBLE) * step
    times += [float(loud[0]), float(loud[-1])]
    return max(0.0, min(times) - _MARGIN), min(audio.duration, max(times) + _MARGIN)


def _tracks(program: Program, audio: Audio, texts: Sequence[str] | None) -> dict[str, Track]:
    if texts is None:
        texts = _own_parameters(program) or _PLAIN_PARAMETERS
    definitions, names = with_inline(program, "parameter", texts)
    measurements = Measurer(definitions).on(audio)
    return {name: measurements.track(name) for name in names}


def _own_parameters(program: Program) -> list[str]:
    """The spec's first few tracks of one value, and its detectors. Not those of `english`."""
    own = [each for each in program.definitions if not each.at.file.startswith(_ENGLISH)]
    nodes = {each.name: measurer_of(program).node(each.name) for each in own}
    tracks = [
        name for name, node in nodes.items() if node.domain is Domain.FRAME and node.width == 1
    ]
    curves = [name for name in tracks if not nodes[name].unit.truth]
    detectors = [name for name in tracks if nodes[name].unit.truth]
    return curves[:_MOST_CURVES] + detectors[:_MOST_DETECTORS]


def _lattice_boxes(
    lattice: WordLattice | None, chosen: set[int], program: Program
) -> tuple[list[Box], list[Box]]:
    """Of the words and of their phones: the result's, and then the others, best first."""
    if not lattice:
        return [], []
    through = cost_through(lattice)
    behind = through - (through.min() if chosen else 0)
    words, phones = [], []
    for edge in sorted(range(len(lattice)), key=lambda edge: (edge not in chosen, behind[edge])):
        is_removed = np.isinf(lattice.cost[edge])
        if lattice.word[edge] == PAUSE or (np.isinf(behind[edge]) and not is_removed and chosen):
            continue
        role: Role = "result" if edge in chosen else "removed" if is_removed else "competitor"
        text = spelling(program.words, lattice.word[edge])
        words.append(Box(lattice.start[edge], lattice.end[edge], text, role, behind[edge]))
        for index in lattice.phones_of(edge):
            name = program.phonology.phones[lattice.phone[index]].name
            is_barred = any(np.isinf(each.cost[index]) for each in lattice.evidence)
            own: Role = "competitor" if role == "removed" and not is_barred else role
            span = lattice.phone_start[index], lattice.phone_end[index]
            phones.append(Box(*span, name, own, behind[edge]))
    return words, phones


def _with_expected(
    words: Sequence[Box], expected: Reading | None, verdict: Verdict | None
) -> list[Box]:
    """The expected words come next after the result's, whether or not the search kept them."""
    if not (expected and verdict):
        return list(words)
    wanted = [expected_box(e.start, e.end, e.word, verdict) for e in expected.words if e.word]
    results = [each for each in words if each.role == "result"]
    return [*results, *wanted, *words[len(results) :]]


def expected_box(start: Seconds, end: Seconds, label: str, verdict: Verdict) -> Box:
    """The box of an expected word or phone, marked if a removal falls in it."""
    is_removed = any(start <= (each.start + each.end) / 2 < end for each in verdict.removals)
    return Box(start, end, label, "removed" if is_removed else "expected")


def _segment_boxes(segments: SegmentLattice, phones: Sequence[Box]) -> Iterator[Box]:
    """Each has its best labels. Those that the result's phones lie on exactly come first."""
    used = {(round(each.start, 4), round(each.end, 4)): each.role for each in reversed(phones)}
    chain, least = set(segments.best_chain().tolist()), segments.cost.min(axis=1)
    boxes = []
    for index, costs in enumerate(segments.cost):
        best = np.flatnonzero((costs == least[index]) & np.isfinite(costs))
        is_informative = len(best) < len(costs) or len(costs) == 1
        label = "/".join(segments.labels[each] for each in best) if is_informative else ""
        start, end = segments.times[[segments.start[index], segments.end[index]]]
        is_used = used.get((round(start, 4), round(end, 4))) == "result"
        box = Box(start, end, label, "result" if is_used else "competitor")
        boxes.append((not is_used, index not in chain, least[index], index, box))
    return (each[-1] for each in sorted(boxes))


def _distinct(boxes: Iterable[Box]) -> Iterator[Box]:
    """Without those that are a better one over again, a few frames earlier or later."""
    kept: dict[str, list[Box]] = {}
    for box in boxes:
        same = kept.setdefault(box.label, [])
        if not any(2 * _overlap(box, other) > box.end - box.start for other in same):
            same.append(box)
            yield box


def _in_rows(boxes: Iterable[Box]) -> Rows:
    """Each goes in the first row with room for it, and is left out if there is none."""
    rows: Rows = [[] for _ in range(_MOST_ROWS)]
    for box in boxes:
        for row in rows:
            if all(_overlap(box, other) < _OVERLAP for other in row):
                row.append(box)
                break
    return [row for row in rows if row]


def _overlap(first: Box, second: Box) -> Seconds:
    return min(first.end, second.end) - max(first.start, second.start)
