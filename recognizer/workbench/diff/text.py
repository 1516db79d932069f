"""A diff for the terminal. Lines are never wrapped or cut, so that they can be piped."""

import re
from collections.abc import Iterator, Sequence

from recognizer.workbench.diff.comparison import Comparison
from recognizer.workbench.diff.narration import (
    blame_rows,
    cause_lines,
    edit_text,
    figures,
    result_rows,
    tally,
)
from recognizer.workbench.diff.outline import Row, Section, meaning_sections
from recognizer.workbench.diff.recordings import Compared, Recordings

_RED, _GREEN, _YELLOW, _MAGENTA, _CYAN = "31", "32", "33", "35", "36"
_BOLD, _DIM, _STRESSED = "1", "2", "1;4"
_COLOURS = {"+": _GREEN, "-": _RED, "~": _YELLOW, "!": _MAGENTA}
_COLOURS |= {"fixed": _GREEN, "broken": _RED, "changed": _YELLOW}
_WIDEST_COLUMN = 56  # notes line up after rows that are no longer than this
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")

_Line = list[tuple[str, str]]  # pieces of text, each with its ANSI style


def report_text(comparison: Comparison, colour: bool) -> str:
    """The whole report as lines of text, with ANSI styles if `colour`."""
    blocks = [[[(f"--- {comparison.old}", _BOLD)], [(f"+++ {comparison.new}", _BOLD)]]]
    blocks += map(_section, meaning_sections(comparison.meaning, comparison.limit))
    blocks += (list(_recording(each, comparison)) for each in comparison.changed_recordings())
    if len(comparison.causes) > 1:
        blocks.append(_section(Section("Blame", blame_rows(comparison.causes))))
    if comparison.why_no_blame:
        blocks.append([[(comparison.why_no_blame, _DIM)]])
    if comparison.recordings:
        blocks.append(list(_figures(comparison.recordings)))
    tone = _RED if comparison.regressions else _YELLOW if comparison.different else _GREEN
    blocks.append([[(comparison.verdict, f"{_BOLD};{tone}")]])
    return "\n\n".join("\n".join(_painted(line, colour) for line in block) for block in blocks)


def _painted(line: _Line, colour: bool) -> str:
    # A file's name or a transcript could otherwise hold an escape sequence of its own.
    safe = ((_CONTROL.sub(lambda it: ascii(it[0])[1:-1], text), style) for text, style in line)
    return "".join(
        f"\x1b[{style}m{text}\x1b[0m" if colour and style and text else text for text, style in safe
    ).rstrip()


def _section(section: Section) -> list[_Line]:
    remark = f" ({section.remark})" if section.remark else ""
    return [[(section.title, _BOLD), (remark, _DIM)], *_rows(section.rows, indent=2)]


def _rows(rows: Sequence[Row], indent: int) -> Iterator[_Line]:
    leads = [" " * (indent + 2 * row.nested) + f"{row.sign or ' '} " for row in rows]
    widths = [len(lead) + len(row.text) for lead, row in zip(leads, rows, strict=True)]
    noted = (width for width, row in zip(widths, rows, strict=True) if row.note)
    column = max((width for width in noted if width <= _WIDEST_COLUMN), default=0)
    for row, lead, width in zip(rows, leads, widths, strict=True):
        colour = _COLOURS.get(row.sign, "")
        tint = colour if row.sign in ("+", "-") else ""
        stress = f"{tint};{_STRESSED}".lstrip(";")
        spans = [(text, stress if stressed else tint) for text, stressed in row.spans]
        yield [(lead, colour), *spans, (" " * (max(column - width, 0) + 2), ""), (row.note, _DIM)]


def _recording(compared: Compared, comparison: Comparison) -> Iterator[_Line]:
    status = compared.status
    yield [(status, f"{_BOLD};{_COLOURS[status]}"), (f" {compared.trial.recording.name}", _BOLD)]
    yield from _rows(list(result_rows(compared)), indent=0)
    for words, edit in cause_lines(comparison.causes.get(compared, ())):
        if edit is None:
            yield [(f"  {words}", "")]
            continue
        yield [(f"  {words or ' '} ", ""), (str(edit.at), _CYAN), (f": {edit_text(edit)}", "")]
        if edit.source:
            yield [(f"      {edit.source}", _DIM)]


def _figures(recordings: Recordings) -> Iterator[_Line]:
    yield [(tally(recordings), _BOLD)]
    if rows := list(figures(recordings)):
        rows.insert(0, ("", "old", "new", "change"))
        width = max(len(cell) for row in rows for cell in row[1:3])
        for name, old, new, change in rows:
            yield [(f"  {name:16}  {old:>{width}}  {new:>{width}}  {change}", "" if name else _DIM)]
