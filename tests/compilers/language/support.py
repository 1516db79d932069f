"""Compiling from files held in memory, with a small pipeline in place of the engine's."""

from pathlib import Path
from typing import ClassVar

import pytest

from compilers.compile import compile_spec
from compilers.diagnostics import Report, SpecError
from compilers.grammar.meaning import interpret
from compilers.language.files import LIBRARY, read_file
from compilers.language.loader import load_spec
from compilers.stages import Setting, SettingType, StageSignature

FOLDER = Path("/project").resolve()


class Search(StageSignature):
    SETTINGS: ClassVar = {
        "beam": Setting(SettingType.NUMBER, "", least=0, most=100),
        **{
            each.name.lower(): Setting(each, "", optional=True, choices=("fast", "exact"))
            for each in SettingType
        },
    }


SIGNATURES = {"search": Search, "choose": StageSignature}
PIPELINE = b"stage first = search(beam = 14)\nstage last = choose\npipeline first, last\n"


def reader(files):
    contents = {FOLDER / name: text for name, text in files.items()}
    contents[LIBRARY / "english" / "pipeline.spec"] = PIPELINE

    def read(path):
        if path in contents:
            return text.encode() if isinstance(text := contents[path], str) else text
        if path.is_relative_to(LIBRARY):
            return read_file(path)
        raise FileNotFoundError(path)

    return read


def compiled(text, files=None, name="main.spec", **options):
    read = reader({name: text, **(files or {})})
    return compile_spec(FOLDER / name, SIGNATURES, read=read, **options)


def english(text, files=None, **options):
    """`text` starts on line 2."""
    return compiled(f"use english\n{text}", files, **options)


def grammar(rules, files=None):
    return english(f"grammar {{ {rules} }}", files)


def loaded(text, files=None, name="main.spec"):
    report = Report()
    spec = load_spec(FOLDER / name, report, reader({name: text, **(files or {})}))
    report.raise_errors()
    return spec


def errors(compile_text, *arguments, **options):
    with pytest.raises(SpecError) as raised:
        compile_text(*arguments, **options)
    return raised.value.diagnostics


def place(diagnostic):
    return Path(diagnostic.at.file).name, diagnostic.at.line, diagnostic.at.column


def meaning(program, text):
    """None if the grammar lacks the sentence."""
    numbers = {word: index for index, word in enumerate(program.words)} | {"...": 1}
    if not numbers.keys() >= set(text.split()):
        return None
    return interpret(program.grammar, program.words, [numbers[word] for word in text.split()])


def assert_expectations_hold(program):
    for expected in program.expectations:
        found = meaning(program, expected.text)
        assert (found is not None) == expected.accepted, expected.text
        if expected.meaning is not None:
            assert (found.intent, found.slots) == (expected.meaning.intent, expected.meaning.slots)


def said(program, word):
    entries = program.pronunciations + program.phonology.lexicon
    entry = next(each for each in entries if each.word == word)
    return [" ".join(each.phones) for each in entry.pronunciations]
