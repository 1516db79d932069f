import pytest

from corpora.transcripts import comparable_words, normalise, split_words


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\u201cI\u2019d like CO2,\u201d said Zoe\u0308.", "I'd like CO2 said Zoë"),
        ("e-bike B.12 (at 7:30)", "e-bike B.12 at 7:30"),
        ("well...no--yes\u2014one,two - 'three'", "well no yes one two three"),
        ("[noise] -5 <unk> 1,000 50% C++", "-5 1,000 50% C++"),
        ("नमस्ते!\u00a0x", "नमस्ते x"),
        (" ?! ", ""),
        ("SPEAKER 1: ♪ la ♫ Speaker_02: yes >> no", "la yes no"),
        ("the speaker: a speaker 1:30", "the speaker a speaker 1:30"),
        ("1½ cups, ⅔", "1 1/2 cups 2/3"),
    ],
)
def test_words_keep_their_spelling(text, words):
    assert split_words(text) == words.split()
    assert normalise(text) == words.lower()


def test_hyphens_do_not_count_in_a_comparison():
    assert comparable_words("Twenty-one, -5") == ["twenty", "one", "-5"]
