"""How words are said once the rules have applied."""

from collections.abc import Sequence

from msgspec import Struct

from compilers.diagnostics import Location, Report, SpecError
from compilers.phonology.lexicon import Lexicon
from compilers.phonology.variants import Variant, word_variants
from compilers.program import Program
from recognizer.workbench.check.notation import Notation


class SpokenForm(Struct, frozen=True):
    """What `rules` make of `source`, next to words that end in `after` and start with `before`."""

    phones: str
    source: str
    rules: tuple[str, ...]
    after: tuple[str, ...] | None  # None means any
    before: tuple[str, ...] | None


class Pronounced(Struct, frozen=True):
    """A word, where its pronunciations came from, and all its forms after the rules."""

    word: str
    origin: str
    forms: tuple[SpokenForm, ...]


class WakeWord(Struct, frozen=True):
    """A word of a wake phrase, with the phones of each of its pronunciations before the rules."""

    word: str
    origin: str
    phones: tuple[str, ...]


class WakePhrase(Struct, frozen=True):
    """One of a spec's wake phrases."""

    text: str
    words: tuple[WakeWord, ...]


def wake_phrases(program: Program) -> list[WakePhrase]:
    """A spec's wake phrases, and how their words are said."""
    if program.wake is None:
        return []
    said = {
        it.word: WakeWord(it.word, it.origin, tuple(" ".join(p.phones) for p in it.pronunciations))
        for it in program.wake.pronunciations
    }
    return [
        WakePhrase(" ".join(it), tuple(map(said.__getitem__, it))) for it in program.wake.phrases
    ]


def pronounce(words: Sequence[str], program: Program) -> tuple[Pronounced, ...]:
    """The forms of each word, in the grammar or not. Raises SpecError if one cannot be said."""
    report = Report()
    lexicon = Lexicon(program.phonology, program.tables, settled=program.pronunciations)
    entries = [lexicon.entry(word, Location("", 0), report) for word in words]
    if report.errors:
        raise SpecError("\n".join(error.message for error in report.errors))
    notation = Notation(program.phonology)

    def form(variant: Variant) -> SpokenForm:
        after, before = (
            None if phones is None else tuple(notation.sounds(phones))
            for phones in (variant.after, variant.before)
        )
        rules = tuple(rule.name for rule in variant.rules)
        return SpokenForm(
            " ".join(variant.phones), " ".join(variant.source.phones), rules, after, before
        )

    variants = word_variants(entries, program.phonology, report)
    return tuple(
        Pronounced(entry.word, entry.origin, tuple(map(form, found)))
        for entry, found in zip(entries, variants, strict=True)
    )
