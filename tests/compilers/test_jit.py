"""A kernel's machine code is reused until anything that was built into it changes."""

import os
import subprocess
import sys
from pathlib import Path

FILES = {
    "__init__.py": "",
    "constants.py": "OFFSET = 100\n",
    "inner.py": """
from compilers.jit import kernel
from recognizer.constants import OFFSET

@kernel
def inner(x):
    return 2 * x + OFFSET
""",
    "outer.py": """
from compilers.jit import kernel
from recognizer.inner import inner

@kernel
def outer(x):
    return inner(x)
""",
}


def test_an_edit_to_a_callee_or_its_constant_rebuilds_the_caller(tmp_path):
    def result_and_cache_hits():
        code = "from recognizer.outer import outer\n"
        code += "print(outer(3), len(outer.dispatcher.stats.cache_hits))"
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
        command = [sys.executable, "-B", "-c", code]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    (package := tmp_path / "recognizer").mkdir()  # it stands in for the real one
    for name, text in FILES.items():
        (package / name).write_text(text)
    assert result_and_cache_hits() == ["106", "0"]
    assert result_and_cache_hits() == ["106", "1"]
    (package / "inner.py").write_text(FILES["inner.py"].replace("2 * x", "3 * x"))
    assert result_and_cache_hits() == ["109", "0"]
    (package / "constants.py").write_text("OFFSET = 200\n")
    assert result_and_cache_hits() == ["209", "0"]
