"""A verdict in plain sentences, for the terminal and for the picture's heading."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from rapidfuzz.distance import Levenshtein

from compilers.grammar.meaning import WILDCARD_TEXT
from recognizer.results import doubt_of, suspicions_of
from recognizer.workbench.explain.background import background_of
from recognizer.workbench.explain.contest import Contest
from recognizer.workbench.explain.diagnosis import TIE
from recognizer.workbench.explain.findings import Pruning, Refused, Removal, Verdict
from recognizer.workbench.explain.trace import Trace

_MOST_NAMED = 3


def narrate(trace: Trace, verdict: Verdict | None, refused: Refused | None) -> list[str]:
    """A headline, and then what more there is to say."""
    asleep = ["Refused: the wake phrase was not heard. What follows is about that phrase."]
    return [*asleep * bool(trace.unwoken), *_verdict(trace, verdict, refused), *_background(trace)]


def _verdict(trace: Trace, verdict: Verdict | None, refused: Refused | None) -> list[str]:
    if verdict is None or verdict.cause in ("recognized", "refused"):
        if refused:
            return list(_refusal(trace, refused))
        confidence = trace.analysis.hypotheses[0].confidence
        how = f"{' as expected' if verdict else ''}, with confidence {confidence:.2f}"
        return [f"Recognized{how}.", *_doubts(trace)]
    if verdict.departure:
        return [f"Outside the grammar: {verdict.departure.message}."]
    if verdict.removals:
        return list(_removed(trace, verdict.removals, verdict.contest))
    if verdict.pruning:
        return list(_pruned(verdict.pruning, verdict.contest))
    if verdict.contest and verdict.reading and trace.reading:
        return list(_outscored(verdict.contest, _dispute(verdict.reading.text, trace.reading.text)))
    return [
        "No fit: even with no pruning, no path says it in this recording.",
        "The recording may be too short for its phones, or lack the segments that they need.",
    ]


def phone_in(phone: str, word: str, start: float, end: float) -> str:
    """A phone with its word and its times, in words."""
    where = f"{phone} in '{word}'" if word else f"{phone} in a pause"
    return f"{where} ({start:.2f}-{end:.2f} s)"


def _refusal(trace: Trace, refused: Refused) -> Iterator[str]:
    margin = "" if refused.margin is None else f" by {refused.margin:.3f}"
    yield f"Refused{margin}: {refused.reason}."
    yield f"At '{refused.stage}' ({refused.file}:{refused.line}), {refused.detail}."
    if refused.margin is None or trace.reading is None:
        return
    if doubts := _doubts(trace):
        yield from doubts
        return
    costs = [
        (sum(phone.evidence.values()), phone_in(phone.phone, word, phone.start, phone.end))
        for word, phone in trace.reading.phones
        if word != WILDCARD_TEXT
    ]
    if costs and max(costs)[0] > TIE:
        yield "The worst fit is {1}, which costs {0:.1f}.".format(*max(costs))


def _background(trace: Trace) -> Iterator[str]:
    if found := background_of(trace.analysis):
        spans = ", ".join(f"{start:.2f}-{end:.2f}" for start, end in found.spans[:_MOST_NAMED])
        yield (
            f"Speech at {spans} s{' and later' * (len(found.spans) > _MOST_NAMED)} is background: "
            f"'{found.stage}' ({found.file}:{found.line}) wants it within {found.within:g} dB "
            "of the loudest."
        )


def _doubts(trace: Trace) -> list[str]:
    lines = []
    for each in suspicions_of(trace.analysis)[:_MOST_NAMED]:
        doubt = doubt_of(each, trace.analysis)
        what = "There is extra speech" if doubt.word is None else f"'{doubt.word}' is {doubt.kind}"
        lines.append(f"{what} ({doubt.start:.2f}-{doubt.end:.2f} s): {', '.join(each.grounds)}.")
    return lines


def _removed(trace: Trace, removals: Sequence[Removal], contest: Contest | None) -> Iterator[str]:
    first, constraints = removals[0], trace.pipeline.program.constraints
    kind = "constraint" if any(each.name == first.constraint for each in constraints) else "stage"
    yield f"Removed by the {kind} '{first.constraint}' at {first.file}:{first.line}."
    for each in removals[:_MOST_NAMED]:
        is_other = (each.file, each.line) != (first.file, first.line)
        other = f" ('{each.constraint}' at {each.file}:{each.line})" if is_other else ""
        phone = phone_in(each.phone, each.word, each.start, each.end)
        yield f"{phone} {each.message}{other}."
    if contest:
        outcome = "beat the result" if contest.margin < 0 else "still lose"
        yield f"With no constraints it would {outcome} by {abs(contest.margin):.1f}."


def _pruned(pruning: Pruning, contest: Contest | None) -> Iterator[str]:
    ahead = f", though it beats the result by {-contest.margin:.1f}" if contest else ""
    yield f"Fell off the beam of '{pruning.stage}'{ahead}."
    if contest:
        lead, worst = 0.0, (0.0, "")
        for each in contest.phones:
            lead += each.cost
            worst = max(worst, (lead, phone_in(each.phone, each.word, each.start, each.end)))
        if round(worst[0], 1):
            yield "It is furthest behind, by {:.1f}, after {}.".format(*worst)
    if pruning.remedy:
        lines = (f"`set {each.setting} = {each.wins_at:g}`" for each in pruning.remedy)
        yield f"It wins with {' and '.join(lines)}."
    else:
        yield "No wider setting that was tried makes it the result."


def _dispute(expected: str, result: str) -> str:
    """The first few places in which their words differ."""
    said, heard = expected.split(), result.split()
    places = []
    for is_same, run in groupby(Levenshtein.opcodes(said, heard), lambda each: each.tag == "equal"):
        edits = list(run)
        lost = " ".join(said[edits[0].src_start : edits[-1].src_end])
        won = " ".join(heard[edits[0].dest_start : edits[-1].dest_end])
        if not is_same:
            one_sided = f"'{lost}' was left out" if lost else f"'{won}' was put in"
            places.append(f"'{lost}' lost to '{won}'" if lost and won else one_sided)
    return ", ".join(places[:_MOST_NAMED]) + ", and more" * (len(places) > _MOST_NAMED)


def _outscored(contest: Contest, dispute: str) -> Iterator[str]:
    worst = max(contest.phones, key=lambda each: each.cost)
    if abs(contest.margin) <= TIE:
        yield f"Outscored on a tie: {dispute}."
        if worst.cost <= TIE:
            yield "They sound the same here. A weight in the grammar would choose between them."
        return
    yield f"Outscored by {contest.margin:.1f}: {dispute}."
    if worst.cost > TIE and contest.grammar < sum(contest.evidence.values()):
        at = phone_in(worst.phone, worst.word, worst.start, worst.end)
        competitor = (
            f", where the result has {worst.against}" if worst.against != worst.phone else ""
        )
        yield f"It loses most at {at}{competitor}."
    parts = [*contest.evidence.items(), ("weights and word costs", contest.grammar)]
    for title, sign in (("Against it", 1), ("For it", -1)):
        if named := largest({name: sign * cost for name, cost in parts}):
            yield f"{title}: {named}."


def largest(costs: Mapping[str, float]) -> str:
    """The few that count most against something, as `name 1.2, other 0.3`."""
    ranked = sorted(costs.items(), key=lambda each: -each[1])[:_MOST_NAMED]
    return ", ".join(f"{name} {cost:.1f}" for name, cost in ranked if round(cost, 1) > 0)
