"""Lexical access, constraints and verification, in a language of two tones."""

import numpy as np
import pytest
from msgspec.structs import replace

from recognizer.lattices.paths import best_paths, cost_through
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import PhoneSpan
from recognizer.models.confusions import DELETION, INSERTION, MATCH, Confusions
from recognizer.models.densities import Densities
from tests.recognizer.stages.toy_language import compiled, run, tones

UP_DOWN = (300, 100), (3000, 100), (3000, 100), (300, 100)
PITCH = "feature pitch = mean(zero_crossings, middle 50%)\nfeature length = duration\n"


def string(*labels):
    names = tuple(dict.fromkeys(labels))
    cost = np.where(np.equal.outer(labels, names), 0, np.inf)
    return SegmentLattice.chain(np.arange(len(labels) + 1) / 10, names, cost)


def sentences(analysis):
    paths = best_paths(analysis.words) if analysis.words else ()
    return [" ".join(analysis.space.words[word] for word in path.words) for path in paths]


def heard(folder, text, labels=("tone",) * 4):
    return run(compiled(folder, text), tones(*UP_DOWN), segments=string(*labels))


@pytest.mark.parametrize(
    ("settings", "labels", "expected"),
    [
        ("", ["LO", "HI", "SIL", "SIL"], ["up"]),
        ("", ["LO", "HI", "HI"], []),
        ("set words.insertion = 1", ["LO", "HI", "HI"], ["up"]),
        ("set words.deletion = 1", ["LO", "HI", "LO"], []),
        ("set words.deletion = 1; set words.gemination = 0", ["LO", "HI", "LO"], ["up down"]),
    ],
)
def test_only_the_moves_that_have_a_cost_are_made(tmp_path, settings, labels, expected):
    assert sentences(heard(tmp_path, f"{settings}\npipeline words", labels)) == expected


def test_confusions_count_each_kind_of_move():
    spoken = [(0, 0.0, 0.19, 0), (1, 0.19, 0.26, 0), (0, 0.26, 0.3, 0)]
    utterance = string("a", "b", "c"), [PhoneSpan(*each) for each in spoken]
    counted = Confusions.count(["P", "Q"], [utterance])
    assert np.argwhere(counted.counts).tolist() == [
        [MATCH, 0, 0],
        [MATCH, 1, 2],
        [INSERTION, 0, 1],
        [DELETION, 0, 2],
    ]
    chances = Confusions.from_table(counted.to_table()).probabilities(["Q", "unseen"])
    assert chances.sum(axis=(0, 2)) == pytest.approx([1, 1])
    assert (chances > 0).all()


def test_a_feature_condition_removes_words_in_its_own_name(tmp_path):
    text = f"{PITCH}constraint shrill = HI where pitch > 4000 Hz\npipeline words, checks"
    analysis = heard(tmp_path, text)
    assert sentences(analysis) == ["up down"]
    assert [each.name for each in analysis.words.evidence] == ["words", "shrill"]


def test_a_penalty_demotes_and_a_context_limits(tmp_path):
    text = f"{PITCH}constraint LO / # _ where pitch > 4000 Hz penalty 2\npipeline words, checks"
    ranked = sentences(heard(tmp_path, text))
    assert len(ranked) == 4
    assert {each.split()[0] for each in ranked[:2]} == {"down"}


def forbidden(words, evidence):
    return np.isinf(words.by_edge(evidence.cost))


def test_constraints_repeat_and_every_removal_has_its_line(tmp_path):
    """The second constraint bites only once the first has taken away `down` as a last word."""
    text = """constraint last = never LO / _ # SIL
constraint next = never HI / _ # LO
pipeline words, checks"""
    analysis = heard(tmp_path, text)
    assert sentences(analysis) == ["down up"]
    _, last, following = analysis.words.evidence
    assert (last.name, following.name) == ("last", "next")
    assert following.at.line == last.at.line + 1
    assert analysis.words.start[forbidden(analysis.words, last)].tolist() == [0.2]
    assert analysis.words.start[forbidden(analysis.words, following)].tolist() == [0.0]


def test_a_word_with_no_way_on_is_stranded_by_the_same_line(tmp_path):
    analysis = heard(tmp_path, "constraint never tone / _ # SIL\npipeline words, checks")
    _, only = analysis.words.evidence
    assert (forbidden(analysis.words, only).sum(), len(analysis.words)) == (2, 4)
    assert np.isinf(cost_through(analysis.words)).all()
    assert analysis.refusal.reason == "no sentence fits"


def test_nearest_neighbour_densities_approach_the_true_ones():
    random = np.random.default_rng(0)
    values = np.append(random.uniform(0, 1, 4000), random.uniform(0.5, 1, 4000))[:, None]
    fitted = Densities.fit(np.c_[values, values * 0], ["wide"] * 4000 + ["high"] * 4000, 400)
    fitted = Densities.from_table(fitted.to_table(), 2)
    low, high = np.exp(fitted.log_densities(np.array([[0.2, 0], [0.8, 0]])))[:, 0]
    assert fitted.labels == ("high", "wide")
    assert [low[1], *high] == pytest.approx([1, 2, 1], rel=0.15)
    assert low[0] < 0.2
    assert fitted.quality[:, 0] == pytest.approx([(5 + 5 / 3) / 10, 0], abs=0.03)


def with_densities(folder, stage):
    program = compiled(folder, f'{PITCH}table seen = "seen.table"\n{stage}')
    random = np.random.default_rng(0)
    pitch = np.repeat([600, 6000, 0], 50) + random.normal(0, 100, 150)
    values = np.c_[pitch, np.tile(random.normal(100, 20, 50), 3)]
    table = Densities.fit(values, np.repeat(["LO", "HI", "SIL"], 50), 10).to_table()
    return replace(program, tables={"seen": table})


@pytest.mark.parametrize("form", ["identification", "discrimination"])
def test_verification_credits_the_feature_that_decided(tmp_path, form):
    stage = f"""stage judge = verify(densities = seen, features = [pitch, length], neighbours = 10,
                                     form = {form}, weight = 10)
pipeline words, judge"""
    analysis = run(with_densities(tmp_path, stage), tones(*UP_DOWN), segments=string(*["tone"] * 4))
    assert sentences(analysis)[0] == "up down"
    _, pitch, length = analysis.words.evidence
    assert (pitch.name, length.name, length.at.line) == ("pitch", "length", pitch.at.line + 1)
    assert sorted(np.sign(analysis.words.by_edge(pitch.cost))) == [-1, -1, 1, 1]
    assert length.cost == pytest.approx(0, abs=1e-6)


def test_identification_places_phones_inside_one_segment(tmp_path):
    stage = """stage place = identify(densities = seen, features = [pitch, length], neighbours = 10,
                                      weight = 10, piece = 50 ms, longest = 100 ms, mismatch = 100)
set words.insertion = 0
set words.word_cost = 1
pipeline place, words"""
    one_tone = SegmentLattice.chain(np.array([0, 0.4]), ("tone",), np.zeros((1, 1)))
    sound = tones((3000, 300), (300, 100))
    analysis = run(with_densities(tmp_path, stage), sound, segments=one_tone)
    (edge,) = next(best_paths(analysis.words)).edges
    assert sentences(analysis)[0] == "down"
    assert [span.end for span in analysis.words.edge(edge).phones] == pytest.approx([0.3, 0.4])
