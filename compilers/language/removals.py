"""A `remove` line that takes away what a shipped spec still uses."""

from collections.abc import Iterable, Mapping

from compilers.diagnostics import Report
from compilers.language.declarations import INTENT_PREFIX, Declaration, Key, Kind, Removal, names_in

# The kinds of declaration that can name each kind.
_MEASURING = ("parameter", "feature", "constraint", "production", "setting")
_SOUNDING = ("class", "rule", "constraint", "production", "setting")
_USERS: dict[Kind, tuple[str, ...]] = {
    "stage": ("pipeline",),
    "table": ("setting", "guesser"),
    "parameter": _MEASURING,
    "feature": _MEASURING,
    "phone": _SOUNDING,
    "class": _SOUNDING,
    "grammar": ("grammar",),
}
# A declaration of the other kind may take the name over.
_STAND_INS: dict[Kind, Kind] = {
    "parameter": "feature",
    "feature": "parameter",
    "class": "phone",
    "phone": "class",
}
_MOST_SHOWN = 4


def still_needed(
    removals: Iterable[Removal], current: Mapping[Key, Declaration], report: Report
) -> list[Declaration]:
    """Report each such line, where the author can mend it, and not in the shipped spec.

    Gives a declaration with no value for each, so that its uses cause no further errors.
    """
    needed = []
    for each in removals:
        kinds = each.kind, _STAND_INS.get(each.kind, each.kind)
        if each.at.is_shipped or any((kind, each.name) in current for kind in kinds):
            continue
        candidates = (it for it in current.values() if it.kind in _USERS.get(each.kind, ()))
        if users := [
            it for it in candidates if it.at.is_shipped and each.name in names_in(it.value)
        ]:
            titles = list(dict.fromkeys(map(_title, users)))
            shown = ", ".join(titles[:_MOST_SHOWN]) + ", ..." * (len(titles) > _MOST_SHOWN)
            message = f"'{each.name}' is still used by {shown}"
            report.error(each.at, message, _fix(each, users[0], current))
            needed.append(Declaration(each.kind, each.name, None, each.at))
    return needed


def _title(user: Declaration) -> str:
    if user.kind == "grammar":
        return f"the grammar rule '{user.name.removeprefix(INTENT_PREFIX)}'"
    return f"the {user.kind} '{user.name}'" if user.name else f"the {user.kind}"


def _fix(removal: Removal, user: Declaration, current: Mapping[Key, Declaration]) -> str:
    if user.kind != "pipeline":
        return f"remove or replace what uses it too, or declare another {removal.name}"
    others = [name for name in names_in(user.value) if ("stage", name) in current]
    return f"list the stages that are to run: pipeline {', '.join(others)}"
