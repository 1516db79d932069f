"""An author is told, at the line, of each declaration that no stage reads."""

import pytest

from compilers.compile import compile_spec
from recognizer.cli.terminal import opened
from recognizer.stages.registry import KINDS

LIMIT = "constraint duration vowel 20 ms..\n"
NEAR_MISS = "use studies/near-miss/stages\n"


@pytest.fixture
def warnings(tmp_path):
    def of(text, base="digits"):
        """`text` starts on line 2."""
        (tmp_path / "a.spec").write_text(f"use {base}\n{text}")
        program = compile_spec(tmp_path / "a.spec", KINDS, require_tables=False)
        assert {each.at.file for each in program.warnings} <= {"a.spec"}
        return [(each.at.line, each.message) for each in program.warnings]

    return of


def test_a_constraint_in_a_study_with_no_constrain_stage(warnings):
    assert warnings(LIMIT, "near-miss") == [(2, "no stage applies this constraint")]


@pytest.mark.parametrize(
    "order", ["first_pass, decision, constraints", "first_pass, constraints, first_pass, decision"]
)
def test_a_constraint_whose_stage_is_too_late_or_is_undone(order, warnings):
    found = warnings(f"{LIMIT}pipeline {order}")
    assert found[0] == (2, "no stage applies this constraint")
    assert found[-1] == (3, "the work of 'constraints' plays no part in picking the sentence")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("production rest = unlabelled -> SIL", "no stage applies this production rule"),
        ('spell N -> "n"', "no stage applies this spelling rule"),
        ("stage even = frames(step = 10 ms)", "the stage 'even' is not in the pipeline"),
        (
            "set endpointing.pause = 1 s\npipeline first_pass, decision",
            "this has no effect: the stage 'endpointing' is not in the pipeline",
        ),
        ('table mine = "mine.table"', "no stage reads the table 'mine'"),
        ("parameter low = energy(100..400 Hz)", "no stage reads the parameter 'low'"),
        (
            "feature dark = mean(low)\nparameter low = energy(100..400 Hz)",
            "no stage reads the feature 'dark'",
        ),
    ],
)
def test_each_kind_of_unread_declaration_has_one_warning(text, message, warnings):
    assert warnings(text) == [(2, message)]


@pytest.mark.parametrize(
    "text",
    [
        LIMIT,
        "pipeline first_pass, decision, endpointing",
        "parameter default_step = 10 ms",
        "parameter low = energy(100..400 Hz)\nconstraint dark = N where mean(low) > -60 dB",
        "parameter level = total_energy\nfeature log_duration = mean(level)\n"
        "set second_pass.features = [log_duration]",
        f"{NEAR_MISS}{LIMIT}pipeline first_pass, constraints, segmenter, segment_search, decision",
    ],
)
def test_what_is_read_and_what_the_library_declares_have_none(text, warnings):
    assert warnings(text) == []


def test_measuring_a_feature_is_a_use_of_it(tmp_path, capsys):
    (spec := tmp_path / "a.spec").write_text("use digits\nfeature length = duration")
    opened(str(spec), is_measured=True)
    assert capsys.readouterr().err == ""
    opened(str(spec))
    assert "no stage reads the feature 'length'" in capsys.readouterr().err
