"""A result as the text that a client gets.

Home Assistant takes no slots. It matches the text against sentences of its own, so numbers are
written in digits and names as their lists spell them.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

from anyascii import anyascii

from compilers.grammar.formulas import Constant, exact, plain
from compilers.grammar.meaning import (
    WILDCARD_TEXT,
    Add,
    Compute,
    Mark,
    Open,
    Value,
    best_parse,
)
from compilers.graphs import WILDCARD
from compilers.language.files import LIBRARY
from compilers.language.writer import value_text
from compilers.program import Program
from recognizer.results import Result


class Transcription(NamedTuple):
    """What a client is sent, which is empty for a refusal, and a line for the log."""

    text: str
    account: str


def transcription(result: Result, program: Program) -> Transcription:
    """The text of a result, or why it has none."""
    if not result.accepted:
        return Transcription("", _refusal(result))
    if slot := next(iter(result.spans), None):
        cause = f"the words of the wildcard '{slot}' are not known"
        return Transcription("", f'refused: {cause}; heard "{result.text}"')
    text = written([each.word for each in result.words], program)
    return Transcription(text, f'heard "{text}" (fit {result.fit:.2f})')


def written(words: Sequence[str], program: Program) -> str:
    """A sentence of the program's grammar as a transcript.

    A wildcard is left out. A constant formula that no slot takes stands for the words of its own
    slots, so `dim:verb => ("set")` is written as "set".
    """
    pieces: list[str] = []
    starts: dict[str, int] = {}  # of the slots, among the pieces
    steps, place = _parse(words, program), 0
    while place < len(steps):
        step, place = steps[place], place + 1
        match step:
            case str() if pieces and pieces[-1][-1:].isdigit() and step[0] in "%°-":
                pieces[-1] += step
            case str() if step != WILDCARD_TEXT:
                pieces.append(step)
            case Open(slot):
                starts[slot] = len(pieces)
            case Value(slot, str(name)) if _is_spelling(name, pieces[starts[slot] :]):
                pieces[starts[slot] :] = [name]
            case Value(_, 0) if number := _number(steps[place:]):
                pieces.append(number[0])
                place += number[1]
            case Compute(receiver, formula, slots):
                read = [starts.pop(it) for it in slots if it in starts]
                if read and receiver is None and isinstance(formula, Constant):
                    pieces[min(read) :] = [str(formula.value)]
    return " ".join(filter(None, pieces))


def letters(text: str) -> str:
    """Only the letters and digits of a text, transliterated, with a space between its words."""
    latin = anyascii("".join(each if each.isalnum() else " " for each in text))
    return " ".join("".join(each if each.isalnum() else " " for each in latin).casefold().split())


def _is_spelling(value: str, words: Sequence[str]) -> bool:
    """Whether a value is just these words, as a name spells them. `living_room` is an id."""
    said = " ".join(words)
    return letters(value) == letters(said) and value.count("_") == said.count("_")


def _parse(words: Sequence[str], program: Program) -> Sequence[Mark | str]:
    if not program.grammar.marks:
        return words
    sentence = [WILDCARD if it == WILDCARD_TEXT else program.words.index(it) for it in words]
    parse = best_parse(program.grammar, program.words, sentence)
    return parse.steps if parse else words


def _number(steps: Sequence[Mark | str]) -> tuple[str, int] | None:
    """The digits of the cardinal number that these steps start with, and how many it takes.

    A parse marks where a number starts, by the value 0, but only its words show where it ends.
    """
    cardinals, ordinals, zeros = _numerals()
    count = next(
        (n for n, it in enumerate(steps) if not (isinstance(it, Add) or it in cardinals)),
        len(steps),
    )
    amounts = [exact(step.amount) for step in steps[:count] if isinstance(step, Add)]
    is_ordinal = count < len(steps) and steps[count] in ordinals
    if is_ordinal or not (amounts or (count and steps[0] in zeros)):
        return None
    return value_text(plain(sum(amounts))), count


@functools.cache
def _numerals() -> tuple[set[str], set[str], set[str]]:
    """The words of English cardinals, those that only ordinals have, and those for 0."""
    from ruamel.yaml import YAML

    table = YAML(typ="safe").load(LIBRARY / "english" / "numerals.yaml")
    values = {word: value for words in table["words"].values() for word, value in words.items()}
    phrases = [form for forms in table["phrases"].values() for form in forms]
    others = (table[key] for key in ("negative", "point", "fractions", "fractions_alone"))
    texts = [*values, *phrases, *(text for each in others for text in each)]
    cardinals = {word for text in texts for word in text.split() if word[0] != "<"}
    zeros = {word for word, value in values.items() if value == 0}
    return cardinals, set(table["ordinals"].values()) - cardinals, zeros


def _refusal(result: Result) -> str:
    parts = [f"refused: {result.reason}"]
    if result.alternatives:
        parts.append(f'nearest "{result.alternatives[0].text}" (fit {result.fit:.2f})')
    parts += [f"{it.kind} '{it.word}'" if it.word else it.kind for it in result.doubts]
    return "; ".join(dict.fromkeys(parts))
