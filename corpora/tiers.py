"""Tiers of labelled intervals: read and written as Praat TextGrids, and written as CTM."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from corpora.audio import Seconds
from corpora.errors import CorpusError
from corpora.text_files import read_text


class Interval(NamedTuple):
    """A labelled stretch of time."""

    start: Seconds
    end: Seconds
    label: str
    confidence: float | None = None


Tiers = Mapping[str, Sequence[Interval]]

_WORD_TIER_NAMES = (
    *("words?", "wrd", "ort(ho(graphy)?)?(-mau)?"),
    *("transcript(ion)?", "text", "utterances?", "sentences?"),
)
_PHONE_TIER_NAMES = ("phones?", "phonemes?", "phonetic", "phn", "mau", "segments?")
_PAUSE_MARKS = frozenset({"sil", "sp", "<sil>", "<eps>", "<p:>"})  # as aligners write them
_SHORTEST_TEXTGRID: Seconds = 0.001  # Praat refuses a duration of zero

# Praat reads only quoted texts and free-standing numbers; the rest of a file is comment.
_VALUE = re.compile(
    r'![^\n]*|\[[^\]\n]*\]|("(?:[^"]|"")*+"|(?<![^\s=])[-+]?\.?\d[\d.]*(?:[eE][-+]?\d+)?(?!\S))'
)


def read_textgrid(path: str | os.PathLike[str]) -> dict[str, list[Interval]]:
    """The interval tiers by name, without empty intervals. A repeated name gets _2, _3..."""
    tiers: dict[str, list[Interval]] = {}
    for tier in _parsed_tiers(Path(path)):
        if tier["class"] != "IntervalTier":
            continue
        name, copy = tier["name"], 1
        while name in tiers:
            copy += 1
            name = f"{tier['name']}_{copy}"
        tiers[name] = [_interval(entry, name, path) for entry in tier["entries"] if entry[2]]
    return tiers


def _parsed_tiers(path: Path) -> list[dict[str, Any]]:
    from praatio.utilities.textgrid_io import parseTextgridStr

    text = read_text(path)
    values = [value for value in _VALUE.findall(text) if value]
    if len(values) < 2 or values[1].casefold() != '"textgrid"':
        raise CorpusError(f"{path}: not a TextGrid in Praat's long or short text format")
    if len(values) == 4 and "<absent>" in text:
        return []
    # praatio needs Praat's exact layout, and in the long form it drops the sign of a time.
    short = "\n".join(['"ooTextFile short"', '"TextGrid"', "", *values[2:], ""])
    try:
        tiers = parseTextgridStr(short, includeEmptyIntervals=True)["tiers"]
        if _matches_declared_sizes(tiers, values):
            return tiers
    except (ValueError, IndexError):
        pass
    raise CorpusError(
        f"{path}: the TextGrid is damaged or truncated: "
        "its tiers and intervals are not those that it declares"
    )


def _matches_declared_sizes(tiers: list[dict[str, Any]], values: list[str]) -> bool:
    header_size = 5  # values in the file's header, and in a tier's; each ends with a count
    position = header_size
    for tier in tiers:
        position += header_size
        if int(values[position - 1]) != len(tier["entries"]):
            return False
        position += sum(map(len, tier["entries"]))
    return position == len(values) and int(values[header_size - 1]) == len(tiers)


def _interval(entry: tuple[str, str, str], tier: str, path: object) -> Interval:
    start, end, label = entry
    try:
        if float(start) <= float(end):
            return Interval(float(start), float(end), label)
    except ValueError:
        pass
    raise CorpusError(f"{path}: in tier {tier!r}, {label!r} cannot run from {start} to {end}")


def phone_tier(tiers: Tiers) -> Sequence[Interval] | None:
    """The intervals of the tier that is named for phones, if there is one."""
    return _named(tiers, _PHONE_TIER_NAMES)


def word_tier(tiers: Tiers) -> Sequence[Interval] | None:
    """The tier named for words or a transcript, or else the only one, unless it is of phones."""
    words = _named(tiers, _WORD_TIER_NAMES)
    if words is None and len(tiers) == 1 and phone_tier(tiers) is None:
        return next(iter(tiers.values()))
    return words


def _named(tiers: Tiers, patterns: Sequence[str]) -> Sequence[Interval] | None:
    for pattern in patterns:
        # A file with several speakers has a tier for each, as in "Ann - words".
        names = [name for name in tiers if re.fullmatch(f"(.* - )?{pattern}", name.casefold())]
        if names:
            return sorted((each for name in names for each in tiers[name]), key=lambda i: i.start)
    return None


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
