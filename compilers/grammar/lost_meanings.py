"""Parts of a sentence that would be left out of its meaning in silence.

A slot that holds a value keeps none of the words around it, and a value needs a slot to hold it.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from compilers.diagnostics import Report
from compilers.grammar import rules as syntax
from compilers.grammar.rules import GrammarRule, Pattern

_MOST_SHAPES = 6  # of each sort; any two that differ are enough
_LONGEST_ENDING = 2


class _Shape(NamedTuple):
    """A phrase as the slot around it sees it."""

    has_value: bool
    words: tuple[str, ...] = ()  # those that no value or inner slot stands for, each once


_SILENT, _VALUE = [_Shape(False)], [_Shape(True)]


def warn_of_lost_meanings(
    callees_first: Sequence[GrammarRule], parts: Collection[str], report: Report
) -> None:
    """Warn of slots that drop words, and values in no slot. `parts` are the rules used by others.

    Words that are always there, as in `(<number 1..9> percent):level`, tell nothing apart.
    """
    of_rule: dict[str, list[_Shape]] = {}
    ready_made = set[str]()  # a library's rules that give a value
    for rule in callees_first:
        finder = _Finder(of_rule)
        of_rule[rule.name] = finder.shapes(rule.pattern)
        for slot, words in finder.lossy:
            if not (rule.private and slot.at.is_shipped):
                _warn(slot, words, report)
        if rule.private and any(each.has_value for each in of_rule[rule.name]):
            ready_made.add(rule.name)
        if rule.intent and rule.name not in parts and _has_loose_value(rule.pattern, ready_made):
            message = f"a value in '{rule.intent}' is in no slot, so no result will have it"
            fix = "name a slot for it, as in <rule>:name or (words => value):name"
            report.warning(rule.at, message, fix)


def _has_loose_value(pattern: Pattern, ready_made: Collection[str]) -> bool:
    """The author's own rules and ranges may well be used for their words alone."""
    match pattern:
        case syntax.Output() | syntax.Computed():
            return True
        case syntax.Reference(name):
            return name in ready_made
        case syntax.Slot() | syntax.OpenList():
            return False
    return any(_has_loose_value(part, ready_made) for part in syntax.parts(pattern))


def _warn(slot: syntax.Slot, words: list[str], report: Report) -> None:
    listed = " and ".join(f"'{word}'" for word in words)
    message = f"the slot '{slot.name}' keeps only its values, and drops words such as {listed}"
    fix = (
        f'to keep a word, give it a value, as in ({words[0]} => "{words[0]}"), or a slot of its '
        "own; if it does not matter, move it out of this slot"
    )
    report.warning(slot.at, message, fix)


class _Finder:
    """Finds the shapes of one rule's phrases, and its slots that drop words."""

    def __init__(self, of_rule: dict[str, list[_Shape]]) -> None:
        self._of_rule = of_rule
        self.lossy: list[tuple[syntax.Slot, list[str]]] = []

    def shapes(self, pattern: Pattern) -> list[_Shape]:
        match pattern:
            case syntax.Word(spelling):
                return [_Shape(False, (spelling,))]
            case syntax.Number():
                return _VALUE
            case syntax.Output(item) | syntax.Computed(item):
                if not _is_only_words(item):
                    self.shapes(item)  # for the slots inside it
                return _VALUE
            case syntax.Reference(name):
                return self._of_rule.get(name, _SILENT)
            case syntax.Slot(item):
                if words := _telling_words(self.shapes(item)):
                    self.lossy.append((pattern, words))
                return _SILENT
            case syntax.Choice(options):
                return _few(self._any_of(options))
            case syntax.Repeat(item, least, most):
                once = self.shapes(item)
                return _few(_SILENT * (least == 0) + once + _joined(once, once) * (most != 1))
        shapes = _SILENT
        for part in syntax.parts(pattern):
            shapes = _joined(shapes, self.shapes(part))
        return shapes

    def _any_of(self, options: Sequence[Pattern]) -> Iterator[_Shape]:
        plain = 0
        for option in options:
            is_plain = _is_only_words(option)
            plain += is_plain
            if not (is_plain and plain > _MOST_SHAPES):  # a long list adds nothing more
                yield from self.shapes(option)


def _is_only_words(pattern: Pattern) -> bool:
    items = pattern.items if isinstance(pattern, syntax.Sequence) else (pattern,)
    return {*map(type, items)} <= {syntax.Word}


def _joined(firsts: list[_Shape], seconds: list[_Shape]) -> list[_Shape]:
    return _few(
        _Shape(one.has_value or other.has_value, tuple(dict.fromkeys(one.words + other.words)))
        for one in firsts
        for other in seconds
    )


def _few(shapes: Iterable[_Shape]) -> list[_Shape]:
    distinct = dict.fromkeys(shapes)
    sorts = ([it for it in distinct if it.has_value == sort] for sort in (True, False))
    return [shape for sort in sorts for shape in islice(sort, _MOST_SHAPES)]


def _telling_words(shapes: list[_Shape]) -> list[str]:
    """The dropped words by which two phrases with values differ, if any do."""
    for one, other in combinations([each.words for each in shapes if each.has_value], 2):
        if words := _unshared(one, other)[:1] + _unshared(other, one)[:1]:
            return words
    return []


def _unshared(words: Sequence[str], others: Sequence[str]) -> list[str]:
    return [word for word in words if not any(_is_one_word(word, it) for it in others)]


def _is_one_word(one: str, other: str) -> bool:
    """Whether they differ at most by an ending, as `minute` and `minutes` do."""
    stem, longer = sorted((one, other), key=len)
    ending = len(longer) - len(stem)
    return longer.startswith(stem) and ending <= _LONGEST_ENDING * (len(stem) > _LONGEST_ENDING)
