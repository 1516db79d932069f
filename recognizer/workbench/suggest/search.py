"""The greedy search for lines: each is tested on top of those that were kept before it."""

from collections.abc import Iterable, Sequence

from recognizer.progress import Item, Progress
from recognizer.workbench.suggest.drafts import Draft
from recognizer.workbench.suggest.new_rules import find_candidates, find_sites, propose_rule
from recognizer.workbench.suggest.old_rules import find_chances, propose_changes
from recognizer.workbench.suggest.pronunciations import propose_pronunciation, suspect_words
from recognizer.workbench.suggest.samples import Sample
from recognizer.workbench.suggest.thresholds import propose_threshold
from recognizer.workbench.suggest.validation import Passed, Proposal, validated


class LineSearch:
    """Holds the best draft so far, the lines that it has `kept`, and how many were `tried`."""

    def __init__(self, draft: Draft, samples: Sequence[Sample], progress: Progress) -> None:
        self.draft, self._samples, self._progress = draft, samples, progress
        self._spoken = [each for each in samples if each.words]
        self.kept: list[Passed] = []
        self.tried = 0
        self._declared = set[tuple[str, str]]()
        self.failing = sum(map(draft.fails, self._watched(samples, "recognizing")))

    def run(self) -> None:
        """The general comes first, so that a word gets an entry only if no rule explains it."""
        if any(map(self.draft.fails, self._samples)):
            self._old_rules()
        self._new_rules()
        self._pronunciations()
        self._try(propose_threshold(self.draft, self._samples))

    def _old_rules(self) -> None:
        chances = find_chances(self.draft, self._watched(self._spoken, "aligning"))
        for proposal in self._watched(propose_changes(self.draft, chances), "checking rules"):
            self._try(proposal)

    def _new_rules(self) -> None:
        sites = find_sites(self.draft, self._watched(self._spoken, "recognizing phones"))
        for candidate in self._watched(find_candidates(self.draft, sites), "trying new rules"):
            self._try(propose_rule(candidate, self.draft))

    def _pronunciations(self) -> None:
        for word in self._watched(suspect_words(self.draft, self._spoken), "trying pronunciations"):
            self._try(propose_pronunciation(word, self.draft, self._spoken))

    def _try(self, proposal: Proposal | None) -> None:
        if proposal is None or proposal.line.declares & self._declared:
            return
        self.tried += 1
        if passed := validated(proposal, self.draft, self._samples, self.kept):
            self.draft = passed[0]
            self.kept.append(passed[1])
            self._declared |= proposal.line.declares

    def _watched(self, items: Sequence[Item], label: str) -> Iterable[Item]:
        return self._progress(items, len(items), label)
