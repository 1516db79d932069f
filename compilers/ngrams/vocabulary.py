"""How the tokens of a model are said, as words or as phones.

Someone else's model or a long text always has odd words. So one that cannot be said is left out
with a warning, where in a grammar it would be an error.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from msgspec.structs import replace

from compilers.diagnostics import Diagnostic, Location, Report
from compilers.ngrams.model import NgramError
from compilers.ngrams.sentences import TextLine
from compilers.phonology.declarations import STRESS_DIGITS, Entry, Phonology, Pronunciation
from compilers.phonology.lexicon import Lexicon

_MARKER = re.compile(r"<.*>|\[.*\]|\+.*\+")  # <s>, <unk>, [noise], ++BREATH++
_MOST_NAMED = 10


def word_entries(
    uses: Mapping[str, Location], lexicon: Lexicon, report: Report
) -> dict[str, Entry]:
    """The entry of each token that can be said, under the model's own spelling."""
    spoken = {token: at for token, at in uses.items() if not _MARKER.fullmatch(token)}
    # Capitals throughout are a convention, and no sign of an abbreviation.
    in_capitals = all(token == token.upper() for token in spoken)
    entries, guesses = {}, list[Diagnostic]()
    for token, at in spoken.items():
        found = Report()
        entry = lexicon.entry(token.lower() if in_capitals else token, at, found)
        guesses += found.warnings
        if entry.pronunciations:
            entries[token] = replace(entry, word=token)
    _warn_of_guesses(guesses, report)
    lost = {token: at for token, at in spoken.items() if token not in entries}
    _warn_of_losses(lost, "cannot be pronounced", "give the phones in lexicon { ... }", report)
    return entries


def phone_entries(
    uses: Mapping[str, Location], phonology: Phonology, report: Report
) -> dict[str, Entry]:
    """An entry for each token that is a phone, said as itself. Pauses are left to the search."""
    names = {phone.name.casefold(): phone.name for phone in phonology.phones}
    names |= {phone.name: phone.name for phone in phonology.phones}
    entries, lost = {}, {}
    for token, at in uses.items():
        forms = (token, token.casefold(), token.casefold().rstrip(STRESS_DIGITS))
        phone = next((names[form] for form in forms if form in names), None)
        if phone is None and not _MARKER.fullmatch(token):
            lost[token] = at
        elif phone is not None and not (phonology.pause and phone in phonology.pause.phones):
            entries[token] = Entry(phone, (Pronunciation((phone,)),), "lexicon", at)
    if len(lost) > len(entries):
        fix = "leave out `phones`, or make one with: recognizer train TEXT -o FILE --phones SPEC"
        raise NgramError("this is not a model of the spec's phones", fix)
    _warn_of_losses(lost, "is not a phone", "declare it: allophone NEW = TRAINED", report)
    return entries


def as_phones(
    sentences: Sequence[TextLine], file: str, lexicon: Lexicon, report: Report
) -> list[TextLine]:
    """The sentences with each word as its likeliest pronunciation, unless already phones."""
    phones = {phone.name for phone in lexicon.phonology.phones}
    if all(word.rstrip(STRESS_DIGITS) in phones for each in sentences for word in each.words):
        return [
            TextLine(line, [word.rstrip(STRESS_DIGITS) for word in words])
            for line, words in sentences
        ]
    sentences = in_lower_case(sentences)
    said = {
        word: max(entry.pronunciations, key=lambda each: each.weight).phones
        for word, entry in word_entries(first_uses(sentences, file), lexicon, report).items()
    }
    return [
        TextLine(line, [phone for word in words for phone in said.get(word, ())])
        for line, words in sentences
    ]


def in_lower_case(sentences: Sequence[TextLine]) -> list[TextLine]:
    """The sentences with their words in lower case, as a model's vocabulary has them."""
    return [TextLine(line, [word.lower() for word in words]) for line, words in sentences]


def first_uses(sentences: Sequence[TextLine], file: str) -> dict[str, Location]:
    """Where each word first comes, for warnings about it."""
    lines: dict[str, int] = {}
    for line, words in sentences:
        for word in words:
            lines.setdefault(word, line)
    return {word: Location(file, line) for word, line in lines.items()}


def _warn_of_guesses(guesses: Sequence[Diagnostic], report: Report) -> None:
    for each in guesses[:_MOST_NAMED]:
        report.warning(each.at, each.message, each.fix)
    if rest := guesses[_MOST_NAMED:]:
        message = f"words from here on that were also guessed: {len(rest):,}"
        report.warning(rest[0].at, message, "see any of them with: recognizer check SPEC --word W")


def _warn_of_losses(lost: Mapping[str, Location], cause: str, fix: str, report: Report) -> None:
    if lost:
        message = f"the model leaves out what {cause}: {', '.join(_some(list(lost)))}"
        report.warning(next(iter(lost.values())), message, fix)


def _some(tokens: Sequence[str]) -> Iterator[str]:
    yield from (f"'{token[:40]}'" for token in tokens[:_MOST_NAMED])
    if rest := tokens[_MOST_NAMED:]:
        yield f"and {len(rest):,} more"
