"""Proposing a threshold, for a corpus that has speech to refuse."""

from collections.abc import Sequence

from recognizer.workbench.check.notation import counted
from recognizer.workbench.suggest.drafts import Draft
from recognizer.workbench.suggest.lines import Threshold
from recognizer.workbench.suggest.samples import Sample, folds_of
from recognizer.workbench.suggest.validation import Bar, Proposal, Round

_CHOICES = (0.01, 0.02, *(step / 20 for step in range(1, 20)), 0.98, 0.99)
_BAR = Bar(fixed=2)  # some threshold will always fix one recording


def propose_threshold(draft: Draft, samples: Sequence[Sample]) -> Proposal | None:
    """The threshold that makes the fewest errors, if it is not the one in use."""
    stage, unwanted = (
        draft.program.first_stage("decide"),
        [it for it in samples if it.should_refuse],
    )
    if stage is None or not 0 < len(unwanted) < len(samples):
        return None
    now = stage.settings["threshold"]
    assert isinstance(now, float | int)

    def best(some: Sequence[Sample]) -> Threshold:
        def rank(value: float) -> tuple[int, float]:
            return sum(_is_wrong(draft, each, value) for each in some), abs(value - now)

        return Threshold(stage.name, min((now, *_CHOICES), key=rank))

    if (line := best(samples)).value == now:
        return None
    accepted = f"{sum(map(draft.fails, unwanted))} of the {counted(len(unwanted), 'recording')}"
    grounds = f"Fewest errors. At {now:g}, {accepted} to be refused were accepted."
    rounds = [Round(best(each.drawn_from), each.held_out) for each in folds_of(samples)]
    return Proposal(line, grounds, rounds, _BAR)


def _is_wrong(draft: Draft, sample: Sample, threshold: float) -> bool:
    verdict = draft.verdict(sample)
    is_accepted = verdict.fit > 0 and verdict.fit >= threshold
    return is_accepted if sample.should_refuse else not (is_accepted and verdict.is_wanted)
