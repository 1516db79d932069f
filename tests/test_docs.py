"""The manual's links lead somewhere, and its lists are complete."""

import re
from pathlib import Path

import pytest

import recognizer
from recognizer.cli.app import COMMANDS
from recognizer.stages.registry import KINDS
from tests import stage_tables

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/**/*.md"))]


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", (ROOT / page).read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def leads_somewhere(page, link):
    file, _, anchor = link.partition("#")
    target = page.parent / file if file else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_relative_link_resolves(page):
    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_the_table_of_stages_is_complete_and_true():
    rows = re.findall(r"(?m)^\| \[`(\w+)`\]\S+ \|(.*?)\|(.*?)\|(.*?)\|", prose("docs/stages.md"))
    assert {kind: [cell.strip() for cell in cells] for kind, *cells in rows} == {
        kind: [
            ", ".join(stage.NEEDS),
            "evidence" if stage.AMENDS else ", ".join(stage.MAKES),
            "yes" * stage.TRAINED,
        ]
        for kind, stage in KINDS.items()
    }


@pytest.mark.parametrize(
    ("page", "names"),
    [("docs/api.md", recognizer.__all__), ("docs/cli.md", COMMANDS)],
    ids=["api", "cli"],
)
def test_every_public_name_has_a_row(page, names):
    assert set(names) - set(re.findall(r"(?m)^\| \[?`(\w+)", prose(page))) == set()


@pytest.mark.parametrize("page", stage_tables.PAGES, ids=lambda page: page.name)
def test_the_tables_of_settings_are_current(page):
    text = page.read_text(encoding="utf-8")
    assert text == stage_tables.with_current_tables(text), "run: python -m tests.stage_tables"


def test_every_kind_with_settings_has_its_table():
    text = "".join(page.read_text(encoding="utf-8") for page in stage_tables.PAGES)
    shown = [match[2] for match in stage_tables.TABLE.finditer(text)]
    assert sorted(shown) == sorted(kind for kind, stage in KINDS.items() if stage.SETTINGS)
