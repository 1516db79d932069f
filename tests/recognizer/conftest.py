import pytest

import recognizer


@pytest.fixture
def compiled(tmp_path):
    """`compiled(text)` is the recognizer of a spec, which is saved as a.spec."""

    def compile_text(text):
        (tmp_path / "a.spec").write_text(text)
        return recognizer.compile(tmp_path / "a.spec")

    return compile_text
