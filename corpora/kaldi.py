"""Kaldi data folders: wav.scp, with text, utt2spk and segments where present."""

import re
from dataclasses import replace
from pathlib import Path

from compilers.plain_text import numbered_lines
from corpora.bad_rows import well_formed
from corpora.commands import NEVER_RUN, Source, source_of
from corpora.errors import CorpusError
from corpora.paths import FileFinder, recipe_folders
from corpora.recording import Recording
from corpora.text_files import parse_seconds, read_text

_Table = dict[str, tuple[str, str]]  # id -> the rest of its line, and the line's place
_CHANNELS = {"A": 0, "B": 1} | {str(number): number for number in range(64)}


def read_kaldi_folder(wav_scp: Path) -> list[Recording]:
    """The utterances of the Kaldi data folder that holds `wav_scp`."""
    folder, finder = wav_scp.parent, FileFinder()
    texts, speakers, segments = (
        _read_table(finder.find_in(folder, name)) for name in ("text", "utt2spk", "segments")
    )
    bases = recipe_folders(folder)
    listed = _read_table(wav_scp)
    whole = well_formed(lambda name: _whole_file(name, *listed[name], bases, finder), listed)
    recordings = files = {each.name: each for each in whole}
    if segments:
        parts = well_formed(lambda name: _segment(name, *segments[name], files), segments)
        recordings = {each.name: each for each in parts}
    for name, (_, place) in texts.items():
        if name not in (segments or listed):
            problem = f"{place}: {name} is not in {'segments' if segments else wav_scp.name}"
            recordings[name] = Recording(name, wav_scp, problem=problem)
    return [
        replace(
            recording,
            text=texts[name][0] if name in texts else None,
            speaker=speakers[name][0] or None if name in speakers else None,
        )
        for name, recording in recordings.items()
    ]


def _read_table(path: Path | None) -> _Table:
    table: _Table = {}

    def entry(line: tuple[int, str]) -> tuple[str, tuple[str, str]]:
        name, *rest = line[1].split(maxsplit=1)
        value, place = "".join(rest), f"{path}:{line[0]}"
        if name in table and table[name][0] != value:
            raise CorpusError(f"{place}: {name} is already given at {table[name][1]}")
        return name, (value, place)

    lines = numbered_lines(read_text(path) if path else "")
    for name, row in well_formed(entry, (each for each in lines if not each[1].startswith("#"))):
        table[name] = row
    return table


def _whole_file(
    name: str, written: str, place: str, bases: tuple[Path, ...], finder: FileFinder
) -> Recording:
    if not written:
        raise CorpusError(f"{place}: expected an id and then an audio file, found only {name!r}")
    source = source_of(written[:-1]) if written.endswith("|") else Source(written.strip("\"'"))
    if source is None:
        reason = NEVER_RUN
    elif re.search(r"\.ark:\d+$", written):
        reason = "is inside a Kaldi archive, which cannot be read; give an audio file instead"
    else:
        return Recording(name, finder.locate(source.file, bases), channel=source.channel)
    return Recording(name, Path(written), problem=f"{place}: {name} {reason}")


def _segment(name: str, row: str, place: str, files: dict[str, Recording]) -> Recording:
    fields = row.split()
    if len(fields) not in (3, 4) or any(each.upper() not in _CHANNELS for each in fields[3:]):
        raise CorpusError(
            f"{place}: expected an utterance, a recording, a start, an end, "
            "and perhaps a channel (0, 1, A or B)"
        )
    file, start, end, *side = fields
    if file not in files:
        return Recording(name, Path(file), problem=f"{place}: {file} is not in wav.scp")
    to_the_end = re.fullmatch(r"-1([.,]0*)?", end)
    channel = files[file].channel  # a command that picks one writes mono audio
    return replace(
        files[file],
        name=name,
        channel=_CHANNELS[side[0].upper()] if side and channel is None else channel,
        start=parse_seconds(start, place),
        end=None if to_the_end else parse_seconds(end, place),
    )
