"""The turns of a recording: who says what, and between which times, as its TextGrid has them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from corpora.audio import Audio, Seconds
from corpora.errors import CorpusError
from corpora.recording import Recording
from corpora.tiers import Interval, holds_single_words, read_textgrid, speaker_tiers, spoken_text
from corpora.transcripts import split_words

_MARGIN: Seconds = 0.25  # around a run of words, whose times are to be found afresh


class Turn(NamedTuple):
    """A text, and the part of a recording to align it in. The speaker may be unnamed."""

    text: str
    speaker: str = ""
    start: Seconds = 0.0
    end: Seconds = math.inf

    def part_of(self, audio: Audio) -> Audio:
        """Its own part of the recording's audio."""
        first, stop = (round(min(it, audio.duration) * audio.rate) for it in (self.start, self.end))
        return Audio(audio.samples[first:stop], audio.rate)


def turns_of(recording: Recording) -> list[Turn]:
    """The intervals of the TextGrid that gave the transcript, or else the whole recording as one.

    A recording with no transcript has none.
    """
    if recording.text is None:
        return []
    whole = [Turn(recording.text)]
    if recording.textgrid is None or (recording.start, recording.end) != (None, None):
        return whole
    try:
        tiers = read_textgrid(recording.textgrid)
    except CorpusError:  # so the transcript came from somewhere else
        return whole
    speakers, are_words = speaker_tiers(tiers), holds_single_words(tiers)
    if are_words and list(speakers) == [""]:
        return whole
    turns = []
    for speaker, tier in speakers.items():
        spoken = sorted((each for each in tier if spoken_text([each.label])), key=lambda it: it[:2])
        for start, end, text, _ in _runs(spoken) if are_words else spoken:
            turns.append(Turn(text, speaker, max(start, 0.0), max(end, 0.0)))
    said = split_words(" ".join(each.text for each in turns))
    if not turns or sorted(said) != sorted(split_words(recording.text)):
        return whole
    return sorted(turns, key=lambda each: each.start)


def _runs(words: Sequence[Interval]) -> Iterator[Interval]:
    """The words joined into utterances, with a margin around each."""
    first = 0
    for stop in range(1, len(words) + 1):
        if stop == len(words) or words[stop].start - words[stop - 1].end > 2 * _MARGIN:
            text = " ".join(each.label for each in words[first:stop])
            yield Interval(words[first].start - _MARGIN, words[stop - 1].end + _MARGIN, text)
            first = stop
