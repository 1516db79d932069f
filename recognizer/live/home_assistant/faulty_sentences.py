"""Finding the sentences that stop a home's spec from compiling, by bisection.

Most faults show when a sentence is written out. Some, such as a range too large to say, show only
to the compiler, whose errors point into a spec that the user never wrote.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from compilers.diagnostics import Report, SpecError
from compilers.language.formats.hassil.document import HassilFile, Intent
from compilers.language.yaml_files import YamlScalar
from recognizer.live.home_assistant.sentences import LenientReport
from recognizer.live.home_assistant.spec_text import home_spec


def without_faulty(
    sentences: Sequence[HassilFile], compile_text: Callable[[str], object], report: Report
) -> list[HassilFile] | None:
    """The sentences, less those that do not compile even alone. None if there are none such."""

    def faults(some: list[YamlScalar]) -> Iterator[tuple[YamlScalar, SpecError]]:
        try:
            compile_text(home_spec(_only(set(some), sentences), LenientReport()))
        except SpecError as error:
            if len(some) > 1:
                yield from faults(some[: len(some) // 2])
                yield from faults(some[len(some) // 2 :])
            elif some and error.diagnostics:
                yield some[0], error

    intents = (intent for file in sentences for intent in file.intents.values())
    templates = [each for intent in intents for block in intent.blocks for each in block.sentences]
    faulty = dict(faults(templates))
    for template, error in faulty.items():
        cause = error.diagnostics[0]
        message = f"{template.text!r} cannot be compiled: {cause.message}"
        report.error(template.at, message, cause.fix)
    return _only(set(templates) - faulty.keys(), sentences) if faulty else None


def _only(kept: Collection[YamlScalar], sentences: Sequence[HassilFile]) -> list[HassilFile]:
    def narrowed(intent: Intent) -> Intent:
        blocks = (
            block._replace(sentences=tuple(each for each in block.sentences if each in kept))
            for block in intent.blocks
        )
        return intent._replace(blocks=tuple(blocks))

    return [
        replace(file, intents={name: narrowed(each) for name, each in file.intents.items()})
        for file in sentences
    ]
