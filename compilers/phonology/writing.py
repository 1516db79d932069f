"""Phones to text, by a spec's `spell` rules."""

from collections.abc import Iterator, Sequence

from compilers.phonology.declarations import Phonology, Position, SpellRule

_Spoken = Sequence[str | None]  # phones, with None beyond each end


def write(phones: Sequence[str], phonology: Phonology) -> Iterator[tuple[int, str]]:
    """Spell phones from left to right: how many each rule takes, and what it writes for them.

    A phone that no rule takes is written as its name, and a pause as a space.
    """
    pauses = phonology.pause.phones if phonology.pause else ()
    rules = sorted(phonology.spell_rules, key=_specificity)[::-1]  # on a tie, the later first
    spoken, place = [None, *phones, None], 1
    while place <= len(phones):
        rule = next((each for each in rules if _applies(each, spoken, place, pauses)), None)
        phone = phones[place - 1]
        count = len(rule.focus) if rule else 1
        yield count, rule.text if rule else " " if phone in pauses else phone
        place += count


def _specificity(rule: SpellRule) -> tuple[int, int]:
    return len(rule.focus), len(rule.context.left + rule.context.right)


def _applies(rule: SpellRule, spoken: _Spoken, place: int, pauses: Sequence[str]) -> bool:
    before, onwards = spoken[place - 1 :: -1], spoken[place:]
    return _begins(onwards, rule.focus + rule.context.right, pauses) and _begins(
        before, rule.context.left[::-1], pauses
    )


def _begins(spoken: _Spoken, positions: Sequence[Position], pauses: Sequence[str]) -> bool:
    places = {0}
    for position in positions:
        fitting = {*position.phones, *([None, *pauses] if position.boundary else [])}
        moved = {place + 1 for place in places if place < len(spoken) and spoken[place] in fitting}
        places = places | moved if position.optional else moved
    return bool(places)
