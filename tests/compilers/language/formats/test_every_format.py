"""What holds for all the formats. For a long fuzz: FUZZ_RUNS=100000 pytest ..."""

import random
import re
from pathlib import Path

import pytest

import recognizer
from compilers.diagnostics import SpecError
from compilers.language.writer import rule_text
from compilers.program_file import pack_program, unpack_program
from tests.compilers.language.formats.samples import ABNF, HASSIL, PLACES, RHINO, XML, sampled
from tests.compilers.language.support import SIGNATURES, compiled, errors, loaded, meaning
from tests.compilers.language.test_fuzz import RUNS

FILES = {"a.grxml": XML, "a.abnf": ABNF, "a.yaml": HASSIL, "a.yml": RHINO}
ODD = [*"\n\t\\é“'\"(){}[]<>|;$@#&*", "1e999", "-1", "0", "9" * 30, "null", "<<: ", "x" * 300]


@pytest.mark.parametrize("name", FILES)
def test_mutated_grammars_give_a_program_or_a_spec_error(name):
    refused = 0
    for seed in range(RUNS):
        chance, tokens = random.Random(seed), re.findall(r"\w+|\W", FILES[name])
        for _ in range(chance.randint(1, 2)):
            start = chance.randrange(len(tokens))
            pieces = chance.sample(chance.choice([tokens, ODD]), chance.randint(0, 2))
            tokens[start : start + chance.choice([0, 1, 1, 4])] = pieces
        try:
            program = compiled("".join(tokens), {"places.abnf": PLACES}, name=name)
        except SpecError:
            refused += 1
        else:
            unpack_program(pack_program(program), f"seed {seed}", SIGNATURES)
    assert 0 < refused < RUNS


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("sentences.ini", "a = b\n[Light]\nturn on", "a Rhasspy sentences.ini"),
        ("sentences", "# mine\n[Light]\nturn (on | off){state}\n", "a Rhasspy sentences.ini"),
        ("a.yaml", "- red\n- blue\n", "neither hassil sentences"),
        ("a.json", '{"colours": []}', "neither hassil sentences"),
        ("a.xml", '<?xml version="1.0"?><vxml/>', "not an SRGS grammar"),
        ("a.abnf", "$a = b;", "does not start as an SRGS grammar"),
        ("a.yaml", "intents: {}", "hold no sentence"),
    ],
)
def test_a_file_that_cannot_be_read_is_named_for_what_it_is(name, text, message):
    (error,) = errors(compiled, text, name=name)
    assert message in error.message


def test_a_spec_stays_a_spec_whatever_its_file_is_called():
    assert meaning(compiled("use english\ngrammar { a = yes }", name="a.yaml"), "yes")


@pytest.mark.parametrize(
    ("name", "old", "new", "heard"),
    [
        ("a.grxml", "out = 2<", "out = 3<", "fly to Paris for two"),
        ("a.abnf", "{out = 2}", "{out = 3}", "fly to Paris for two"),
        ("a.yaml", "out: 7", "out: 8", "turn on the fan"),
        ("a.yml", "- red", "- bread", "make the hall lights red"),
    ],
)
def test_check_diff_and_blame(tmp_path, say, name, old, new, heard):
    before, after, corpus = tmp_path / name, tmp_path / f"new-{name}", tmp_path / "corpus"
    (tmp_path / "places.abnf").write_text(PLACES)
    before.write_text(FILES[name])
    after.write_text(FILES[name].replace(old, new))
    corpus.mkdir()
    (corpus / "a.wav").write_bytes(say(heard).read_bytes())
    (corpus / "a.txt").write_text(heard)
    line = FILES[name].partition(old)[0].count("\n") + 1

    assert recognizer.check(before).passed
    report = recognizer.diff(before, after, corpus)
    assert report.different
    assert f"new-{name}:{line}" in report.to_text().partition("a.wav")[2]


def test_the_two_forms_of_srgs_do_not_differ(tmp_path):
    for name, text in (FILES | {"places.abnf": PLACES}).items():
        (tmp_path / name).write_text(text)
    assert not recognizer.diff(tmp_path / "a.grxml", tmp_path / "a.abnf").different


SPEC = r"""use english
grammar {
  size = /3/ large | (/0.5/ tiny | "AC/DC" => "a \"b\" \“c\” \\") | (("x,y" => 1) b => 0.00001)
  intent go = (<size>:a){1,2} <number -2..3 step 0.5>:n [<ordinal 1..3>:o] ... {k = true}
  intent do = (<number 1..5>:n {where n != 2} => (n * -1 + 2)):m I'd a. "&" intent
}
"""


@pytest.mark.parametrize(("name", "text"), [("a.yaml", HASSIL), ("a.spec", SPEC)], ids=["a", "b"])
def test_rules_that_are_written_out_compile_to_the_same(name, text):
    rules = [it.value for it in loaded(text, name=name).declarations if it.kind == "grammar"]
    source = "use english\ngrammar {\n" + "\n".join(map(rule_text, rules)) + "\n}"
    first, second = compiled(text, name=name), compiled(source)
    assert first.words == second.words
    assert sorted(first.grammar.graph.cost) == sorted(second.grammar.graph.cost)
    for sentence in map(" ".join, sampled(first, 100)):
        assert meaning(first, sentence).is_same_as(meaning(second, sentence))


def test_the_examples_in_the_manual(tmp_path):
    page = (Path(__file__).parents[4] / "docs" / "grammar-formats.md").read_text(encoding="utf-8")
    blocks = re.findall(r"(?ms)^```\w+ (\S+)\n(.*?)^```", page)
    for name, text in blocks:
        (tmp_path / name).write_text(text)
    assert len(blocks) == 6
    report = recognizer.check(tmp_path / "all.spec")
    assert report.passed
