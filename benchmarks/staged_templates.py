"""The figures of Everson's chapter 5 for each FSDD speaker, against model-labelled phones."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from fsdd import SPEAKERS, options, recordings_folder, write_corpora
from threadpoolctl import threadpool_limits

import recognizer
from corpora.corpus import read_corpus
from recognizer.api import pipeline_of
from recognizer.cli.terminal import percent, print_table
from recognizer.lattices.labels import label_members
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import reference_spans, segment_spans
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.examples import Example
from recognizer.pipeline.runner import Pipeline, steps
from recognizer.training.examples import TrainingSet

OWN_TABLES = """use staged-templates
table voicing_templates = "voicing.table"
table class_templates = "classes.table"
table vocalic_templates = "vocalic.table"
table nonvocalic_templates = "nonvocalic.table"
"""
WITH_LEXICON = """use "rules.spec"
use studies/staged-templates/lexicon
table confusions = "confusions.table"
"""
JUDGED_AFTER = {"voicing": "voicing", "smoothing": "class", "nonvocalic": "phoneme"}
SHORTEST = 0.03  # seconds, as in the thesis; an alignment has a moment's silence at each end
PHONEME_STAGES = ("vocalic", "nonvocalic")
GIVEN_CLASS = "phoneme, given its class"
IN_PART = "voicing, in part"
FIGURES = ("voicing", IN_PART, "class", "phoneme", GIVEN_CLASS)


def verdicts(pipeline: Pipeline, example: Example) -> Iterator[tuple[str, np.ndarray]]:
    """A phone is right if the label that covers most of it is its own, or its class's."""
    assert example.reference is not None
    phonology = pipeline.program.phonology
    phone, spans = reference_spans(example.reference)
    counts = np.round(spans.end - spans.start, 3) >= SHORTEST
    is_speech = counts & ~label_members(["SIL"], phonology)[0, phone]

    def are_right(segments: SegmentLattice, in_part: bool = False) -> np.ndarray:
        start, end = segment_spans(segments)
        overlap = np.minimum.outer(spans.end, end) - np.maximum.outer(spans.start, start)
        covered = overlap.clip(0) @ np.isfinite(segments.cost)
        has = (
            covered > 0.001 if in_part else np.eye(covered.shape[1], dtype=bool)[covered.argmax(1)]
        )
        return (has & label_members(segments.labels, phonology).T[phone]).any(axis=1)

    analysis = Analysis(example.sound, pipeline.space)
    for stage in steps(pipeline.stages, analysis):
        if (figure := JUDGED_AFTER.get(stage.declaration.name)) and analysis.segments:
            yield figure, are_right(analysis.segments)[counts if figure == "voicing" else is_speech]
            if figure == "voicing":
                yield IN_PART, are_right(analysis.segments, in_part=True)[counts]

    stages = {stage.declaration.name: stage for stage in pipeline.stages}
    classes = stages["classes"].settings["among"]
    cost = np.where(label_members(classes, phonology).T[phone], 0, np.inf)
    analysis.segments = SegmentLattice.chain(np.append(spans.start, spans.end[-1]), classes, cost)
    for name in PHONEME_STAGES:
        stages[name].run(analysis)
    yield GIVEN_CLASS, are_right(analysis.segments)[is_speech]


def rates(spec: Path, corpus: Path) -> dict[str, np.ndarray]:
    pipeline, found = pipeline_of(spec), defaultdict(list)
    for example in TrainingSet(pipeline.program, read_corpus(corpus), print).examples:
        for figure, right in verdicts(pipeline, example) if example.reference else ():
            found[figure] += right.tolist()
    return {figure: np.array(found[figure]) for figure in FIGURES}


def row(speaker: str, recordings: Path, folder: Path, thesis: bool) -> list[str]:
    corpora = write_corpora(recordings, speaker, folder)
    rules, lexicon = folder / "rules.spec", folder / "lexicon.spec"
    rules.write_text(OWN_TABLES + "use studies/staged-templates/thesis" * thesis)
    lexicon.write_text(WITH_LEXICON)
    recognizer.train(lexicon, corpora.train)
    phones = [f"{each.mean():.1%} of {len(each)}" for each in rates(rules, corpora.test).values()]
    words = [percent(recognizer.evaluate(each, corpora.test).accuracy) for each in (rules, lexicon)]
    return [speaker, *phones, *words]


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--thesis", action="store_true", help="with the thesis's own settings")
    given = parser.parse_args()
    recordings = recordings_folder(given)
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        rows = [
            row(speaker, recordings, Path(scratch, speaker), given.thesis) for speaker in SPEAKERS
        ]
    print_table(["speaker", *FIGURES, "words by rule", "words by lexicon"], rows)


if __name__ == "__main__":
    main()
