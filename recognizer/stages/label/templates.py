"""One step of a cascade: the nearest template gives each segment a narrower label."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from compilers.archive import Table
from compilers.program import Program
from compilers.stages import StageDeclaration
from corpora.errors import CorpusError
from recognizer.lattices.labels import label_members
from recognizer.lattices.spans import Spans, overlaps, reference_spans, segment_spans
from recognizer.models.templates import Templates
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.pipeline.examples import Example
from recognizer.pipeline.measuring import measure, measurer_of
from recognizer.pipeline.settings import (
    Choice,
    Count,
    Features,
    Labels,
    Number,
    Parameters,
    TableName,
)
from recognizer.pipeline.stage import SegmentShape, Stage
from recognizer.stages.label.steady_states import middles, steady_states


class TemplatesStage(Stage):
    """Narrows each segment's label to that of the nearest template.

    A segment may take only those labels that share a phone with one that it has.

    Labels that share none with this stage's pass through, and their segments are not measured.
    """

    SETTINGS: ClassVar = {
        "templates": TableName("The table of templates."),
        "among": Labels("The classes or phones to choose among."),
        "features": Features("What is measured."),
        "choose": Choice(
            "By distance alone, or weighing each template's width and count too.",
            choices=("nearest", "likeliest"),
            default="nearest",
        ),
        "reach": Number(
            "A template takes nothing beyond this many times its error limit.",
            default=math.inf,
            least=0,
        ),
        "middle": Number("The middle share that is measured.", default=1.0, least=0, most=1),
        "steady": Parameters("A track in whose steady state features are measured.", optional=True),
        "core": Number(
            "The middle share that the steady state grows from.", optional=True, least=0, most=1
        ),
        "drift": Number(
            "How far the track may stray from its mean there.", optional=True, least=0, most=1
        ),
        "most": Count("The most templates for one label.", most=1000),
        "prior": Number(
            "A new template has the spread of this many samples.", default=1.0, least=0.001
        ),
        "update": Choice(
            "Whether every sample is learned, or only those not recognized within the error limit.",
            choices=("always", "errors"),
            default="always",
        ),
        "training": Choice(
            "Whether training starts again, or adds to the table that is there.",
            choices=("afresh", "resumed"),
            default="afresh",
        ),
    }
    NEEDS = ("segments",)
    MAKES = ("segments",)
    TRAINED = True

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        _check(declaration, program)
        among = self.settings["among"]
        self._members = label_members(among, program.phonology)
        columns = len(measurer_of(program).columns(self.settings["features"]))
        self.templates = self.model("templates", lambda it: Templates.from_table(it, columns))
        if unknown := set(self.templates.labels) - set(among):
            raise self.unusable("templates", f"it has a template for '{min(unknown)}'")
        self._label = np.array([among.index(label) for label in self.templates.labels])

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        narrows = zip(given.labels, self._narrows(given.labels), strict=True)
        passing = [label for label, row in narrows if not row.any()]
        return SegmentShape((*self.settings["among"], *passing), given.is_chain)

    def run(self, analysis: Analysis) -> None:
        segments, among = analysis.segments, self.settings["among"]
        assert segments is not None
        narrows = self._narrows(segments.labels)
        best = segments.cost == segments.cost.min(axis=1, keepdims=True)
        allowed = ((best & np.isfinite(segments.cost)) @ narrows)[:, self._label]
        judged = np.flatnonzero(allowed.any(axis=1))
        spans = Spans(*np.array(segment_spans(segments))[:, judged])
        distance = self.templates.distances(
            _values(self.settings, self.program, analysis.sound, spans)
        )
        in_reach = distance <= self.settings["reach"] * self.templates.limit
        fit = self.templates.costs(distance, self.settings["choose"] == "likeliest")
        fit[~(allowed[judged] & in_reach)] = np.inf
        chosen = np.full((len(segments), len(among)), np.inf)
        is_found = np.isfinite(fit).any(axis=1)
        chosen[judged[is_found], self._label[fit[is_found].argmin(axis=1)]] = 0
        passing = np.flatnonzero(~narrows.any(axis=1))
        others = segments.cost[:, passing]
        others[judged] = np.inf
        labels = (*among, *(segments.labels[each] for each in passing))
        cost = np.hstack([chosen, others])
        analysis.segments = replace(segments, labels=labels, cost=cost, boundary_scores=None)

    def _narrows(self, labels: Sequence[str]) -> np.ndarray:
        """(labels, among): whether the two share a phone."""
        return label_members(labels, self.program.phonology) @ self._members.T

    @classmethod
    def fit(
        cls, declaration: StageDeclaration, program: Program, examples: Sequence[Example]
    ) -> dict[str, Table]:
        _check(declaration, program)
        settings = cls.with_defaults(declaration.settings)
        batches = [samples for each in examples if (samples := _samples(settings, program, each))]
        if not batches:
            raise CorpusError(f"no recording gave '{declaration.name}' an aligned sample to learn")
        values, label = map(np.concatenate, zip(*batches, strict=True))
        if settings["training"] == "resumed" and settings["templates"] in program.tables:
            templates = cls(declaration, program).templates
        else:
            means = {each: values[label == each].mean(axis=0) for each in set(label)}
            within = (values - [means[each] for each in label]).var(axis=0)
            templates = Templates.empty(settings["prior"], within)
        most, always = int(settings["most"]), settings["update"] == "always"
        likeliest = settings["choose"] == "likeliest"
        # In the order of a corpus, early templates would never meet later competitors.
        for sample in np.random.default_rng(0).permutation(len(label)):
            templates.learn(
                values[sample], settings["among"][label[sample]], most, always, likeliest
            )
        return {"templates": templates.to_table()}


def _samples(
    settings: Mapping[str, Any], program: Program, example: Example
) -> tuple[np.ndarray, np.ndarray] | None:
    """Values and labels. A segment stands for the phone that covers most of it."""
    if not example.reference or not (segments := example.analysis.segments):
        return None
    (phone, spoken), spans = reference_spans(example.reference), segment_spans(segments)
    phone = phone[overlaps(spans, spoken).argmax(axis=1)]
    has = label_members(settings["among"], program.phonology).T[phone]
    if not (usable := has.any(axis=1)).any():
        return None
    spans = Spans(spans.start[usable], spans.end[usable])
    return _values(settings, program, example.sound, spans), has[usable].argmax(axis=1)


def _values(
    settings: Mapping[str, Any], program: Program, sound: Sound, spans: Spans
) -> np.ndarray:
    measurements, middle = measure(program, sound), settings["middle"]
    if "steady" in settings and len(spans.start):
        track = measurements.track(*settings["steady"])
        spans = steady_states(spans, track, settings["core"], middle, settings["drift"])
    else:
        spans = middles(spans, middle)
    return measurements.features(settings["features"], *spans)


def _check(declaration: StageDeclaration, program: Program) -> None:
    settings: Mapping[str, Any] = declaration.settings
    is_track = len(measurer_of(program).columns(settings.get("steady", ()))) == 1
    is_whole = is_track and {"core", "drift"} <= settings.keys()
    for setting, holds, problem in (
        ("among", settings["among"], "list the classes or phones to choose among"),
        ("features", settings["features"], "list at least one feature"),
        (
            "steady",
            is_whole,
            "'steady' names one track of one column, and needs 'core' and 'drift'",
        ),
    ):
        if setting in settings and not holds:
            raise declaration.error(problem, setting=setting)
