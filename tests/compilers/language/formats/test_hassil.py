"""hassil's own matcher is the reference for what a sentence means."""

import io
import json

import hassil
import pytest
import yaml

from compilers.open_lists import with_lists
from recognizer.live.wyoming.transcript import written
from tests.compilers.language.formats.samples import HASSIL, meant, sampled
from tests.compilers.language.support import compiled, english, errors, meaning, place


def sentences(*templates, rest=""):
    """The first template is on line 5, from column 12."""
    lines = "".join(f"        - {json.dumps(each)}\n" for each in templates)
    text = f"intents:\n  Do:\n    data:\n      - sentences:\n{lines}{rest}"
    return compiled(text, name="a.yaml")


@pytest.fixture(scope="module")
def program():
    return compiled(HASSIL, name="a.yaml")


def test_hassil_reads_our_sentences_as_we_do(program):
    intents = hassil.Intents.from_yaml(io.StringIO(HASSIL))
    seen = set()
    for words in sampled(program, 400):
        ours = meaning(program, " ".join(words))
        theirs = hassil.recognize(written(words, program), intents)
        assert theirs, words
        slots = {name: entity.value for name, entity in theirs.entities.items()}
        assert (ours.intent, ours.slots) == (theirs.intent.name, slots), words
        seen.add(theirs.intent_sentence.text)
    assert len(seen) == 6


def test_we_have_every_sentence_that_hassil_has():
    templates = ["[un]lock[ed|ing] (a|the)[ big][ red] door[s]", "(a;[b];c d)", "x[ ](y|z)( |-)one"]
    program = sentences(*templates)
    texts = [it for each in templates for it in hassil.sample_expression(_parsed(each))]
    assert len(texts) > 100
    assert [text for text in texts if not meant(program, text)] == []


def _parsed(template):
    return hassil.parse_sentence(template).expression


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("can you please switch the fan on", ("Switch", {"name": 7, "room": "hall"})),
        ("open blinds", ("Switch", {"name": "blind", "amount": "all", "quietly": True})),
        ("open blinds a bit", ("Switch", {"name": "blind", "amount": "a bit", "quietly": True})),
        ("darken lights by twelve percent please", ("Dim", {"change": -12})),
        ("redim to a hundred now", ("Dim", {"level": 100})),
        ("warm it to twenty one and a half degrees", ("Heat", {"degrees": 21.5})),
        ("turn on the blinds", None),
        ("open the fan", None),
        ("turn it to twenty degrees", None),
        ("redim to eleven now", None),
    ],
)
def test_meanings(program, text, expected):
    assert meant(program, text) == expected


def test_json_is_read_too(program):
    as_json = compiled(json.dumps(yaml.safe_load(HASSIL), indent="\t"), name="a.json")
    assert as_json.words == program.words


def test_punctuation_is_no_part_of_a_word():
    program = sentences("Well, wake me - at 7 a.m. ok?!")
    assert set(program.words[2:]) == {"Well", "wake", "me", "at", "7", "a.m.", "ok"}


def test_a_wildcard_and_a_capture():
    lists = "lists: {item: {wildcard: true}, verb: {values: [add]}}"
    program = sentences("{@verb} {item} to my list", rest=lists)
    assert meaning(program, "add ... to my list").slots == {"item": "..."}
    assert meaning(program, "add to my list") is None


def test_the_lists_of_a_home_are_left_for_the_application():
    program = sentences("start {name}", "stop {name}", "quit")
    (warning,) = program.warnings
    assert (warning.message, place(warning)) == (
        "the list 'name' has no values yet",
        ("a.yaml", 5, 18),
    )
    assert meant(with_lists(program, {"name": ["oven"]}), "stop oven") == ("Do", {"name": "oven"})


def test_files_that_a_spec_uses_share_their_lists_and_add_to_their_intents():
    files = {
        "a.yaml": "intents: {Do: {data: [sentences: ['paint it {hue}']]},"
        " No: {data: [sentences: no]}}",
        "b.yaml": "intents: {Do: {data: [sentences: ['go {hue}']]}}\nlists: {hue: {values: [red]}}",
        "c.yaml": "lists: {hue: {values: [blue]}}",
    }
    program = english('use "a.yaml"\nremove grammar No\nuse "b.yaml"\nuse "c.yaml"', files)
    assert meant(program, "paint it blue") == ("Do", {"hue": "blue"})
    assert meant(program, "go red") == ("Do", {"hue": "red"})
    assert meant(program, "no") is None


@pytest.mark.parametrize(
    ("template", "rest", "where", "message"),
    [
        ("go (left", "", (5, 15), "'(' is never closed"),
        ("go [left)", "", (5, 20), "unexpected ')'"),
        ("go {left", "", (5, 12), "hassil cannot parse"),
        ("go []", "", (5, 12), "hassil cannot parse"),
        ("go <way>", "", (5, 15), "no expansion rule 'way'"),
        ("go {way}", "", (5, 15), "no list 'way'"),
        ("<a>", "expansion_rules: {a: go <a>}", (6, 25), "refers to itself"),
        ("{a}", "lists: {a: {range: {from: 3, to: 1}}}", (6, 9), "goes upwards"),
        ("{a}", "lists: {a: {range: {from: 3}}}", (6, 20), "needs the key 'to'"),
        ("{a}", "lists: {a: [x]}", (6, 12), "expected a list here"),
        ("go", "        - [the] way\n", (6, 17), "not valid YAML"),
        ("go", "        - [the]\n", (6, 11), "expected a sentence here"),
        ("(a;b;c;d;e;f;g)", "", (5, 12), "more than 6 parts"),
        ("(a|b)" * 30, "", (5, 12), "too much here"),
        ("(" * 70 + "a" + ")" * 70, "", (5, 12), "more than 64 deep"),
        ("a " * 6000, "", (5, 12), "over 10,000 characters"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_has_its_place_and_no_other_follows(template, rest, where, message):
    (error,) = errors(sentences, template, rest=rest)
    assert message in error.message
    assert place(error)[1:] == where


def test_rules_that_double_one_another_are_bounded():
    rules = "".join(f"  r{n}: '<r{n + 1}> <r{n + 1}>'\n" for n in range(40))
    rest = f"lists: {{a: {{values: [x]}}}}\nexpansion_rules:\n{rules}  r40: '{{a}}'"
    (error,) = errors(sentences, "<r0>", rest=rest)
    assert "too much here" in error.message


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        ("        slot: {a: 1}", "'slot' is no known key"),
        ("skip_word: [please]", "'skip_word' is no known key"),
        ("language: de", "only English is shipped"),
    ],
)
def test_what_would_be_lost_in_silence_gets_a_warning(lines, warning):
    text = f"intents:\n  Go:\n    data:\n      - sentences: [go]\n{lines}"
    (found,) = compiled(text, name="a.yaml").warnings
    assert (found.at.line, warning in found.message) == (5, True)


def test_a_misspelt_output_is_an_error():
    text = "intents: {Go: {data: [sentences: ['{a}']]}}\nlists: {a: {values: [{in: b, output: 1}]}}"
    (error,) = errors(compiled, text, name="a.yaml")
    assert error.message == "this value has 'output', but no 'out'"
