"""Checking, before any audio arrives, that a pipeline's stages can work in their order."""

from collections.abc import Iterable, Sequence

from compilers.stages import Product, StageDeclaration, StageSignatures
from recognizer.pipeline.stage import SegmentShape, Stage


def check_products(stages: Iterable[StageDeclaration], kinds: StageSignatures) -> None:
    """Raise SpecError unless all that each stage needs has been made before it, and is fresh."""
    made: set[Product] = set()
    for stage in stages:
        kind = kinds[stage.kind]
        if missing := [product for product in kind.NEEDS if product not in made]:
            message = f"stage '{stage.name}' works on {missing[0]}, which no stage before it makes"
            raise stage.error(message, "reorder the pipeline")
        made = made.difference(kind.makes_stale()).union(kind.MAKES)


def runnable(
    stages: Sequence[StageDeclaration], kinds: StageSignatures
) -> Sequence[StageDeclaration]:
    """The stages, short of any that would make the last decision stale.

    Nothing could use the work of such a stage, and the compiler warns of it.
    """
    decisions = [n for n, stage in enumerate(stages) if "hypotheses" in kinds[stage.kind].MAKES]
    if stages and not decisions:
        raise stages[-1].error(
            "the pipeline never picks a sentence", "end it with a `decide` stage"
        )
    for index, stage in enumerate(stages):
        if index > decisions[-1] and "hypotheses" in kinds[stage.kind].makes_stale():
            return stages[:index]
    return stages


def check_segments(stages: Iterable[Stage]) -> None:
    """Raise SpecError unless each stage can use the shape and labels of the segments before it."""
    shape, brancher = SegmentShape(), ""
    for stage in stages:
        if stage.NEEDS_CHAIN and not shape.is_chain:
            message = (
                f"stage '{stage.declaration.name}' needs one segmentation, "
                f"but '{brancher}' makes overlapping segments"
            )
            raise stage.error(message, "put it earlier, or after a `frames` or `detect` stage")
        if shape.is_chain or "segments" not in stage.NEEDS:
            brancher = stage.declaration.name if "segments" in stage.MAKES else brancher
        shape = stage.segments_after(shape)
