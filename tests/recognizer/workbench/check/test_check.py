import json
import sys
from pathlib import Path

import pytest

import recognizer
from tests.recognizer.workbench.check.support import run, write

VALUES = 'grammar { intent pick = (one => 1 | unit => 1.0 | yes => true | first => "1"):n }\n'


def found(tmp_path, text, kind):
    warnings = recognizer.check(write(tmp_path, text)).to_dict()["warnings"]
    return [each for each in warnings if each["kind"] == kind]


@pytest.mark.parametrize("word", ["one", "unit", "yes", "first"])
def test_values_of_different_types_are_different(tmp_path, word):
    values = {"one": "1", "unit": "1.0", "yes": "true", "first": '"1"'}
    passing = [
        value
        for value in values.values()
        if recognizer.check(write(tmp_path, f'{VALUES}expect "{word}" -> pick(n = {value})')).passed
    ]
    assert passing == [values[word]]


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ('"one two"', "word 2 is 'two' where the grammar expects the end of the sentence"),
        ('"One!" -> rejected', "should be rejected, but is pick(n = 1)"),
        ('"one" -> other(n = 1)', "means pick(n = 1), not other(n = 1)"),
        ('"one" -> pick', "means pick(n = 1), not pick"),
    ],
)
def test_a_failed_expectation_gives_its_line_and_status_1(tmp_path, capsys, line, fault):
    spec = write(tmp_path, f'{VALUES}expect "yes"\nexpect {line}')
    status, out, _ = run(capsys, "check", spec)
    assert status == 1
    assert f"{spec}:4: error: " in out
    assert fault in out
    assert "1 of 2 expectations met" in out


@pytest.mark.parametrize("name", ["coffee", "digits", "smart-home"])
def test_the_shipped_examples_pass(name):
    assert recognizer.check(name).passed


def test_warnings_fail_only_when_strict(tmp_path, capsys):
    spec = write(tmp_path, "grammar {\nintent go = go\nspare = stop\n}")
    status, out, _ = run(capsys, "check", spec, "--format", "json")
    (warning,) = json.loads(out)["warnings"]
    assert (status, warning["kind"], warning["at"]["line"]) == (0, "unreachable_rule", 4)
    assert run(capsys, "check", spec, "--strict")[0] == 1


def test_only_the_authors_own_idle_rules_are_reported(tmp_path):
    rules = "rule fires = T -> D / _ # L\nrule blocked = T -> D / _ L\n"
    (idle,) = found(tmp_path, f"{rules}grammar {{ intent a = set lights }}", "idle_rule")
    assert (idle["at"]["line"], idle["message"]) == (3, "the rule 'blocked' fires in no sentence")


def test_a_guess_is_shown(tmp_path):
    (guess,) = found(tmp_path, "grammar { intent a = call blorvath }", "guessed_pronunciation")
    assert "lexicon { blorvath = B L" in guess["fix"]


def test_an_ambiguous_sentence_shows_both_meanings(tmp_path):
    text = "grammar {\nintent play = play (music | news):what\nintent news = play news\n}"
    (ambiguity,) = found(tmp_path, text, "ambiguity")
    assert ambiguity["examples"] == ['returned: play(what = "news")', "also:     news"]
    assert ambiguity["at"]["line"] == 4


def test_samples_and_pronunciations(tmp_path):
    spec = write(tmp_path, "grammar { intent a = (red | green):colour }")
    report = recognizer.check(spec, samples=5, words="eight").to_dict()
    assert sorted(each["text"] for each in report["samples"]) == ["green", "red"]
    forms = {form["phones"]: form for form in report["words"][0]["forms"]}
    assert (forms["EY T"]["rules"], forms["EY T"]["before"]) == ([], None)
    assert (forms["EY DX"]["rules"], forms["EY DX"]["before"]) == (["flapping"], ["vowel"])


def test_a_compiled_file_is_checked_as_its_spec_is(tmp_path):
    spec = write(tmp_path, 'grammar { intent a = (red | read):x }\nexpect "blue"')
    recognizer.compile(spec).save(tmp_path / "main.rec")
    assert str(recognizer.check(tmp_path / "main.rec")) == str(recognizer.check(spec)).replace(
        str(spec), "main.spec"
    )


ODD_WORDS = r'grammar { intent a = say ("$a\"b$" | "<i>&")+ now }' + "\n"
ODD_WORDS += r'lexicon { "$a\"b$" = EY; "<i>&" = AY }'


def test_dot_keeps_words_as_text(tmp_path):
    recognizer.check(write(tmp_path, ODD_WORDS)).draw(tmp_path / "graph.dot")
    dot = (tmp_path / "graph.dot").read_text()
    assert r'2 -> 2 [label="$a\"b$\n<i>&amp;"];' in dot
    assert "3 [shape=doublecircle];" in dot


def test_a_picture_is_drawn_with_loops_and_odd_words(tmp_path):
    recognizer.check(write(tmp_path, ODD_WORDS)).draw(tmp_path / "graph.svg")
    assert '<!-- $a"b$ -->' in (tmp_path / "graph.svg").read_text()


@pytest.mark.parametrize(("name", "cause"), [("main.spec", "must end in"), ("a.png", "[plot]")])
def test_a_graph_that_cannot_be_drawn_is_bad_input(tmp_path, capsys, monkeypatch, name, cause):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    spec = write(tmp_path, "grammar { intent a = go }")
    status, _, error = run(capsys, "check", spec, "--graph", tmp_path / name)
    assert status == 2
    assert cause in error
    assert spec.read_text().startswith("use english")


def test_wake_phrases_are_shown_and_their_guesses_are_told_apart(tmp_path):
    report = recognizer.check(write(tmp_path, "grammar { x = go }\nwake hey Zorblat | hello"))
    assert "wake phrase: hey Zorblat\n    hey      HH EY  (dictionary)\n" in str(report)
    fields = report.to_dict()
    assert [each["text"] for each in fields["wake"]] == ["hey Zorblat", "hello"]
    assert fields["wake"][0]["words"][1]["origin"] == "guessed"
    assert [each["kind"] for each in fields["warnings"]] == ["guessed_pronunciation"]


def test_words_of_a_shipped_spec_that_sound_alike_are_shown_at_the_authors_line(tmp_path):
    text = "\ngrammar { intent age = age <number 17..70>:years }"
    places = {
        (Path(each["at"]["file"]).name, each["at"]["line"])
        for each in found(tmp_path, text, "confusable")
    }
    assert places == {("main.spec", 3)}
