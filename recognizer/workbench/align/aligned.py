"""One recording's alignment, and its forms as tiers and as JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from compilers.grammar.meaning import WILDCARD_TEXT
from compilers.phonology.ipa import in_ipa
from corpora.audio import Seconds
from corpora.recording import Recording
from corpora.tiers import Interval, tier_name
from recognizer.results import Word
from recognizer.workbench.align.mismatches import Mismatch
from recognizer.workbench.common.annotations import tiers

_MARKER: Seconds = 0.01  # how long a TextGrid shows a mismatch that takes no time


class AlignedTurn(NamedTuple):
    """The timed words of one turn, and where its text does not fit. The speaker may be unnamed."""

    speaker: str
    words: tuple[Word, ...]
    mismatches: tuple[Mismatch, ...]
    guessed: dict[str, list[str]]  # pronunciations, by word


@dataclass(frozen=True)
class AlignedRecording:
    """One recording's timed words, and where its transcript does not fit.

    Times count from the start of the audio file, even for a segment of one.
    """

    recording: Recording
    end: Seconds = 0.0
    turns: tuple[AlignedTurn, ...] = ()
    error: str | None = None  # why it could not be tried at all

    @property
    def words(self) -> tuple[Word, ...]:
        """All the speakers' words, in order of time."""
        return tuple(word for word, _ in self._spoken())

    @property
    def mismatches(self) -> tuple[Mismatch, ...]:
        """The mismatches of every turn."""
        return tuple(each for turn in self.turns for each in turn.mismatches)

    @property
    def guessed(self) -> dict[str, list[str]]:
        """The pronunciations that were guessed, by word."""
        return {word: forms for turn in self.turns for word, forms in turn.guessed.items()}

    @property
    def fits(self) -> bool:
        """Whether it was aligned with no mismatch."""
        return not (self.error or self.mismatches)

    def tiers(self, ipa: bool = False) -> dict[str, list[Interval]]:
        """Each speaker's words, phones and any mismatches, as the tiers of a TextGrid."""
        found: dict[str, list[Interval]] = {}
        for speaker in dict.fromkeys(turn.speaker for turn in self.turns):
            own = _tiers([turn for turn in self.turns if turn.speaker == speaker])
            if ipa:
                own["phones"] = [each._replace(label=in_ipa(each.label)) for each in own["phones"]]
            found |= {tier_name(speaker, kind): tier for kind, tier in own.items()}
        return found

    def to_dict(self) -> dict[str, Any]:
        """One of the `results` of `recognizer align --format json`."""
        return {
            "audio": self.recording.name,
            "fits": self.fits,
            "words": [
                asdict(word)
                | {"pronunciation": " ".join(each.phone for each in word.phones)}
                | {"speaker": speaker or None}
                for word, speaker in self._spoken()
            ],
            "mismatches": [
                asdict(each) | {"speaker": turn.speaker or None}
                for turn in self.turns
                for each in turn.mismatches
            ],
            "guessed": self.guessed,
            "error": self.error,
        }

    def _spoken(self) -> list[tuple[Word, str]]:
        spoken = ((word, turn.speaker) for turn in self.turns for word in turn.words)
        return sorted(spoken, key=lambda pair: pair[0].start)


def _tiers(turns: Sequence[AlignedTurn]) -> dict[str, list[Interval]]:
    words = [word for turn in turns for word in turn.words]
    mismatches = [each for turn in turns for each in turn.mismatches]
    unknown = {(each.start, each.end) for each in words if not each.phones}
    unknown |= {(each.start, each.end) for each in mismatches if each.heard}
    found = tiers(words)
    found["phones"] += [Interval(*span, WILDCARD_TEXT) for span in sorted(unknown)]
    return found | ({"mismatches": list(_marks(mismatches))} if mismatches else {})


def _marks(mismatches: Sequence[Mismatch]) -> Iterator[Interval]:
    """One may fall at the very end of a turn, so the next may have to start a little later."""
    reached = 0.0
    for each in mismatches:
        start = max(each.start, reached)
        reached = max(each.end, start + _MARKER)
        yield Interval(start, reached, each.reason)
