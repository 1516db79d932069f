"""What a stage is given when its tables are fitted."""

from typing import Protocol

from corpora.recording import Recording
from recognizer.lattices.words import Reference
from recognizer.pipeline.analysis import Analysis, SearchSpace, Sound


class Example(Protocol):
    """A readable, transcribed recording. Each part costs nothing until it is asked for."""

    @property
    def recording(self) -> Recording:
        """The corpus's entry: its file, transcript and speaker."""

    @property
    def sound(self) -> Sound:
        """Its audio. Only the latest example's is kept, so finish with one before the next."""

    @property
    def analysis(self) -> Analysis:
        """The work of the stages before the one being fitted, searching the spec's grammar."""

    @property
    def space(self) -> SearchSpace | None:
        """The transcript's search space. None if a word cannot be pronounced."""

    @property
    def own_alignment(self) -> Reference | None:
        """The transcript as those same stages time it, computed each time. None if they cannot."""

    @property
    def reference(self) -> Reference | None:
        """The spec's own phones, force-aligned by a network. None if they did not fit.

        These are model-labelled. Words are numbered as in `space`.
        """
