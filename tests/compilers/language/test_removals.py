"""Removing what a shipped spec still uses is an error at the author's own line."""

import pytest

import recognizer
from compilers.diagnostics import SpecError


def compiled(lines):
    return recognizer.compile_text(f"use smart-home\n{lines}")


def only_error(lines):
    with pytest.raises(SpecError) as raised:
        compiled(lines)
    (error,) = raised.value.diagnostics
    assert (error.at.is_shipped, error.at.line) == (False, 2)
    return error


@pytest.mark.parametrize(
    ("removed", "user"),
    [
        ("stage first_pass", "the pipeline"),
        ("table acoustic", "the setting 'first_pass.model'"),
        ("table letter_to_sound", "the guesser"),
        ("parameter foreground_level", "the setting 'foreground.level'"),
        ("class vowel", "the rule '"),
        ("phone DX", "the rule 'flapping'"),
        ("grammar room", "the grammar rule 'lamps'"),
    ],
)
def test_the_error_names_what_still_uses_it(removed, user):
    assert user in only_error(f"remove {removed}").message


def test_the_fix_for_a_stage_is_a_line_that_works():
    line = only_error("remove stage foreground").fix.partition(": ")[2]
    assert line.startswith("pipeline endpointing, first_pass, ")
    assert not compiled(f"remove stage foreground\n{line}").warnings


def test_a_stage_may_be_removed_and_declared_again():
    assert not compiled("remove stage constraints\nstage constraints = constrain()").warnings
