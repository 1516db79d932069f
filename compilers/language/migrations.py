"""Keeping specs that were written for an earlier release of `english` working as they did.

A migration is a shipped spec that is read straight after the default pipeline, and so before the
author's own lines, if those lines show that they need it. What it uses is not read with it.
"""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence

from compilers.archive import Table
from compilers.diagnostics import Location, SpecError
from compilers.language.declarations import Declaration, Statement, TableFile
from compilers.language.files import LIBRARY_PREFIX
from compilers.language.sources import Sources

_DEFAULT_PIPELINE = f"{LIBRARY_PREFIX}english/pipeline.spec"
_JUDGED = f"{LIBRARY_PREFIX}english/judged.spec"
_RELEASE_1 = f"{LIBRARY_PREFIX}english/release-1.spec"
_RELEASE_1_LINEAGE = "2580b6a201f26be1"

ReadSpec = Callable[[str, Location], Iterable[Statement]]  # nothing for a file that is in use


def lineage(network: Table) -> str:
    """The name that a network shares with its adapted copies: a hash of its output layer."""
    output = network.arrays.get("output")
    return hashlib.sha256(b"" if output is None else output.tobytes()).hexdigest()[:16]


def migrated(statements: list[Statement], sources: Sources, read: ReadSpec) -> list[Statement]:
    """`statements`, with those of each migration that the author's own call for."""
    declarations = {n: it for n, it in enumerate(statements) if isinstance(it, Declaration)}
    defaults = [n for n, each in declarations.items() if each.at.file == _DEFAULT_PIPELINE]
    if not defaults:
        return statements
    latest = {each.key: each for each in declarations.values()}.values()
    own = [each for each in latest if not each.at.file.startswith(LIBRARY_PREFIX)]
    at, place = declarations[defaults[-1]].at, defaults[-1] + 1
    added = [it for file in _needed(own, sources) for it in read(file, at) if it.at.file == file]
    return [*statements[:place], *added, *statements[place:]]


def _needed(own: Sequence[Declaration], sources: Sources) -> Iterator[str]:
    if any(map(_is_about_the_judge, own)):
        yield _JUDGED
    if any(_network_of(each, sources) == _RELEASE_1_LINEAGE for each in own):
        yield _RELEASE_1


def _is_about_the_judge(declaration: Declaration) -> bool:
    """Release 1 ran the judge by default, so a spec that changed it had no need to list it."""
    if declaration.kind in ("stage", "setting"):
        return declaration.name.partition(".")[0] == "second_pass"
    return declaration.key == ("table", "near_misses")


def _network_of(declaration: Declaration, sources: Sources) -> str | None:
    """The lineage of the network that a declared table is, or was fitted to."""
    named = declaration.value
    if not isinstance(named, TableFile) or not (content := sources.peek(named.file)):
        return None
    try:
        table = sources.table(named.file, content)
    except SpecError:  # it may be text, and the loader reports any fault
        return None
    return lineage(table) if table.kind == "frame network" else table.fields.get("network")
