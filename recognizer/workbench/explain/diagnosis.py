"""Why an expected text is not the result. The first cause in the pipeline's order is the one."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from compilers.constraints import Constraint, ContextConstraint, DurationConstraint
from compilers.grammar.meaning import WILDCARD_TEXT, spelling
from compilers.grammar.text import TextMatch
from compilers.program import Program
from compilers.spoken_text import match_spoken
from corpora.transcripts import normalise
from recognizer.lattices.words import WordLattice
from recognizer.pipeline.analysis import NO_SPEECH, POOR_FIT, Analysis
from recognizer.pipeline.pruning import pruning_roles
from recognizer.pipeline.runner import run_stages
from recognizer.workbench.explain.contest import contest_of
from recognizer.workbench.explain.findings import (
    Departure,
    Pruning,
    Refused,
    Removal,
    Verdict,
    Widening,
)
from recognizer.workbench.explain.grafting import grafted_lattices
from recognizer.workbench.explain.readings import Sentence, reading_of, sentence_path
from recognizer.workbench.explain.trace import Trace

TIE = 1e-3  # costs closer than this differ only by rounding

_ANY_SPEECH = "\u2588"  # no word is spelled so, and so only a wildcard takes it
_MOST_ALLOWED = 50
_FACTORS = (2, 4, 8, 16, 32, 300)


def diagnose(trace: Trace, text: str) -> Verdict:
    """Find what became of the expected `text` in a run."""
    program, refusal = trace.pipeline.program, trace.analysis.refusal
    if trace.unwoken:
        return Verdict("refused")
    marked = re.sub(r"(?<!\S)(\.\.\.|\u2026)(?!\S)", _ANY_SPEECH, text)
    match = match_spoken(program, marked)
    if (match.meaning is not None and match.sentence == trace.best) or _was_written(trace, text):
        return Verdict("refused" if refusal else "recognized", trace.reading)
    if match.meaning is None:
        return Verdict("outside_grammar", departure=_departure(match))
    if refusal and refusal.reason == NO_SPEECH:
        return Verdict("refused")
    return _why_beaten(trace, match.sentence)


def refusal_of(trace: Trace) -> Refused | None:
    """The run's refusal, if it has one, with the stage and line behind it."""
    refusal = trace.analysis.refusal
    if refusal is None:
        return None
    stages = [each.stage for each in trace.steps if each.after.refusal]
    stage = (stages[0] if stages else trace.steps[-1].stage).declaration
    at, margin = stage.at, None
    threshold = stage.settings.get("threshold")
    if refusal.reason == POOR_FIT and trace.analysis.hypotheses and isinstance(threshold, float):
        at = stage.setting_at.get("threshold", at)
        margin = threshold - trace.analysis.hypotheses[0].fit
    return Refused(refusal.reason, refusal.detail, stage.name, at.file, at.line, margin)


def _was_written(trace: Trace, text: str) -> bool:
    """Whether it is the result of a stage that writes words of its own, outside any grammar."""
    has_new_words = trace.analysis.space.words != trace.steps[0].stage.program.words
    return has_new_words and normalise(text) == normalise(
        trace.reading.text if trace.reading else ""
    )


def _departure(match: TextMatch) -> Departure:
    word = match.tokens[match.matched] if match.matched < len(match.tokens) else None
    return Departure(
        position=match.matched + 1,
        word=word and word.replace(_ANY_SPEECH, WILDCARD_TEXT),
        allowed=match.expected[:_MOST_ALLOWED],
        could_end=match.could_end,
        message=match.why_not().replace(_ANY_SPEECH, WILDCARD_TEXT),
    )


def _why_beaten(trace: Trace, sentence: Sentence) -> Verdict:
    pipeline, sound = trace.pipeline, trace.analysis.sound
    as_run = _judged(trace, sentence, trace.analysis.words)
    removals = _removals([each.after.words for each in trace.steps], sentence, pipeline.program)
    was_removed = bool(removals) and not as_run.reading

    grafted = grafted_lattices(pipeline, sound, sentence, constrained=True)
    unpruned = _judged(trace, sentence, grafted[-1])
    if not unpruned.reading:
        removals = removals or _removals(grafted, sentence, pipeline.program)
    if removals:
        lattice = grafted_lattices(pipeline, sound, sentence, constrained=False)[-1]
        free = _judged(trace, sentence, lattice)
        if was_removed or _wins(free):
            return Verdict("constraint", free.reading, free.contest, removals=removals)
        unpruned = unpruned if unpruned.reading else free

    if _wins(unpruned):
        remedy = _remedy(trace, sentence)
        if remedy or not as_run.reading:
            pruning = Pruning(_dropped_by(trace, sentence), remedy)
            return Verdict("beam", unpruned.reading, unpruned.contest, pruning=pruning)
    if as_run.reading or unpruned.reading:
        return as_run if as_run.reading else unpruned
    removals = _removals(grafted, sentence, pipeline.program, by_any_stage=True)
    return Verdict("constraint" if removals else "no_fit", removals=removals)


def _judged(trace: Trace, sentence: Sentence, lattice: WordLattice | None) -> Verdict:
    """Both sentences are read from the same lattice, so that like is compared with like."""
    program = trace.pipeline.program
    expected = reading_of(lattice, sentence, program)
    if expected is None or trace.best is None or trace.reading is None:
        return Verdict("outscored", expected)
    competitor = reading_of(lattice, trace.best, program) or trace.reading
    return Verdict("outscored", expected, contest_of(expected, competitor))


def _wins(verdict: Verdict) -> bool:
    return verdict.contest.margin < -TIE if verdict.contest else verdict.reading is not None


def _removals(
    lattices: Sequence[WordLattice | None],
    sentence: Sentence,
    program: Program,
    by_any_stage: bool = False,
) -> tuple[Removal, ...]:
    """What the constraints hold against its best path, in the last lattice that has one."""
    for lattice in filter(None, reversed(lattices)):
        objectors = lattice.evidence if by_any_stage else program.constraints
        if edges := sentence_path(lattice.softened(objectors, 0.0), sentence):
            return tuple(each for edge in edges for each in _broken(lattice, edge, program))
    return ()


def _broken(lattice: WordLattice, edge: int, program: Program) -> Iterator[Removal]:
    constraints = {(each.name, each.at): each for each in program.constraints}
    word = spelling(program.words, lattice.word[edge]) if lattice.word[edge] else ""
    for index in lattice.phones_of(edge):
        phone = program.phonology.phones[lattice.phone[index]].name
        start, end = float(lattice.phone_start[index]), float(lattice.phone_end[index])
        for each in lattice.evidence:
            if np.isinf(each.cost[index]):
                fault = _fault(constraints.get((each.name, each.at)), end - start)
                yield Removal(each.name, each.at.file, each.at.line, word, phone, start, end, fault)


def _fault(constraint: Constraint | None, duration: float) -> str:
    if isinstance(constraint, DurationConstraint):
        if constraint.longest is not None and duration > constraint.longest:
            return f"lasts {1000 * duration:.0f} ms, over {1000 * constraint.longest:g} ms"
        return f"lasts {1000 * duration:.0f} ms, under {1000 * constraint.shortest:g} ms"
    if isinstance(constraint, ContextConstraint):
        return "lacks the context it needs" if constraint.required else "is in a barred context"
    return "does not meet the condition" if constraint else "is ruled out"


def _dropped_by(trace: Trace, sentence: Sentence) -> str:
    """The first stage to leave words without it, or else the search that lost its best timing."""
    searches = [each for each in trace.steps if each.stage.is_search()]
    later = trace.steps[trace.steps.index(searches[0]) :]
    lost = (each for each in later if not sentence_path(each.after.words, sentence))
    return next(lost, searches[0]).stage.declaration.name


def _remedy(trace: Trace, sentence: Sentence) -> tuple[Widening, ...]:
    """Widen everything until the sentence wins, and then put back what was not needed."""

    stages, sound = trace.pipeline.stages, trace.analysis.sound

    def wins(values: Mapping[tuple[str, str], float]) -> bool:
        changes: dict[str, dict[str, float]] = defaultdict(dict)
        for (stage_name, setting), value in values.items():
            changes[stage_name][setting] = value
        changed = [stage.with_settings(changes[stage.declaration.name]) for stage in stages]
        found = run_stages(changed, Analysis(sound, trace.pipeline.space.fresh())).hypotheses
        return bool(found) and found[0].path.words == sentence

    now, widest = {}, {}  # by the names of a stage and of its setting
    for stage in stages:
        for name, role in pruning_roles(stage).items():
            if stage.settings[name] < role.widest:
                key = stage.declaration.name, name
                now[key], widest[key] = stage.settings[name], float(role.widest)
    for factor in _FACTORS:
        wide = {key: min(factor * max(value, 1), widest[key]) for key, value in now.items()}
        if wins(wide):
            for key in reversed(now):
                if wins(fewer := {other: wide[other] for other in wide if other != key}):
                    wide = fewer
            return tuple(Widening(".".join(key), now[key], wide[key]) for key in wide)
    return ()
