"""Running a spec's `expect` lines against its grammar."""

from compilers.grammar.meaning import Meaning
from compilers.program import Expectation, Program
from compilers.spoken_text import match_spoken
from recognizer.workbench.check.notation import meaning_text, quoted


def failed_expectations(program: Program) -> list[tuple[Expectation, str]]:
    """The `expect` lines that do not hold, each with a sentence that says what is wrong."""
    verdicts = ((each, _fault(each, program)) for each in program.expectations)
    return [(each, f"{quoted(each.text)} {fault}") for each, fault in verdicts if fault]


def _fault(expected: Expectation, program: Program) -> str | None:
    match = match_spoken(program, expected.text)
    if match.meaning is None:
        return f"is rejected: {match.why_not()}{_unfilled(program)}" if expected.accepted else None
    # An `expect` line has no way to state tags.
    found = meaning_text(Meaning(match.meaning.intent, match.meaning.slots))
    if not expected.accepted:
        return f"should be rejected, but is {found or 'a sentence'}"
    if expected.meaning is None or found == (wanted := meaning_text(expected.meaning)):
        return None
    return f"means {found or 'no intent or slot'}, not {wanted or 'no intent or slot'}"


def _unfilled(program: Program) -> str:
    lists = program.template.lists.items() if program.template else ()
    empty = next((name for name, entries in lists if not entries), None)
    return f"; nothing matches <list {empty}> until the application fills it" if empty else ""
