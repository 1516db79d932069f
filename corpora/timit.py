"""TIMIT's `.PHN` and `.WRD` files, whose times count samples, as tiers."""

import re
from collections.abc import Iterator
from pathlib import Path

from compilers.plain_text import numbered_lines
from corpora.errors import CorpusError
from corpora.paths import FileFinder
from corpora.text_files import read_text
from corpora.tiers import Interval

# The labels that TIMIT adds to the ARPAbet of the CMU dictionary, and what each is a kind of.
FINER_LABELS = {
    **{"ax": "AH", "ax-h": "AH", "ix": "IH", "axr": "ER", "ux": "UW", "hv": "HH"},
    **{"el": "L", "em": "M", "en": "N", "nx": "N", "eng": "NG"},
}

_PAUSES = ("h#", "pau", "epi")
_RELEASES = {"bcl": "b", "dcl": "d jh", "gcl": "g", "pcl": "p", "tcl": "t ch", "kcl": "k"}
_LINE = re.compile(r"(\d{1,15})\s+(\d{1,15})\s+(\S+)")
_SPEAKER = re.compile(r"(?:^|/)dr[1-8]/([mf][a-z]{3}\d)/[^/]+$", re.IGNORECASE)


def timit_speaker(audio: Path) -> str | None:
    """The speaker of a file such as `DR1/FCJF0/SA1.WAV`, whose first folder is a dialect."""
    found = _SPEAKER.search(audio.absolute().as_posix())
    return found[1] if found else None


def read_timit_tiers(phones: Path, rate: int) -> dict[str, list[Interval]]:
    """The phones of a `.PHN` file, and the words of any `.WRD` file beside it."""
    tiers = {"phones": list(_whole_stops(_intervals(phones, rate)))}
    if words := FileFinder().find_in(phones.parent, f"{phones.stem}.wrd"):
        tiers["words"] = _intervals(words, rate)
    return tiers


def _intervals(path: Path, rate: int) -> list[Interval]:
    intervals = []
    for number, line in numbered_lines(read_text(path)):
        if not (found := _LINE.fullmatch(line)) or int(found[1]) > int(found[2]):
            raise CorpusError(
                f"{path}:{number}: expected a start and an end in samples, and a label"
            )
        label = "sil" if found[3] in _PAUSES else found[3]
        intervals.append(Interval(int(found[1]) / rate, int(found[2]) / rate, label))
    return intervals


def _whole_stops(phones: list[Interval]) -> Iterator[Interval]:
    """TIMIT labels a stop's closure and its release apart, where other sets have one phone."""
    index = 0
    while index < len(phones):
        phone, index = phones[index], index + 1
        if releases := _RELEASES.get(phone.label, "").split():
            phone = phone._replace(label=releases[0])
            if index < len(phones) and phones[index].label in releases:
                phone, index = phones[index]._replace(start=phone.start), index + 1
        yield phone
