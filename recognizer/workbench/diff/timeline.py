"""A recording on the page: its player, its spectrogram, and both alignments beneath."""

import difflib
import io
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import soundfile

from corpora.audio import Audio, Seconds
from recognizer.workbench.common.spectrogram import spectrogram_png
from recognizer.workbench.diff.decoding import Decoded
from recognizer.workbench.diff.markup import data_url, tag

_HIGHEST_RATE = 16000
_MARGIN: Seconds = 0.4  # shown around the words
_PIXELS_PER_SECOND = 240  # at least, so that most phones have room for their names


class _View(NamedTuple):
    """The stretch of a recording that the page shows."""

    start: Seconds
    end: Seconds

    def share(self, time: Seconds) -> float:
        return (time - self.start) / (self.end - self.start)

    def box(self, name: str, label: str, start: Seconds, end: Seconds) -> Element:
        left, right = self.share(start), self.share(end)
        style = f"left:{left:.3%};width:{right - left:.3%}"
        title = f"{label}  {start:.2f}-{end:.2f} s"
        return tag(name, label, style=style, title=title, data_start=start, data_end=end)


def timeline(audio: Audio, decoded: Sequence[Decoded]) -> Element:
    """A recording's player and spectrogram, above the old and the new words and phones."""
    if not len(audio.samples):
        return tag("p.note", "The recording is empty.")
    view = _view(audio, decoded)
    shown = Audio(
        audio.samples[round(view.start * audio.rate) :][: _length(view, audio)], audio.rate
    )
    picture = tag("img", src=data_url("image/png", spectrogram_png(shown)), alt="spectrogram")
    track = tag(
        "div.track",
        picture,
        *_tiers(view, decoded),
        tag("div.axis", *_ticks(view)),
        tag("div.playhead"),
        style=f"min-width:{(view.end - view.start) * _PIXELS_PER_SECOND:.0f}px",
        data_start=view.start,
        data_end=view.end,
    )
    top = min(audio.rate, _HIGHEST_RATE) / 2000
    legend = tag(
        "div.legend", tag("div.hertz", f"{top:g} kHz"), tag("div.old", "old"), tag("div.new", "new")
    )
    player = tag("audio", controls="", preload="metadata", src=data_url("audio/flac", _flac(audio)))
    return tag("div.timeline", tag("div.panes", legend, tag("div.scroller", track)), player)


def _view(audio: Audio, decoded: Sequence[Decoded]) -> _View:
    words = [word for each in decoded for word in each.words]
    start = min((word.start for word in words), default=0.0) - _MARGIN
    end = max((word.end for word in words), default=audio.duration) + _MARGIN
    return _View(round(max(start, 0.0), 3), min(end, audio.duration))


def _length(view: _View, audio: Audio) -> int:
    return round((view.end - view.start) * audio.rate)


def _tiers(view: _View, decoded: Sequence[Decoded]) -> Iterator[Element]:
    old, new = ([word.word for word in each.words] for each in decoded)
    blocks = difflib.SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks()
    for side, (name, each) in enumerate(zip(("old", "new"), decoded, strict=True)):
        shared = {block[side] + offset for block in blocks for offset in range(block.size)}
        words = (
            view.box(f"button.word{'.differs' * (index not in shared)}", it.word, it.start, it.end)
            for index, it in enumerate(each.words)
        )
        phones = (
            view.box("span.phone", it.phone, it.start, it.end)
            for word in each.words
            for it in word.phones
        )
        nothing = None if each.words else tag("span.note", "no sentence")
        refused = "" if each.result.accepted else ".refused"
        yield tag(f"div.tier.{name}{refused}", *words, *phones, nothing)


def _ticks(view: _View) -> Iterator[Element]:
    for half in range(math.ceil(2 * view.start), math.ceil(2 * view.end - 0.5)):
        yield tag("span", f"{half / 2:g} s", style=f"left:{view.share(half / 2):.3%}")


def _flac(audio: Audio) -> bytes:
    audio = audio.resampled(min(audio.rate, _HIGHEST_RATE))
    peak = max(float(np.abs(audio.samples).max(initial=0)), 1.0)
    file = io.BytesIO()
    soundfile.write(file, audio.samples / peak, audio.rate, "PCM_16", format="FLAC")
    return file.getvalue()
