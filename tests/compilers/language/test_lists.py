"""Lists as other programs export them: each gives the clean list, or says what is in doubt."""

import json
import re

import pytest

from compilers.language.files import LIBRARY
from tests.compilers.language.support import (
    assert_expectations_hold,
    english,
    errors,
    grammar,
    loaded,
    meaning,
    place,
    said,
)
from tests.workbooks import workbook

NAMES = ["red", "green", "blue", "black", "white", "brown", "pink", "gray", "gold", "tan"]


def compiled(name, content, columns=""):
    return grammar(f'x = <list "{name}" {columns}>:v', {name: content})


def values(program, *phrases):
    return [meaning(program, phrase).slots["v"] for phrase in phrases]


@pytest.mark.parametrize(
    ("name", "content", "columns"),
    [
        ("a.json", '[{"name": "living room", "id": 1, "tags": []}, {"name": "hall", "id": 2}]', ""),
        ("a.yaml", "- Phrase: living room\n  VALUE: 1\n- hall: 2\n", ""),
        ("a.yaml", "room:\n  values:\n  - {in: living room, out: 1}\n  - {in: hall, out: 2}", ""),
        (
            "a.json",
            '{"n": 2, "all": [{"say": "living room", "id": 1}, {"say": "hall", "id": 2}]}',
            "",
        ),
        ("a.jsonl", '{"phrase": "living room", "value": 1}\n\n{"phrase": "hall", "value": 2}', ""),
        ("a.json", '{"text": "living room", "id": 1}\n{"text": "hall", "id": 2}\n', ""),
        ("a.txt", '{"living room": 1, "hall": 2}', ""),
        ("a.json", '[{"A": "living room", "B": 1}, {"A": "hall", "B": 2}]', 'phrase "a" value "b"'),
        ("a.json", '// rooms\n{"living room": 1, // or "lounge"\n /* "den": 3, */ "hall": 2}', ""),
        ("a.yaml", "- &a {name: hall, id: 2, weight: 1}\n- {<<: *a, name: living room, id: 1}", ""),
        ("a.md", "| name | id |\n|:--|---:|\n| living room | 1 |\n| hall | 2 |\n", ""),
        ("a.txt", "name\tid\nliving room\t1\nhall\t2\n", ""),
        ("a.txt", "phrase;value\nliving room;1\nhall;2\n", ""),
        ("a.xlsx", workbook([["Name", "ID"], ["living\nroom", 1], ["hall", 2.0]]), ""),
    ],
    ids=range(14),
)
def test_records_give_the_clean_list(name, content, columns):
    program = compiled(name, content, columns)
    assert set(program.words[2:]) == {"living", "room", "hall"}
    assert repr(values(program, "living room", "hall")) == "[1, 2]"
    assert not program.warnings


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.json", '{"rooms": ["hall", "attic"]}'),
        ("a.json", '[{"name": "hall"}, {"name": "attic"}]'),
        ("a.jsonl", '"hall"\n"attic"\n'),
        ("a.md", "# Rooms\n- hall\n- attic\n"),
        ("a.md", "## Rooms\n1. hall\n2. attic\n"),
        ("a.json", '[\n // downstairs\n "hall",\n "attic"\n]'),
    ],
)
def test_phrases_alone(name, content):
    assert values(program := compiled(name, content), "hall", "attic") == ["hall", "attic"]
    assert len(program.words[2:]) == 2


@pytest.mark.parametrize("content", ["in: 1\nout: 0\n", "- in: 1\n- out: 0\n"])
def test_pairs_may_be_spelt_like_headings(content):
    assert values(compiled("a.yaml", content), "in", "out") == [1, 0]


@pytest.mark.parametrize(
    ("rows", "expected", "warning"),
    [
        ("phrase;value\nred;0,5\nblue;1", [0.5, 1], None),
        ("phrase;value\nred;0,5\nblue;1,250", [0.5, 1.25], None),
        ("phrase;value\nred;0.5\nblue;1.250", [0.5, 1.25], None),
        ("phrase,value\nred,2.500\nblue,1", [2.5, 1], None),
        ("phrase;value\nred;a,b\nblue;1,5", ["a,b", "1,5"], None),
        ("phrase,value\nred,warm\nblue,", ["warm", "blue"], None),
        ('phrase,value\nred,"0,5"\nblue,1', [0.5, 1], "read as the number 0.5"),
        ("phrase;value\nred;2.500\nblue;1", [2.5, 1], "could mark thousands"),
        ("phrase;value\nred;2,500\nblue;1", ["2,500", "1"], "could mean two things"),
        ("phrase;value\nred;2.500\nblue;0,5", ["2.500", "0,5"], "could mean two things"),
        ("phrase,value\nred,3.20\nblue,3.2", ["3.20", "3.2"], "the same number"),
        ("phrase,value\nred,1\nblue,", [1, "blue"], "'blue' has no value"),
        ("phrase,vaule\nred,1\nblue,2", ["red", "blue"], "'vaule' is no known heading"),
        ("phrase,value\nred,1\nblue,#DIV/0!", ["1", "#DIV/0!"], "no plain number"),
        ("phrase,value\nred,1\nblue,\u22122", ["1", "\u22122"], "no plain number"),
        ("phrase,value\nred,1\nblue,50%", ["1", "50%"], "no plain number"),
        ("phrase,value\nred,1.5E+00\nblue,2E+01", ["1.5E+00", "2E+01"], "no plain number"),
        ("phrase,value\nred,TRUE\nblue,FALSE", ["TRUE", "FALSE"], "has capitals"),
        ("red\t1\nblue\t2", [1, 2], "no header"),
    ],
)
def test_values_are_clear_or_get_a_warning(rows, expected, warning):
    program = compiled("a.csv", rows)
    assert repr(values(program, "red", "blue")) == repr(expected)
    assert [warning in each.message for each in program.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "device_id,area,display name,kind\n" + "lamp.a,hall,Hall lamp,light\n" * 200),
        ("a.csv", "Display name,Area,Device_ID\nHall lamp,hall,7\n"),
        ("a.json", json.dumps([{"device_id": n, "display name": "lamp"} for n in range(2)])),
    ],
    ids=range(3),
)
def test_unknown_headings_give_one_error_that_shows_how_to_name_them(name, content):
    (error,) = errors(compiled, name, content)
    assert error.fix.lower().endswith(f'<list "{name}" phrase "display name" value "device_id">')


@pytest.mark.parametrize(
    ("content", "title"),
    [
        ("<!DOCTYPE html>\n<p>hall", "a web page"),
        ("<rooms>\n<room>hall</room>\n</rooms>\n", "XML"),
        ("BEGIN:VCARD\nFN:Ann\nEND:VCARD", "a vCard file"),
    ],
)
def test_markup_is_not_read_as_phrases(content, title):
    (error,) = errors(compiled, "a.txt", content)
    assert error.message == f"'a.txt' is not a list, but {title}"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "phrase,weight\nteal,often\n" + "".join(f"{each},1\n" for each in NAMES)),
        ("a.csv", "phrase,value\nteal, dark,x\n" + "".join(f"{each},\n" for each in NAMES)),
        ("a.yaml", "- red\n- [[teal]]\n" + "".join(f"- {each}\n" for each in NAMES)),
        ("a.jsonl", '"red"\n{"teal\n' + "".join(f'"{each}"\n' for each in NAMES)),
    ],
    ids=range(4),
)
def test_one_bad_entry_among_many_is_left_out_with_a_warning(name, content):
    program = compiled(name, content)
    assert set(program.words[2:]) == set(NAMES)
    (warning,) = program.warnings
    assert (warning.at.line, "left out" in warning.message) == (2, True)


@pytest.mark.parametrize(
    ("name", "content", "warning"),
    [
        ("a.txt", "hall,1\nattic,2\n", "',' does not divide it"),
        ("a.txt", "hall, attic, den, porch\n", "',' does not divide it"),
        ("a.txt", "hall => 1\nattic => 2\n", "'=>' does not divide it"),
        ("a.txt", "- name: hall\n  id: 1\n", "':' does not divide it"),
        ("a.json", '{"name": "Ann Lee", "id": 1}', "the keys here are read as phrases"),
        ("a.txt", "Lee, Ann\nRay, Bob\n", None),
        ("a.txt", "Alien\nJaws\nStar Wars: A New Hope\n", None),
        ("a.yaml", "- name: NAME\n- id: ID\n", None),
    ],
)
def test_fields_that_are_read_as_phrases_get_a_warning(name, content, warning):
    messages = [each.message for each in compiled(name, content).warnings if each.at.file == name]
    about_fields = [each for each in messages if "read as" in each]
    assert [warning in each for each in about_fields] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.yaml", "- hall\n  - attic\n", "indented further"),
        ("a.yaml", "- !include rooms.yaml\n", "the YAML tag '!include'"),
        ("a.json", "[“hall”, “attic”]", "curly quotes"),
        ("a.json", '["hall"\n "attic"]', "not valid JSON"),
        ("a.json", '[["hall", 1]]', "not a list"),
    ],
)
def test_a_slip_does_not_become_a_phrase(name, content, cause):
    (error,) = errors(compiled, name, content)
    assert cause in error.message
    assert error.fix


def test_a_merged_value_and_text_like_a_comment_are_kept():
    merged = compiled("a.yaml", "- &a {name: hall, id: x}\n- {<<: *a, name: attic}")
    assert values(merged, "attic") == ["x"]
    assert values(compiled("a.json", '{"hall": "a // b /* c"}'), "hall") == ["a // b /* c"]
    assert meaning(compiled("a.txt", "1. hall\n1. attic\n"), "1. hall")


@pytest.mark.parametrize(
    ("line", "cause"),
    [("tea,T IY", "',' does not divide"), ("plan b\tP L AE N B IY", "more than one word")],
)
def test_a_row_of_a_table_is_not_misread_as_a_dictionary_entry(line, cause):
    (error,) = errors(english, 'dictionary "a.dict"\ngrammar { x = red }', {"a.dict": line})
    assert cause in error.message


def test_a_record_that_lacks_its_phrase_is_not_a_pair():
    (error,) = errors(compiled, "a.json", '[{"id": 1}, {"name": "hall", "id": 2}]')
    assert error.message == "this record has no phrase"


def test_many_bad_entries_are_one_error():
    rows = "".join(f"red,x{number}\n" for number in range(300))
    (error,) = errors(compiled, "a.csv", "phrase,weight\n" + rows)
    assert place(error) == ("a.csv", 2, 5)
    assert "and 299 more like it" in error.message


def test_a_lexicon_may_be_a_workbook_and_have_a_bad_row():
    rows = [["Word", "Phones"], ["teal"], *([each, "AH"] for each in NAMES)]
    program = english('lexicon "w.xlsx"\ngrammar { x = red }', {"w.xlsx": workbook(rows)})
    assert said(program, "red") == ["AH"]
    assert [(each.at.line, each.source_line) for each in program.warnings] == [(2, "teal")]


def test_a_table_of_numbers_may_be_a_workbook():
    files = {"t.xlsx": workbook([["phone", "f1"], ["AA", 730.5]])}
    (declared,) = loaded('table t = "t.xlsx"', files).declarations
    assert declared.value.table.arrays["values"].tolist() == [[730.5]]


def test_the_example_in_the_manual():
    page = (LIBRARY.parent / "docs" / "lists.md").read_text(encoding="utf-8")
    (name, content), (_, spec) = re.findall(r"(?ms)^```\w+ ?(\S*)\n(.*?)^```", page)
    program = english(spec, {name: content})
    assert program.expectations
    assert_expectations_hold(program)


@pytest.mark.parametrize(
    ("content", "is_doubted"),
    [
        ("phrase,value,weight\nred,r,1\nSmith, John,17\n", True),
        ("phrase,value\nred,1\nSmith, John\n", True),
        ('phrase,value\nred,1\n"Smith, John",2\n', False),
        ('phrase,value\nred,1\n"Smith, John\nPaul",2\n', False),
        ("phrase,value,weight\nred,r,1\ngreen, g ,2\n", False),
        ("phrase,value\nred,1\ngreen, 2\n", False),
        ("phrase,value\nred,r\ngreen, g\n", False),
        ("phrase,value\nred, r\ngreen, g\n", False),
        ("phrase, value, weight\nred,r,1\ngreen, g,2\n", False),
    ],
)
def test_a_comma_that_shifts_a_short_row_is_doubted(content, is_doubted):
    found = [(it.at.line, it.message) for it in compiled("a.csv", content).warnings]
    assert found == [(3, "the comma before 'John' puts it in the column 'value'")] * is_doubted


@pytest.mark.parametrize("key", ["1", "user_17", "light.hall", "0a1b2c3d-0a1b-4c3d-8e9f"])
def test_pairs_of_an_id_and_a_name_get_a_warning_that_shows_the_swap(key):
    program = compiled("a.json", json.dumps({key: "Ann", "2": "Bob"}))
    assert any(f'"Ann": "{key}"' in each.fix for each in program.warnings)
    assert values(program, "2") == ["Bob"]


@pytest.mark.parametrize(
    "content", ['{"1": 10, "2": 20}', '{"1": "low", "top": "high"}', '[{"phrase": "1", "id": "a"}]']
)
def test_numbers_that_are_meant_to_be_said_get_no_warning(content):
    assert compiled("a.json", content).warnings == ()
