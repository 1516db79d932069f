"""Judge one result against its recording's labels. `corpora.summaries` adds the outcomes up."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import starmap, zip_longest
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from corpora.recording import Recording
from corpora.transcripts import comparable_words, normalise


@dataclass(frozen=True)
class Hypothesis:
    """What a recognizer answered for one recording, as far as scoring needs it."""

    accepted: bool
    text: str = ""
    intent: str | None = None
    slots: Mapping[str, object] | None = field(default=None, hash=False)
    error: str | None = None  # why the recording could not be run at all


class WordPair(NamedTuple):
    """A word of the reference and the word of the hypothesis that is aligned with it."""

    reference: str | None  # None in an insertion
    hypothesis: str | None  # None in a deletion

    @property
    def right(self) -> bool:
        """Whether it is no substitution, deletion or insertion."""
        return self.reference == self.hypothesis


class SlotPair(NamedTuple):
    """One slot's value in the reference and in the hypothesis."""

    slot: str
    reference: str | None  # None if the slot is extra
    hypothesis: str | None  # None if it is missing

    @property
    def right(self) -> bool:
        """Whether both have the slot, with the same value."""
        return self.reference == self.hypothesis


@dataclass(frozen=True)
class Outcome:
    """A hypothesis, scored against its labels. A verdict is None where they cannot give it."""

    recording: Recording
    hypothesis: Hypothesis
    should_refuse: bool = False
    words: tuple[WordPair, ...] = ()
    slots: tuple[SlotPair, ...] = ()
    sentence_right: bool | None = None
    intent_right: bool | None = None
    meaning_right: bool | None = None

    @property
    def failed(self) -> bool:
        """Whether the recording could not be run at all."""
        return self.hypothesis.error is not None

    @property
    def refused(self) -> bool:
        """Whether it was run and rejected, rightly or not."""
        return not self.hypothesis.accepted and not self.failed

    @property
    def false_accept(self) -> bool:
        """Whether it was accepted though it should have been refused."""
        return self.should_refuse and self.hypothesis.accepted and not self.failed

    @property
    def right(self) -> bool | None:
        """Whether it is right: refused if it should be, else by meaning or, failing that, words."""
        if self.should_refuse:
            return self.refused
        return self.sentence_right if self.meaning_right is None else self.meaning_right

    @property
    def word_errors(self) -> int:
        """Its substitutions, deletions and insertions."""
        return sum(not pair.right for pair in self.words)

    @property
    def reference_words(self) -> int:
        """The number of words spoken: its share of the word error rate's denominator."""
        return sum(pair.reference is not None for pair in self.words)


def score(
    recording: Recording,
    hypothesis: Hypothesis,
    *,
    out_of_grammar: bool = False,
    equivalents: Mapping[str, str] | None = None,
) -> Outcome:
    """Score a hypothesis against a recording's transcript, intent and slots.

    `equivalents` maps a word to the word or words that it counts as: {"o": "oh"}.
    """
    same = _equivalence_table(equivalents or {})
    reference = _words(recording.text or "", same)
    has_meaning = recording.intent is not None or recording.slots is not None
    nothing_said = recording.text is not None and not reference
    if out_of_grammar or (nothing_said and not (recording.intent or recording.slots)):
        return Outcome(recording, hypothesis, should_refuse=True)

    answered = hypothesis.accepted and hypothesis.error is None
    answer = hypothesis if answered else Hypothesis(accepted=False)
    words = align_words(reference, _words(answer.text, same)) if reference else ()
    slots = () if recording.slots is None else _pair_slots(recording.slots, answer.slots, same)
    intent_right = None
    if recording.intent is not None:
        intent_right = recording.intent.casefold() == (answer.intent or "").casefold()
    meaning_right = answered and intent_right is not False and all(pair.right for pair in slots)
    return Outcome(
        recording,
        hypothesis,
        words=words,
        slots=slots,
        sentence_right=all(pair.right for pair in words) if reference else None,
        intent_right=intent_right,
        meaning_right=meaning_right if has_meaning else None,
    )


def align_words(reference: Sequence[str], hypothesis: Sequence[str]) -> tuple[WordPair, ...]:
    """An alignment with the fewest edits. It serves for phones too."""
    pairs: list[WordPair] = []
    for step in Levenshtein.opcodes(reference, hypothesis):
        said = reference[step.src_start : step.src_end]
        heard = hypothesis[step.dest_start : step.dest_end]
        pairs += starmap(WordPair, zip_longest(said, heard))
    return tuple(pairs)


def _equivalence_table(equivalents: Mapping[str, str]) -> dict[str, str]:
    """Each word's stand-in, through any chain of pairs: given a = b and b = c, a counts as c."""
    table: dict[str, str] = {}
    for pair in equivalents.items():
        old, new = (table.get(word, word) for word in map(normalise, pair))
        table = {word: new if other == old else other for word, other in table.items()}
        table[old] = new
    return table


def _words(text: str, same: Mapping[str, str]) -> list[str]:
    return [part for word in comparable_words(text) for part in same.get(word, word).split()]


def _pair_slots(
    reference: Mapping[str, object], found: Mapping[str, object] | None, same: Mapping[str, str]
) -> tuple[SlotPair, ...]:
    names = {name.casefold(): name for name in (*(found or {}), *reference)}
    said, heard = (
        {name.casefold(): _slot_value(value, same) for name, value in slots.items()}
        for slots in (reference, found or {})
    )
    return tuple(
        SlotPair(name, said.get(key), heard.get(key))
        for key, name in sorted(names.items())
        if said.get(key) or heard.get(key)
    )


def _slot_value(value: object, same: Mapping[str, str]) -> str | None:
    """As text, so that 12, 12.0 and "12" agree. Leading zeros count, as they do in a PIN."""
    if isinstance(value, list | tuple):
        return ", ".join(_slot_value(item, same) or "" for item in value) or None
    text = "" if value is None else str(value).strip()
    if re.fullmatch(r"-?\d+\.\d+", text):
        return text.rstrip("0").removesuffix(".")
    return " ".join(_words(text, same)) or text or None
