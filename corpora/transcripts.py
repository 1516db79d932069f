"""The words of a transcript, without what was never spoken."""

import re
import unicodedata

_PLAIN_FORMS = str.maketrans(
    dict.fromkeys("\u2018\u2019\u02bc\u00b4`", "'")
    | dict.fromkeys("\u2010\u2011\u2212", "-")
    | dict.fromkeys("\u00ad\u200b\u2060\ufeff")  # invisible
)
_TAG = re.compile(r"(\[[^\[\]]*\]|<[^<>]*>)")  # [noise], <unk>
_UNSPOKEN = re.compile(
    r"\b(?:speaker|spk)[ _-]?(?:\d+|[a-z]) ?:(?!\d)"  # SPEAKER 1:
    r"|>>+"  # in captions, a new speaker
    r"|[\u2669-\u266c\U0001f3b5\U0001f3b6]\ufe0f?",  # and musical notes
    re.IGNORECASE,
)
_WHOLE_AND_FRACTION = re.compile(r"(?<=\d)(?=[¼-¾⅐-⅞])")  # or 1½ would become 11/2
_SPOKEN_MARKS = "%&#@"


def split_words(text: str) -> list[str]:
    """The words as spelt, without tags, numbered speakers' labels or the punctuation around them.

    A mark inside a word is part of it: `I'd`, `e-bike`, `B.12`, `7:30`.
    """
    padded = f" {' '.join(split_at_tags(text)[::2])} "
    kept = (
        character if _is_spelling(before, character, after) else " "
        for before, character, after in zip(padded, padded[1:], padded[2:], strict=False)
    )
    return "".join(kept).split()


def split_at_tags(text: str) -> list[str]:
    """The text before the first tag, such as `<unk>`, and then each tag and the text after it."""
    text = _WHOLE_AND_FRACTION.sub(" ", text.translate(_PLAIN_FORMS))
    parts = _TAG.split(unicodedata.normalize("NFKC", text).replace("\u2044", "/"))
    parts[::2] = [_UNSPOKEN.sub(" ", part) for part in parts[::2]]
    return parts


def normalise(text: str) -> str:
    """The words in lower case, one space apart."""
    return " ".join(split_words(text)).casefold()


def comparable_words(text: str) -> list[str]:
    """Words to count errors over. `twenty-one` and `twenty one` are the same speech."""
    return re.sub(r"(?<=\S)[-_]", " ", normalise(text)).split()


def _is_spelling(before: str, character: str, after: str) -> bool:
    if _is_letter_or_digit(character) or character in _SPOKEN_MARKS:
        return True
    if character in ",:/":
        return before.isdigit() and after.isdigit()
    if character in "-." and before.isspace():
        return after.isdigit()  # -5, .5
    if character in "'-._":
        return _is_letter_or_digit(before) and _is_letter_or_digit(after)
    return unicodedata.category(character).startswith("S") and character != "|"


def _is_letter_or_digit(character: str) -> bool:
    return unicodedata.category(character)[0] in "LMN"
