"""What a pipeline promises: a bad order is found when compiling, and no stage sees stale work."""

import json
from pathlib import Path

import numpy as np
import pytest

import recognizer
from compilers.language.files import shipped_specs
from corpora.audio import read_audio
from corpora.corpus import read_corpus
from recognizer import SpecError
from recognizer.api import pipeline_of
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import PhoneSpan, WordEdge, WordLattice
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.pipeline.pruning import widened
from recognizer.pipeline.runner import run_stages, steps
from recognizer.pipeline.stage import SegmentShape
from recognizer.stages.registry import KINDS
from recognizer.training.examples import TrainingSet

SAMPLE = Path(__file__).parents[3] / "samples" / "synthetic-lights.wav"
NEAR_MISS = "use smart-home\nuse studies/near-miss/stages\n"
SECOND_SEARCH = "segmenter, segment_scores, segment_search"
STUDIES = [name for name, path in shipped_specs().items() if path.parent.name == "studies"]


def test_a_search_after_the_last_decision_cannot_garble_its_words(compiled, tmp_path):
    late = compiled(f"{NEAR_MISS}pipeline first_pass, decision, {SECOND_SEARCH}")
    assert "'segment_search' plays no part" in late.warnings[-1]
    late.save(tmp_path / "a.rec")
    result = recognizer.load(tmp_path / "a.rec").recognize(SAMPLE)
    assert result.accepted
    assert " ".join(each.word for each in result.words) == result.text
    assert result == compiled(f"{NEAR_MISS}pipeline first_pass, decision").recognize(SAMPLE)


def test_hypotheses_go_when_their_lattice_is_replaced(compiled):
    twice = compiled(f"{NEAR_MISS}pipeline first_pass, decision, {SECOND_SEARCH}, decision")
    pipeline = pipeline_of(twice)
    analysis = Analysis(Sound(read_audio(SAMPLE)), pipeline.space)
    has_hypotheses = [bool(analysis.hypotheses) for _ in steps(pipeline.stages, analysis)]
    assert has_hypotheses == [False, True, False, False, False, True]
    assert twice.warnings == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("use digits\npipeline decision, first_pass", "works on words, which no stage before"),
        ("use digits\npipeline first_pass", "never picks a sentence"),
        (
            f"{NEAR_MISS}stage smooth = smooth_labels(shortest = 30 ms)\n"
            "pipeline acoustic_segmenter, segment_scores, smooth, segment_search, decision",
            "'smooth' needs one segmentation, but 'acoustic_segmenter' makes overlapping",
        ),
        (
            "use broad-class\npipeline regions, rules, candidates, candidates, words, decision",
            "'candidates' needs one segmentation",
        ),
        (
            "use islands\npipeline dips, regions, plosives, regions, islands, decision",
            "'regions' needs one segmentation, but 'plosives'",
        ),
        (
            "use broad-class\nset regions.detectors = [quiet]",
            "no stage or rule gives the label",
        ),
        (
            "use broad-class\npipeline regions, classes, words, decision",
            "'class_densities': it was fitted to the labels",
        ),
        (
            "use broad-class-paper\npipeline regions, words, decision",
            "'confusions': it was fitted to the labels",
        ),
        ("use broad-class\npipeline regions, words, decision", "neither phones nor classes"),
        ("use islands\npipeline dips, odds, islands, decision", "'label_counts': it was fitted"),
        ("use islands\npipeline dips, plosives, islands, decision", "covers none of the segments"),
        (
            "use islands\npipeline dips, regions, boundaries, plosives, islands, decision",
            "the boundaries have been scored already",
        ),
    ],
)
def test_an_order_that_cannot_work_does_not_compile(text, message, compiled):
    with pytest.raises(SpecError, match=message):
        compiled(text)


@pytest.mark.parametrize("name", STUDIES)
def test_the_segments_have_the_shape_that_each_stage_declares(name, say):
    pipeline, shape, seen = pipeline_of(name), SegmentShape(), 0
    analysis = Analysis(Sound(read_audio(say("seven"))), pipeline.space)
    for stage in steps(pipeline.stages, analysis):
        shape = stage.segments_after(shape)
        if segments := analysis.segments:
            seen += 1
            assert segments.labels == shape.labels
            assert bool(segments.boundary_scores) == shape.has_boundary_scores
            assert segments.is_chain or not shape.is_chain
    assert seen > 1


@pytest.mark.parametrize(
    ("segmenters", "setting"),
    [
        ("first_pass, segmenter", "first_pass.lattice_beam = 0"),
        ("first_pass, segmenter", "segmenter.density = 0"),
        ("acoustic_segmenter", "acoustic_segmenter.longest = 0 ms"),
    ],
)
def test_a_segmenter_that_is_set_to_make_a_chain_may_be_used_as_one(segmenters, setting, compiled):
    text = (
        f"{NEAR_MISS}set {setting}\nstage smooth = smooth_labels(shortest = 10 ms)\n"
        f"pipeline {segmenters}, segment_scores, smooth, segment_search, decision"
    )
    pipeline = pipeline_of(compiled(text))
    analysis = Analysis(Sound(read_audio(SAMPLE)), pipeline.space)
    assert run_stages(pipeline.stages[:-3], analysis).segments.is_chain


def test_a_stage_that_needs_a_chain_takes_the_best_of_a_rare_overlap():
    cost = np.array([[1.0], [5.0], [1.0], [np.inf]])
    start, end = np.array([0, 0, 1, 2]), np.array([1, 2, 2, 3])
    chain = SegmentLattice(np.arange(4.0), start, end, ("A",), cost).as_chain()
    assert chain.is_chain
    assert chain.cost.ravel().tolist() == [1, 1, np.inf]


def test_reporting_more_alternatives_changes_no_confidence(compiled):
    def hypotheses(alternatives):
        pipeline = pipeline_of(compiled(f"use digits\nset decision.alternatives = {alternatives}"))
        edges = [
            WordEdge(node, node + 1, word, 0.1 * word, [PhoneSpan(0, node, node + 1, 0.0)])
            for node in range(2)
            for word in range(2, 8)
        ]
        [decide] = (each for each in pipeline.stages if each.declaration.kind == "decide")
        words = WordLattice.from_edges(edges, [np.inf, np.inf, 0], "", decide.declaration.at)
        return run_stages([decide], Analysis(None, pipeline.space, words=words)).hypotheses

    few, many = hypotheses(2), hypotheses(30)
    assert (len(few), len(many)) == (3, 31)
    assert many[:3] == few
    assert all(0 < each.confidence < few[0].confidence for each in many[1:])


def test_training_keeps_the_frames_that_a_later_stage_needs(compiled, tmp_path):
    (tmp_path / "a.jsonl").write_text(json.dumps({"audio_filepath": str(SAMPLE), "text": "on"}))
    pipeline = pipeline_of(compiled("use smart-home\npipeline first_pass, second_pass, decision"))
    training = TrainingSet(pipeline.program, read_corpus(tmp_path / "a.jsonl"), print)
    [example] = training.examples
    for stage in pipeline.stages[:2]:
        training.add_stage(stage)
        analysis = example.analysis
    assert [each.name for each in analysis.words.evidence] == ["first_pass", "second_pass"]
    assert analysis.words.cost.tolist() == pipeline.run(example.sound).words.cost.tolist()
    assert "frames" not in example.products


def test_only_the_settings_that_prune_are_widened():
    stages = pipeline_of("digits").stages
    changed = {
        (old.declaration.name, name)
        for old, new in zip(stages, widened(stages, lambda role: role.lossless), strict=True)
        for name in old.settings
        if new.settings[name] != old.settings[name]
    }
    assert changed == {("first_pass", "beam"), ("first_pass", "most_active")}


@pytest.mark.parametrize("kind", KINDS)
def test_every_setting_has_help_and_allows_its_default(kind):
    for name, setting in KINDS[kind].SETTINGS.items():
        assert setting.help.endswith("."), name
        assert setting.default in (None, np.inf) or setting.allows(setting.default), name
