import pytest

import recognizer
from compilers.language.formats.rhino import BUILT_IN
from tests.compilers.language.formats.samples import RHINO, meant
from tests.compilers.language.support import compiled, errors, place


def context(expression):
    """The expression is on line 4, from column 10."""
    return compiled(f'context:\n  expressions:\n    do:\n      - "{expression}"', name="a.yml")


def test_choices_options_macros_and_slots():
    program = compiled(RHINO, name="a.yml")
    assert program.warnings == ()
    assert meant(program, "could you make the living room lights no colour") == (
        "paint",
        {"where": "living room", "colour": "no colour"},
    )
    assert meant(program, "turn lights red") == ("paint", {"colour": "red"})
    assert meant(program, "lights red") is None
    assert meant(program, "row forty two seat c") == ("seat", {"row": 42, "seat": "C"})


def test_every_built_in_slot():
    said = ["q", "seven", "a hundred percent", "zero", "ninth", "ninety nine", "twenty first"]
    program = context(" and ".join(f"${kind}:s{n}" for n, kind in enumerate(BUILT_IN)))
    _, slots = meant(program, " and ".join(said))
    assert list(slots.values()) == ["Q", 7, 100, 0, 9, 99, 21]


@pytest.mark.parametrize(
    ("expression", "column", "message"),
    [
        ("go @way", 13, "no macro 'way'"),
        ("go $pv.Percentage:a", 13, "no slot type 'pv.Percentage'"),
        ("go $way", 13, "unexpected '$'"),
        ("go [a, b", 13, "never closed"),
        ("go [a | b]", 16, "unexpected '|'"),
    ],
)
def test_an_error_has_its_place(expression, column, message):
    (error,) = errors(context, expression)
    assert message in error.message
    assert place(error) == ("a.yml", 4, column)


def test_the_benchmark_s_own_context_recognizes_its_recordings(speech):
    task = recognizer.compile(speech / "dev" / "coffee-task.yaml")
    result = task.recognize(speech / "dev" / "coffee" / "0075d273.opus")
    assert result.intent == "orderDrink"
    assert result.slots == {"roast": "light roast", "size": "twelve ounce", "coffeeDrink": "coffee"}
