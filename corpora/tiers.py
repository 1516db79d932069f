"""Tiers of labelled intervals: read and written as Praat TextGrids, and written as CTM."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from corpora.audio import Seconds
from corpora.errors import CorpusError
from corpora.textgrids import parse_textgrid


class Interval(NamedTuple):
    """A labelled stretch of time."""

    start: Seconds
    end: Seconds
    label: str
    confidence: float | None = None


Tiers = Mapping[str, Sequence[Interval]]

_SINGLE_WORD_TIER_NAMES = ("words?", "wrd", "ort(ho(graphy)?)?(-mau)?")
_WORD_TIER_NAMES = (
    *_SINGLE_WORD_TIER_NAMES,
    *("transcript(ion)?", "text", "tx", "utterances?", "sentences?"),
)
_PHONE_TIER_NAMES = ("phones?", "phonemes?", "phonetic", "phn", "mau", "segments?")
_OTHER_TIER_NAMES = (
    *("notes?", "comments?", "remarks?", "misc", "mismatches", "noises?", "events?", "silences?"),
    *("syllables?", "syll?", "tones?", "breaks?", "stress", "accents?", "prosody", "vowels?"),
    *("gloss(es)?", "translations?", "pos", "morph(eme)?s?", "lemmas?", "ipa", "kan(-mau)?"),
    *("phones", "phon", "phonemes?", "phonetic", "phn"),  # as in Ann_phones
)
_PRAAT_SILENCES = "silences"  # the one tier of its command To TextGrid (silences)
_PAUSE_MARKS = frozenset({"sil", "SIL", "sp", "<sil>", "<eps>", "<p:>"})  # as aligners write them
_SHORTEST_TEXTGRID: Seconds = 0.001  # Praat refuses a duration of zero


def read_textgrid(path: str | os.PathLike[str]) -> dict[str, list[Interval]]:
    """The interval tiers by name, without empty intervals. A repeated name gets _2, _3..."""
    tiers: dict[str, list[Interval]] = {}
    for tier in parse_textgrid(Path(path)):
        if tier.kind != "IntervalTier":
            continue
        name, copy = tier.name, 1
        while name in tiers:
            copy += 1
            name = f"{tier.name}_{copy}"
        tiers[name] = [_interval(entry, name, path) for entry in tier.entries if entry[2]]
    return tiers


def _interval(entry: tuple[Any, ...], tier: str, path: object) -> Interval:
    start, end, label = entry
    try:
        if -math.inf < float(start) <= float(end) < math.inf:
            return Interval(float(start), float(end), label)
    except ValueError:
        pass
    raise CorpusError(f"{path}: in tier {tier!r}, {label!r} cannot run from {start} to {end}")


def phone_tier(tiers: Tiers) -> Sequence[Interval] | None:
    """The intervals of the tiers that are named for phones, if there are any."""
    return _merged(_named(tiers, _PHONE_TIER_NAMES))


def word_tier(tiers: Tiers) -> Sequence[Interval] | None:
    """What all the speakers say, in order of time, if any tier holds that."""
    return _merged(speaker_tiers(tiers))


def speaker_tiers(tiers: Tiers) -> dict[str, Sequence[Interval]]:
    """What each speaker says, by name. The name is empty if the tiers give none.

    These are the tiers named for words or a transcript. With none such, each tier is a speaker's,
    unless it is named for some other annotation.
    """
    if named := _named(tiers, _WORD_TIER_NAMES):
        return named
    phones = _named(tiers, _PHONE_TIER_NAMES)
    if not phones.keys() <= tiers.keys() - {""}:  # unless each has its speaker's tier beside it
        return {}
    if len(tiers) == 1 and _PRAAT_SILENCES not in tiers:
        return {"": next(iter(tiers.values()))}
    other = re.compile(rf"(.*[\W_])?({'|'.join(_OTHER_TIER_NAMES)})([\W_].*)?")
    speakers: dict[str, Sequence[Interval]] = {}
    for name, tier in tiers.items():
        kind, speaker = _kind_and_speaker(name)
        is_layer = speaker in tiers and speaker != ""  # of the tier that is named for the speaker
        if is_layer or other.fullmatch((kind if "@" in name else name).casefold()):
            continue
        if (speaker := speaker if "@" in name else name) in speakers:
            return {}  # nothing says which of a speaker's tiers holds the words
        speakers[speaker] = tier
    # Tiers with the very same times are layers of one speaker's speech, such as a translation.
    timings = [tuple(each[:2] for each in tier) for tier in speakers.values() if tier]
    return speakers if len(set(timings)) == len(timings) else {}


def holds_single_words(tiers: Tiers) -> bool:
    """Whether the speakers' tiers time each word, as an aligner's do, and not each utterance."""
    words = _merged(_named(tiers, _SINGLE_WORD_TIER_NAMES)) or ()
    # A few labels may hold a space, as `$5 million` does.
    return 2 * sum(len(each.label.split()) == 1 for each in words) > len(words)


def tier_name(speaker: str, kind: str) -> str:
    """The name of a speaker's tier, as in `Ann - words`."""
    return f"{speaker} - {kind}" if speaker else kind


def _named(tiers: Tiers, patterns: Sequence[str]) -> dict[str, Sequence[Interval]]:
    """By speaker, the tiers that are named by the first pattern that names any."""
    for pattern in patterns:
        speakers: dict[str, Sequence[Interval]] = {}
        for name, tier in tiers.items():
            kind, speaker = _kind_and_speaker(name)
            if re.fullmatch(pattern, kind, re.IGNORECASE):
                speakers[speaker] = [*speakers.get(speaker, ()), *tier]
        if speakers:
            return speakers
    return {}


def _kind_and_speaker(name: str) -> tuple[str, str]:
    """The parts of `Ann - words`, or of ELAN's `words@Ann`. Any other name has no speaker."""
    speaker, dash, kind = name.rpartition(" - ")
    if not dash:
        kind, _, speaker = name.partition("@")
    return kind, speaker


def _merged(tiers: Tiers) -> Sequence[Interval] | None:
    intervals = (each for tier in tiers.values() for each in tier)
    return sorted(intervals, key=lambda each: each.start) if tiers else None


def spoken_text(labels: Iterable[str]) -> str:
    """The labels as a transcript, without the marks that aligners write for pauses."""
    return " ".join(label for label in labels if label not in _PAUSE_MARKS)


def format_textgrid(tiers: Tiers, duration: Seconds) -> str:
    """Tiers as a TextGrid, in Praat's long text format. Gaps become empty intervals."""
    from praatio.utilities.textgrid_io import getTextgridAsStr

    entries = {name: _ordered_entries(intervals, name) for name, intervals in tiers.items()}
    ends = [tier[-1][1] for tier in entries.values() if tier]
    span = {"xmin": 0, "xmax": max(round(float(duration), 6), _SHORTEST_TEXTGRID, *ends)}
    grid = span | {
        "tiers": [
            span | {"class": "IntervalTier", "name": name, "entries": tier}
            for name, tier in entries.items()
        ]
    }
    return getTextgridAsStr(grid, "long_textgrid", includeBlankSpaces=True)


def _ordered_entries(intervals: Iterable[Interval], tier: str) -> list[tuple[float, float, str]]:
    entries: list[tuple[float, float, str]] = []
    for interval in sorted(intervals, key=lambda interval: interval.start):
        # Rounding joins neighbours whose times differ only by floating-point error.
        start, end = (round(float(time), 6) for time in (max(0, interval.start), interval.end))
        if end <= start:
            continue  # Praat has no interval without length
        if entries and start < entries[-1][1]:
            raise CorpusError(f"tier {tier!r}: {interval.label!r} overlaps {entries[-1][2]!r}")
        entries.append((start, end, interval.label))
    return entries


def format_ctm(name: str, intervals: Iterable[Interval]) -> str:
    """Intervals as CTM lines: name, channel, start, duration, label and any confidence."""
    return "".join(
        f"{_ctm_field(name)} 1 {start:.3f} {end - start:.3f} {_ctm_field(label)}"
        + ("\n" if confidence is None else f" {confidence:.3f}\n")
        for start, end, label, confidence in intervals
        if label.strip()
    )


def _ctm_field(text: str) -> str:
    return "_".join(text.split())
