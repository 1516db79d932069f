import subprocess
import sys

import numpy as np
import pytest

from compilers.features.check import resolve_definitions
from compilers.features.source import generate
from recognizer.cache import cache_folder
from recognizer.features import kernels
from tests.recognizer.features.support import define

SOURCE = generate([resolve_definitions(define("feature x = duration"))["x"]])


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RECOGNIZER_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def compiles():
    """Load the kernel as a new process would, check it, and say whether numba had to work."""
    kernels._load.cache_clear()
    kernel, out = kernels.load_kernel(SOURCE), np.zeros((1, 1))
    kernel(np.array([[0.0, 10.0, 40.0, 50.0]]), np.empty((0, 0)), out)
    assert out[0, 0] == 30
    return "_without_runtime" in vars(kernel)


def test_the_cache_folder_is_made_where_the_user_says(cache):
    assert cache_folder("specs") == cache / "specs"
    assert list((cache / "specs").iterdir()) == []


def test_damage_to_any_file_costs_at_most_one_compilation(cache):
    assert compiles()
    assert not compiles()
    for pattern in ("*.kernel", "kernel.py"):
        [file] = cache.rglob(pattern)
        content = bytearray(file.read_bytes())
        content[len(content) // 3] ^= 0xFF
        file.write_bytes(content)
        compiles()
        assert not compiles(), pattern


def test_kernels_work_with_no_usable_cache(cache):
    cache.write_text("a file is in the way")
    assert cache_folder("kernels") is None
    assert compiles()


def test_kernels_work_when_the_disk_is_full(cache, monkeypatch):
    def refuse(path, blob):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(kernels, "write_atomically", refuse)
    assert compiles()


def test_two_processes_fill_one_cache(cache):
    script = (
        "from numpy import zeros\n"
        "from compilers.features.source import KernelSource\n"
        "from recognizer.features.kernels import load_kernel\n"
        f"load_kernel({SOURCE!r})(zeros((1, 4)), zeros((0, 0)), zeros((1, 1)))"
    )
    processes = [subprocess.Popen([sys.executable, "-c", script]) for _ in range(2)]
    assert [each.wait() for each in processes] == [0, 0]
    compiles()
    assert not compiles()
