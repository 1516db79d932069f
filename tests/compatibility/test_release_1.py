"""What users made with release 1's English, as that release wrote it, still works."""

import json
from pathlib import Path

import pytest
import soundfile

import recognizer
from compilers.archive import unpack_table
from compilers.language.files import LIBRARY
from recognizer.programs import open_program
from recognizer.training.network.recipe import read_recipe

FOLDER = Path(__file__).with_name("release_1")
SAMPLE = LIBRARY.parent / "samples" / "synthetic-lights.wav"
LOUNGE = {"state": "on", "room": "living room"}


def digest(path):
    return unpack_table(path.read_bytes(), path.name).digest


def same(then, now):
    """Whether `now` has all of `then`. Another BLAS may round a confidence the other way."""
    if isinstance(then, dict):
        return all(same(value, now[key]) for key, value in then.items())
    if isinstance(then, list):
        return len(then) == len(now) and all(map(same, then, now))
    return now == (pytest.approx(then, abs=0.0015) if isinstance(then, float) else then)


@pytest.mark.parametrize("heard", ["whole", "cut short", "backwards"])
def test_a_compiled_file_gives_the_results_that_it_gave(heard):
    samples, rate = soundfile.read(SAMPLE, dtype="float32")
    cuts = {"whole": None, "cut short": len(samples) * 5 // 8}
    samples = samples[: cuts[heard]] if heard in cuts else samples[::-1]
    result = recognizer.load(FOLDER / "compiled.rec").recognize(samples, rate)
    assert same(json.loads((FOLDER / "results.json").read_text())[heard], result.to_dict())


def test_an_adapted_voice_is_still_the_network():
    assert recognizer.compile(FOLDER / "voice.spec").recognize(SAMPLE).slots == LOUNGE
    assert open_program(FOLDER / "voice.spec").tables["acoustic"].digest == digest(
        FOLDER / "voice.table"
    )


def test_a_fitted_judge_still_runs_on_the_network_that_it_was_fitted_to():
    explanation = recognizer.explain(FOLDER / "judge.spec", SAMPLE)
    assert explanation.result.slots == LOUNGE
    assert "second_pass" in explanation.to_dict()["evidence"]
    tables = open_program(FOLDER / "judge.spec").tables
    assert tables["near_misses"].digest == digest(FOLDER / "judge.table")
    assert tables["acoustic"].digest == digest(LIBRARY / "english/release-1/model.table")


def test_an_adapted_voice_under_another_name_works_with_the_judge(tmp_path):
    (tmp_path / "mine.spec").write_text(
        f'use smart-home\ntable mine = "{(FOLDER / "voice.table").as_posix()}"\n'
        "set first_pass.model = mine\npipeline first_pass, second_pass, decision"
    )
    assert recognizer.compile(tmp_path / "mine.spec").recognize(SAMPLE).slots == LOUNGE


def test_the_network_that_is_kept_is_the_one_that_release_1_shipped():
    then = open_program(FOLDER / "compiled.rec").tables
    assert digest(LIBRARY / "english/release-1/model.table") == then["acoustic"].digest
    assert digest(LIBRARY / "english/release-1/near-misses.table") == then["near_misses"].digest


@pytest.mark.parametrize(
    "lines",
    [
        "set second_pass.weight = 1; set first_pass.beam = 20; set decision.sharpness = 1",
        "pipeline first_pass, constraints, second_pass, decision",
        "pipeline first_pass, decision; set decision.trust = 3",
        "remove stage second_pass; remove table near_misses; remove feature log_duration\n"
        "pipeline endpointing, first_pass, constraints, decision",
        "remove constraint squeezed_diphthong; remove constraint squeezed_sibilant",
        "remove class voiced; remove class voiceless; remove class sonorant",
        "stage decision = decide(threshold = 0.2, alternatives = 1)",
        "stage second_pass = judge(model = near_misses, features = [log_duration], weight = 1)",
        "parameter default_rate = 8 kHz; parameter default_step = 2 ms",
    ],
)
def test_a_spec_that_changes_parts_of_english_still_works_with_no_warning(tmp_path, lines):
    (tmp_path / "mine.spec").write_text(f"use smart-home\n{lines}")
    mine = recognizer.compile(tmp_path / "mine.spec")
    assert (mine.recognize(SAMPLE).slots, list(mine.warnings)) == (LOUNGE, [])


@pytest.mark.parametrize(
    "lines",
    [
        "feature verifier_rise = duration",
        "feature foreground_level = mean(total_energy); parameter verifier_peak = total_energy",
        "parameter verifier_energy = zero_crossings; feature hiss = mean(verifier_energy)",
        "parameter foreground_level = zero_crossings; feature hiss = mean(foreground_level)",
        "parameter boundary_spectrum = total_energy; feature loud = mean(boundary_spectrum)",
    ],
)
def test_a_name_that_english_has_since_used_stays_the_specs_own(tmp_path, lines):
    (tmp_path / "mine.spec").write_text(f"use smart-home\n{lines}")
    mine, plain = map(recognizer.compile, (tmp_path / "mine.spec", "smart-home"))
    assert mine.recognize(SAMPLE).to_dict() == plain.recognize(SAMPLE).to_dict()
    name = lines.split()[1]
    [own] = [it for it in open_program(tmp_path / "mine.spec").definitions if it.name == name]
    assert own.at.file == "mine.spec"


def test_a_judge_may_have_the_name_of_the_verifiers_table(tmp_path):
    table = (LIBRARY / "english/release-1/near-misses.table").as_posix()
    (tmp_path / "mine.spec").write_text(
        f'use smart-home\ntable word_verifier = "{table}"\nset second_pass.model = word_verifier'
    )
    assert recognizer.compile(tmp_path / "mine.spec").recognize(SAMPLE).slots == LOUNGE


def test_a_parameter_that_only_english_uses_replaces_its_own(tmp_path):
    (tmp_path / "mine.spec").write_text("use digits\nparameter foreground_level = total_energy")
    definitions = open_program(tmp_path / "mine.spec").definitions
    assert [it.at.file for it in definitions if "foreground" in it.name] == ["mine.spec"]


def test_its_recipe_is_still_read():
    recipe = read_recipe(FOLDER / "recipe.yaml")
    assert (recipe.bootstrap.units, recipe.start, recipe.network.lookahead) == (560, None, 40)
