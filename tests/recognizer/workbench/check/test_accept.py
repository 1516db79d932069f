import pytest

import recognizer
from tests.recognizer.workbench.check.support import run, write

SPEC = """grammar {
  intent set = (on | off):state | <number 15..16>:n | fifty
  intent hail = hello Zorblat | stop
  intent halt = stop
  spare = go
}
rule idle = ZH -> SH
feature length = duration
"""
LINES = {
    "confusable": 'confusable ON off | "fifty" fifteen',
    "guessed_pronunciation": "guessed_pronunciation Zorblat",
    "ambiguity": "ambiguity hail halt",
    "unreachable_rule": "unreachable_rule spare",
    "idle_rule": "idle_rule idle",
    "compiler_warning": 'compiler_warning "no stage reads the feature"',
}


def report(text, **options):
    return recognizer.check(recognizer.compile_text(text), **options).to_dict()


def kinds(lines):
    return {each["kind"] for each in report(f"use english\n{SPEC}{lines}")["warnings"]}


@pytest.mark.parametrize("kind", LINES)
def test_each_kind_is_accepted_by_its_subjects_or_as_a_whole(kind):
    assert kinds(f"accept {LINES[kind]}") == kinds(f"accept {kind}") == LINES.keys() - {kind}


def test_strict_passes_once_all_are_accepted_and_a_compiled_file_remembers(tmp_path, capsys):
    spec = write(tmp_path, SPEC + "".join(f"accept {line}\n" for line in LINES.values()))
    compiled = recognizer.compile(spec)
    compiled.save(tmp_path / "main.rec")
    assert compiled.warnings == ()
    for each in (spec, tmp_path / "main.rec"):
        status, out, _ = run(capsys, "check", each, "--strict")
        assert (status, out) == (0, "no expect lines, 0 warnings, 7 accepted\n")


def test_the_offered_line_accepts_its_own_pair_and_frees_the_limit():
    def pairs(lines):
        found = report(f"use english\n{SPEC}{lines}", limit=1)["warnings"]
        return [each for each in found if each["kind"] == "confusable"]

    (first,) = pairs("")
    (second,) = pairs(first["fix"].partition(": ")[2])
    assert first["message"] != second["message"]


def test_an_acceptance_that_matches_nothing_is_a_warning(tmp_path, capsys):
    spec = write(tmp_path, "grammar { x = on | off }\naccept confusable on off | on of")
    status, out, _ = run(capsys, "check", spec, "--strict")
    assert status == 1
    assert f'{spec}:3: warning: no warning matches: accept confusable "on" "of"\n' in out


def test_a_shipped_one_need_not_suit_a_spec_that_uses_it_and_can_be_removed():
    assert report("use digits\ngrammar { digit = seven }")["warnings"] == []
    (warning,) = report('use digits\nremove accept "confusable eight oh eight"')["warnings"]
    assert warning["kind"] == "confusable"


def test_it_covers_a_list_that_is_filled_later():
    text = "use english\ngrammar { x = call <list who> }\naccept guessed_pronunciation Zorblat"
    assert report(text)["warnings"] == []
    filled = recognizer.compile_text(text).with_lists(who=["Zorblat", "Quibnar"])
    assert ["Quibnar" in each for each in filled.warnings] == [True]
    assert recognizer.check(filled).to_dict()["accepted"] == 1


def test_an_unknown_kind_is_an_error():
    with pytest.raises(recognizer.SpecError, match="did you mean 'confusable'"):
        recognizer.compile_text("use english\naccept confusible on off")
