"""Forced alignment: running a pipeline's stages over the search space of a known transcript.

Any pipeline is an aligner, since a stage searches whatever space it is given. Training, `align`
and `measure` all come here, and differ only in the space, the beam and the penalty that they pass.
"""

from collections.abc import Sequence

from recognizer.lattices.paths import best_paths
from recognizer.lattices.words import Reference, WordLattice
from recognizer.pipeline.analysis import Analysis, SearchSpace, Sound
from recognizer.pipeline.pruning import widened
from recognizer.pipeline.runner import steps
from recognizer.pipeline.stage import Stage

_WIDENINGS = (1, 4, 16)  # each is tried if the one before finds nothing
_ACTIVE_PATHS = 4000


class TimingSpace(SearchSpace):
    """A transcript's search space, when it is searched for the times of its words and phones.

    A stage that only improves times can leave every other search alone.
    """


def force_align(
    stages: Sequence[Stage],
    sound: Sound,
    space: SearchSpace,
    *,
    beam: float | None = None,
    penalty: float | None = None,
) -> Analysis | None:
    """The work of the stages on `space`, or None if no path through it fits the sound.

    With a `beam`, every search is at least that wide, and is widened further if it finds nothing.
    With a `penalty`, a phone that breaks a constraint costs that, in place of its word's removal.
    """
    # A transcript says what was spoken, however softly.
    stages = [each for each in stages if "foreground" not in each.MAKES]
    for factor in _WIDENINGS if beam else (1,):
        analysis = Analysis(sound, space)
        for stage in steps(_at_least(stages, beam, factor) if beam else stages, analysis):
            if analysis.words and penalty is not None:
                analysis.words = analysis.words.softened(stage.program.constraints, penalty)
        if analysis.words and next(best_paths(analysis.words), None):
            return analysis
    return None


def best_alignment(words: WordLattice) -> Reference:
    """The timed words and pauses of a lattice's best path. It must have one."""
    return tuple(map(words.edge, next(best_paths(words)).edges))


def _at_least(stages: Sequence[Stage], beam: float, factor: int) -> list[Stage]:
    widths = {"cost": factor * beam, "paths": factor * _ACTIVE_PATHS}
    return widened(stages, lambda role: widths.get(role.bounds))
