"""One utterance of a corpus: where its audio is, and what is known about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from corpora.audio import Audio, Seconds, read_audio
from corpora.errors import AudioError


@dataclass(frozen=True)
class Recording:
    """A file of audio, or a segment of one, with its labels."""

    name: str  # unique in its corpus
    path: Path
    text: str | None = None  # as written; None is unknown, and "" says that nothing was spoken
    speaker: str | None = None
    intent: str | None = None
    slots: Mapping[str, object] | None = field(default=None, hash=False)
    start: Seconds | None = None
    end: Seconds | None = None
    textgrid: Path | None = None
    extra: Mapping[str, object] = field(default_factory=dict, hash=False)  # other manifest fields
    problem: str | None = None  # a fault that spoils this recording alone; `read` raises it
    channel: int | None = None  # counted from 0; None mixes them all
    timit_phones: Path | None = None  # a .PHN file

    def read(self) -> Audio:
        """Its audio. Raises AudioError if that cannot be read, or if it has a `problem`."""
        if self.problem:
            raise AudioError(self.problem)
        return read_audio(self.path, self.start, self.end, channel=self.channel)
