from pathlib import Path

import pytest

from benchmarks.dictionary_expansion import expand
from compilers.compile import compile_spec
from compilers.diagnostics import Location, Report, SpecError
from compilers.phonology.lexicon import Lexicon
from compilers.program_file import pack_program, unpack_program

HERE = Location("test", 1)
SPEC = """
use english/inflections
allophone DX = D
rule flapping = T -> DX / vowel _ vowel optional
rule weak_d = D -> T / vowel _ # optional
lexicon {
  cat = K AE T; dog = D AO G | D AA G; bus = B AH S; city = S IH T IY
  hop = HH AA P; hope = HH OW P; wait = W EY T; try = T R AY; dogs = D AO G IH Z
}
"""


def compiled(text):
    def read(path):
        return text.encode() if path.name == "a.spec" else path.read_bytes()

    return compile_spec(Path("a.spec"), {}, read=read)


@pytest.fixture(scope="module")
def lexicon():
    program = unpack_program(pack_program(compiled(SPEC)), "a.rec", {})
    return Lexicon(program.phonology, {})


@pytest.mark.parametrize(
    ("word", "phones"),
    [
        ("cats", "K AE T S"),
        ("Buses", "B AH S IH Z"),
        ("cities", "S IH T IY Z"),
        ("hoped", "HH OW P T"),
        ("hopped", "HH AA P T"),
        ("hoping", "HH OW P IH NG"),
        ("waited", "W EY T IH D"),
        ("tried", "T R AY D"),
    ],
)
def test_an_inflected_word_is_said_from_its_root(lexicon, word, phones):
    entry = lexicon.entry(word, HERE, Report())
    assert entry.origin == "inflection"
    assert [" ".join(each.phones) for each in entry.pronunciations] == [phones]


def test_a_listed_word_and_initials_are_not_inflections(lexicon):
    assert lexicon.entry("dogs", HERE, Report()).origin == "lexicon"
    assert lexicon.entry("CATS", HERE, Report()).origin != "inflection"


def test_each_step_of_the_expansion_is_counted(lexicon):
    counts = expand(["dog", "wait", "try"], {"dogs", "waiting", "tried"}, lexicon, HERE, Report())
    # "dog" and "dogs" have two baseforms; "waiting" may flap, and "tried" may end in T.
    assert counts == (3, 6, 8, 9, 10)


def test_a_suffix_cannot_depend_on_the_next_word():
    with pytest.raises(SpecError, match="only on the last phone of its root"):
        compiled(f"{SPEC}\nsuffix plural = s -> Z before vowel")
