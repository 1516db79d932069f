"""The manual's walkthroughs, followed command by command.

The tutorial's figure moves with the English network. `python -m tests.test_walkthroughs` follows
the tutorial and writes the new figure into its page.
"""

import contextlib
import doctest
import io
import re
import shlex
import subprocess
import tempfile
from pathlib import Path

import recognizer
from recognizer.cli.app import run_app

DOCS = Path(__file__).parents[1] / "docs"
TUTORIAL = DOCS / "tutorial-features.md"
BLOCK = re.compile(r"^```(spec|console) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
WORD_ERROR = re.compile(r"^word error +([\d.]+)%.*", re.MULTILINE)


def follow(page, speech=None):
    """Each command of the page, with the output that the page shows and the output that it gave."""
    for kind, name, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if kind == "console":
            for command, shown in re.findall(r"(?ms)^\$ (.*?)\n(.*?)(?=^\$ |\Z)", text):
                here = command.replace("../shared/speech", shlex.quote(str(speech)))
                yield command, shown, output_of(here)
        elif name:
            save(name, text)


def save(name, text):
    """A block that is marked `a.spec` is that file, and one marked `a.spec:4` is its line 4."""
    file, _, line = name.partition(":")
    if line:
        lines = Path(file).read_text(encoding="utf-8").splitlines(keepends=True)
        lines[int(line) - 1] = text
        text = "".join(lines)
    Path(file).write_text(text, encoding="utf-8")


def output_of(command):
    program, *arguments = shlex.split(command)
    if program != "recognizer":
        return subprocess.check_output(command, shell=True, text=True)
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        run_app(arguments)
    return output.getvalue()


def assert_as_shown(steps):
    for command, shown, given in steps:
        # A line of dots may stand for no lines at all.
        pattern = re.sub(r"(?m)^\.\.\.\n", "...", shown)
        matches = doctest.OutputChecker().check_output(pattern, given, doctest.ELLIPSIS)
        assert matches, f"$ {command}\n{given}\nbut the page shows:\n{shown}"


def test_getting_started_goes_as_it_is_shown(say, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    steps = list(follow(DOCS / "getting-started.md"))
    assert_as_shown(steps)
    assert {"check", "run", "diff", "listen"} <= {command.split()[1] for command, _, _ in steps}


def test_the_tutorial_gives_its_figure_which_is_a_gain(speech, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    steps = list(follow(TUTORIAL, speech))
    assert_as_shown(steps)
    without = recognizer.evaluate("broad-class-paper", speech / "dev" / "digit-strings.jsonl")
    assert float(WORD_ERROR.search(steps[-1][2])[1]) < 100 * without.word_error_rate


if __name__ == "__main__":
    from tests.conftest import SPEECH

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        *_, (_, _, report) = follow(TUTORIAL, SPEECH)
    print(figure := WORD_ERROR.search(report)[0])
    page = TUTORIAL.read_text(encoding="utf-8")
    TUTORIAL.write_text(WORD_ERROR.sub(figure, page), encoding="utf-8")
