import os
import subprocess
import sys

import pytest

from compilers.language.files import LIBRARY


@pytest.mark.parametrize(
    ("file", "arguments"),
    [
        ("corpora.py", ["-c", "import recognizer; recognizer.compile"]),
        ("compilers/__init__.py", ["-m", "recognizer", "run"]),
    ],
)
def test_a_file_that_hides_our_package_is_named(tmp_path, file, arguments):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).touch()
    environment = os.environ | {"PYTHONPATH": str(LIBRARY.parent)}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode
    assert f"{tmp_path / file.partition('/')[0]} hides the package" in done.stderr.splitlines()[-1]
