import contextlib
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from praatio import textgrid

from corpora.errors import CorpusError
from corpora.tiers import (
    Interval,
    format_ctm,
    format_textgrid,
    read_textgrid,
    speaker_tiers,
    word_tier,
)

TIERS = {
    "words": [Interval(0.00005, 0.5, 'say "Zoë"'), Interval(0.75, 1, "item [1]: 2 ! x")],
    "phones": [],
}
SHORT = """File type = "ooTextFile"
Object class = "TextGrid"

-0.5 2 <exists> 3 ! tiers 1 to 3
"TextTier" "tones" -0.5 2 1
0.3 "H*"
"IntervalTier" "w" -0.5 2 2
-0.5 1 "a"
1 2 ""
"IntervalTier" "w" -0.5 2 1
-0.5 2 "b"
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_long_form(tmp_path, encoding):
    path = tmp_path / "a.TextGrid"
    path.write_text(format_textgrid(TIERS, 2), encoding, newline="\r\n")
    assert read_textgrid(path) == TIERS


def test_the_short_form_with_points_and_a_repeated_name(tmp_path):
    path = tmp_path / "a.TextGrid"
    path.write_text(SHORT.strip())
    assert read_textgrid(path) == {"w": [Interval(-0.5, 1, "a")], "w_2": [Interval(-0.5, 2, "b")]}


@pytest.mark.parametrize("text", [SHORT, format_textgrid(TIERS, 2)], ids=["short", "long"])
def test_a_file_cut_at_any_line_is_an_error(tmp_path, text):
    path, lines = tmp_path / "a.TextGrid", text.splitlines(keepends=True)
    for count in range(len(lines)):
        path.write_text("".join(lines[:count]), "utf-8")
        with pytest.raises(CorpusError, match=r"a\.TextGrid: "):
            read_textgrid(path)


@given(st.text('a"[]!=1 é\n', min_size=1).map(str.strip).filter(bool))
def test_any_label_survives(tmp_path_factory, label):
    path = tmp_path_factory.getbasetemp() / "label.TextGrid"
    path.write_text(format_textgrid({"words": [Interval(0, 1, label)]}, 1), encoding="utf-8")
    assert read_textgrid(path) == {"words": [Interval(0, 1, label)]}


def test_written_tiers_have_no_gaps_or_slivers(tmp_path):
    words = [Interval(0.1, 0.1 + 0.2, "a"), Interval(0.3, 0.3, "none"), Interval(0.3, 1.01, "b")]
    (tmp_path / "a.TextGrid").write_text(format_textgrid({"words": words}, 1))
    grid = textgrid.openTextgrid(tmp_path / "a.TextGrid", True, "error")
    entries = [tuple(entry) for entry in grid.getTier("words").entries]
    assert entries == [(0, 0.1, ""), (0.1, 0.3, "a"), (0.3, 1.01, "b")]


def test_overlapping_intervals_cannot_be_written():
    with pytest.raises(CorpusError, match="overlaps"):
        format_textgrid({"words": [Interval(0, 2, "a"), Interval(1, 3, "b")]}, 3)


def test_ctm_fields_hold_no_spaces():
    words = [Interval(0.31, 0.52, "living room", 0.9), Interval(0.52, 1, ""), Interval(1, 2, "on")]
    assert format_ctm("take 1", words) == (
        "take_1 1 0.310 0.210 living_room 0.900\ntake_1 1 1.000 1.000 on\n"
    )


@pytest.fixture
def binary(tmp_path):
    """A TextGrid as Praat itself saves it in binary, with a tier of points in the middle."""
    call = pytest.importorskip("parselmouth").praat.call
    grid = call("Create TextGrid", 0, 2, "wörds tones phones", "tones")
    call(grid, "Insert boundary", 1, 0.5)
    call(grid, "Set interval text", 1, 1, "ʃi 𝄞 x")
    call(grid, "Set interval text", 1, 2, 'said "no" ')
    call(grid, "Insert point", 2, 0.3, "H*")
    grid.save_as_binary_file(str(tmp_path / "a.TextGrid"))
    return tmp_path / "a.TextGrid"


def test_the_binary_form(binary):
    words = [Interval(0, 0.5, "ʃi 𝄞 x"), Interval(0.5, 2, 'said "no"')]
    assert read_textgrid(binary) == {"wörds": words, "phones": []}


def test_a_damaged_binary_file_gives_a_message(binary):
    whole, chance = binary.read_bytes(), random.Random(0)
    for size in range(len(whole)):
        binary.write_bytes(whole[:size])
        with pytest.raises(CorpusError, match=r"a\.TextGrid"):
            read_textgrid(binary)
    for _ in range(300):
        damaged = bytearray(whole)
        damaged[chance.randrange(12, len(whole))] = chance.choice([0, 0x7F, 0xD8, 0xFF])
        binary.write_bytes(damaged)
        with contextlib.suppress(CorpusError):
            assert all(each.start <= each.end for each in word_tier(read_textgrid(binary)) or ())


def test_another_binary_file_of_praat_is_named(tmp_path):
    (tmp_path / "a.TextGrid").write_bytes(b"ooBinaryFile\x07Pitch 1")
    with pytest.raises(CorpusError, match="binary file of a 'Pitch 1'"):
        read_textgrid(tmp_path / "a.TextGrid")


FIRST, SECOND = [Interval(0, 1, "one two")], [Interval(0.8, 2, "three")]


@pytest.mark.parametrize(
    ("tiers", "speakers"),
    [
        ({"bob": SECOND, "ann": FIRST}, {"ann": FIRST, "bob": SECOND}),
        ({"ann": FIRST, "ann notes": SECOND}, {"ann": FIRST}),
        ({"Ann - words": FIRST, "Bob - Words": SECOND, "x": FIRST}, {"Ann": FIRST, "Bob": SECOND}),
        ({"utterance": FIRST, "x": SECOND}, {"": FIRST}),
        ({"Mary": FIRST}, {"": FIRST}),
        ({"english": FIRST, "french": [Interval(0, 1, "un deux")]}, {}),
        ({"phones": FIRST, "x": SECOND}, {}),
        ({"Ann": FIRST, "Ann_phones": SECOND}, {"Ann": FIRST}),
        ({"Ann": FIRST, "Phone@Ann": SECOND}, {"Ann": FIRST}),
        ({"Ann": FIRST, "ft@Ann": SECOND}, {"Ann": FIRST}),
        ({"Phone@Ann": SECOND}, {}),
        ({"Word@Ann": FIRST, "Phone@Ann": SECOND}, {"Ann": FIRST}),
        ({"ref@A": SECOND, "tx@A": FIRST, "tx@B": SECOND}, {"A": FIRST, "B": SECOND}),
        ({"talk@A": FIRST, "notes@A": SECOND, "talk@B": SECOND}, {"A": FIRST, "B": SECOND}),
        ({"x@Ann": FIRST, "y@Ann": SECOND}, {}),
        ({"silences": [Interval(0, 1, "sounding")]}, {}),
    ],
)
def test_which_tiers_are_speakers(tiers, speakers):
    assert speaker_tiers(tiers) == speakers


def test_speakers_are_merged_in_order_of_time():
    assert word_tier({"bob": SECOND, "ann": FIRST}) == FIRST + SECOND
