"""The output values of a list's column: numbers if all of them are, and otherwise text."""

import re
from collections.abc import Callable, Sequence

from compilers.diagnostics import Report
from compilers.grammar.rules import SlotValue
from compilers.language import literals
from compilers.language.parsing import Fragment

_WITH_COMMA = re.compile(r"-?\d[\d.,]*,\d[\d.]*")
_COULD_BE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
# What people and spreadsheets leave in a column of numbers: #DIV/0!, n/a, 1 250, $5, .5.
_FAILED_NUMBER = re.compile(
    r"#[A-Z/0]+[!?]|#?n/a|nan|-?inf|-|-?\d{1,3}([ ']\d{3})+|[\uff10-\uff19][\d.\uff0e]*"
    r"|[+\u2212\u2013$€£]\d[\d.,]*|-?\d[\d.,]* ?[%€]|-?\.\d+",
    re.IGNORECASE,
)
_WITH_EXPONENT = re.compile(r"-?[\d.,]+e[-+]\d+", re.IGNORECASE)


def value_reader(
    cells: Sequence[Fragment], separator: str | None, report: Report
) -> Callable[[str], SlotValue]:
    """How to read each cell of a column. One that could be read in two ways gets a warning.

    One `007` or `kitchen` makes the whole column text, so a slot never changes its type.
    """
    with_comma = [cell for cell in cells if _WITH_COMMA.fullmatch(cell.text)]
    with_point = [cell for cell in cells if "." in cell.text]
    if texts := [c for c in cells if _is_text(c) and not _WITH_COMMA.fullmatch(c.text)]:
        _warn_if_not_meant_as_text(texts, cells, report)
        return str
    if with_comma:
        is_unclear = with_point or any(map(_is_text, with_comma))
        if is_unclear or _could_be_thousands(with_comma):
            first = with_comma[0]
            message = f"the comma in '{first.text}' could mean two things, so the values stay text"
            report.warning(first.start, message, "write numbers with no mark for thousands")
            return str
        if separator == ",":
            first = with_comma[0]
            message = f"'{first.text}' is read as the number {_number(first.text)}"
            report.warning(first.start, message, "write it with a point, or for text, a space")
    # Where commas separate cells, the point is the decimal mark; a workbook's numbers are exact.
    elif separator not in (",", None) and _could_be_thousands(with_point):
        text = with_point[0].text
        message = f"the point in '{text}' could mark thousands; it is read as {_number(text)}"
        fix = f"write {text.replace('.', '')}, or else {text}0"
        report.warning(with_point[0].start, message, fix)
    return _number if _stay_distinct(cells, report) else str


def _warn_if_not_meant_as_text(
    texts: Sequence[Fragment], cells: Sequence[Fragment], report: Report
) -> None:
    first, has_numbers = texts[0], len(texts) < len(cells)
    others = [cell for cell in texts if not _WITH_EXPONENT.fullmatch(cell.text)]
    if all(has_numbers and _FAILED_NUMBER.fullmatch(cell.text) for cell in others):
        message = f"'{first.text}' is no plain number, so all the values are text"
        report.warning(first.start, message, "write it like 1250 or 0.5")
    elif all(cell.text.casefold() in ("true", "false") for cell in cells):
        message = f"'{first.text}' has capitals, so the values are text, not true or false"
        report.warning(first.start, message, "write true and false, or keep it as .xlsx")


def _number(text: str) -> SlotValue:
    return literals.bare_value(text.replace(",", "."))


def _is_text(cell: Fragment) -> bool:
    return isinstance(_number(cell.text), str)


def _could_be_thousands(cells: Sequence[Fragment]) -> bool:
    """One `0.5` or `1.25` among them shows that the mark is a decimal one."""
    return bool(cells) and all(_COULD_BE_THOUSANDS.fullmatch(cell.text) for cell in cells)


def _stay_distinct(cells: Sequence[Fragment], report: Report) -> bool:
    """Versions and section numbers look like decimals, until 1.10 meets 1.1."""
    spellings: dict[float, str] = {}
    for cell in cells:
        number = _number(cell.text)
        if isinstance(number, float) and spellings.setdefault(number, cell.text) != cell.text:
            pair = f"'{spellings[number]}' and '{cell.text}'"
            message = f"{pair} would be the same number, so the values stay text"
            report.warning(cell.start, message, "if they are numbers, write them alike")
            return False
    return True
