"""Making any pipeline find a sentence that its pruning or its constraints would lose."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from msgspec import structs

from compilers.constraints import Constraint
from recognizer.lattices.words import Evidence, WordLattice
from recognizer.pipeline.analysis import Analysis, SearchSpace, Sound
from recognizer.pipeline.runner import Pipeline
from recognizer.stages.registry import KINDS

Limits = Mapping[tuple[str, str], float]  # by the names of a stage and of its setting

_STEP = 1.25  # limits are rounded up to its powers, so that few pipelines are built and kept


def limits_of(pipeline: Pipeline, at_least: Mapping[str, float]) -> dict[tuple[str, str], float]:
    """Each stage's settings that have these names, and are lower than these values."""
    return {
        (stage.name, setting): value
        for stage in pipeline.program.pipeline
        for setting, value in stage.settings.items()
        if setting in at_least and isinstance(value, int | float) and value < at_least[setting]
    }


def with_limits(pipeline: Pipeline, limits: Limits) -> Pipeline:
    stages = tuple(
        structs.replace(
            stage,
            settings={
                setting: limits.get((stage.name, setting), value)
                for setting, value in stage.settings.items()
            },
        )
        for stage in pipeline.program.pipeline
    )
    return Pipeline(structs.replace(pipeline.program, pipeline=stages), KINDS)


def widened(pipeline: Pipeline, at_least: Mapping[str, float]) -> Pipeline:
    """The pipeline with every setting of these names raised to these values, or a little more."""
    rounded = {name: _STEP ** math.ceil(math.log(value, _STEP)) for name, value in at_least.items()}
    limits = {key: float(round(rounded[key[1]])) for key in limits_of(pipeline, at_least)}
    if not limits:
        return pipeline
    return pipeline.space.once(("widened", *limits.items()), lambda: with_limits(pipeline, limits))


def softened(
    lattice: WordLattice, objectors: Iterable[Constraint | Evidence], penalty: float
) -> WordLattice:
    """With `penalty` in place of each removal by one of these."""
    waived = {(each.name, each.at) for each in objectors}
    evidence = tuple(
        replace(each, cost=np.where(np.isinf(each.cost), penalty, each.cost))
        if (each.name, each.at) in waived
        else each
        for each in lattice.evidence
    )
    return replace(lattice, evidence=evidence)


def run_leniently(pipeline: Pipeline, sound: Sound, space: SearchSpace, penalty: float) -> Analysis:
    """What a constraint removes is put back at `penalty`, so that later stages score it too."""
    analysis = Analysis(sound, space)
    for _ in pipeline.steps(analysis):
        if analysis.words:
            analysis.words = softened(analysis.words, pipeline.program.constraints, penalty)
    return analysis
