"""The part of a segment in which a track holds still (Everson, section 4.2.2.3)."""

import numpy as np

from recognizer.features.measurer import Track
from recognizer.lattices.spans import Spans


def middles(spans: Spans, share: float) -> Spans:
    """The middle `share` of each span."""
    margin = (spans.end - spans.start) * (1 - share) / 2
    return Spans(spans.start + margin, np.maximum(spans.end - margin, spans.start + margin))


def steady_states(spans: Spans, track: Track, core: float, widest: float, drift: float) -> Spans:
    """Each span's middle `core`, grown both ways while the track is within `drift` of its mean.

    One that grows beyond the share `widest` is replaced by the middle share of that size.
    """
    frames = np.array([spans, middles(spans, core)]) / track.step
    first = np.minimum(np.floor(frames[:, 0] + 1e-6), len(track.values) - 1).astype(int)
    stop = np.clip(np.ceil(frames[:, 1] - 1e-6), first + 1, len(track.values)).astype(int)
    grown = np.zeros((2, len(spans.start)))
    for index, (lowest, low, highest, high) in enumerate(zip(*first, *stop, strict=True)):
        mean = track.values[low:high].mean()
        while low > lowest and abs(track.values[low - 1] - mean) <= drift * abs(mean):
            low -= 1
        while high < highest and abs(track.values[high] - mean) <= drift * abs(mean):
            high += 1
        grown[:, index] = low, high
    start, end = np.clip(grown * track.step, spans.start, spans.end)
    is_wide = end - start > widest * (spans.end - spans.start)
    return Spans(*np.where(is_wide, middles(spans, widest), [start, end]))
