"""Every example of docs/language.md, against the real library and stages."""

import re
from pathlib import Path

import pytest

from compilers.compile import compile_spec
from compilers.diagnostics import SpecError
from compilers.language.files import LIBRARY
from compilers.language.usage import STATEMENTS
from recognizer.stages.registry import KINDS
from tests.compilers.language.support import assert_expectations_hold

PAGE = (LIBRARY.parent / "docs" / "language.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
NAMED = {name: text for _, name, text in BLOCKS if name}
SPECS = [text for _, name, text in BLOCKS if not name]


@pytest.fixture
def compile_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def compile_text(text):
        for name, content in (NAMED | {"main.spec": text}).items():
            Path(name).write_text(content, encoding="utf-8")
        return compile_spec("main.spec", KINDS, require_tables=False)

    return compile_text


@pytest.mark.parametrize("text", SPECS, ids=range(len(SPECS)))
def test_an_example_compiles_and_meets_its_expectations(text, compile_example):
    program = compile_example(f"use english\n{text}")
    # The English pipeline has no stage for these two kinds of rule, and the author is told so.
    is_unread = bool(program.productions or program.phonology.spell_rules)
    assert bool(program.warnings) == is_unread
    assert all(each.message.startswith("no stage ") for each in program.warnings)
    assert_expectations_hold(program)


def test_the_error_is_shown_as_it_is_printed(compile_example):
    with pytest.raises(SpecError) as raised:
        compile_example(f"{NAMED['wrong']}use english")
    assert f"{raised.value}\n" == NAMED["error"]


def test_every_statement_is_shown_on_some_page():
    pages = [path.read_text(encoding="utf-8") for path in LIBRARY.parent.glob("docs/**/*.md")]
    shown = set(re.findall(r"(?:^|`)(\w+) ", "\n".join(pages), re.MULTILINE))
    assert not STATEMENTS.keys() - shown
