"""Running a spec's `expect` lines against its grammar."""

from compilers.grammar.meaning import Meaning
from compilers.grammar.text import match_text
from compilers.program import Expectation, Program
from recognizer.workbench.check.notation import meaning_text, quoted


def failed_expectations(program: Program) -> list[tuple[Expectation, str]]:
    """The `expect` lines that do not hold, each with a sentence that says what is wrong."""
    verdicts = ((each, _fault(each, program)) for each in program.expectations)
    return [(each, f"{quoted(each.text)} {fault}") for each, fault in verdicts if fault]


def _fault(expected: Expectation, program: Program) -> str | None:
    match = match_text(program.grammar, program.words, expected.text)
    if match.meaning is None:
        return f"is rejected: {match.why_not()}" if expected.accepted else None
    # An `expect` line has no way to state tags.
    found = meaning_text(Meaning(match.meaning.intent, match.meaning.slots))
    if not expected.accepted:
        return f"should be rejected, but is {found or 'a sentence'}"
    if expected.meaning is None or found == (wanted := meaning_text(expected.meaning)):
        return None
    return f"means {found or 'no intent or slot'}, not {wanted or 'no intent or slot'}"
