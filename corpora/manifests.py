"""Manifests: a row per recording, as JSON Lines, a JSON array, CSV, TSV or a workbook."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain
from pathlib import Path

from compilers.plain_text.formats import WORKBOOK, foreign_format
from compilers.plain_text.stray_commas import stray_comma
from compilers.plain_text.tables import Row, Table, as_table, find_columns, split_table
from corpora.audio import Seconds
from corpora.bad_rows import well_formed
from corpora.errors import CorpusError
from corpora.json_rows import Fields, PlacedRow, is_json, json_rows, parse_json
from corpora.lhotse import is_lhotse, read_lhotse
from corpora.paths import FileFinder
from corpora.recording import Recording
from corpora.text_files import faults_in, parse_seconds, read_content, text_of, warn_of
from corpora.transcript_lists import is_ljspeech, read_ljspeech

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
    """The recordings that a manifest lists. Raises CorpusError if many rows are malformed."""
    content = read_content(path)
    if foreign_format(content) == WORKBOOK:
        return _recordings(_table_rows(_workbook_table(content, path), path), path)
    text = text_of(content, path)
    if not text.strip():
        raise CorpusError(f"{path}: the file is empty")
    if is_json(text, path):
        return _of_json(json_rows(text, path), path)
    with faults_in(path):
        table = split_table(text, _FIELD_NAMES, needs_header=True)
    if table.header is None and is_ljspeech(text):
        return read_ljspeech(text, path)
    warn_of(stray_comma(table, text), path)
    return _recordings(_table_rows(table, path), path)


def _of_json(rows: Iterator[PlacedRow], path: Path) -> list[Recording]:
    if (first := next(rows, None)) is None:
        return []
    if "audio" not in _known_fields(tuple(first[1])) and is_lhotse(first[1]):
        return read_lhotse([first, *rows], path)
    return _recordings(chain([first], rows), path)


def _recordings(rows: Iterable[PlacedRow], path: Path) -> list[Recording]:
    finder = FileFinder()
    return list(well_formed(lambda row: _recording(row[1], row[0], path.parent, finder), rows))


def _workbook_table(content: bytes, path: Path) -> Table:
    from compilers.plain_text.workbooks import read_workbook

    with faults_in(path):
        rows, doubt = read_workbook(content)
    warn_of(doubt, path)
    return as_table(rows, _FIELD_NAMES, needs_header=True)


def _table_rows(table: Table, path: Path) -> Iterator[PlacedRow]:
    if table.header is None:
        raise CorpusError(
            f"{path}: not a manifest: expected JSON Lines, or a table with a header row "
            "that names an audio_filepath (or audio, path, file) column"
        )
    header_line, header, width = table.header
    if repeated := [name for name in header if name and header.count(name) > 1]:
        raise CorpusError(f"{path}:{header_line}: two columns are named {repeated[0]!r}")

    def placed(row: Row) -> PlacedRow:
        line, cells, _ = row
        if len(cells) > width:
            raise CorpusError(
                f"{path}:{line}: {len(cells)} cells under {len(header)} column names; "
                "put quotes around a cell that holds the separator"
            )
        return f"{path}:{line}", dict(zip(header, cells + [""] * width, strict=False))

    return well_formed(placed, table.rows)


@lru_cache(maxsize=64)
def _known_fields(keys: tuple[str, ...]) -> dict[str, str]:
    """The key under which a row holds each field that it has."""
    return {field: keys[index] for field, index in find_columns(keys, _FIELD_NAMES).items()}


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
        written = parse_json(written.strip() or "{}", f"{place}: slots")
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
