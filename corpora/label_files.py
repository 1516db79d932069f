"""The words in a file of labels: plain text, subtitles, or an editor's or aligner's timed lines."""

import re
from pathlib import Path

from compilers.plain_text import numbered_lines
from corpora.errors import CorpusError
from corpora.text_files import read_text
from corpora.tiers import spoken_text
from corpora.timed_labels import timed_labels

_XLABEL_LINE = re.compile(r"\d*\.?\d+\s+-?\d+(?:\s+(?P<label>[^;]*).*)?")
_CUE_TIME = r"\d[\d:]*[.,]\d+"
# SubRip's and WebVTT's, or SubViewer's.
_CUE_TIMES = re.compile(rf"{_CUE_TIME}\s+-->\s+{_CUE_TIME}.*|\d+:[\d:]+\.\d+,\d+:[\d:]+\.\d+")
_CUE_STYLE = re.compile(r"\{\\[^{}]*\}|</?[biuvc](?:[. ][^<>]*)?>|</?font\b[^<>]*>")
_OTHER_FORMATS = (
    (r'\W*File type = "ooTextFile', "a Praat file", "name it .TextGrid"),
    (r"#!MLF!#", "an HTK master label file", "give each recording a .lab file of its own"),
    (r'(\[\s*)?\{\s*"', "JSON", "keep only the words, or make it a manifest"),
    (r"(?i)<(\?xml|!doctype|html)\b", "XML or a web page", "keep only the words"),
)


def read_labels(path: Path) -> str:
    """A file's transcript, without any times, scores and marks for pauses. Raises CorpusError."""
    text = read_text(path)
    for start, title, fix in _OTHER_FORMATS:
        if re.match(start, text.lstrip()):
            raise CorpusError(f"{path}: this is {title}, not a plain transcript; {fix}")
    lines = list(numbered_lines(text))
    texts = [line for _, line in lines]
    if "#" in texts and (labels := _xlabels(texts[texts.index("#") + 1 :])):
        return spoken_text(label for label in labels if label not in ("", "pau"))
    if any(map(_CUE_TIMES.fullmatch, texts)):
        return " ".join(_subtitles(lines))
    timed = timed_labels(lines, path)
    return spoken_text(texts if timed is None else filter(None, timed))


def _xlabels(lines: list[str]) -> list[str]:
    """Festival and xwaves write a header, `#`, and then lines of end, colour and label."""
    found = [match for line in lines if (match := _XLABEL_LINE.fullmatch(line))]
    return [(each["label"] or "").strip() for each in found] if len(found) == len(lines) else []


def _subtitles(lines: list[tuple[int, str]]) -> list[str]:
    """The text of each cue, which lies under its times. A number or a name may lie above them."""
    line_at, is_webvtt = dict(lines), lines[0][1].startswith("WEBVTT")
    is_times = [_CUE_TIMES.fullmatch(line) is not None for _, line in lines] + [False]
    spoken, is_in_cue = [], False
    for index, (number, line) in enumerate(lines):
        # WebVTT has notes, styles and names too, each after a blank line.
        if is_webvtt and number - 1 not in line_at and not is_times[index - 1]:
            is_in_cue = False
        is_cue_number = line.isdigit() and is_times[index + 1] and not is_times[index - 1]
        if is_times[index]:
            is_in_cue = True
        elif is_in_cue and not is_cue_number:
            spoken.append(_CUE_STYLE.sub("", line))
    return spoken
