"""The manual's tables of stage settings, written from the stages' own declarations.

    python -m tests.stage_tables

rewrites whatever stands between `<!-- settings: KIND -->` and `<!-- end -->` in docs/stages/.
`KIND beyond OTHER` leaves out the settings that the two kinds share.
"""

import math
import re
from pathlib import Path

from compilers.stages import WRITTEN_UNITS, SettingType
from recognizer.stages.registry import KINDS

PAGES = sorted(Path(__file__).parents[1].glob("docs/stages/*.md"))
TABLE = re.compile(r"(?s)(<!-- settings: (\w+)(?: beyond (\w+))? -->\n).*?(<!-- end -->)")


def with_current_tables(page):
    return TABLE.sub(lambda it: it[1] + table(it[2], it[3]) + it[4], page)


def table(kind, other):
    shared = KINDS[other].SETTINGS if other else {}
    rows = [
        (f"`{name}`", values(it), default(it), it.help + " *Prunes.*" * bool(it.prunes))
        for name, it in KINDS[kind].SETTINGS.items()
        if shared.get(name) != it
    ]
    rows = [("Setting", "Value", "Default", "Meaning"), ["---"] * 4, *rows]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def values(setting):
    if setting.choices:
        return " or ".join(f"`{choice}`" for choice in setting.choices)
    to = "to" if math.isfinite(setting.least) else "up to"
    bounds = ("from", setting.least), (to, setting.most)
    limits = [f"{word} {written(bound, setting)}" for word, bound in bounds if math.isfinite(bound)]
    return " ".join([setting.type.name.lower(), *limits])


def default(setting):
    if setting.required:
        return "required"
    if setting.default in (None, ()):
        return "none"
    return f"`{setting.default}`" if setting.choices else written(setting.default, setting)


def written(number, setting):
    if math.isinf(number):
        return "infinite"
    if setting.type is SettingType.DURATION and number >= 1:
        return f"{number:g} s"
    unit, scale = WRITTEN_UNITS[setting.type]
    return f"{number * scale:g} {unit}".rstrip()


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(with_current_tables(path.read_text(encoding="utf-8")), encoding="utf-8")
