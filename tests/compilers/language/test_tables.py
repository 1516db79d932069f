"""Source files as people save them: encodings, lists, lexicons and dictionaries."""

import codecs
import unicodedata

import pytest

from compilers.program_file import pack_program
from tests.compilers.language.support import (
    compiled,
    english,
    errors,
    grammar,
    loaded,
    meaning,
    place,
    said,
)

SPEC = 'use english\ngrammar {\n  x = (café => "a b"):v\n}\n'


@pytest.mark.parametrize(
    "content",
    [
        SPEC.encode("utf-8-sig"),
        SPEC.encode("utf-16"),
        SPEC.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + SPEC.encode("utf-16-be"),
        SPEC.encode("utf-32"),
        SPEC.replace("\n", "\r\n"),
        SPEC.replace("\n", "\r"),
        SPEC.replace('"a b"', "“a b”").replace(" = ", "\xa0=\xa0"),
        unicodedata.normalize("NFD", SPEC),
    ],
    ids=range(9),
)
def test_encodings_give_the_same_compiled_file(content):
    assert pack_program(compiled(content)) == pack_program(compiled(SPEC))


def test_windows_1252_is_read_with_a_warning():
    program = compiled(SPEC.encode("cp1252"))
    assert "café" in program.words
    assert [(place(each), "Windows-1252" in each.message) for each in program.warnings] == [
        (("main.spec", 3, 11), True)
    ]


def test_another_code_page_is_not_guessed():
    (error,) = errors(compiled, SPEC.replace("café", "кафе").encode("cp1251"))
    assert place(error) == ("main.spec", 3, 8)
    assert "UTF-8" in error.fix


@pytest.mark.parametrize(
    ("statement", "content", "cause", "fix"),
    [
        ('grammar { x = <list "a"> }', b"{\\rtf1 hall}", "RTF", "plain text"),
        ('ngram "a"', b"Trie Language Model\x03\x1b\xff\0", "Sphinx", "convert it to ARPA"),
        ('dictionary "a"', b"\x1b[2J\x01\xff", "not a text file", "plain text"),
    ],
    ids=range(3),
)
def test_a_foreign_file_is_named_and_not_shown(statement, content, cause, fix):
    (error,) = errors(english, statement, {"a": content})
    assert (cause in error.message, fix in error.fix, error.source_line) == (True, True, "")


def listed(name, content, columns=""):
    text = f'grammar {{ x = <list "{name}" {columns}> }}'
    return loaded(text, {name: content}).declarations[0].content()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "phrase,value,weight\nliving room,1,0.5\nhall,2,\n"),
        ("a.csv", "living room,1,0.5\nhall,2"),
        ("a.CSV", "Weight;Phrase;Notes;Value\r\n0,5;living room;big, bright;1\r\n;hall;;2\r\n"),
        ("a.csv", 'Rooms, 2024\n\nphrase, value, weight\n"living  room", 1, 50%\n,,\nhall,2,,,\n'),
        ("a.csv", "sep=|\nphrase|value|weight\nliving room|1|.5\nhall|2\nhall|2\n"),
        ("a.tsv", "name\tid\tweight\nliving room\t1\t0.5\nhall\t2\n".encode("utf-16")),
        ("a.yaml", "- {phrase:\xa0living room, value: 1, weight: 0.5}\n-\xa0hall:\xa02\n"),
        ("a.yaml", "- {phrase: living room, value: 1, weight: 0.5}\n- hall: 2\n"),
    ],
)
def test_a_list_is_the_choice_that_it_spells(name, content):
    (inline,) = loaded("grammar { x = /0.5/ living room => 1 | hall => 2 }").declarations
    assert listed(name, content) == inline.content()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", "# answers\n\n no \nname\n007\n"),
        ("a.csv", "Name\nno\nname\n007\n"),
        ("a.csv", "Answers\n\nphrase,\nno,\nname,\n007,\n"),
        ("a.csv", "no;\nname;\n007;\n"),
        ("a.yml", "- no\n- name\n- 007\n"),
        ("a.json", '["no", "name", "007"]'),
    ],
)
def test_phrases_stay_text(name, content):
    (inline,) = loaded("grammar { x = no | name | 007 }").declarations
    assert listed(name, content) == inline.content()


def test_a_spec_can_name_its_columns():
    files = {"c.csv": "Phone,Full name\n0123,Ann Lee\n456,Bob\n"}
    program = grammar('x = <list "c.csv" phrase "full name" value "Phone">:who', files)
    assert [meaning(program, text).slots["who"] for text in ("Ann Lee", "Bob")] == ["0123", "456"]


def test_data_that_looks_like_a_heading_hides_no_rows():
    program = grammar('x = <list "c.csv">', {"c.csv": "address,a\nname,n\n"})
    assert program.words[2:] == ("address", "name")


def test_an_unknown_header_is_not_taken_for_data_in_silence():
    (warning,) = grammar('x = <list "c.csv">', {"c.csv": "Device,Entity\nlamp,a\n"}).warnings
    assert "no header" in warning.message


@pytest.mark.parametrize(
    ("name", "content", "at", "cause"),
    [
        ("a.txt", "\n \n", ("main.spec", 2, 21), "is empty"),
        ("a.csv", "phrase,value\n", ("main.spec", 2, 21), "is empty"),
        ("a.yaml", "# none\n", ("main.spec", 2, 21), "is empty"),
        ("a.csv", "phrase,weight\ngo,often\n", ("a.csv", 2, 4), "not a number"),
        ("a.csv", "phrase;weight\ngo;1,000\n", ("a.csv", 2, 4), "two things"),
        ("a.csv", "phrase,value\ngo,1\nLee, Ann,2\n", ("a.csv", 3, 1), "more than 2 columns"),
        ("a.csv", 'phrase,value\n"go,1\nstop,2\n', ("a.csv", 2, 1), "quotation"),
        ("a.csv", "phrase,value\ngo,1\n,2\n", ("a.csv", 3, 2), "no phrase"),
        ("a.csv", b"PK\x03\x04", ("a.csv", 1, 1), "a ZIP archive"),
        ("a.yaml", "- go\n- [a, b]\n", ("a.yaml", 2, 3), "expected a phrase"),
        ("a.yaml", "- go\n- a: b: c\n", ("a.yaml", 2, 7), "not valid YAML"),
        ("a.yaml", "- go\n  - a: b: c\n", ("a.yaml", 1, 3), "indented further"),
        ("a.yaml", "&a [*a]", ("a.yaml", 1, 5), "no anchor"),
        ("a.yaml", "[" * 5000, ("a.yaml", 1, 66), "nests"),
    ],
    ids=range(14),
)
def test_a_bad_list_is_located(name, content, at, cause):
    (error,) = errors(grammar, f'x = <list "{name}">', {name: content})
    assert place(error) == at
    assert cause in error.message


def test_yaml_aliases_cannot_multiply_without_end():
    lines = ["- &a0 [x, x]"] + [f"- &a{n + 1} [*a{n}, *a{n}]" for n in range(60)]
    (error,) = errors(english, 'numerals "n.yaml"', {"n.yaml": "\n".join(lines)})
    assert "aliases expand" in error.message


@pytest.mark.parametrize(
    ("keyword", "name", "content"),
    [
        ("lexicon", "w.yaml", "of: AO F | AH F\n"),
        ("lexicon", "w.yaml", "OF:\n  - AO F\n  - ah0 f\n"),
        ("lexicon", "w.csv", "Word;Pronunciation\nof;AO F\nOf;AH F\n"),
        ("lexicon", "w.csv", "of,AO F | AH F\n"),
        ("dictionary", "w.dict", ";;; words\nOF  AO1 F\nOF(2)  AH0 F\n"),
    ],
)
def test_a_file_of_pronunciations_overrides_the_library(keyword, name, content):
    program = english(f'{keyword} "{name}"\ngrammar {{ x = of go }}', {name: content})
    assert (said(program, "of"), said(program, "go")) == (["AO F", "AH F"], ["G OW"])


@pytest.mark.parametrize(
    ("name", "content", "column"),
    [("w.yaml", "\ngo: G QQ\n", 7), ("w.yaml", '\ngo: "G QQ"\n', 8), ("w.csv", "\ngo,G QQ\n", 6)],
)
def test_an_unknown_phone_is_located_in_its_table(name, content, column):
    (error,) = errors(english, f'lexicon "{name}"', {name: content})
    assert place(error) == (name, 2, column)
