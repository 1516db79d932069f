"""The reader that specs and corpora share."""

import gzip

import pytest

from compilers.plain_text import TextError
from compilers.plain_text.decoding import decode, unpack
from compilers.plain_text.tables import split_table
from compilers.plain_text.workbooks import read_workbook
from corpora.corpus import read_corpus
from tests.compilers.language.support import grammar, meaning
from tests.workbooks import members, packed, workbook


@pytest.mark.parametrize(
    "text",
    [
        'text,file\n"Lee, Ann",a.wav\nBob,b.wav\n',
        "text;file\nLee, Ann;a.wav\nBob;b.wav\n",
        "text|file|a,b,c\nLee, Ann|a.wav\nBob|b.wav|1,2,3\n",
        'sep=;\n"text";"file"\n"Lee, Ann" ; a.wav\n;\nBob;b.wav;;\n',
        "Text\nMay 3, 2024, by Bo\n\n# a note\ntext\tfile\nLee, Ann\ta.wav\nBob\tb.wav",
        "title\n" * 20 + "text;file\nLee, Ann;a.wav\ntext;file\nBob;b.wav\n",
        'text,file,note\n"Lee, Ann",a.wav,"one,\ntwo"\nBob,b.wav,"5" disk\n',
        'text\tfile\tnote\nLee, Ann\ta.wav\t"open\nBob\tb.wav\tshut"\n',
        workbook([["May"], [], ["text", "file"], ["Lee, Ann", "a.wav"], ["Bob", "b.wav"]]),
    ],
    ids=range(9),
)
def test_a_spec_and_a_corpus_read_a_table_alike(text, tmp_path):
    content = text.encode() if isinstance(text, str) else text
    expected = {"Lee, Ann": "a.wav", "Bob": "b.wav"}
    (tmp_path / "t.csv").write_bytes(content)
    assert {each.text: each.name for each in read_corpus(tmp_path / "t.csv")} == expected
    program = grammar('x = <list "t.csv" value "file" phrase "text">:v', {"t.csv": content})
    assert {phrase: meaning(program, phrase).slots["v"] for phrase in expected} == expected
    assert set(program.words[2:]) == {"Lee,", "Ann", "Bob"}


def test_between_tabs_an_open_quote_is_text_however_long_the_table():
    rows = split_table('a\t"b\n' + "c\td\n" * 50_000, {}).rows
    assert (rows[0].cells, len(rows)) == (["a", '"b'], 50_001)


def test_under_one_heading_a_comma_is_text():
    table = split_table("name\nLee, Ann\nRay, Bob\n", {"phrase": ["name"]})
    assert [row.cells for row in table.rows] == [["Lee, Ann"], ["Ray, Bob"]]


@pytest.mark.parametrize("text", ['a,b\n"c,d\ne,f\n', 'a\n"b\nc\nd', 'a;b\n"c;d\n"e";f\n'])
def test_an_open_quotation_swallows_no_rows(text):
    with pytest.raises(TextError, match="quotation") as raised:
        split_table(text, {})
    assert raised.value.line == 2


@pytest.mark.parametrize(
    ("content", "title"),
    [
        (b"{\\rtf1\\ansi hall}", "RTF"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls"),
        (packed({"word/document.xml": ""}), "Word"),
        (packed({"mimetype": "", "a.opendocument.spreadsheet": ""}), "OpenDocument"),
        (packed({"a.txt": ""}), "ZIP"),
        (gzip.compress(b"hall", mtime=0), "gzip"),
        (b"Trie Language Model\x03\x2b\0\0\0", "Sphinx"),
        (b"\x11\0\0\0Darpa Trigram LM\0", "Sphinx"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "LFS"),
        (b"RIFF\x24\0\0\0WAVEfmt ", "audio"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_foreign_format_is_named(content, title):
    with pytest.raises(TextError, match=f"not a text file, but .*{title}"):
        decode(content)


@pytest.mark.parametrize("text", ["ID3 tags", "PK", "OggS", "RIFF raff", "BZh", "{rtf}"])
def test_text_that_starts_like_a_format_is_text(text):
    assert decode(text.encode()) == (text, None)


def test_gzip_is_unpacked_only_up_to_the_limit():
    assert unpack(gzip.compress(b"a" * 2**20), 2**20) == b"a" * 2**20
    with pytest.raises(TextError, match="over 1 MB"):
        unpack(gzip.compress(b"a" * 2**21), 2**20)


def test_a_workbook_gives_cells_as_they_are_shown():
    rows, doubt = read_workbook(workbook([], [[], [None, 7, 0.1 + 0.2, True, "007"]], [["more"]]))
    assert [(row.line, row.cells) for row in rows] == [(2, ["", "7", "0.3", "true", "007"])]
    assert "'Sheet2' is read, and not 'Sheet3'" in str(doubt)


def test_a_workbook_cannot_claim_all_memory():
    contents = members([["a"], ["b"]])
    contents["xl/worksheets/sheet1.xml"] = contents["xl/worksheets/sheet1.xml"].replace(
        '"A2"', '"F1048576"'
    )
    with pytest.raises(TextError, match="spans over"):
        read_workbook(packed(contents))
