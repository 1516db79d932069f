"""Letting a spec have, as its own, a name that `english` came to use after release 1.

English's declaration then goes under another name, so its stages measure what they always do.
"""

from collections.abc import Mapping
from typing import Any

from msgspec import Struct
from msgspec.structs import astuple, replace

from compilers.expressions import Definition, Name
from compilers.language.declarations import Declaration, Statement, names_in
from compilers.language.files import LIBRARY_PREFIX

_LATER_SPECS = {
    f"{LIBRARY_PREFIX}english/{name}.spec" for name in ("boundaries", "foreground", "verification")
}
_KINDS = ("parameter", "feature", "table")


def with_own_names(statements: list[Statement]) -> list[Statement]:
    """`statements`, with English's renamed wherever the author means another thing by the name.

    A parameter or table that no line of the author's uses can only be meant to replace English's.
    """
    declarations = [each for each in statements if isinstance(each, Declaration)]
    later = {it.name: it for it in declarations if it.at.file in _LATER_SPECS and it.kind in _KINDS}
    own = [each for each in declarations if not each.at.is_shipped]
    clashes = [each for each in own if each.name in later and each.kind in _KINDS]
    if not clashes:
        return statements
    used = {name for each in own if each.kind != "grammar" for name in names_in(each.value)}
    new_names = {
        each.name: f"english.{each.name}"  # which no spec can write
        for each in clashes
        if each.name in used or each.kind == "feature" or each.kind != later[each.name].kind
    }
    return [_renamed(it, new_names) if it.at.file in _LATER_SPECS else it for it in statements]


def _renamed(value: Any, new_names: Mapping[str, str]) -> Any:
    if isinstance(value, tuple):
        return tuple(_renamed(part, new_names) for part in value)
    if not isinstance(value, Struct):
        return value
    value = type(value)(*_renamed(astuple(value), new_names))
    if isinstance(value, Name | Definition | Declaration):
        return replace(value, name=new_names.get(value.name, value.name))
    return value
