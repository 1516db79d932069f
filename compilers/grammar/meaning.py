"""A compiled grammar, and what its sentences mean.

A parse is a path through the word graph, and its meaning is read from the marks along it.
"""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from msgspec import Struct

from compilers.diagnostics import Location
from compilers.grammar.formulas import Formula, SlotValue, evaluate, exact, plain, validate_formula
from compilers.grammar.threads import END, ArcIndex, advance, epsilon_closure
from compilers.graphs import NONE, PAUSE, WILDCARD, WordGraph

WILDCARD_TEXT = "..."


class Start(Struct, frozen=True, tag="start"):
    """The mark that enters the public rule written at `at`."""

    intent: str | None
    at: Location


class Open(Struct, frozen=True, tag="open"):
    """The mark where a slot's words begin."""

    slot: str


class Close(Struct, frozen=True, tag="close"):
    """The mark where a slot's words end. A slot that `is_list` keeps every value that it gets."""

    slot: str
    is_list: bool = False


class Value(Struct, frozen=True, tag="value"):
    """The mark that gives an open slot a value, which it takes in place of its words."""

    slot: str
    value: SlotValue


class Add(Struct, frozen=True, tag="add"):
    """The mark that adds to a slot's latest value. A number is the value 0 and then a sum."""

    slot: str
    amount: int | float


class Compute(Struct, frozen=True, tag="compute"):
    """The mark that gives an open slot, if there is one, the value of a formula.

    It uses up the values of the `local_slots`, which the formula reads by their names as written.
    """

    slot: str | None
    formula: Formula
    local_slots: tuple[str, ...]


class Label(Struct, frozen=True, tag="label"):
    """The mark of a JSGF tag."""

    text: str


Mark = Start | Open | Close | Value | Add | Compute | Label


def mark_identity(mark: Mark) -> Hashable:
    """A key for a mark that tells apart the values 1, 1.0 and true, which Python holds equal."""
    if isinstance(mark, Value):
        return mark, type(mark.value).__name__
    return repr(mark) if isinstance(mark, Compute) else mark


def local_name(slot: str, depth: int) -> str:
    """What marks call a slot inside `depth` computed values. No written name starts so."""
    return " " * depth + slot


def is_local(slot: str) -> bool:
    """Whether a mark's slot is only a formula's variable."""
    return slot.startswith(" ")


class Grammar(Struct, frozen=True, dict=True):
    """A compiled grammar: a word graph, with marks on its arcs that carry the meaning.

    The arcs of a node are in the order written, which settles ties between parses.
    """

    graph: WordGraph
    marks: tuple[Mark, ...] = ()
    unreachable_rules: tuple[tuple[str, Location], ...] = ()

    @cached_property
    def index(self) -> ArcIndex:
        """The graph's arcs by word, for parsing."""
        return ArcIndex(self.graph)


GivenEntry = tuple[str, SlotValue | None]  # a phrase, and any value that stands in its place


class Template(Struct, frozen=True):
    """A grammar's rules, with the entries that each of its open lists has been given."""

    rules: str
    numerals: dict[str, Any] | None
    lists: dict[str, tuple[GivenEntry, ...]]
    intents: tuple[str, ...]  # with those that match nothing until a list is filled
    is_restricted: bool = False  # whether `intents` are a choice, and all else is turned off


class Meaning(Struct, frozen=True):
    """What a sentence means: its intent, its slots and any JSGF tags."""

    intent: str | None
    slots: dict[str, SlotValue | list[SlotValue]] = {}
    tags: tuple[str, ...] = ()

    def is_same_as(self, other: "Meaning") -> bool:
        """Unlike `==`, tells 1 from 1.0 and from true."""
        return self == other and all(
            repr(self.slots[n]) == repr(other.slots[n]) for n in self.slots
        )


class Parse(NamedTuple):
    """One path through a grammar."""

    steps: list[Mark | str]  # marks and words
    cost: float


def interpret(grammar: Grammar, words: Sequence[str], sentence: Sequence[int]) -> Meaning | None:
    """The meaning of the best parse, or None if the grammar lacks the sentence."""
    parse = best_parse(grammar, words, sentence)
    return None if parse is None else read_meaning(parse.steps)


def best_parse(grammar: Grammar, words: Sequence[str], sentence: Sequence[int]) -> Parse | None:
    """The cheapest parse, or the first written among equals."""
    threads = [(0, 0.0)]
    history = []
    for word in [*(int(each) for each in sentence if each != PAUSE), END]:
        moves = advance(threads, grammar.index.arcs_for(word), grammar.index.weighted).get(word)
        if not moves:
            return None
        history.append((word, moves))
        threads = [(target, cost) for target, cost, _, _ in moves]

    parse: list[Mark | str] = []
    thread = 0
    for word, moves in reversed(history):
        _, _, thread, steps = moves[thread]
        for step in reversed(steps):
            parse.append(spelling(words, word) if step == NONE else grammar.marks[step])
    return Parse(parse[::-1], threads[0][1])


def can_extend(grammar: Grammar, sentence: Sequence[int]) -> bool:
    """Whether any more speech may follow these words, which hold no pauses."""
    index, threads = grammar.index, [(0, 0.0)]
    for word in sentence:
        moves = advance(threads, index.arcs_for(word), index.weighted).get(word, [])
        threads = [(target, cost) for target, cost, _, _ in moves]
    nodes = epsilon_closure(threads, index.arcs_for(NONE))
    goes_on = any(index.arcs_by_word(node).keys() - {NONE, END} for node in nodes)
    return goes_on or WILDCARD in sentence[-1:]


def spelling(words: Sequence[str], word: int) -> str:
    """A word of the vocabulary as a result shows it."""
    return WILDCARD_TEXT if word == WILDCARD else words[word]


def read_meaning(parse: Iterable[Mark | str]) -> Meaning:
    """The meaning that the marks and words of a parse spell out."""
    intent = None
    tags: list[str] = []
    spoken: list[str] = []
    values: dict[str, list[SlotValue]] = {}
    lists: set[str] = set()
    words_from: dict[str, int] = {}  # for each open slot that has no value so far
    for step in parse:
        match step:
            case str():
                spoken.append(step)
            case Start():
                intent = step.intent
            case Label(text):
                tags.append(text)
            case Open(slot):
                words_from[slot] = len(spoken)
            case Value(slot, value):
                words_from.pop(slot, None)
                values.setdefault(slot, []).append(value)
            case Add(slot, amount) if slot in values and not isinstance(values[slot][-1], str):
                values[slot][-1] = plain(exact(values[slot][-1]) + exact(amount))
            case Compute(receiver, formula, local_slots):
                filled = {each.lstrip(" "): values.pop(each, []) for each in local_slots}
                if receiver is not None:
                    words_from.pop(receiver, None)
                    if (result := evaluate(formula, filled)) is not None:
                        values.setdefault(receiver, []).append(result)
            case Close(slot, is_list):
                if inside := spoken[words_from.pop(slot, len(spoken)) :]:
                    values.setdefault(slot, []).append(" ".join(inside))
                if is_list:
                    lists.add(slot)
    slots = {slot: found if slot in lists else found[-1] for slot, found in values.items()}
    return Meaning(intent, slots, tuple(tags))


def word_slots(parse: Iterable[Mark | str]) -> tuple[str | None, ...]:
    """For each word of a parse, the innermost slot that holds it, if any does."""
    slots: list[str | None] = []
    open_slots: list[str] = []
    for step in parse:
        match step:
            case str():
                slots.append(open_slots[-1] if open_slots else None)
            case Open(slot) if not is_local(slot):
                open_slots.append(slot)
            case Close(slot) if slot in open_slots:
                open_slots.remove(slot)
    return tuple(slots)


def largest_rule_place(grammar: Grammar) -> Location | None:
    """Where the public rule with the most arcs is written. Each rule's nodes follow its first."""
    graph = grammar.graph
    count = graph.first_arc[1]
    leaving = zip(graph.target[:count].tolist(), graph.mark[:count].tolist(), strict=True)
    marks = ((node, grammar.marks[mark]) for node, mark in leaving if mark != NONE)
    starts = sorted((node, mark.at) for node, mark in marks if isinstance(mark, Start))
    sizes = np.diff(graph.first_arc[[*(node for node, _ in starts), -1]])
    return starts[int(sizes.argmax())][1] if starts else None


def validate_grammar(grammar: Grammar, word_count: int) -> None:
    """Raise ValueError unless the formulas and arrays of a loaded grammar are safe to use."""
    for mark in grammar.marks:
        if isinstance(mark, Compute):
            validate_formula(mark.formula)
    graph = grammar.graph
    indices = (graph.first_arc, graph.target, graph.word, graph.mark)
    for arrays, dtype in ((indices, np.int32), ((graph.cost, graph.final_cost), np.float32)):
        if any(array.dtype != dtype or array.ndim != 1 for array in arrays):
            raise ValueError("an array of the word graph has the wrong type or shape")
    nodes, arcs = len(graph.final_cost), len(graph.target)
    if nodes == 0 or len(graph.first_arc) != nodes + 1:
        raise ValueError("the word graph's arrays disagree on the number of nodes")
    if any(len(array) != arcs for array in (graph.word, graph.mark, graph.cost)):
        raise ValueError("the word graph's arrays disagree on the number of arcs")
    first = graph.first_arc
    if first[0] != 0 or first[-1] != arcs or (first[1:] < first[:-1]).any():
        raise ValueError("the word graph's arcs are out of order")
    for name, array, low, count in (
        ("node", graph.target, 0, nodes),
        ("word", graph.word, NONE, word_count),
        ("mark", graph.mark, NONE, len(grammar.marks)),
    ):
        if ((array < low) | (array >= count)).any():
            raise ValueError(f"an arc of the word graph names a {name} that does not exist")
    if ((graph.word == PAUSE) | ((graph.word != NONE) & (graph.mark != NONE))).any():
        raise ValueError("an arc of the word graph holds a pause, or both a word and a mark")
    if not ((graph.cost >= 0) & np.isfinite(graph.cost)).all() or not (graph.final_cost >= 0).all():
        raise ValueError("a cost in the word graph is negative or not a number")
