"""All that a diff can say without audio."""

from collections.abc import Iterator

from msgspec import Struct

from compilers.program import Program
from recognizer.progress import Progress
from recognizer.workbench.check.confusion import Confusable
from recognizer.workbench.check.expectations import failed_expectations
from recognizer.workbench.check.notation import Place
from recognizer.workbench.check.sentence_graph import SentenceGraph
from recognizer.workbench.diff.confusion import newly_confusable
from recognizer.workbench.diff.content import content
from recognizer.workbench.diff.declarations import Changed, Declarations
from recognizer.workbench.diff.pronunciations import FormChange, compare_pronunciations
from recognizer.workbench.diff.sentences import Sentences, compare_sentences
from recognizer.workbench.diff.versions import Version


class Remark(Struct, frozen=True):
    """A warning or a failed expectation, with its place."""

    at: Place
    message: str


class MeaningDiff(Struct, frozen=True):
    """How two versions differ in sentences, pronunciations and declarations."""

    sentences: Sentences
    pronunciations: list[FormChange]
    declarations: list[Changed]
    without_effect: list[Changed]
    confusable: list[Confusable]
    failed_expectations: list[Remark]  # that did not fail in the old version
    warnings: list[Remark]  # that the old version did not have
    incomplete: list[str]  # the parts whose search was cut short

    @property
    def different(self) -> bool:
        """Whether anything differs. What could not be proved the same counts as different."""
        said = self.sentences
        sentences = said.gained or said.lost or said.changed_meanings or said.changed_weights
        unproved = set(self.incomplete) - {"confusable"}
        edits = self.pronunciations or self.declarations
        return bool(sentences or edits or self.failed_expectations or unproved)

    @property
    def regressions(self) -> list[str]:
        """The ways in which what worked may no longer work."""
        found = {
            "sentences lost": self.sentences.lost or self.sentences.words_lost,
            "meanings changed": self.sentences.changed_meanings,
            "expectations failed": self.failed_expectations,
            "not compared in full": {"lost", "changed_meanings"}.intersection(self.incomplete),
        }
        return [name for name, some in found.items() if some]


def compare_meaning(
    versions: tuple[Version, Version], old: Program, new: Program, limit: int, progress: Progress
) -> MeaningDiff:
    """Compare two programs without audio, with up to `limit` sentences of each kind."""
    steps = iter(progress(range(3), 3, "comparing meaning"))
    next(steps)
    graphs = SentenceGraph(old), SentenceGraph(new)
    sentences = compare_sentences(*graphs, limit)
    next(steps)
    declarations = Declarations(old, new)
    changes, harmless = declarations.changes(*versions)
    forms = compare_pronunciations(versions, old, new, declarations)
    next(steps)
    confusable, complete = newly_confusable(*graphs, declarations.same_rules)
    next(steps, None)
    cut_short = {"pronunciations": forms is None, "confusable": not complete}
    return MeaningDiff(
        sentences,
        forms or [],
        changes,
        harmless,
        confusable,
        list(_newly_failed(old, new, versions[1])),
        list(_new_warnings(old, new, versions[1])),
        [*sentences.incomplete, *(part for part, cut in cut_short.items() if cut)],
    )


def _newly_failed(old: Program, new: Program, version: Version) -> Iterator[Remark]:
    known = {content(each) for each, _ in failed_expectations(old)}
    for each, fault in failed_expectations(new):
        if content(each) not in known:
            yield Remark(version.place(each.at), fault)


def _new_warnings(old: Program, new: Program, version: Version) -> Iterator[Remark]:
    known = {each.message for each in old.warnings}
    return (
        Remark(version.place(it.at), it.message) for it in new.warnings if it.message not in known
    )
