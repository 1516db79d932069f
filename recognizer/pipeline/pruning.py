"""Widening the settings that prune, which each stage marks in its own declarations."""

import math
from collections.abc import Callable, Iterable, Mapping

from compilers.stages import PruningRole
from recognizer.pipeline.stage import Stage

_STEP = 1.25  # widths are rounded up to its powers, so that few stages are built and kept


def pruning_roles(stage: Stage) -> dict[str, PruningRole]:
    """How each of the stage's settings prunes, for those that the spec gives and that do."""
    settings = stage.declaration.settings
    return {name: role for name in settings if (role := stage.SETTINGS[name].prunes)}


def widened(stages: Iterable[Stage], width: Callable[[PruningRole], float | None]) -> list[Stage]:
    """The stages with each pruning setting raised to the `width` of its role, or a little more."""
    return [_widened(stage, width) for stage in stages]


def _widened(stage: Stage, width: Callable[[PruningRole], float | None]) -> Stage:
    changes: Mapping[str, float] = {
        name: float(round(_STEP ** math.ceil(math.log(least, _STEP))))
        for name, role in pruning_roles(stage).items()
        if (least := width(role)) and stage.settings[name] < least
    }
    if not changes:
        return stage
    return stage.once(tuple(changes.items()), lambda: stage.with_settings(changes))
