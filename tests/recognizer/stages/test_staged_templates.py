import json

import numpy as np
import pytest

import recognizer
from compilers.compile import compile_spec
from compilers.phonology.writing import write
from recognizer.api import pipeline_of
from recognizer.features.measurer import Track
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import Spans
from recognizer.models.templates import Templates
from recognizer.pipeline.analysis import Analysis, SearchSpace
from recognizer.pipeline.transcripts import Transcripts
from recognizer.stages.label.steady_states import steady_states
from recognizer.stages.registry import KINDS

SMALL = """phones A N T SIL
pause SIL
grammar { word = ane }
lexicon { ane = A N }
spell A -> "a"; spell N -> "n"; spell N -> "ne" / A _ #; spell T T -> "d"
spell SIL -> "" / A [N] _ T
stage smoothing = smooth_labels(shortest = 30 ms, longest = 100 ms)
stage text = spell()
pipeline smoothing, text
"""
LABELS = ("A", "N", "T", "SIL")


@pytest.fixture
def small(tmp_path):
    def compiled(lines=""):
        (tmp_path / "a.spec").write_text(SMALL + lines)
        return compile_spec(tmp_path / "a.spec", KINDS)

    return compiled


def after(stage, program, frames, space=None):
    cost = np.where(np.array(frames.split())[:, None] == LABELS, 0, np.inf)
    segments = SegmentLattice.chain(np.arange(len(cost) + 1) / 100, LABELS, cost)
    analysis = Analysis(None, space or SearchSpace(program.words, program.phone_graph))
    analysis.segments = segments
    declaration = program.pipeline[stage]
    KINDS[declaration.kind](declaration, program).run(analysis)
    return analysis


@pytest.mark.parametrize(
    ("frames", "labels", "times"),
    [
        ("A A N A A T T T", "A T", [0, 5, 8]),
        ("N A A A N N T T T", "A T", [0, 5, 9]),
        ("A " * 12, "A A", [0, 6, 12]),
        ("A " * 27, "A A A", [0, 10, 20, 27]),
        ("N", "N", [0, 1]),
    ],
)
def test_smoothing_drops_short_runs_and_cuts_long_ones(small, frames, labels, times):
    segments = after(0, small(), frames).segments
    assert [LABELS[each] for each in segments.cost.argmin(axis=1)] == labels.split()
    assert 100 * segments.times == pytest.approx(times)


@pytest.mark.parametrize(
    ("phones", "text"),
    [("N A N", "nane"), ("A N A", "ana"), ("A N SIL N", "ane n"), ("A SIL T T T", "adT")],
)
def test_the_most_specific_rule_spells_each_phone(small, phones, text):
    assert "".join(piece for _, piece in write(phones.split(), small().phonology)) == text


def test_a_spell_rule_is_replaced_removed_and_checked(small):
    phonology = small('spell A -> "o"\nremove spell "N / A _ #"').phonology
    assert list(write(["A", "N"], phonology)) == [(1, "o"), (1, "n")]
    for line, message in (('spell # -> "a"', "only phones"), ('spell A -> "a b"', "a space")):
        with pytest.raises(recognizer.SpecError, match=message):
            small(line)


def test_spelled_words_need_not_be_in_the_grammar_but_must_fit_a_transcript(small):
    program = small()
    analysis = after(1, program, "A A N SIL N A")
    assert [analysis.space.words[each] for each in analysis.words.word[::2]] == ["ane", "na"]
    space = Transcripts(program).space("ane", "test")
    assert after(1, program, "SIL A N", space).words
    assert after(1, program, "N A", space).refusal.detail == "the rules wrote 'na'"


def test_a_steady_state_grows_until_the_track_drifts_but_not_past_the_widest():
    values = np.full(40, 1000.0)
    values[7], values[13] = 1060, 900
    spans = Spans(np.array([0, 0.2]), np.array([0.2, 0.4]))
    start, end = steady_states(spans, Track(values, 0.01, "Hz"), 0.2, 0.4, 0.05)
    assert [*start, *end] == pytest.approx([0.08, 0.26, 0.13, 0.34])


def test_templates_learned_token_by_token_have_the_batch_mean_and_deviation():
    tokens = np.random.default_rng(0).normal([5, 900], [1, 200], (50, 2))
    templates = Templates.empty(1e-9, np.ones(2))
    for token in tokens:
        templates.learn(token, "a", 1, always=True, likeliest=False)
    expected = np.linalg.norm((tokens - tokens.mean(0)) / tokens.std(0, ddof=1), axis=1)
    assert Templates.from_table(templates.to_table(), tokens.shape[1]).distances(tokens)[
        :, 0
    ] == pytest.approx(expected)


def test_error_limits_decide_between_accepting_updating_and_starting_a_template():
    templates = Templates.empty(1, np.ones(1))
    for value, label in ((0, "a"), (10, "b"), (0.5, "a"), (3, "a"), (20, "b"), (40, "a")):
        templates.learn(np.array([value]), label, 2, always=False, likeliest=False)
    assert templates.labels == ["a", "b", "a"]
    assert templates.count.tolist() == [2, 2, 1]
    assert templates.limit.tolist() == [3, 10, 1]


def test_the_shipped_cascade_runs_with_no_network_and_is_explained(speech, tmp_path):
    assert {table.kind for table in pipeline_of("staged-templates").program.tables.values()} == {
        "templates"
    }
    six = speech / "dev/fsdd/6_jackson_0.flac"
    assert recognizer.compile("staged-templates").recognize(six).text == "six"
    (spec := tmp_path / "a.spec").write_text('use staged-templates\nspell speech -> "q" / # _')
    explained = recognizer.explain(spec, six, "six")
    assert explained.result.text.startswith("q")
    assert explained.to_dict()["reading"]["text"] == explained.result.text
    spec.write_text("use staged-templates\nset voicing.reach = 0")
    assert recognizer.compile(spec).recognize(six).reason == "no speech"


def test_resumed_training_adds_to_the_templates(say, tmp_path):
    corpus, spec = tmp_path / "a.jsonl", tmp_path / "a.spec"
    corpus.write_text(json.dumps({"audio_filepath": str(say("six")), "text": "six"}))
    spec.write_text(
        'use staged-templates\ntable voicing_templates = "v.table"\nset voicing.training = resumed'
    )
    counts = []
    for _ in range(2):
        recognizer.train(spec, corpus)
        counts.append(pipeline_of(spec).stages[1].templates.count.sum())
    assert counts[1] == 2 * counts[0] > 0
