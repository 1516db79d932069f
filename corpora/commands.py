"""The audio file behind a decoding command, as Kaldi and lhotse write one. None is ever run."""

import re
import shlex
from typing import NamedTuple

NEVER_RUN = (
    "comes from a command that does more than decode one file, and commands are never run; "
    "give the path of an audio file instead"
)

# Each pattern is a program's arguments, joined by NUL, where these change only the audio's
# encoding, its rate, or which channel is heard.
_FILE = r"(?P<file>[^\0-][^\0]*)"
_VALUE = r"\0[^\0]+"
_FLAC = r"(?:-[cdsfF]+|--(?:stdout|decode|(?:totally-)?silent|force))"
_SOX = r"(?:-[DGqR]|-V\d?|--no-dither)"
_SOX_FORMAT = (
    rf"(?:{_SOX}|-[BL]|(?:-[tbecr]|--(?:type|bits|encoding|channels|rate)){_VALUE}|-[tbcr]\w+)"
)
_SOX_EFFECT = r"(?:rate(?:\0-[qlmhv])?(?:\0[\d.]+k?)?|channels\x001|dither|remix\0-)"
_FFMPEG = (
    r"(?:-(?:nostdin|nostats|hide_banner|y|vn)|"
    rf"-(?:f|ar|ac|ab|acodec|c:a|codec:a|b:a|sample_fmt|v|loglevel|threads){_VALUE})"
)
_PLAIN_ARGUMENTS = {
    "cat": rf"{_FILE}\0",
    "flac": rf"(?:{_FLAC}\0)*{_FILE}\0(?:{_FLAC}\0)*",
    "sox": (
        rf"(?:(?:{_SOX}|-t{_VALUE})\0)*{_FILE}\0(?:{_SOX_FORMAT}\0)*-\0"
        rf"(?:(?:{_SOX_EFFECT}|remix\0(?P<channel>[1-9]))\0)*"
    ),
    "sph2pipe": rf"(?:(?:-p|-f{_VALUE}|-c\0(?P<channel>[12]))\0)*{_FILE}\0",
    "ffmpeg": rf"(?:{_FFMPEG}\0)*-i\0{_FILE}\0(?:{_FFMPEG}\0)*(?:-|pipe:1?|/dev/stdout)\0",
}
_SHELL_SYNTAX = re.compile(r"[$`]|\s[|;&<>]|\|")
_QUIET = re.compile(r"\s2>\s?/dev/null")
_LONGEST_COMMAND = 4096


class Source(NamedTuple):
    """An audio file as a corpus names it, and which of its channels is meant, counted from 0."""

    file: str
    channel: int | None = None


def source_of(command: str) -> Source | None:
    """What a plain flac, sox, sph2pipe, ffmpeg or cat command decodes, or None for any other.

    One that trims, filters or changes speed gives None, since its file is not what it writes.
    """
    if len(command) > _LONGEST_COMMAND or _SHELL_SYNTAX.search(command := _QUIET.sub("", command)):
        return None
    try:
        program, *arguments = shlex.split(command)
    except ValueError:  # no words at all, or an open quotation
        return None
    pattern = _PLAIN_ARGUMENTS.get(program.rpartition("/")[2].removesuffix(".exe"))
    found = pattern and re.fullmatch(pattern, "".join(f"{each}\0" for each in arguments))
    if not found:
        return None
    channel = found.groupdict().get("channel")
    return Source(found["file"], int(channel) - 1 if channel else None)
