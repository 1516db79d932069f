"""A diff as one HTML page that needs no other file and can fetch none."""

import base64
import hashlib
from collections.abc import Iterable, Iterator
from importlib import resources
from xml.etree.ElementTree import Element, tostring

from recognizer.progress import Progress
from recognizer.workbench.diff.comparison import Comparison
from recognizer.workbench.diff.markup import tag
from recognizer.workbench.diff.narration import (
    STATUSES,
    blame_rows,
    cause_lines,
    edit_text,
    figures,
    result_rows,
    tally,
)
from recognizer.workbench.diff.outline import Row, Section, meaning_sections
from recognizer.workbench.diff.recordings import Compared, Recordings
from recognizer.workbench.diff.timeline import timeline

_MOST_WITH_AUDIO = 100  # each adds about 25 kB for every second
_CLASSES = {"+": "new", "-": "old", "~": "changed", "!": "alert", "": "plain"}


def report_page(comparison: Comparison, progress: Progress) -> bytes:
    """The whole report as HTML, with the audio of the recordings that changed."""
    assets = resources.files(__package__)
    style, script = (assets.joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = "default-src 'none'; img-src data:; media-src data:; style-src 'unsafe-inline'; "
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag(
            "meta",
            http_equiv="Content-Security-Policy",
            content=f"{policy}script-src 'sha256-{digest}'",
        ),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{comparison.old} to {comparison.new}"),
        tag("style", style),
    )
    sections = meaning_sections(comparison.meaning, comparison.limit)
    meaning = (tag("h2", "Meaning"), tag("div.card", *map(_section, sections))) if sections else ()
    main = tag("main", _header(comparison), *meaning, *_recordings(comparison, progress))
    page = tag("html", head, tag("body", main, tag("script", script)), lang="en")
    html = tostring(page, "unicode", method="html")
    return f"<!DOCTYPE html>\n{html}\n".encode(errors="backslashreplace")


def _header(comparison: Comparison) -> Element:
    tone = "broken" if comparison.regressions else "changed" if comparison.different else "fixed"
    sides = tag("p.sides", tag("code.old", comparison.old), " to ", tag("code.new", comparison.new))
    summary = _summary(comparison.recordings) if comparison.recordings else None
    rows = blame_rows(comparison.causes)
    blame = tag("div.card", _section(Section("Blame", rows))) if rows else None
    return tag("header", tag(f"h1.{tone}", comparison.verdict), sides, summary, blame)


def _summary(recordings: Recordings) -> Element:
    rows = [
        tag("tr", tag("th", name), *(tag("td", it) for it in cells))
        for name, *cells in figures(recordings)
    ]
    heading = tag("tr", *(tag("th", it) for it in ("", "old", "new", "change")))
    table = tag("table", heading, *rows) if rows else None
    errors = (tag("p.broken", each.error) for each in recordings.unreadable)
    return tag("div.card", tag("h3", tally(recordings)), table, *errors)


def _section(section: Section) -> Element:
    title = tag("h3", section.title, " ", tag("span.note", section.remark))
    return tag("section", title, *_rows(section.rows))


def _rows(rows: Iterable[Row]) -> Iterator[Element]:
    for row in rows:
        spans = (tag("mark", text) if stressed and text else text for text, stressed in row.spans)
        yield tag(
            f"div.row.{_CLASSES[row.sign]}{'.nested' * row.nested}",
            tag("span.sign", row.sign),
            tag("span.text", *spans),
            tag("span.note", row.note),
        )


def _recordings(comparison: Comparison, progress: Progress) -> Iterator[Element]:
    if not (changed := comparison.changed_recordings()):
        return
    filters = (
        tag(f"label.{status}", tag("input", type="checkbox", checked="", value=status), status)
        for status in STATUSES
        if any(each.status == status for each in changed)
    )
    yield tag("h2", "Recordings", tag("span.filters", *filters))
    notes = [
        "Click a word to hear it, or the spectrogram to play from there.",
        "Dashed words are a best guess that was refused.",
        comparison.why_no_blame,
    ]
    if len(changed) > _MOST_WITH_AUDIO:
        notes.append(f"Only the first {_MOST_WITH_AUDIO} have their audio here.")
    yield tag("p.note", " ".join(filter(None, notes)))
    for number, each in progress(enumerate(changed), len(changed), "drawing"):
        yield tag(
            "article.card",
            tag("h3", tag(f"span.badge.{each.status}", each.status), each.trial.recording.name),
            *_rows(result_rows(each)),
            _causes(each, comparison),
            timeline(each.trial.sound().audio, each.decoded) if number < _MOST_WITH_AUDIO else None,
            data_status=each.status,
        )


def _causes(compared: Compared, comparison: Comparison) -> Element | None:
    lines = []
    for words, edit in cause_lines(comparison.causes.get(compared, ())):
        if edit is None:
            lines.append(tag("p", words))
        else:
            lines.append(tag("p", f"{words} ", tag("b", str(edit.at)), f": {edit_text(edit)}"))
            lines += [tag("pre", edit.source)] * bool(edit.source)
    return tag("div.causes", *lines) if lines else None
