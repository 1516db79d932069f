"""The language that a grammar says it is in."""

from compilers.diagnostics import Location, Report


def is_english(language: str) -> bool:
    """Whether a language tag, such as `en-GB`, is one of English."""
    return language.casefold().replace("_", "-").partition("-")[0] == "en"


def warn_unless_english(language: str, at: Location, report: Report) -> None:
    """The words of any other language would be guessed as if they were English."""
    if not is_english(language):
        message = f"this grammar's language is '{language}', but only English is shipped"
        report.warning(at, message, "use it from a spec that pronounces its words")
