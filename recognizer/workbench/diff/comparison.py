"""Everything that a diff found, and its verdict."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from recognizer.workbench.check.notation import as_json_data, counted
from recognizer.workbench.diff.blame import Cause
from recognizer.workbench.diff.meaning import MeaningDiff
from recognizer.workbench.diff.narration import STATUSES
from recognizer.workbench.diff.recordings import Compared, Recordings, row_of


@dataclass(frozen=True, eq=False)
class Comparison:
    """A diff's findings about meaning and recordings, from which each kind of report is made."""

    old: str
    new: str
    limit: int
    meaning: MeaningDiff
    recordings: Recordings | None = None
    causes: Mapping[Compared, tuple[Cause, ...]] = field(default_factory=dict)
    why_no_blame: str | None = None

    @property
    def different(self) -> bool:
        """Whether the meaning differs, or any recording's result."""
        return self.meaning.different or bool(self.recordings and self.recordings.changed)

    @property
    def regressions(self) -> list[str]:
        """A phrase for each way in which the new version is worse."""
        broken = len(self.recordings.having("broken")) if self.recordings else 0
        return [f"{counted(broken, 'recording')} broken"] * bool(broken) + self.meaning.regressions

    @property
    def verdict(self) -> str:
        """The sentence that ends the report."""
        if regressions := self.regressions:
            return f"Regression: {', '.join(regressions)}."
        if self.recordings and self.recordings.unreadable:
            return (
                f"Incomplete: {counted(len(self.recordings.unreadable), 'recording')} unreadable."
            )
        return "Different, with no regression." if self.different else "No difference."

    def changed_recordings(self) -> list[Compared]:
        """The recordings whose results changed, the broken first."""
        changed = self.recordings.changed if self.recordings else []
        return sorted(changed, key=lambda each: STATUSES.index(each.status))

    def to_dict(self) -> dict[str, Any]:
        """The fields of `recognizer diff --format json`."""
        verdict = {"different": self.different, "regression": bool(self.regressions)}
        audio = self._audio(self.recordings) if self.recordings else None
        names = {"old": self.old, "new": self.new}
        return as_json_data(names | verdict | {"meaning": self.meaning, "audio": audio})

    def _audio(self, recordings: Recordings) -> dict[str, Any]:
        return {
            "recordings": len(recordings.compared) + len(recordings.unreadable),
            **{status: len(recordings.having(status)) for status in STATUSES},
            "error_rate": recordings.error_rate,
            "word_error_rate": recordings.word_error_rate,
            "real_time_factor": recordings.speed,
            "results": [
                row_of(each) | {"causes": self.causes.get(each)} for each in recordings.changed
            ],
            "why_no_blame": self.why_no_blame,
            "errors": [each._asdict() for each in recordings.unreadable],
        }
