"""What a program's sentences were made from, for the tools that score n-grams differently."""

from compilers.program import Program


def has_ngram(program: Program) -> bool:
    """Whether the program was made from an n-gram, and not from a grammar.

    Every sentence of a written grammar starts with a mark, and no sentence of a model does.
    """
    return bool(program.pronunciations) and not program.grammar.marks


def has_phone_ngram(program: Program) -> bool:
    """Whether the program was made from an n-gram whose words are phones."""
    return has_ngram(program) and all(
        each.phones == (entry.word,)
        for entry in program.pronunciations
        for each in entry.pronunciations
    )
