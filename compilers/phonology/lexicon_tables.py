"""A lexicon that training writes: a table whose file is the YAML that `lexicon "file"` reads."""

import json
import re
from collections.abc import Mapping, Sequence

from compilers.archive import Table

KIND = "lexicon"
_SUFFIXES = (".yaml", ".yml")
_HEADING = "# Written by `recognizer train`, which will replace it."


def is_lexicon_name(file: str) -> bool:
    """Whether a table's file is named as a learned lexicon."""
    return file.casefold().endswith(_SUFFIXES)


def lexicon_table(entries: Mapping[str, Sequence[Sequence[str]]]) -> Table:
    """Learned pronunciations, by word, as a table that training can return."""
    forms = {word: sorted(map(" ".join, variants)) for word, variants in entries.items()}
    return Table(KIND, {"entries": forms}, {})


def lexicon_text(table: Table) -> str:
    """A learned lexicon as YAML, sorted with one pronunciation a line, so that versions compare."""
    lines = [_HEADING]
    for word, forms in sorted(table.fields["entries"].items()):
        is_plain = re.fullmatch(r"[^\W\d_]+", word) and word.casefold() != "null"
        lines.append(f"{word if is_plain else json.dumps(word, ensure_ascii=False)}:")
        lines += [f"  - {form}" for form in forms]
    return "\n".join([*lines, ""])
