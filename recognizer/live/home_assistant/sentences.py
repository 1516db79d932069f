"""Where a home's sentences come from: the `home-assistant-intents` package and the user's files."""

import functools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from home_assistant_intents import get_speech_to_phrase_intents

from compilers.diagnostics import Location, Report, SpecError
from compilers.language import files
from compilers.language.formats.hassil.document import KEYS, HassilFile, read_hassil
from compilers.language.formats.languages import is_english
from compilers.language.sources import Sources
from compilers.language.yaml_files import (
    SUFFIXES,
    YamlList,
    YamlMap,
    YamlNode,
    YamlScalar,
    read_yaml,
)

LANGUAGE = "en"


class LenientReport(Report):
    """A report in which a fault is only a warning, since it must not stop the other sentences."""

    def error(self, at: Location, message: str, fix: str = "") -> None:
        """Record that the faulty part is left out."""
        self.warning(at, f"{message}; left out", fix)


@functools.cache
def packaged_sentences() -> HassilFile:
    """The lean set that is meant for speech. The full set accepts far more wrong speech."""
    data, report = get_speech_to_phrase_intents(LANGUAGE) or {}, Report()
    wanted = {key: value for key, value in data.items() if key in KEYS}
    found = read_hassil(_node(wanted, Location("<home-assistant-intents>", 1)), report)
    report.raise_errors()
    return found


def sentence_files(folder: Path) -> list[Path]:
    """The files of a folder of custom sentences, or of its folder for English if it has one."""
    inner = folder / LANGUAGE
    found = (inner if inner.is_dir() else folder).rglob("*")
    return sorted(it for it in found if it.suffix.casefold() in SUFFIXES and it.name[0] != ".")


def custom_sentences(folder: Path, read: files.Read, report: Report) -> Iterator[HassilFile]:
    """Each English file of the folder."""
    if not folder.is_dir():
        raise SpecError(f"{folder}: no such folder of sentences")
    sources = Sources(Path("-"), read, report)
    for path in sentence_files(folder):
        with report.catching():
            at = Location(path.as_posix(), 1)
            if (root := read_yaml(at.file, at, sources)) is not None:
                found = read_hassil(root, report)
                if is_english(found.language or LANGUAGE):
                    yield found


def _node(data: Any, at: Location) -> YamlNode:
    match data:
        case dict():
            pairs = ((YamlScalar(key, True, at), _node(each, at)) for key, each in data.items())
            return YamlMap(tuple(pairs), at)
        case list():
            return YamlList(tuple(_node(each, at) for each in data), at)
    return YamlScalar(
        data if isinstance(data, str) else json.dumps(data), isinstance(data, str), at
    )
