"""Regular inflection: from a root to its inflected forms, and back."""

from collections.abc import Callable, Iterator, Sequence

from msgspec.structs import replace

from compilers.phonology.declarations import Context, Pronunciation, Suffix

LookUp = Callable[[str], tuple[Pronunciation, ...]]

_SHORTEST_ROOT = 3  # letters; shorter words are mostly function words and abbreviations


def spellings(root: str, suffix: Suffix) -> Iterator[str]:
    """Every way that the suffix's endings could be added to `root`, right or wrong."""
    for ending in suffix.endings if len(root) >= _SHORTEST_ROOT else ():
        if root.endswith(ending.replaces):
            stem = root.removesuffix(ending.replaces)
            yield stem + stem[-1:] * ending.doubles + ending.letters


def roots(word: str, suffix: Suffix) -> Iterator[str]:
    """Every root that `word` could be made from with this suffix, in the order of its endings."""
    for ending in suffix.endings:
        stem = word.removesuffix(ending.letters)
        root = stem[: len(stem) - ending.doubles] + ending.replaces
        if stem != word and word in spellings(root, replace(suffix, endings=(ending,))):
            yield root


def inflected(root: Sequence[Pronunciation], suffix: Suffix) -> tuple[Pronunciation, ...]:
    """A root's pronunciations, each with the first of the suffix's sounds that may follow it."""
    found = []
    for each in root:
        fitting = (it for it in suffix.sounds if not it.after or each.phones[-1] in it.after)
        # A form that needs a certain next word is one that ends the word.
        if not each.context.right and (sound := next(fitting, None)):
            context = Context(each.context.left)
            found.append(Pronunciation(each.phones + sound.phones, each.weight, context))
    return tuple(found)


def derived(word: str, suffixes: Sequence[Suffix], look_up: LookUp) -> tuple[Pronunciation, ...]:
    """A word's pronunciations as the first root that `look_up` knows, if any, with a suffix."""
    analyses = (inflected(look_up(root), each) for each in suffixes for root in roots(word, each))
    return next(filter(None, analyses), ())
