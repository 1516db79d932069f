import io
import sys

import pytest

from compilers.language.files import LIBRARY
from recognizer.cli.app import run_app

SAMPLE = LIBRARY.parent / "samples" / "synthetic-lights.wav"


def test_a_textgrid_on_stdout_is_utf_8_on_any_console(tmp_path, monkeypatch):
    spec = "use english\nlexicon { salón = L AW N JH }\ngrammar { said = turn on the salón lights }"
    (tmp_path / "a.spec").write_text(spec, encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "cp437"))
    with pytest.raises(SystemExit):
        run_app(["run", str(tmp_path / "a.spec"), str(SAMPLE), "--format", "textgrid"])
    assert '"salón"' in console.buffer.getvalue().decode("utf-8")
