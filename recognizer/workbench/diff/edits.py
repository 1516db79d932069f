"""The edits between two specs, of any kind of statement, and the spec that some of them make."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from msgspec.structs import replace

from compilers.diagnostics import Location
from compilers.language.declarations import Declaration, Key, TableFile
from recognizer.workbench.diff.content import content, fields
from recognizer.workbench.diff.grammar_edits import RuleEdits
from recognizer.workbench.diff.patches import (
    ChangeKind,
    Edit,
    Patch,
    first_moved,
    fixed,
    merged,
    names_in,
    switch,
)
from recognizer.workbench.diff.versions import SpecText

# For any other kind, moving a declaration is an edit.
_UNORDERED = frozenset({"word", "class", "parameter", "feature", "table", "stage", "setting"})

_Declarations = dict[Key, Declaration]


class Edits:
    """All the edits between two specs, any subset of which can be applied to the old one."""

    def __init__(self, old: SpecText, new: SpecText) -> None:
        self.all: list[Edit] = []
        self._sources = old, new
        self._old, self._new = (
            {it.key: it for it in source.declarations if it.kind not in ("expect", "accept")}
            for source in (old, new)
        )
        self._patches: dict[Key, Patch[Declaration | None]] = {}
        self._added: dict[str, list[Edit]] = {}
        self._pair_renamed_rules()
        self._group_stages()
        for key in self._new | self._old:
            if key not in self._patches:
                self._patches[key] = self._patch(self._old.get(key), self._new.get(key))
        self._orders = [self._order(kind) for kind in dict.fromkeys(k for k, _ in self._patches)]

    def applied(self, chosen: Collection[Edit]) -> list[Declaration]:
        """The old declarations, after these edits alone."""
        keys = (key for order in self._orders for key in order(chosen))
        return [each for key in keys if (each := self._patches[key](chosen))]

    def with_needs(self, edits: Iterable[Edit]) -> frozenset[Edit]:
        """These edits, and those that declare the new names that they use."""
        found, waiting = set[Edit](), list(edits)
        while waiting:
            if (edit := waiting.pop()) not in found:
                found.add(edit)
                waiting += [other for name in edit.mentions for other in self._added.get(name, ())]
        return frozenset(found)

    def where(self, edit: Edit) -> tuple[int, Location]:
        """Where an edit was made: the side, 0 for the old, and the line that its author touched."""
        old_at, new_at = edit.old_at, edit.new_at
        if new_at is None and not edit.detail:
            new_at = self._removal(edit)
        if old_at and new_at and old_at.file != new_at.file:
            # An override was deleted, and a file that nobody touched shows through.
            old_text, new_text = (source.texts.get(new_at.file) for source in self._sources)
            if old_text == new_text:
                return 0, old_at
        if new_at is not None:
            return 1, new_at
        assert old_at is not None
        return 0, old_at

    def _patch(self, old: Declaration | None, new: Declaration | None) -> Patch[Declaration | None]:
        if old and new and old.kind == "grammar":
            rule = RuleEdits(old.value, new.value)
            self.all += rule.edits
            return lambda chosen: replace(new, value=rule(chosen))
        if old and new and _content(old) == _content(new):
            return fixed(new)
        return switch(self._edit(old, new), old, new)

    def _edit(self, old: Declaration | None, new: Declaration | None, uses: Any = ()) -> Edit:
        either = new or old
        assert either is not None
        change: ChangeKind = "changed" if old and new else "added" if new else "removed"
        old_at, new_at = (it.at if it else None for it in (old, new))
        if old and new:
            new_at = _first_difference(old.value, new.value, new.at)
        mentions = names_in((new and new.value, uses))
        edit = Edit(either.kind, either.name, change, old_at, new_at, "", mentions)
        self.all.append(edit)
        if old is None and either.kind != "word":
            self._added.setdefault(either.name, []).append(edit)
        return edit

    def _pair_renamed_rules(self) -> None:
        """Or to take out the old name would look like an edit with an effect."""
        for kind in ("rule", "constraint"):
            gone = {_content(it): key for key, it in self._only_in(self._old, self._new, kind)}
            keys = {
                gone.pop(_content(it)): key
                for key, it in self._only_in(self._new, self._old, kind)
                if _content(it) in gone
            }
            self._old = {
                keys.get(key, key): replace(it, name=keys[key][1]) if key in keys else it
                for key, it in self._old.items()
            }

    @staticmethod
    def _only_in(
        one: _Declarations, other: _Declarations, kind: str
    ) -> Iterator[tuple[Key, Declaration]]:
        return ((key, it) for key, it in one.items() if it.kind == kind and key not in other)

    def _group_stages(self) -> None:
        """A stage that comes, goes or changes its kind takes its settings with it."""
        every = self._new | self._old
        for key in [key for key in every if key[0] == "stage"]:
            old, new = self._old.get(key), self._new.get(key)
            if old and new and _content(old) == _content(new):
                continue
            keys = [it for it in every if it[0] == "setting" and it[1].startswith(f"{key[1]}.")]
            edit = self._edit(old, new, [self._new[it].value for it in keys if it in self._new])
            for each in (key, *keys):
                self._patches[each] = switch(edit, self._old.get(each), self._new.get(each))

    def _order(self, kind: str) -> Patch[list[Key]]:
        old, new = ([key for key in side if key[0] == kind] for side in (self._old, self._new))
        moved = None if kind in _UNORDERED else first_moved(old, new)
        if moved is None:
            return fixed(merged(new, old))
        self.all.append(Edit(*moved, "reordered", None, self._new[moved].at))
        return switch(self.all[-1], merged(old, new), merged(new, old))

    def _removal(self, edit: Edit) -> Location | None:
        """A `remove` line leaves no declaration behind, so it is looked for in the text."""
        kinds = f"(?:{edit.kind}|intent|allophone)"
        name = rf'\s+"?{re.escape(edit.name)}(?![\w.])' if edit.name else ""
        statement = re.compile(
            rf"(?:^|;)[ \t]*remove\s+{kinds}{name}", re.MULTILINE | re.IGNORECASE
        )
        for file, text in self._sources[1].texts.items():
            if found := statement.search(text):
                return Location(file, text.count("\n", 0, found.start()) + 1)
        return None


def _content(declaration: Declaration) -> Any:
    value = declaration.value
    return value.hash if isinstance(value, TableFile) else content(value)


def _first_difference(old: Any, new: Any, at: Location) -> Location:
    """The place of the smallest part that holds it, in a statement of many lines."""
    if type(old) is type(new):
        before, after = (it if isinstance(it, tuple) else fields(it).values() for it in (old, new))
        at = fields(new).get("at", at)
        for one, other in zip(before, after, strict=False):
            if content(one) != content(other):
                return _first_difference(one, other, at)
        if isinstance(new, tuple) and len(new) > len(old):
            return _first_difference(None, new[len(old)], at)
    return fields(new).get("at", at)
