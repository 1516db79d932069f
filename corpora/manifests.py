"""Manifests: a row per recording, as JSON Lines, a JSON array, CSV or TSV."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path

from compilers.plain_text import numbered_lines
from corpora.audio import Seconds
from corpora.errors import CorpusError
from corpora.paths import FileFinder
from corpora.recording import Recording
from corpora.tables import parse_table
from corpora.text_files import parse_seconds, read_text

Fields = dict[str, object]

# What other tools call each field, in order of preference, without case or separators.
_FIELD_NAMES = {
    "audio": (
        *("audiofilepath", "audiopath", "audiofile", "wavfilename", "wavpath", "path"),
        *("filepath", "audio", "wav", "filename", "file"),
    ),
    "id": ("utteranceid", "uttid", "id"),
    "text": ("text", "transcript", "transcription", "sentence"),
    "speaker": ("speaker", "speakerid", "spkid", "clientid"),
    "intent": ("intent",),
    "slots": ("slots",),
    "start": ("start", "starttime", "offset"),
    "end": ("end", "endtime", "stop"),
    "duration": ("duration",),
    "textgrid": ("textgrid",),
}
_SLOT_COLUMN = re.compile(r"slots?[.:_ ]\s*(.+)", re.IGNORECASE)


def read_manifest(path: Path) -> list[Recording]:
    """The recordings that a manifest lists. Raises CorpusError at a row that is malformed."""
    text = read_text(path)
    if not text.strip():
        raise CorpusError(f"{path}: the file is empty")
    finder = FileFinder()
    return [_recording(fields, place, path.parent, finder) for place, fields in _rows(text, path)]


def _rows(text: str, path: Path) -> Iterator[tuple[str, Fields]]:
    """Each row's fields, and its place for messages."""
    if re.match(r"\s*\[\s*[{\]]", text):
        array = _parse_json(text, str(path), whole_file=True)
        assert isinstance(array, list)
        return _objects((f"{path}: item {number}", row) for number, row in enumerate(array, 1))
    if path.suffix.lower() in (".jsonl", ".ndjson", ".json") or re.match(r"\s*\{", text):
        places = ((f"{path}:{number}", line) for number, line in numbered_lines(text))
        return _objects(
            (place, _parse_json(line, place))
            for place, line in places
            if not line.startswith(("#", "//"))
        )
    return _table_rows(text, path)


def _parse_json(text: str, place: str, whole_file: bool = False) -> object:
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


def _objects(rows: Iterable[tuple[str, object]]) -> Iterator[tuple[str, Fields]]:
    for place, row in rows:
        if not isinstance(row, dict):
            raise CorpusError(f'{place}: expected an object such as {{"audio_filepath": "a.wav"}}')
        yield place, row


def _table_rows(text: str, path: Path) -> Iterator[tuple[str, Fields]]:
    table = parse_table(text, path, lambda cells: "audio" in _known_fields(tuple(cells)))
    if not table:
        raise CorpusError(
            f"{path}: not a manifest: expected JSON Lines, or a table with a header row "
            "that names an audio_filepath (or audio, path, file) column"
        )
    (header_line, header), *rows = table
    if repeated := [name for name in header if name and header.count(name) > 1]:
        raise CorpusError(f"{path}:{header_line}: two columns are named {repeated[0]!r}")
    width = max(index for index, name in enumerate(header, 1) if name)
    for line, cells in rows:
        if any(cells[len(header) :]):
            raise CorpusError(
                f"{path}:{line}: {len(cells)} cells under {width} column names; "
                "put quotes around a cell that holds the separator"
            )
        if cells != header:  # as where two tables were joined
            yield f"{path}:{line}", dict(zip(header, cells + [""] * width, strict=False))


@lru_cache(maxsize=64)
def _known_fields(keys: tuple[str, ...]) -> dict[str, str]:
    """The key under which a row holds each field that it has."""
    plain = {re.sub(r"[\W_]", "", key.casefold()): key for key in reversed(keys)}
    return {
        field: plain[name]
        for field, names in _FIELD_NAMES.items()
        for name in reversed(names)
        if name in plain
    }


def _recording(row: Fields, place: str, folder: Path, finder: FileFinder) -> Recording:
    keys = _known_fields(tuple(row))
    fields = {field: row[key] for field, key in keys.items()}
    extra = {key: value for key, value in row.items() if key and key not in keys.values()}
    audio, name, text, speaker, intent, textgrid = (
        _string(fields.get(field), field, place)
        for field in ("audio", "id", "text", "speaker", "intent", "textgrid")
    )
    if not audio:
        raise CorpusError(f"{place}: this row names no audio file (audio_filepath)")
    slots = _slots(fields.get("slots"), extra, place)
    if slots is not None and not (slots or intent or isinstance(fields.get("slots"), dict)):
        slots = None  # the empty cells of a row that has no meaning label
    start, end = _span(fields, place)
    # Common Voice lists bare names and keeps the files in clips/.
    bases = (folder, folder / "clips")
    return Recording(
        name=name or (audio if start is None else f"{audio}@{start:.10g}"),
        path=finder.locate(audio, bases),
        text=None if not text and (intent or slots) else text,
        speaker=speaker or None,
        intent=intent or None,
        slots=slots,
        start=start,
        end=end,
        textgrid=finder.locate(textgrid, bases) if textgrid else None,
        extra=extra,
    )


def _string(value: object, field: str, place: str) -> str | None:
    if isinstance(value, list | dict | bool):
        raise CorpusError(f"{place}: {field} must be text, not {json.dumps(value)[:60]}")
    return None if value is None else str(value).strip()


def _slots(written: object, extra: Fields, place: str) -> Fields | None:
    """From an object, from JSON in a cell, and from columns such as slot.room."""
    if isinstance(written, str):
        written = _parse_json(written.strip() or "{}", f"{place}: slots")
    if written is not None and not isinstance(written, dict):
        raise CorpusError(f'{place}: slots must be an object such as {{"room": "hall"}}')
    columns = {found[1]: extra[key] for key in extra if (found := _SLOT_COLUMN.fullmatch(key))}
    if written is None and not columns:
        return None
    return (written or {}) | {slot: value for slot, value in columns.items() if value != ""}


def _span(fields: Fields, place: str) -> tuple[Seconds | None, Seconds | None]:
    def time(field: str) -> Seconds | None:
        value = fields.get(field)
        return None if value in (None, "") else parse_seconds(value, f"{place}: {field}")

    start, end = time("start"), time("end")
    # A duration alone describes the file, and is too often rounded to cut by.
    if start is not None and end is None and (duration := time("duration")) is not None:
        end = start + duration
    return start, end
