"""Taking a YAML tree apart, with an error wherever it is not of the shape that a format needs."""

import difflib
from collections.abc import Collection
from typing import NamedTuple

from compilers.diagnostics import LocatedError, Location, Report, did_you_mean, one_of
from compilers.language.yaml_files import YamlList, YamlMap, YamlNode, YamlScalar

_LIKENESS = 0.85


class Field(NamedTuple):
    """The value of one key of a mapping, and the key's place."""

    node: YamlNode
    at: Location


def fields(node: YamlNode | None, what: str) -> dict[str, Field]:
    """A mapping's fields by their keys. One that is absent or empty has none."""
    if node is None or (isinstance(node, YamlScalar) and node.is_null):
        return {}
    if not isinstance(node, YamlMap):
        raise LocatedError(node.at, f"expected {what} here, as lines of 'key: value'")
    found: dict[str, Field] = {}
    for key, value in node.pairs:
        if key.text in found:
            message = f"'{key.text}' is already a key, on line {found[key.text].at.line}"
            raise LocatedError(key.at, message, "join the two")
        found[key.text] = Field(value, key.at)
    return found


def record(node: YamlNode | None, what: str, required: tuple[str, ...] = ()) -> dict[str, YamlNode]:
    """A mapping's values by their keys, which must include those `required`."""
    found = {key: field.node for key, field in fields(node, what).items()}
    if node is not None and (missing := [key for key in required if key not in found]):
        fix = did_you_mean(missing[0], found).replace("did you mean", "is it misspelt as")
        raise LocatedError(node.at, f"{what} needs the key {one_of(list(map(repr, missing)))}", fix)
    return found


def warn_of_misspelt(node: YamlNode, known: Collection[str], report: Report) -> None:
    """Other keys of a mapping are ignored, so one that is nearly a `known` one would be lost."""
    found = fields(node, "a mapping") if isinstance(node, YamlMap) else {}
    absent = [key for key in known if key not in found]
    for key in (key for key in found if key not in known):
        for meant in difflib.get_close_matches(key.casefold(), absent, n=1, cutoff=_LIKENESS):
            message = f"'{key}' is no known key, and is ignored"
            report.warning(found[key].at, message, f"write '{meant}'")


def elements(node: YamlNode | None) -> tuple[YamlNode, ...]:
    """The items of a list. One that is absent or empty has none, and anything else is one item."""
    if node is None or (isinstance(node, YamlScalar) and node.is_null):
        return ()
    return node.items if isinstance(node, YamlList) else (node,)


def text_of(node: YamlNode, what: str) -> YamlScalar:
    """A node that must be text, placed at its first character and not at its quotation mark."""
    if not isinstance(node, YamlScalar) or node.is_null:
        fix = "put it in quotes, since YAML has its own use for brackets and colons"
        raise LocatedError(node.at, f"expected {what} here", fix)
    at = node.at
    return YamlScalar(node.text, node.quoted, Location(at.file, at.line, at.column + node.quoted))
