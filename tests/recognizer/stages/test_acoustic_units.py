"""The any-language recipe, on words that are made of tones."""

from functools import partial
from itertools import product

import numpy as np
import pytest
import soundfile

import recognizer
from recognizer.decoders.level_building import best_strings, fit_string
from recognizer.lattices.segments import SegmentLattice
from tests.compatibility import tones
from tests.compatibility.tones import RATE

WORDS = {"да": (400, 1500), "No": (1500, 400), "l'eau": (900, 2600, 900)}
SPEC = """use studies/acoustic-units/system
table inventory = "units.table"
table pronunciations = "words.yaml"
class unit = U1 U2 U3 U4 U5 U6
grammar { words = (да | No | l'eau)+ }
"""
spoken = partial(tones.spoken, pitches=WORDS)


def project(folder, spec=SPEC):
    (folder / "takes").mkdir()
    for number, (word, _) in enumerate(product(WORDS, range(4))):
        soundfile.write(folder / f"takes/{number}.wav", spoken(word, number + 1), RATE)
        (folder / f"takes/{number}.txt").write_text(word, encoding="utf-8")
    (folder / "a.spec").write_text(spec, encoding="utf-8")
    return folder / "a.spec", folder / "takes"


@pytest.fixture(scope="module")
def spec(tmp_path_factory):
    spec, takes = project(tmp_path_factory.mktemp("tones"))
    recognizer.train(spec, takes)
    return spec


def variant(spec, lines):
    (path := spec.with_name("b.spec")).write_text(f'use "a.spec"\n{lines}', encoding="utf-8")
    return path


def random_lattice(seed):
    start, end = np.triu_indices(6, 1)
    cost = np.random.default_rng(seed).random((len(start), 3))
    return SegmentLattice(np.arange(6.0), start, end, ("a", "b", "pause"), cost)


def chains(lattice, boundary=0):
    if boundary == len(lattice.times) - 1:
        yield []
    for segment in np.flatnonzero(lattice.start == boundary):
        yield from ([segment, *rest] for rest in chains(lattice, lattice.end[segment]))


@pytest.mark.parametrize("seed", range(5))
def test_level_building_matches_trying_every_chain(seed):
    lattice = random_lattice(seed)
    every, least = list(chains(lattice)), lattice.cost.min(axis=1)
    strings = best_strings(lattice, 4)
    expected = [min(least[each].sum() for each in every if len(each) == n) for n in range(1, 5)]
    assert [each.cost for each in strings] == pytest.approx(sorted(expected))
    assert all(
        lattice.cost[it.segments, it.labels].sum() == pytest.approx(it.cost) for it in strings
    )
    forms = [0, 1], [2, 0, 1], [0, 1, 2], [2, 0, 1, 2]
    costs = [lattice.cost[it, form].sum() for it in every for form in forms if len(it) == len(form)]
    assert fit_string(lattice, [0, 1], [2]).cost == pytest.approx(min(costs))
    assert fit_string(lattice, [0] * 6, [2]).cost == np.inf


@pytest.mark.parametrize("text", [*WORDS, "l'eau да l'eau No"])
def test_words_of_any_spelling_are_learned_and_heard_in_strings(spec, text):
    assert recognizer.compile(spec).recognize(spoken(text), RATE).text == text


def test_the_learned_lexicon_is_an_ordinary_one_and_a_written_entry_wins(spec):
    plain = 'remove setting words.lexicon\nremove table pronunciations\nlexicon "words.yaml"'
    assert recognizer.compile(variant(spec, plain)).recognize(spoken("No"), RATE).text == "No"
    report = recognizer.diff(spec, variant(spec, "lexicon { No = U1 U1 U1 U2 U6 }")).to_dict()
    assert "U1 U1 U1 U2 U6" in str(report)


def test_unit_statistics_tell_words_apart_by_their_units_alone(spec):
    lines = """use studies/acoustic-units/statistics
table unit_counts = "counts.table"
grammar { words = да | l'eau }"""
    recognizer.train(path := variant(spec, lines), spec.with_name("takes"), tables=["unit_counts"])
    heard = [recognizer.compile(path).recognize(spoken(word), RATE).text for word in WORDS]
    assert heard == ["да", "да", "l'eau"]


@pytest.mark.parametrize("count", [0, 1, 8000])
def test_silence_is_refused(spec, count):
    assert recognizer.compile(spec).recognize(np.zeros(count), RATE).reason == "no speech"


def test_a_word_with_no_recording_is_named_and_nothing_is_written(tmp_path):
    spec, takes = project(tmp_path, SPEC.replace("No |", "No | nein |"))
    with pytest.raises(recognizer.CorpusError, match="no pronunciation was learned for 'nein'"):
        recognizer.train(spec, takes)
    assert {each.name for each in tmp_path.iterdir()} == {"a.spec", "takes"}


def test_a_resynthesized_word_has_its_tones_in_order(spec, tmp_path):
    assert len(recognizer.resynthesize(spec, tmp_path)) in range(4, 7)
    samples, _ = soundfile.read(recognizer.resynthesize(spec, tmp_path, ["No"])[0])
    halves = [np.abs(np.fft.rfft(half, RATE)).argmax() for half in np.array_split(samples, 2)]
    assert halves == pytest.approx(WORDS["No"], abs=150)
    with pytest.raises(recognizer.SpecError, match="cannot pronounce 'nein'"):
        recognizer.resynthesize(spec, tmp_path, ["nein"])


def test_the_shipped_tables_know_their_speaker(speech):
    digits = recognizer.compile("acoustic-units")
    heard = [digits.recognize(speech / f"dev/fsdd/{n}_jackson_0.flac").text for n in (0, 4, 9)]
    assert heard == ["zero", "four", "nine"]
