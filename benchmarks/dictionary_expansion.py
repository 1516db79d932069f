"""How a dictionary grows from its roots to their pronunciations (BBN Report 3240, I.B)."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from msgspec.structs import replace

from compilers.diagnostics import Location, Report
from compilers.phonology.declarations import Rule
from compilers.phonology.inflection import inflected, spellings
from compilers.phonology.lexicon import Lexicon
from compilers.phonology.variants import word_variants


class Expansion(NamedTuple):
    """An expansion ratio is any of these counts over an earlier one."""

    roots: int
    words: int  # with the inflected forms
    baseforms: int  # as the lexicon has them
    phonological: int  # after the rules that make no allophone
    allophonic: int  # after all the rules


def expand(
    roots: Iterable[str], attested: Collection[str], lexicon: Lexicon, at: Location, report: Report
) -> Expansion:
    """`attested` says which inflected spellings exist, as a root's part of speech would."""
    phonology = lexicon.phonology
    stems = {root: lexicon.entry(root, at, report) for root in roots}
    words = {
        word: replace(entry, word=word, pronunciations=inflected(entry.pronunciations, suffix))
        for root, entry in stems.items()
        for suffix in phonology.suffixes
        for word in spellings(root, suffix)
        if word in attested
    } | stems
    allophones = {phone.name for phone in phonology.phones if phone.unit != phone.name}
    phonemic = tuple(rule for rule in phonology.rules if allophones.isdisjoint(rule.output))

    def forms_after(rules: tuple[Rule, ...]) -> int:
        variants = word_variants(list(words.values()), replace(phonology, rules=rules), report)
        return sum(len({each.phones for each in some}) for some in variants)

    return Expansion(len(stems), len(words), *map(forms_after, [(), phonemic, phonology.rules]))
