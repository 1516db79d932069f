"""Choices between an allophone and the phone that scores it, which no recording can settle."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from compilers.constraints import Constraint
from compilers.diagnostics import Location, Report
from compilers.phonology.declarations import Phonology
from compilers.stages import StageDeclaration, StageSignatures


def warn_of_unheard_allophones(
    phonology: Phonology,
    constraints: Sequence[Constraint],
    pipeline: Sequence[StageDeclaration],
    signatures: StageSignatures,
    report: Report,
) -> None:
    """Warn at each of the author's optional rules and lexicon entries that offers such a choice.

    The two can be told apart by a constraint or another rule that names only one, or by a stage
    that labels segments with classes.
    """
    if any("segments" in signatures[stage.kind].MAKES for stage in pipeline):
        return
    unit = {phone.name: phone.unit for phone in phonology.phones}
    named = [(each.at, each.phones) for each in constraints]
    named += [(rule.at, position.phones) for rule in phonology.rules for position in rule.focus]
    for at, one, other in _choices(phonology, unit):
        pairs = [(a, b) if a != unit[a] else (b, a) for a, b in zip(one, other, strict=True)]
        pairs = [(new, old) for new, old in pairs if new != old]
        groups = [phones for place, phones in named if place != at and not place.is_shipped]
        if pairs and not any((new in it) != (old in it) for new, old in pairs for it in groups):
            new, old = pairs[0]
            message = (
                f"the model cannot tell {new} from {old}, so the likelier form always wins, "
                "whatever was said"
            )
            fix = f"tell them apart with a constraint on {new}, or score {new} as another phone"
            report.warning(at, message, fix)


def _choices(
    phonology: Phonology, unit: Mapping[str, str]
) -> Iterator[tuple[Location, Sequence[str], Sequence[str]]]:
    """The author's pairs of phone strings that may stand in one place, and have the same units."""
    for rule in phonology.rules:
        if rule.probability and not rule.at.is_shipped and len(rule.focus) == len(rule.output):
            alike = [
                next((phone for phone in position.phones if unit[phone] == unit[written]), "")
                for position, written in zip(rule.focus, rule.output, strict=True)
            ]
            if all(alike):
                yield rule.at, alike, rule.output
    for entry in phonology.lexicon:
        for one, other in combinations(() if entry.at.is_shipped else entry.pronunciations, 2):
            ones, others = ([unit[phone] for phone in each.phones] for each in (one, other))
            if ones == others and one.context == other.context:
                yield entry.at, one.phones, other.phones
