"""Every example of docs/values.md."""

import re

import pytest

from compilers.language.files import LIBRARY
from recognizer.workbench.check.expectations import failed_expectations
from tests.compilers.language.support import compiled

PAGE = (LIBRARY.parent / "docs" / "values.md").read_text(encoding="utf-8")
SPECS = re.findall(r"^```spec\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
SAID = re.findall(r"^\| `(<.*?>)` \|([^|\n]*)\|([^|\n]*)\|$", PAGE, re.MULTILINE)


@pytest.mark.parametrize("text", SPECS, ids=range(len(SPECS)))
def test_an_example_meets_its_expectations(text):
    program = compiled(text)
    assert program.expectations
    assert (failed_expectations(program), program.warnings) == ([], ())


def test_the_ready_made_values_have_the_phrases_in_their_table():
    rows = [(pattern, said) for pattern, _, said in SAID if ".." not in pattern]
    rules = "\n".join(f"intent i{n} = word{n} {pattern}" for n, (pattern, _) in enumerate(rows))
    lines = [f'expect "word{n} {it}"' for n, (_, said) in enumerate(rows) for it in said.split(";")]
    program = compiled("\n".join(["use english/values", f"grammar {{ {rules} }}", *lines]))
    assert (len(rows), failed_expectations(program)) == (7, [])
