"""What recognition returns. Times are in seconds, and confidences run from 0 to 1."""

from copy import deepcopy
from dataclasses import dataclass, field, is_dataclass
from itertools import groupby
from typing import Any

from msgspec import to_builtins

from compilers.grammar.meaning import WILDCARD_TEXT, Meaning, spelling
from compilers.graphs import PAUSE
from compilers.program import Program
from recognizer.lattices.paths import cost_through
from recognizer.pipeline.analysis import POOR_FIT, Analysis, Hypothesis
from recognizer.pipeline.verification import DoubtKind, Suspicion

_DIGITS = 3


@dataclass(frozen=True)
class Phone:
    """One timed phone of a word."""

    phone: str
    start: float
    end: float


@dataclass(frozen=True)
class Word:
    """One timed word of a result, with its confidence and its phones."""

    word: str
    start: float
    end: float
    confidence: float
    phones: tuple[Phone, ...]
    slot: str | None = None  # the innermost that holds it


@dataclass(frozen=True)
class Span:
    """The stretch of audio that a slot's words take up."""

    start: float
    end: float


@dataclass(frozen=True)
class Alternative:
    """One sentence of the n-best list, with its confidence and its meaning."""

    text: str
    confidence: float
    intent: str | None
    slots: dict[str, Any]
    tags: tuple[str, ...]


@dataclass(frozen=True)
class Doubt:
    """A word that is `unclear` or `missing`, or `extra speech` that no word explains."""

    kind: DoubtKind
    word: str | None  # None for extra speech
    slot: str | None  # the one whose value it puts in doubt
    start: float
    end: float


@dataclass(frozen=True)
class LatticeWord:
    """An edge of the word lattice. Sentences run from node 0 to an edge that `is_last`."""

    word: str  # empty for a pause
    source: int
    target: int
    start: float
    end: float
    cost: float
    is_last: bool


@dataclass(frozen=True, kw_only=True)
class Result:
    """What was recognized in one utterance, or why it was refused.

    If it is not `accepted`, there is a `reason`, and the best guesses are among the `alternatives`.
    The `doubts` of a refusal are about the first of those.
    """

    accepted: bool
    text: str = ""
    confidence: float = 0.0  # that the result is right
    fit: float = 0.0  # that the speech is in the grammar; under the spec's threshold it is refused
    intent: str | None = None
    slots: dict[str, Any] = field(default_factory=dict)
    tags: tuple[str, ...] = ()
    words: tuple[Word, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    reason: str | None = None
    duration: float = 0.0
    doubts: tuple[Doubt, ...] = ()
    woken: bool = False  # the spec has a wake phrase, and it was heard before this

    @property
    def spans(self) -> dict[str, Span | list[Span]]:
        """Where each slot that holds a wildcard was said. A slot that is a list has a list."""
        found: dict[str, list[Span]] = {}
        for slot, run in groupby(self.words, key=lambda word: word.slot):
            words = list(run)
            if slot is not None and any(each.word == WILDCARD_TEXT for each in words):
                found.setdefault(slot, []).append(Span(words[0].start, words[-1].end))
        return {
            slot: spans
            if isinstance(self.slots.get(slot), list)
            else Span(spans[0].start, spans[-1].end)
            for slot, spans in found.items()
        }

    def to_dict(self) -> dict[str, Any]:
        """The fields of `recognizer run --format jsonl`."""
        fields = _plain(self)
        if self.reason is None:
            del fields["reason"]
        if spans := self.spans:
            fields["spans"] = to_builtins(spans)
        return fields


def result_of(analysis: Analysis, program: Program) -> Result:
    """The public result of a finished analysis."""
    sentences = tuple(_sentence(each, analysis) for each in analysis.hypotheses)
    duration = round(analysis.sound.audio.duration, _DIGITS)
    doubts = tuple(doubt_of(each, analysis) for each in suspicions_of(analysis))
    if analysis.refusal:
        is_judged = analysis.refusal.reason == POOR_FIT and bool(sentences)
        return Result(
            accepted=False,
            confidence=sentences[0].confidence if is_judged else 0.0,
            fit=_rounded(analysis.hypotheses[0].fit) if is_judged else 0.0,
            alternatives=sentences,
            reason=analysis.refusal.reason,
            duration=duration,
            doubts=doubts,
            woken=analysis.is_woken,
        )
    return Result(
        accepted=True,
        **vars(sentences[0]),
        fit=_rounded(analysis.hypotheses[0].fit),
        words=timed_words(analysis.hypotheses[0], analysis, program),
        alternatives=sentences[1:],
        duration=duration,
        doubts=doubts,
        woken=analysis.is_woken,
    )


def suspicions_of(analysis: Analysis) -> tuple[Suspicion, ...]:
    """What is suspect in the best sentence: all that is likely, and the cause of a poor fit."""
    if not analysis.hypotheses or (analysis.refusal and analysis.refusal.reason != POOR_FIT):
        return ()
    found = analysis.hypotheses[0].suspicions
    return found if analysis.refusal else tuple(each for each in found if each.is_likely)


def doubt_of(suspicion: Suspicion, analysis: Analysis) -> Doubt:
    """The public form of a suspicion about the best sentence."""
    best, (kind, position, start, end) = analysis.hypotheses[0], suspicion[:4]
    if kind == "extra speech":
        # It may be the lost part of a value, as "iced" is before "mocha".
        beside = best.word_slots[max(0, position - 1) : position + 1]
        word, slot = None, next((each for each in reversed(beside) if each), None)
    else:
        word, slot = analysis.space.words[best.path.words[position]], best.word_slots[position]
    return Doubt(kind, word, slot, _rounded(start), _rounded(end))


def timed_words(hypothesis: Hypothesis, analysis: Analysis, program: Program) -> tuple[Word, ...]:
    """The words of a hypothesis with their phones, without the pauses."""
    lattice, names = analysis.words, program.phonology.phones
    assert lattice is not None
    spoken = (edge for edge in hypothesis.path.edges if lattice.word[edge] != PAUSE)
    words = []
    slots = hypothesis.word_slots or (None,) * len(hypothesis.word_confidence)
    for edge, confidence, slot in zip(spoken, hypothesis.word_confidence, slots, strict=True):
        phones = tuple(
            Phone(
                names[lattice.phone[index]].name,
                _rounded(lattice.phone_start[index]),
                _rounded(lattice.phone_end[index]),
            )
            for index in lattice.phones_of(edge)
        )
        text = spelling(analysis.space.words, lattice.word[edge])
        start, end = phones[0].start, phones[-1].end
        words.append(Word(text, start, end, _rounded(confidence), phones, slot))
    return tuple(words)


def lattice_words(analysis: Analysis) -> tuple[LatticeWord, ...]:
    """The edges that lie on some sentence that no constraint removed."""
    if not (lattice := analysis.words):
        return ()
    return tuple(
        LatticeWord(
            "" if word == PAUSE else spelling(analysis.space.words, word),
            int(lattice.source[edge]),
            int(lattice.target[edge]),
            _rounded(lattice.start[edge]),
            _rounded(lattice.end[edge]),
            _rounded(lattice.cost[edge]),
            bool(lattice.final_cost[lattice.target[edge]] < float("inf")),
        )
        for edge, (word, cost) in enumerate(zip(lattice.word, cost_through(lattice), strict=True))
        if cost < float("inf")
    )


def _sentence(hypothesis: Hypothesis, analysis: Analysis) -> Alternative:
    words, sentence = analysis.space.words, hypothesis.path.words
    meaning = hypothesis.meaning or Meaning(None)
    text = " ".join(spelling(words, word) for word in sentence)
    confidence = _rounded(hypothesis.confidence)
    return Alternative(text, confidence, meaning.intent, dict(meaning.slots), meaning.tags)


def _plain(value: Any) -> Any:
    """What `dataclasses.asdict` makes of a result, in a fraction of its time."""
    if isinstance(value, str | float):
        return value
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    if is_dataclass(value):
        return {name: _plain(each) for name, each in vars(value).items()}
    return deepcopy(value)


def _rounded(value: float) -> float:
    return round(float(value), _DIGITS)
