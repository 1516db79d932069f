"""The tags that need no script engine: literals, and assignments with any arithmetic.

Their notation is that of Semantic Interpretation for Speech Recognition (SISR) 1.0, and of its
drafts, which wrote `$` for `out`.
"""

import re
from typing import NamedTuple

from compilers.grammar.formulas import Formula
from compilers.grammar.rules import SlotValue
from compilers.language import literals
from compilers.language.formats.srgs.arithmetic import LATEST, read_arithmetic

OUT = "out"  # the target that is the rule's own value

_NAME = r"[^\W\d]\w*+"
_STRING = r""""(?:[^"\\]|\\["'\\])*+"|'(?:[^'\\]|\\["'\\])*+'"""
_TARGET = (
    r"(?:(?:out|\$)(?:\._value)?(?=\s*+[-+*/]?=)"
    rf"""|out\[["'](?P<key>\w++)["']\]|(?:out\.|this\.|\$\.)?(?P<slot>{_NAME}))"""
)
_ASSIGNMENT = re.compile(
    rf"{_TARGET}\s*+=\s*+(?:(?P<string>{_STRING})|(?P<latest>rules\.latest\(\s*\)|\$\$)"
    rf"|(?:rules\.|\$)(?P<rule>{_NAME})(?:\.(?P<property>{_NAME}))?"
    r"|(?P<object>new\s+Object(?:\(\s*\))?|\{\s*\})|(?P<bare>-?[0-9]++(?:\.[0-9]++)?|\w[\w-]*+)"
    r"|(?P<arithmetic>[^;]++))\s*+(?:;\s*+|\Z)"
)
_CHANGE = re.compile(rf"(?<![\w.$]){_TARGET}\s*+[-+*/]?=(?!=)")
# As in `out++`, `out %= 2`, `out[0] = 1`, `out.push(1)` and `out.to.city = 1`.
_OTHER_CHANGE = re.compile(
    rf"(?<![\w.$])(?P<step>\+\+|--)?(?:out|\$)(?![\w$])(?:\.(?P<slot>{_NAME})(?!\s*+\())?+"
    r"""(?(step)|\s*+(?:\+\+|--|[%&|^<>*?]{1,3}=|\[(?!["']\w++["']\])|\.))"""
)
_STRING_OR_COMMENT = re.compile(rf"(?P<string>{_STRING})|//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)")
_LITERAL = re.compile(rf"(?P<string>{_STRING});?|[^=;(){{}}\[\]$+]+")


class RuleValue(NamedTuple):
    """The value of the rule of this name that was matched last."""

    rule: str


class Assignment(NamedTuple):
    """What a tag gives to a slot, or to `OUT`."""

    target: str
    source: SlotValue | RuleValue | Formula


def literal(tag: str, tag_format: str) -> SlotValue | None:
    """The value of a tag that is only a value, and None for any other."""
    if tag_format.endswith("-literals"):
        return literals.bare_value(tag)
    if (match := _LITERAL.fullmatch(tag)) is None:
        return None
    return _unquoted(match["string"]) if match["string"] else literals.bare_value(tag)


def assignments(tag: str, tag_format: str) -> list[Assignment] | None:
    """A tag's assignments in order, or None if it holds anything else."""
    tag = _STRING_OR_COMMENT.sub(lambda match: match["string"] or " ", tag).strip()
    found, position = [], 0
    while position < len(tag):
        if (match := _ASSIGNMENT.match(tag, position)) is None:
            return None
        target, position = _target(match), match.end()
        if match["string"]:
            found.append(Assignment(target, _unquoted(match["string"])))
        elif match["bare"]:
            value = literals.bare_value(match["bare"])
            if isinstance(value, str) and tag_format.startswith("semantics"):
                return None  # a variable
            found.append(Assignment(target, value))
        elif match["arithmetic"]:
            if (formula := read_arithmetic(match["arithmetic"])) is None:
                return None
            found.append(Assignment(target, formula))
        elif match["property"] not in (None, OUT, "_value"):
            if match["property"] != target:  # under its own name, a rule's slot is there already
                return None
        elif not match["object"]:
            found.append(Assignment(target, RuleValue(match["rule"] or LATEST)))
    return found


def targets(script: str) -> set[str]:
    """What a script seems to change."""
    assigned = {_target(match) for match in _CHANGE.finditer(script)}
    return assigned | {match["slot"] or OUT for match in _OTHER_CHANGE.finditer(script)}


def _target(match: re.Match[str]) -> str:
    return match["key"] or match["slot"] or OUT


def _unquoted(string: str) -> str:
    return re.sub(r"\\(.)", r"\1", string[1:-1])
