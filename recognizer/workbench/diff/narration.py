"""What a report says about recordings, for the terminal and the page alike."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from compilers.grammar.meaning import Meaning
from recognizer.results import Result
from recognizer.workbench.check.notation import counted, meaning_text, quoted
from recognizer.workbench.diff.blame import BlamedEdit, Cause
from recognizer.workbench.diff.outline import Row, contrasted, plain
from recognizer.workbench.diff.recordings import Compared, Rate, Recordings, Status

STATUSES: tuple[Status, ...] = ("broken", "fixed", "changed")

_MOST_EDITS = 6


def result_rows(compared: Compared) -> Iterator[Row]:
    """The label and both results, with only the parts of their meanings that are in dispute."""
    recording, results = compared.trial.recording, [decoded.result for decoded in compared.decoded]
    label = Meaning(recording.intent, dict(recording.slots or {}))  # type: ignore[arg-type]
    found = [Meaning(it.intent, it.slots, it.tags) if it.accepted else None for it in results]
    is_labelled = recording.intent is not None or recording.slots is not None
    is_right = all(it.meaning_right for it in compared.outcomes if it.hypothesis.accepted)
    compared_with = [*filter(None, found), *[label] * (is_labelled and not is_right)]

    if compared.outcomes[1].should_refuse:
        yield plain("", f"label: {recording.text or 'no speech'} (should be refused)", nested=True)
    elif said := _joined(recording.text, _disputed(label, compared_with) if is_labelled else ""):
        yield plain("", f"label: {said}", nested=True)
    before, after = contrasted(
        *(
            _joined(result.text, _disputed(meaning, compared_with)) if meaning else _refusal(result)
            for result, meaning in zip(results, found, strict=True)
        )
    )
    yield Row("-", before, f"confidence {results[0].confidence:.2f}", nested=True)
    yield Row("+", after, f"confidence {results[1].confidence:.2f}", nested=True)


def cause_lines(causes: Sequence[Cause]) -> Iterator[tuple[str, BlamedEdit | None]]:
    """The lines of a recording's causes: a few words each, and any edit that they lead to."""
    for number, cause in enumerate(causes[:_MOST_EDITS]):
        if len(cause.edits) > 1:
            yield _combination(cause), None
            yield from (("", edit) for edit in cause.edits[:_MOST_EDITS])
        else:
            yield "or, alone, by" if number else "caused by", cause.edits[0]
        yield from (("which needs", edit) for edit in cause.needs[:_MOST_EDITS])


def blame_rows(causes: Mapping[Compared, Sequence[Cause]]) -> list[Row]:
    """Each edit that is blamed, with what it had a part in. Those that broke the most are first."""
    counts: dict[BlamedEdit, Counter[Status]] = {}
    for compared, found in causes.items():
        for edit in {edit: None for cause in found if cause.minimal for edit in cause.edits}:
            counts.setdefault(edit, Counter())[compared.status] += 1
    rows = []
    for edit in sorted(counts, key=lambda it: [-counts[it][status] for status in STATUSES]):
        effects = ", ".join(f"{counts[edit][it]:,} {it}" for it in STATUSES if counts[edit][it])
        rows.append(plain("~", f"{effects}: {edit_text(edit)}", edit.at))
    return rows


def edit_text(edit: BlamedEdit) -> str:
    """An edit in words, such as `changed setting first_pass.beam`."""
    subject = f"{'grammar rule' if edit.kind == 'grammar' else edit.kind} {edit.name}".rstrip()
    if edit.detail:
        return f"{edit.change} {edit.detail} in {subject}"
    return f"{'moved' if edit.change == 'reordered' else edit.change} {subject}"


def figures(recordings: Recordings) -> Iterator[tuple[str, str, str, str]]:
    """Rows of a table: what is measured, the old and the new figure, and the change."""
    rates = ("recordings wrong", recordings.error_rate), ("word error", recordings.word_error_rate)
    for name, rate in rates:
        if rate:
            yield name, f"{rate.old:.1%}", f"{rate.new:.1%}", _change(rate)
    if speed := recordings.speed:
        change = f"{speed.new / speed.old - 1:+.0%}" if speed.old else ""
        yield "CPU per second", f"{1000 * speed.old:.1f} ms", f"{1000 * speed.new:.1f} ms", change


def tally(recordings: Recordings) -> str:
    """The line that counts the recordings broken, fixed, changed and the same."""
    counts = [f"{len(recordings.having(status)):,} {status}" for status in STATUSES]
    counts.append(f"{len(recordings.compared) - len(recordings.changed):,} the same")
    counts += [f"{len(recordings.unreadable):,} unreadable"] * bool(recordings.unreadable)
    total = len(recordings.compared) + len(recordings.unreadable)
    return f"{counted(total, 'recording')}: {', '.join(counts)}"


def _disputed(meaning: Meaning, compared_with: Sequence[Meaning]) -> str:
    if any(other.intent != meaning.intent or other.tags != meaning.tags for other in compared_with):
        return meaning_text(meaning)
    names = sorted({name for other in compared_with for name in other.slots})
    return ", ".join(
        f"{name} = {quoted(meaning.slots[name])}" if name in meaning.slots else f"no {name}"
        for name in names
        if len({quoted(other.slots.get(name)) for other in compared_with}) > 1
    )


def _refusal(result: Result) -> str:
    guess = result.alternatives[0].text if result.alternatives else ""
    return f"(refused: {result.reason}) {guess}".rstrip()


def _joined(text: str | None, meaning: str) -> str:
    return " -> ".join(filter(None, [text, meaning]))


def _combination(cause: Cause) -> str:
    count = len(cause.edits)
    shown = f" (the first {_MOST_EDITS})" * (count > _MOST_EDITS)
    if not cause.minimal:
        return f"caused by no one edit, but by some of these {count} together{shown}:"
    if not cause.compile_apart:
        return f"caused by these {count} edits, which compile only together{shown}:"
    return f"caused by no one edit, only by these {count} together{shown}:"


def _change(rate: Rate) -> str:
    interval = f"95% interval {100 * rate.low:+.1f} to {100 * rate.high:+.1f}"
    doubt = ", so perhaps chance" if rate.change and rate.low <= 0 <= rate.high else ""
    return f"{100 * rate.change:+.1f} points ({interval}{doubt})"
