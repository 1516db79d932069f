"""What a report says about meaning, as titled rows. The terminal and the page both show these."""

import difflib
import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from msgspec.structs import replace

from compilers.grammar.analysis.examples import ExampleSentence
from recognizer.workbench.check.notation import counted, listed, meaning_text
from recognizer.workbench.diff.declarations import Changed
from recognizer.workbench.diff.meaning import MeaningDiff, Remark
from recognizer.workbench.diff.pronunciations import FormChange, Origin
from recognizer.workbench.diff.sentences import Sentences

Sign = Literal["+", "-", "~", "!", ""]
StressedText = Sequence[tuple[str, bool]]  # pieces of text, each with whether to stress it

_ROWS_PER_EXAMPLE = 4  # what is not a sentence is rarer, so more of it is listed
_MOST_WORDS = 12
_MOST_NAMES = 4


class Row(NamedTuple):
    """One line of a report: a sign such as `+`, its text, and a note beside it."""

    sign: Sign
    spans: StressedText
    note: str = ""
    nested: bool = False

    @property
    def text(self) -> str:
        """Its text, without the stress."""
        return "".join(text for text, _ in self.spans)


class Section(NamedTuple):
    """A titled group of rows."""

    title: str
    rows: list[Row]
    remark: str = ""


def plain(sign: Sign, text: str, note: object = "", nested: bool = False) -> Row:
    """A row with nothing stressed."""
    return Row(sign, [(text, False)], str(note or ""), nested)


def contrasted(old: str, new: str) -> tuple[StressedText, StressedText]:
    """Both texts, with the words that differ stressed."""
    before, after = (re.findall(r"[\w'.]+|\W", text) for text in (old, new))
    spans: tuple[list[tuple[str, bool]], ...] = [], []
    matcher = difflib.SequenceMatcher(str.isspace, before, after, autojunk=False)
    for tag, start, end, new_start, new_end in matcher.get_opcodes():
        spans[0].append(("".join(before[start:end]), tag != "equal"))
        spans[1].append(("".join(after[new_start:new_end]), tag != "equal"))
    return spans[0], spans[1]


def old_and_new(old: str | None, new: str | None) -> Iterator[Row]:
    """A `-` row and a `+` row, with their differences stressed. A side that is None has no row."""
    before, after = contrasted(old or "", new or "")
    yield from [Row("-", before, nested=True)] if old is not None else []
    yield from [Row("+", after, nested=True)] if new is not None else []


def meaning_sections(diff: MeaningDiff, limit: int) -> list[Section]:
    """The sections about meaning that have something to show, each cut to a length."""
    most = _ROWS_PER_EXAMPLE * limit
    sections = [
        *_sentence_sections(diff.sentences),
        _section("Pronunciations", [list(_form_rows(it)) for it in diff.pronunciations], most),
        *_declaration_sections(diff.declarations, most),
        _section("Edits with no effect", [[_heading(it, "")] for it in diff.without_effect], limit),
        _section("Newly confusable", list(_confusable_groups(diff)), limit),
        _section("New warnings", _remarks(diff.warnings), limit),
        _section("Newly failing expectations", _remarks(diff.failed_expectations), most),
    ]
    if diff.incomplete:
        parts = ", ".join(part.replace("_", " ") for part in diff.incomplete)
        text = f"these grammars are too intricate to search to the end for: {parts}"
        sections.append(Section("Not compared in full", [plain("!", text)]))
    return [section for section in sections if section.rows]


def _section(title: str, groups: list[list[Row]], most: int) -> Section:
    remark = f"{most} of {len(groups):,}" if len(groups) > most else ""
    return Section(title, [row for group in groups[:most] for row in group], remark)


def _sentence_sections(said: Sentences) -> Iterator[Section]:
    def remark(field: str, label: str = "", words: Sequence[str] = ()) -> str:
        parts = ["the shortest; there are more"] * (field in said.more)
        return "; ".join(parts + [f"{label}: {listed(words, _MOST_WORDS)}"] * bool(words))

    gained = [_example("+", each, said.words_gained) for each in said.gained]
    yield Section("Sentences gained", gained, remark("gained", "new words", said.words_gained))
    lost = [_example("-", each, said.words_lost) for each in said.lost]
    yield Section("Sentences lost", lost, remark("lost", "words gone", said.words_lost))
    meanings = []
    for each in said.changed_meanings:
        texts = (meaning_text(it.meaning) or "no intent or slot" for it in (each.old, each.new))
        meanings += [plain("~", each.new.text), *old_and_new(*texts)]
    more = "the shortest for each change; there are more" * ("changed_meanings" in said.more)
    yield Section("Meanings changed", meanings, more)
    weights = [
        plain("~", each.new.text, _reweighted(each.old.cost, each.new.cost))
        for each in said.changed_weights
    ]
    yield Section("Weights changed", weights, remark("changed_weights"))


def _example(sign: Sign, example: ExampleSentence, stressed: Sequence[str]) -> Row:
    spans = [(piece, piece in stressed) for piece in re.split("( )", example.text)]
    return Row(sign, spans, meaning_text(example.meaning))


def _reweighted(old: float, new: float) -> str:
    times = math.exp(min(abs(new - old), math.log(1e300)))
    return (
        f"{times:.3g} times {'less' if new > old else 'more'} likely (cost {old:.2f} to {new:.2f})"
    )


def _form_rows(form: FormChange) -> Iterator[Row]:
    because = ", ".join(map(_origin, form.because))
    if form.change == "changed":
        yield plain("~", form.word, because)
        yield from old_and_new(form.old, form.new)
    else:
        sign: Sign = "+" if form.change == "gained" else "-"
        yield plain(sign, f"{form.word} = {form.new or form.old}", because)


def _origin(origin: Origin) -> str:
    what = f"{origin.kind} {origin.name or ''}".rstrip()
    return f"{what} at {origin.at}" if origin.at else what


def _declaration_sections(changes: list[Changed], most: int) -> Iterator[Section]:
    """Where there are too many to list, as after an upgrade, the shipped specs' are summed up."""
    groups = list(_declaration_groups(changes))
    if len(groups) <= most:
        yield Section("Declarations", [row for group in groups for row in group])
        return
    own = [change for change in changes if not change.shipped]
    yield _section("Declarations", list(_declaration_groups(own)), most)
    alike: dict[tuple[str, Sign], list[Changed]] = {}
    for change in changes:
        if change.shipped:
            alike.setdefault((change.kind, _sign(change)), []).append(change)
    rows = []
    for (kind, sign), same in alike.items():
        if len(same) == 1:
            rows += next(_declaration_groups(same))
        else:
            names = listed([change.name for change in same], _MOST_NAMES)
            rows.append(plain(sign, f"{kind}: {names}"))
    remark = f"{len(changes) - len(own):,}, in brief; a higher limit lists each"
    yield Section("Declarations in shipped specs", rows, remark)


def _declaration_groups(changes: list[Changed]) -> Iterator[list[Row]]:
    for change in changes:
        if change.old is None or change.new is None:
            text = change.new or change.old or ""
            is_unnamed = change.kind == "constraint" and " " in change.name  # known by its text
            yield [
                _heading(replace(change, name=text), "")
                if is_unnamed
                else _heading(change, f" = {text}")
            ]
        elif change.kind == "class":
            old, new = change.old.split(), change.new.split()
            phones = [f"+{it}" for it in new if it not in old] + [
                f"-{it}" for it in old if it not in new
            ]
            yield [_heading(change, f": {' '.join(phones)}")]
        elif change.old != change.new:
            yield [_heading(change, ""), *old_and_new(change.old, change.new)]
    indirect = (change for change in changes if change.old == change.new)
    for kind, group in groupby(indirect, key=lambda change: change.kind):
        names = [change.name for change in group]
        what = f"{counted(len(names), kind)} through what {'they use' if names[1:] else 'it uses'}"
        yield [plain("~", what, listed(names, _MOST_WORDS))]


def _sign(change: Changed) -> Sign:
    return "+" if change.old is None else "-" if change.new is None else "~"


def _heading(change: Changed, rest: str) -> Row:
    return plain(_sign(change), f"{change.kind} {change.name}".rstrip() + rest, change.at)


def _confusable_groups(diff: MeaningDiff) -> Iterator[list[Row]]:
    for pair in diff.confusable:
        phrases = pair.one, pair.other
        spans = contrasted(pair.one.text, pair.other.text)
        examples = (
            Row("", each, meaning_text(phrase.meaning), nested=True)
            for each, phrase in zip(spans, phrases, strict=True)
        )
        yield [plain("!", str(pair)), *examples]


def _remarks(remarks: list[Remark]) -> list[list[Row]]:
    return [[plain("!", each.message, each.at)] for each in remarks]
