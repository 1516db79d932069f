"""Lines of a start, an end and a label, as HTK, Audacity and TIMIT write them."""

import re
from pathlib import Path

from corpora.errors import CorpusError

_TIME = r"-?(?:\d+:){0,2}(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]\d+)?"
_TIMED_LINE = re.compile(rf"(?P<start>{_TIME})(?P<gap>\s+)(?P<end>{_TIME})(?:\s+(?P<label>.+))?")
_SPREADSHEET_LINE = re.compile(r'^"?(\d+\.\d+)"?[\t,;]"?(\d+\.\d+)"?(?:[\t,;]"?(.*?)"?)?$')
# The frequencies of a spectral selection in Audacity, the end of HTK's labels, a comment, a header.
_NO_LABEL = re.compile(r"\\\s+[-\d.,]+\s+[-\d.,]+|\.|# .*|(?i:start[\t,;]end[\t,;]\w+)")
_SCORED_LABEL = re.compile(r"(?P<label>\S+)\s+(?P<score>-?\d+\.\d+|-\d+)(?:\s+(?P<word>\S+).*)?")
_CONFIDENCE = re.compile(r"(?P<label>.*\S)(?P<gap>\s+)[01]\.\d+")
_LONE_TIME = re.compile(r"(?:\d+:){1,2}\d\d(?:[.,]\d+)?|\d+\.\d+")
_TIME_FIELDS = (0, 1, 2, 3, -1)  # where other layouts have a time: CTM in 2, and STM in 3
_FEWEST_SAMPLES = 1000

_Lines = list[tuple[int, str]]


def timed_labels(lines: _Lines, path: Path) -> list[str] | None:
    """The labels of these numbered lines, or None if they have no times.

    Raises CorpusError if they have times, but it is not clear what the labels are.
    """
    found = {
        number: _TIMED_LINE.fullmatch(_SPREADSHEET_LINE.sub(r"\1\t\2\t\3", line).rstrip())
        for number, line in lines
        if not _NO_LABEL.fullmatch(line)
    }
    timed = [match for match in found.values() if match]
    is_likely = 2 * len(timed) > len(found) or any("\t" in match["gap"] for match in timed)
    if not (is_likely and _are_times(timed, path)):
        _refuse_other_times(lines, path)
        return None
    if number := next((number for number, match in found.items() if not match), None):
        raise CorpusError(
            f"{path}:{number}: expected a start, an end and a label, as on other lines"
        )
    labels = _without_confidences(timed)
    if all(match["end"].isdigit() for match in timed):
        labels = _without_htk_scores(labels, path)
    if columns := next((label for label in labels if "\t" in label), None):
        number = next(number for number, match in found.items() if match and columns in match[0])
        raise CorpusError(
            f"{path}:{number}: it is not clear which column holds the words; "
            "keep only the start, the end and the label"
        )
    return labels


def _are_times(lines: list[re.Match[str]], path: Path) -> bool:
    """Times have a fraction or count many samples, unlike a transcript such as "1 2 3"."""
    are_whole = all(line["end"].isdigit() for line in lines)
    labels = "".join(line["label"] or "" for line in lines)
    has_letters = any(map(str.isalpha, labels))
    if "\t" in lines[0]["gap"] and (has_letters or not are_whole):
        return True
    spans = [(_value(line["start"]), _value(line["end"])) for line in lines]
    if not labels or any(start > end for start, end in spans):
        return False
    if are_whole and spans[-1][1] < _FEWEST_SAMPLES:
        return False
    if len(lines) > 1:
        return True
    if are_whole:  # TIMIT's sentence starts at 0, unlike "10 2000 dollars"
        return has_letters and (spans[0][0] == 0 or path.suffix.lower() != ".txt")
    return has_letters and "." in lines[0]["end"]  # not "1,000 2,000 dollars"


def _without_confidences(lines: list[re.Match[str]]) -> list[str]:
    """A recognizer may end every line with a confidence, set off as the times are."""
    labels = [line["label"] or "" for line in lines]
    is_tabbed = "\t" in lines[0]["gap"]
    scored = [
        found["label"]
        for found in map(_CONFIDENCE.fullmatch, labels)
        if found and ("\t" in found["gap"]) == is_tabbed
    ]
    return scored if len(scored) == len(labels) and (is_tabbed or len(labels) > 1) else labels


def _without_htk_scores(labels: list[str], path: Path) -> list[str]:
    """HTK may put a log likelihood after each label, and after that, a word at its first phone."""
    scored = [_SCORED_LABEL.fullmatch(label) for label in labels]
    if path.suffix.lower() != ".lab" and not all(e and e["score"][0] == "-" for e in scored):
        return labels
    words = [each["word"] for each in scored if each and each["word"]]
    return words or [
        each["label"] if each else label for each, label in zip(scored, labels, strict=True)
    ]


def _refuse_other_times(lines: _Lines, path: Path) -> None:
    """A field that rises from line to line is a time, in whatever layout, and is not spoken."""
    rows = [(number, line.split()) for number, line in lines]
    for place in _TIME_FIELDS:
        column = [(number, row[place]) for number, row in rows if len(row) > place]
        times = [(number, field) for number, field in column if _LONE_TIME.fullmatch(field)]
        values = [_value(field) for _, field in times]
        if 2 * len(times) >= len(lines) and len(set(values)) > 1 and values == sorted(values):
            raise CorpusError(
                f"{path}:{times[0][0]}: {times[0][1]} seems to be a time, in an unknown layout; "
                "write a start, an end and a label on each line, or only the words, on one line"
            )


def _value(time: str) -> float:
    parts = time.replace(",", ".").split(":")
    return sum(float(part) * 60**power for power, part in enumerate(reversed(parts)))
