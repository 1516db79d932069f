"""Every kind of stage, by the name that specs use."""

import importlib
from collections.abc import Iterator, Mapping

from recognizer.pipeline.stage import Stage

_CLASSES = {
    "acoustic_segments": "segment.acoustic_segments.AcousticSegments",
    "acoustic_units": "label.acoustic_units.AcousticUnits",
    "boundary_units": "label.boundary_units.BoundaryUnits",
    "bridge": "segment.bridge.Bridge",
    "choose_labels": "label.choose_labels.ChooseLabels",
    "constrain": "rescore.constrain.Constrain",
    "decide": "decide.Decide",
    "detect": "segment.detect.Detect",
    "endpoint": "endpoint.Endpoint",
    "foreground": "foreground.ForegroundStage",
    "frame_search": "search.frame_search.FrameSearchStage",
    "frames": "segment.frames.EvenFrames",
    "identify": "label.identify.Identify",
    "island_search": "search.island_search.IslandSearchStage",
    "judge": "rescore.judge.Judge",
    "label_odds": "label.label_odds.LabelOdds",
    "level_building": "label.level_building.LevelBuilding",
    "lexical_access": "search.lexical_access.LexicalAccess",
    "near_miss_segments": "segment.near_miss_segments.NearMissSegments",
    "productions": "label.productions.Productions",
    "refine_boundaries": "refine_boundaries.RefineBoundaries",
    "rescore": "rescore.rescore.Rescore",
    "segment_units": "label.segment_units.SegmentUnits",
    "smooth_labels": "segment.smooth_labels.SmoothLabels",
    "spell": "search.spell.Spell",
    "split": "segment.split.Split",
    "synthesis": "rescore.synthesis.Synthesis",
    "templates": "label.templates.TemplatesStage",
    "unit_statistics": "search.unit_statistics.UnitStatistics",
    "verify": "rescore.verify.Verify",
    "verify_words": "rescore.verify_words.VerifyWords",
}


class _Kinds(Mapping[str, type[Stage]]):
    """The class of each kind, imported on first use so that a run pays only for its own."""

    def __getitem__(self, kind: str) -> type[Stage]:
        module, name = f"recognizer.stages.{_CLASSES[kind]}".rsplit(".", 1)
        return getattr(importlib.import_module(module), name)

    def __iter__(self) -> Iterator[str]:
        return iter(_CLASSES)

    def __len__(self) -> int:
        return len(_CLASSES)


KINDS: Mapping[str, type[Stage]] = _Kinds()
