import itertools

import pytest

from compilers.grammar.meaning import interpret
from compilers.grammar.withholding import withhold
from recognizer.programs import open_program

RULE = "intent go = [big] ([big] (cat | dog)):pet [(cat | dog):other]"


@pytest.mark.parametrize(
    ("slot", "value"), [("pet", "cat"), ("pet", "big cat"), ("other", "dog"), (None, "big dog")]
)
def test_just_the_parses_with_that_value_are_gone(tmp_path, slot, value):
    (tmp_path / "pets.spec").write_text(f"use english\ngrammar {{ {RULE} }}")
    program = open_program(tmp_path / "pets.spec")

    def numbered(text):
        return [program.words.index(word) for word in text.split()]

    less = withhold(program.grammar, slot, numbered(value))
    parses = list(
        itertools.product(["", "big"], ["cat", "dog", "big cat", "big dog"], ["", "cat", "dog"])
    )
    expected = {
        " ".join(filter(None, (first, pet, other)))
        for first, pet, other in parses
        if {"pet": pet, "other": other, None: " ".join(filter(None, (first, pet, other)))}[slot]
        != value
    }
    texts = (
        " ".join(each)
        for n in range(1, 5)
        for each in itertools.product(["big", "cat", "dog"], repeat=n)
    )
    assert {text for text in texts if interpret(less, program.words, numbered(text))} == expected
