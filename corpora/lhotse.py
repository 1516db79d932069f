"""lhotse's manifests: cuts, or recordings with the supervisions that label them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import msgspec
from msgspec import Struct

from corpora.bad_rows import well_formed
from corpora.commands import NEVER_RUN, Source, source_of
from corpora.errors import CorpusError
from corpora.json_rows import Fields, PlacedRow, json_rows
from corpora.paths import FileFinder, recipe_folders
from corpora.recording import Recording
from corpora.text_files import parse_seconds, read_text

_Channels = int | list[int]
_Parsed = TypeVar("_Parsed")


class _AudioSource(Struct):
    type: str
    channels: list[int]
    source: object


class _Audio(Struct):
    """What lhotse calls a recording: a whole session, in one file or in one for each channel."""

    id: str
    sources: list[_AudioSource]
    transforms: list[dict[str, object]] | None = None


class _Supervision(Struct):
    id: str
    recording_id: str
    start: float
    duration: float
    channel: _Channels = 0
    text: str | None = None
    speaker: str | int | None = None


class _Cut(Struct):
    id: str
    start: float = 0.0
    duration: float = 0.0
    channel: _Channels = 0
    supervisions: list[_Supervision] = []
    recording: _Audio | None = None


def is_lhotse(row: Fields) -> bool:
    """Whether a row that names no audio file is a cut, a recording or a supervision."""
    return "id" in row and not row.keys().isdisjoint(
        ("recording_id", "sources", "supervisions", "tracks")
    )


def read_lhotse(rows: Sequence[PlacedRow], path: Path) -> list[Recording]:
    """A recording for each cut or supervision. Either of a pair of files brings in the other."""
    locator = _Locator(path)
    if "recording_id" in rows[0][1]:
        if (other := _partner(path, "supervisions", "recordings")) is None:
            raise CorpusError(
                f"{path}: these lhotse supervisions name no audio; keep the manifest of their "
                "recordings beside them, with 'recordings' for 'supervisions' in its name"
            )
        return list(_supervised(rows, list(json_rows(read_text(other), other)), locator))
    if "sources" not in rows[0][1]:
        return list(well_formed(lambda row: _of_cut(_parsed(row, _Cut), row[0], locator), rows))
    if other := _partner(path, "recordings", "supervisions"):
        return list(_supervised(list(json_rows(read_text(other), other)), rows, locator))
    return list(well_formed(lambda it: locator.recording(_parsed(it, _Audio), None, it[0]), rows))


class _Locator:
    """Finds the file of some channels. Paths start at the recipe's folder, as in Kaldi."""

    def __init__(self, manifest: Path) -> None:
        self._manifest = manifest
        self._bases, self._finder = recipe_folders(manifest.parent), FileFinder()

    def recording(self, audio: _Audio, channels: _Channels | None, place: str) -> Recording:
        wanted = [channels] if isinstance(channels, int) else channels or []
        held = next((each for each in audio.sources if {*wanted[:1]} <= {*each.channels}), None)
        if any(each.get("name") != "Resample" for each in audio.transforms or ()):
            return self.faulty(audio.id, "is transformed as it is loaded; use the original", place)
        if held is None or held.type not in ("file", "command") or not isinstance(held.source, str):
            return self.faulty(audio.id, "has no audio in a local file", place)
        source = Source(held.source) if held.type == "file" else source_of(held.source)
        if source is None:
            return self.faulty(audio.id, NEVER_RUN, place)
        channel = source.channel
        if len(wanted) == 1 < len(held.channels):
            channel = held.channels.index(wanted[0])
        return Recording(audio.id, self._finder.locate(source.file, self._bases), channel=channel)

    def faulty(self, name: str, cause: str, place: str) -> Recording:
        return Recording(name, self._manifest, problem=f"{place}: {name} {cause}")


def _supervised(
    supervisions: Sequence[PlacedRow], recordings: Sequence[PlacedRow], locator: _Locator
) -> Iterator[Recording]:
    audio = {each.id: each for each in well_formed(lambda row: _parsed(row, _Audio), recordings)}

    def supervised(row: PlacedRow) -> Recording:
        each, place = _parsed(row, _Supervision), row[0]
        if each.recording_id in audio:
            whole = locator.recording(audio[each.recording_id], each.channel, place)
        else:
            whole = locator.faulty(each.recording_id, "is not among the recordings", place)
        return _labelled(whole, each, [each], place)

    return well_formed(supervised, supervisions)


def _of_cut(cut: _Cut, place: str, locator: _Locator) -> Recording:
    if cut.recording is None:
        return locator.faulty(cut.id, "is mixed, padded or only features; use plain cuts", place)
    whole = locator.recording(cut.recording, cut.channel, place)
    return _labelled(whole, cut, sorted(cut.supervisions, key=lambda each: each.start), place)


def _labelled(
    whole: Recording, span: _Cut | _Supervision, supervisions: Sequence[_Supervision], place: str
) -> Recording:
    texts = [each.text for each in supervisions if each.text is not None]
    speakers = {str(each.speaker) for each in supervisions if each.speaker is not None}
    start = parse_seconds(span.start, f"{place}: start")
    return replace(
        whole,
        name=span.id,
        text=" ".join(texts) if texts else None,
        speaker=speakers.pop() if len(speakers) == 1 else None,
        start=start,
        end=start + parse_seconds(span.duration, f"{place}: duration"),
    )


def _partner(path: Path, own: str, other: str) -> Path | None:
    """As in `yesno_recordings_test.jsonl.gz` and `yesno_supervisions_test.jsonl.gz`."""
    name = path.name.replace(own, other).removesuffix(".gz")
    named = (path.with_name(each) for each in (name, f"{name}.gz"))
    return next((each for each in named if own in path.name and each.is_file()), None)


def _parsed(row: PlacedRow, kind: type[_Parsed]) -> _Parsed:
    place, fields = row
    try:
        return msgspec.convert(fields, kind)
    except (msgspec.ValidationError, UnicodeError) as error:
        raise CorpusError(f"{place}: not as lhotse writes it: {error}") from None
