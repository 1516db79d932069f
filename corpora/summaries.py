"""Error counts and rates over many outcomes."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from corpora.scoring import Outcome, SlotPair, WordPair


@dataclass(frozen=True)
class Summary:
    """The counts and rates of a set of outcomes. A rate with nothing to count is None."""

    recordings: int
    scored: int  # have labels, or should be refused
    right: int
    accuracy: float | None
    errors: int  # could not be run

    words: int
    substitutions: int
    deletions: int
    insertions: int
    word_error_rate: float | None
    sentence_accuracy: float | None

    intent_accuracy: float | None
    slot_accuracy: float | None
    meaning_accuracy: float | None

    refusals: int  # among those that should not be refused
    refusal_rate: float | None
    should_refuse: int
    false_accepts: int
    false_accept_rate: float | None


def summarise(outcomes: Iterable[Outcome]) -> Summary:
    """Add outcomes up to the word error rate, the accuracies, and refusals and false accepts."""
    outcomes = list(outcomes)
    wanted = [outcome for outcome in outcomes if not outcome.should_refuse]
    unwanted = [outcome for outcome in outcomes if outcome.should_refuse]
    edits = [pair for outcome in outcomes for pair in outcome.words if not pair.right]
    words = sum(outcome.reference_words for outcome in outcomes)
    return Summary(
        recordings=len(outcomes),
        scored=sum(outcome.right is not None for outcome in outcomes),
        right=sum(outcome.right is True for outcome in outcomes),
        accuracy=_share(outcome.right for outcome in outcomes),
        errors=sum(outcome.failed for outcome in outcomes),
        words=words,
        substitutions=sum(None not in pair for pair in edits),
        deletions=sum(pair.hypothesis is None for pair in edits),
        insertions=sum(pair.reference is None for pair in edits),
        word_error_rate=len(edits) / words if words else None,
        sentence_accuracy=_share(outcome.sentence_right for outcome in outcomes),
        intent_accuracy=_share(outcome.intent_right for outcome in outcomes),
        slot_accuracy=_share(pair.right for outcome in outcomes for pair in outcome.slots),
        meaning_accuracy=_share(outcome.meaning_right for outcome in outcomes),
        refusals=sum(outcome.refused for outcome in wanted),
        refusal_rate=_share(outcome.refused for outcome in wanted),
        should_refuse=len(unwanted),
        false_accepts=sum(outcome.false_accept for outcome in unwanted),
        false_accept_rate=_share(
            outcome.false_accept for outcome in unwanted if not outcome.failed
        ),
    )


def by_speaker(outcomes: Iterable[Outcome]) -> dict[str, list[Outcome]]:
    """Outcomes grouped in order of speaker. Recordings that name none are left out."""
    groups = defaultdict(list)
    for outcome in outcomes:
        if outcome.recording.speaker is not None:
            groups[outcome.recording.speaker].append(outcome)
    return dict(sorted(groups.items()))


def word_confusions(outcomes: Iterable[Outcome]) -> list[tuple[WordPair, int]]:
    """The word errors of accepted results, commonest first."""
    pairs = (pair for outcome in _answered(outcomes) for pair in outcome.words if not pair.right)
    return sorted(Counter(pairs).items(), key=_commonest_first)


def slot_confusions(outcomes: Iterable[Outcome]) -> list[tuple[SlotPair, int]]:
    """The wrong, missing and extra slots of accepted results, commonest first."""
    pairs = (pair for outcome in _answered(outcomes) for pair in outcome.slots if not pair.right)
    return sorted(Counter(pairs).items(), key=_commonest_first)


def _answered(outcomes: Iterable[Outcome]) -> Iterable[Outcome]:
    # A refusal deletes every word, which would bury the true confusions.
    return (outcome for outcome in outcomes if not (outcome.refused or outcome.failed))


def _commonest_first(entry: tuple[tuple[str | None, ...], int]) -> tuple[int, list[str]]:
    pair, count = entry
    return -count, [part or "" for part in pair]


def _share(verdicts: Iterable[bool | None]) -> float | None:
    known = [verdict for verdict in verdicts if verdict is not None]
    return sum(known) / len(known) if known else None
