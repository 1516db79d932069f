"""The rows of a manifest in JSON Lines, or in one JSON array."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from compilers.plain_text import numbered_lines
from corpora.bad_rows import well_formed
from corpora.errors import CorpusError

Fields = dict[str, object]
PlacedRow = tuple[str, Fields]  # a row's place, for messages, and its fields

_ARRAY = re.compile(r"\s*\[\s*[{\]]")
_SUFFIXES = (".jsonl", ".ndjson", ".json")


def is_json(text: str, path: Path) -> bool:
    """Whether a manifest is JSON of either kind, by its name or by how it starts."""
    is_named = path.name.lower().removesuffix(".gz").endswith(_SUFFIXES)
    return is_named or bool(_ARRAY.match(text) or re.match(r"\s*\{", text))


def json_rows(text: str, path: Path) -> Iterator[PlacedRow]:
    """Each row in turn. Raises CorpusError if more than a few are not JSON objects."""
    if _ARRAY.match(text):
        array = parse_json(text, str(path), whole_file=True)
        assert isinstance(array, list)
        items = enumerate(array, 1)
        return well_formed(lambda item: _object(f"{path}: item {item[0]}", item[1]), items)

    def parsed(line: tuple[int, str]) -> PlacedRow:
        place = f"{path}:{line[0]}"
        return _object(place, parse_json(line[1], place))

    lines = (each for each in numbered_lines(text) if not each[1].startswith(("#", "//")))
    return well_formed(parsed, lines)


def parse_json(text: str, place: str, whole_file: bool = False) -> object:
    """The value of JSON text. Raises CorpusError, whose message starts with `place`."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        line = f":{error.lineno}" if whole_file else ""
        curly = text[error.pos : error.pos + 1] in ("\u201c", "\u201d")
        hint = "; use straight quotes, not curly ones" if curly else ""
        raise CorpusError(
            f"{place}{line}: not valid JSON at column {error.colno} ({error.msg}){hint}"
        ) from None
    except (RecursionError, ValueError):
        raise CorpusError(f"{place}: the JSON is nested too deeply or has a huge number") from None


def _object(place: str, row: object) -> PlacedRow:
    if not isinstance(row, dict):
        raise CorpusError(f'{place}: expected an object such as {{"audio_filepath": "a.wav"}}')
    return place, row
