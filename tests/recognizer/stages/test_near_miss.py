"""The segmenters, units and rescoring of near-miss modeling, as specs use them."""

import json
from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

import recognizer
from compilers.compile import compile_spec
from compilers.diagnostics import Location, SpecError
from compilers.graphs import PAUSE
from corpora.audio import Audio
from corpora.corpus import read_corpus
from corpora.errors import CorpusError
from recognizer.lattices.paths import best_paths, cost_through
from recognizer.lattices.pauses import with_pauses_joined
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import Spans, segment_spans
from recognizer.lattices.words import PhoneSpan, WordEdge, WordLattice
from recognizer.models.units import REFERENCE
from recognizer.pipeline.alignment import force_align
from recognizer.pipeline.analysis import Analysis, SearchSpace, Sound
from recognizer.pipeline.runner import Pipeline
from recognizer.pipeline.transcripts import Transcripts
from recognizer.stages.label.unit_stage import Spoken
from recognizer.stages.registry import KINDS
from tests.recognizer.lattices.test_near_misses import paths_through

SPEC = """use english
use studies/near-miss/stages
grammar { answer = (yes | no | two | three)+ }
pipeline first_pass, segmenter, segment_scores, boundary_scores, segment_search, decision
"""
OWN_TABLES = 'table segment_units = "s.table"\ntable boundary_units = "b.table"\n'


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    spec = tmp_path_factory.mktemp("near-miss") / "all.spec"
    stages = "segmenter, acoustic_segmenter, segment_scores, boundary_scores, rescoring"
    spec.write_text(f"{SPEC.partition('pipeline')[0]}pipeline {stages}, segment_search")
    return compile_spec(spec, KINDS)


def stage(program, name, **settings):
    declared = next(each for each in program.pipeline if each.name == name)
    changed = structs.replace(declared, settings=declared.settings | settings)
    return KINDS[declared.kind](changed, program)


def after(program, *stages, samples=None, **products):
    samples = np.random.default_rng(0).normal(0, 0.1, 16000) if samples is None else samples
    space = SearchSpace(program.words, program.phone_graph)
    analysis = Analysis(Sound(Audio.from_array(samples, 16000)), space, **products)
    for each in stages:
        each.run(analysis)
    return analysis


def random_words(seed, nodes=7):
    """One second of words and pauses. As in a first pass, a node fixes the phone before it."""
    random, times, edges = np.random.default_rng(seed), np.linspace(0, 1, nodes), []
    for source, target in zip(*np.triu_indices(nodes, 1), strict=True):
        if target == source + 1 or random.random() < 0.5:
            is_pause = target % 3 != 0 and seed % 2
            cuts = np.linspace(times[source], times[target], 2 if is_pause else 3)
            phones = [0] if is_pause else [random.integers(9), target]
            spans = map(PhoneSpan, phones, cuts, cuts[1:], random.normal(1, 1, 2))
            word = PAUSE if is_pause else random.integers(2, 6)
            edges.append(WordEdge(source, target, word, random.random(), list(spans)))
    return WordLattice.from_edges(edges, [np.inf] * (nodes - 1) + [0], "first", Location("", 1))


def sentences(words):
    return {path.words: path.cost for path in best_paths(words)}


def spans_of(segments):
    return set(zip(*segment_spans(segments), strict=True))


@pytest.mark.parametrize("seed", [1, 3, 5, 7])
def test_joining_pauses_keeps_every_sentence_and_its_cost(seed):
    words = random_words(seed)
    joined = with_pauses_joined(words)
    assert sentences(joined) == pytest.approx(sentences(words))
    for path in best_paths(joined):
        edges = list(path.edges)
        is_pause = joined.word[edges] == PAUSE
        assert not (is_pause[1:] & is_pause[:-1]).any()
        assert (joined.phone_count[edges][is_pause] == 1).all()
        assert [0, *joined.end[edges]] == pytest.approx([*joined.start[edges], 1])


@pytest.mark.parametrize("seed", range(6))
def test_the_density_bounds_a_lattice_that_grows_from_the_best_path(program, seed):
    found = [
        after(program, stage(program, "segmenter", density=density), words=random_words(seed))
        for density in (0, 12, 20, 1000)
    ]
    words, (least, some, more, most) = found[0].words, (each.segments for each in found)
    assert len(least) == words.phone_count[list(next(best_paths(words)).edges)].sum()
    assert len(some) <= 12
    assert len(more) <= 20
    assert spans_of(least) <= spans_of(some) <= spans_of(more) <= spans_of(most)
    assert len(least) < len(most)
    for segments in (least, some, more, most):
        used = {each for path in paths_through(segments) for each in path}
        assert used == set(range(len(segments)))


def test_segments_can_carry_the_first_pass_s_costs(program):
    words = random_words(0)
    segmenter = stage(program, "segmenter", density=0, weight=0.5, other_phones=3)
    cost = after(program, segmenter, words=words).segments.cost
    best = [span for edge in next(best_paths(words)).edges for span in words.edge(edge).phones]
    assert cost.argmin(axis=1).tolist() == [span.phone for span in best]
    assert cost.min(axis=1) == pytest.approx([span.cost / 2 for span in best])
    assert cost.max(axis=1) == pytest.approx(cost.min(axis=1) + 3)


def test_acoustic_segments_stop_at_a_large_change(program):
    time = np.arange(16000) / 16000
    noise = np.random.default_rng(0).normal(0, 1, len(time))
    samples = np.where(abs(time - 0.5) < 0.2, 0.5 * np.sin(2000 * time), 0) + noise / 1000
    segmenter = stage(program, "acoustic_segmenter", longest=0.15)
    segments = after(program, segmenter, samples=samples).segments
    start, end = segment_spans(segments)
    for edge in (0.3, 0.7):
        assert not ((start < edge - 0.035) & (end > edge + 0.035)).any()
    is_step = segments.end == segments.start + 1
    assert is_step.sum() == len(segments.times) - 1 < len(segments)
    assert (end - start)[~is_step].max() <= 0.15 + 1e-6
    assert segments.times[[0, -1]].tolist() == [0, 1]


LATTICE = SegmentLattice(
    np.array([0, 0.1, 0.2, 0.3, 0.6]),
    np.array([0, 0, 1, 2, 2, 3]),
    np.array([1, 2, 2, 3, 4, 4]),
    ("vowel", "consonant"),
    np.array([[0, np.inf]] * 6),
)
SPOKEN = Spoken(["N", "OW"], np.array([0, 0.2, 0.6]))


def test_what_is_off_the_spoken_path_trains_the_near_miss_units():
    tokens = KINDS["segment_units"].samples({"states": 2, "assign_at": 0.5}, LATTICE, SPOKEN)
    assert [(*span, units[-1]) for *span, units in zip(*tokens.spans, tokens.trains, strict=True)][
        2:
    ] == [
        (0, 0.1, "near N 1"),
        (0.1, 0.2, "near N 2"),
        (0.2, 0.3, "near OW 1"),
        (0.3, 0.6, "near OW 2"),
    ]
    assert [units[0] for units in tokens.trains] == ["N", "OW", *[REFERENCE] * 4]


def test_each_boundary_trains_a_change_or_the_inside_of_a_phone():
    spans, trains = KINDS["boundary_units"].samples({}, LATTICE, SPOKEN)
    found = dict(zip(spans.start, (units[1] for units in trains), strict=True))
    assert found == {0.1: "inside N", 0.2: "N to OW", 0.3: "inside OW"}


def test_units_score_any_lattice_and_keep_what_its_classes_rule_out(program):
    segments = after(program, stage(program, "segment_scores"), segments=LATTICE).segments
    cost = dict(zip(segments.labels, segments.cost.T, strict=True))
    assert np.isinf(cost["N"]).all()
    assert np.isfinite([cost["OW"], cost["OY"]]).all()  # no word of AN4 has OY
    assert (cost["OW"] != cost["IY"]).any()


def test_every_path_scores_every_boundary_once(program):
    scorer = stage(program, "boundary_scores")
    analysis = after(program, scorer, segments=LATTICE)
    segments, label = analysis.segments, analysis.segments.labels.index("OW")
    costs = scorer.costs(Spans(LATTICE.times, LATTICE.times), analysis)
    inside = costs[:, scorer.units.names.index("inside OW")]
    for path in paths_through(segments):
        passed_over = np.setdiff1d([1, 2, 3], segments.start[path])
        assert segments.cost[path, label].sum() == pytest.approx(inside[passed_over].sum())
    twice = after(program, scorer, scorer, segments=LATTICE).segments.boundary_scores
    once = segments.boundary_scores
    assert np.allclose(twice.cost[:, twice.unit], 2 * once.cost[:, once.unit])


@pytest.mark.parametrize("seed", [0, 2])
def test_rescoring_adds_the_cost_of_each_sentence_s_segments_and_boundaries(program, seed):
    names = "segmenter", "segment_scores", "boundary_scores", "rescoring"
    stages = [stage(program, names[0], density=14), *(stage(program, name) for name in names[1:])]
    analysis = after(program, *stages, words=random_words(seed))
    words, segments, (unit, cost) = (
        analysis.words,
        analysis.segments,
        analysis.segments.boundary_scores,
    )
    start, end = segment_spans(segments)
    for path in best_paths(words):
        phones = [each for edge in path.edges for each in words.phones_of(edge)]
        labels = words.phone[phones]
        gaps = abs(start - words.phone_start[phones, None]) + abs(
            end - words.phone_end[phones, None]
        )
        rows = gaps.argmin(axis=1)
        changes = cost[segments.start[rows[1:]], unit[labels[:-1], labels[1:]]]
        expected = segments.cost[rows, labels].sum() + changes.sum()
        assert words.evidence[-1].cost[phones].sum() == pytest.approx(expected, abs=1e-4)
    assert 0 < np.isfinite(cost_through(words)).sum() < len(words)


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("segment_scores", {"states": 3.0}, "fitted with assign_at = 0.5, states = 2"),
        ("segment_scores", {"assign_at": 0.0}, "fitted with assign_at = 0.5"),
        ("segment_scores", {"states": 1.5}, "must be 0, 1, 2 or 3"),
        ("segment_scores", {"features": ("thirds",)}, "fitted to features"),
        ("acoustic_segmenter", {"change": ("cepstra",)}, "one number for each frame"),
    ],
)
def test_settings_that_cannot_work_are_errors(program, name, settings, message):
    with pytest.raises(SpecError, match=message):
        stage(program, name, **settings)


@pytest.mark.parametrize("length", [0, 1, 200, 8000])
@pytest.mark.parametrize("first", ["first_pass, segmenter", "acoustic_segmenter"])
def test_silence_of_any_length_gives_a_result(tmp_path, first, length):
    (spec := tmp_path / "a.spec").write_text(SPEC.replace("first_pass, segmenter", first))
    result = recognizer.compile(spec).recognize(np.zeros(length), 16000)
    assert not result.accepted or (first, length) == ("acoustic_segmenter", 8000)


def manifest(path, recordings):
    rows = ({"audio_filepath": str(each.path), "text": each.text} for each in recordings)
    path.write_text("\n".join(map(json.dumps, rows)))
    return path


def test_a_spec_fits_its_own_units_and_aligns_with_them(tmp_path, speech):
    recordings = list(read_corpus(speech / "train/an4.jsonl"))[:8]
    (spec := tmp_path / "own.spec").write_text(SPEC + OWN_TABLES)
    with pytest.raises(CorpusError, match="needs more speech"):
        recognizer.train(spec, manifest(tmp_path / "one.jsonl", [replace(recordings[0], text="")]))
    written = recognizer.train(spec, manifest(tmp_path / "few.jsonl", recordings))
    assert sorted(path.name for path in written) == ["b.table", "s.table"]
    program = compile_spec(spec, KINDS)
    space = Transcripts(program).space(recordings[0].text, "first")
    stages = Pipeline(program, KINDS).stages
    best = force_align(stages, Sound(recordings[0].read()), space).hypotheses[0]
    assert " ".join(space.words[word] for word in best.path.words) == recordings[0].text


def test_the_shipped_study_recognizes_new_speakers(tmp_path, speech):
    corpus = manifest(tmp_path / "some.jsonl", list(read_corpus(speech / "dev/an4.jsonl"))[::10])
    assert recognizer.evaluate("near-miss", corpus, equivalents={"o": "oh"}).word_error_rate < 0.2
