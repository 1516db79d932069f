"""The words in a file of labels: plain text, or the timed lines of an editor or an aligner."""

import re
from pathlib import Path

from compilers.plain_text import numbered_lines
from corpora.errors import CorpusError
from corpora.text_files import read_text
from corpora.tiers import spoken_text

_TIME = r"\d+(?:[.,]\d+)?(?:[eE][-+]\d+)?"
_TIMED_LINE = re.compile(rf"(?P<start>{_TIME})(?P<gap>\s+)(?P<end>{_TIME})(?:\s+(?P<label>.+))?")
_SPREADSHEET_LINE = re.compile(r'^"?(\d+\.\d+)"?[\t,;]"?(\d+\.\d+)"?(?:[\t,;]"?(.*?)"?)?$')
# The frequencies of a spectral selection in Audacity, the end of HTK's labels, or a comment.
_NO_LABEL = re.compile(r"\\\s+[-\d.,]+\s+[-\d.,]+|\.|# .*")
_SCORED_LABEL = re.compile(r"(?P<label>\S+)\s+(?P<score>-?\d+\.\d+|-\d+)(?:\s+(?P<word>\S+).*)?")
_XLABEL_LINE = re.compile(r"\d*\.?\d+\s+-?\d+(?:\s+(?P<label>[^;]*).*)?")
_SUBTITLE_TIMES = re.compile(r"[\d:]+[.,]\d+\s+-->\s+[\d:]+[.,]\d+.*")
_FEWEST_SAMPLES = 1000

_Lines = list[tuple[int, str]]


def read_labels(path: Path) -> str:
    """A file's transcript, without any times, scores and marks for pauses."""
    lines = list(numbered_lines(read_text(path)))
    texts = [line for _, line in lines]
    if "#" in texts and (labels := _xlabels(texts[texts.index("#") + 1 :])):
        return spoken_text(label for label in labels if label not in ("", "pau"))
    if any(map(_SUBTITLE_TIMES.fullmatch, texts)):
        return " ".join(_subtitles(texts))
    timed = _timed_labels(lines, path)
    return " ".join(texts) if timed is None else spoken_text(filter(None, timed))


def _xlabels(lines: list[str]) -> list[str]:
    """Festival and xwaves write a header, `#`, and then lines of end, colour and label."""
    found = [match for line in lines if (match := _XLABEL_LINE.fullmatch(line))]
    return [(each["label"] or "").strip() for each in found] if len(found) == len(lines) else []


def _subtitles(lines: list[str]) -> list[str]:
    """SubRip and WebVTT put a line of times, perhaps under a number, above each cue."""
    is_times = [_SUBTITLE_TIMES.fullmatch(line) is not None for line in lines] + [False]
    return [
        line
        for index, line in enumerate(lines)
        if not (is_times[index] or (is_times[index + 1] and line.isdigit()) or line == "WEBVTT")
    ]


def _timed_labels(lines: _Lines, path: Path) -> list[str] | None:
    """HTK, Audacity and TIMIT put a start and an end before each label."""
    found = {
        number: _TIMED_LINE.fullmatch(_SPREADSHEET_LINE.sub(r"\1\t\2\t\3", line).rstrip())
        for number, line in lines
        if not _NO_LABEL.fullmatch(line)
    }
    timed = [match for match in found.values() if match]
    is_likely = 2 * len(timed) > len(found) or any("\t" in match["gap"] for match in timed)
    if not (is_likely and _are_times(timed)):
        return None
    if number := next((number for number, match in found.items() if not match), None):
        raise CorpusError(
            f"{path}:{number}: expected a start, an end and a label, as on other lines"
        )
    labels = [match["label"] or "" for match in timed]
    is_htk = all(match["end"].isdigit() for match in timed)
    return _without_scores(labels, path) if is_htk else labels


def _without_scores(labels: list[str], path: Path) -> list[str]:
    """HTK may put a log likelihood after each label, and after that, a word at its first phone."""
    scored = [_SCORED_LABEL.fullmatch(label) for label in labels]
    if path.suffix.lower() != ".lab" and not all(e and e["score"][0] == "-" for e in scored):
        return labels
    words = [each["word"] for each in scored if each and each["word"]]
    return words or [
        each["label"] if each else label for each, label in zip(scored, labels, strict=True)
    ]


def _are_times(lines: list[re.Match[str]]) -> bool:
    """Times have a fraction or count many samples, unlike a transcript such as "1 2 3"."""
    are_whole = all(line["end"].isdigit() for line in lines)
    if "\t" in lines[0]["gap"] and not are_whole:
        return True
    spans = [[float(line[key].replace(",", ".")) for key in ("start", "end")] for line in lines]
    labels = "".join(line["label"] or "" for line in lines)
    if not labels or any(start > end for start, end in spans):
        return False
    if are_whole:
        return spans[-1][1] >= _FEWEST_SAMPLES and (len(lines) > 1 or any(map(str.isalpha, labels)))
    return len(lines) > 1 or "." in lines[0]["end"]  # not "1,000 2,000 dollars"
