"""A standalone kernel runs without numba once it is built, and with numba if it cannot."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from compilers import machine_code
from compilers.jit import kernel
from tests.compilers.test_jit import FILES


class Scaled(NamedTuple):
    values: np.ndarray
    scale: float


@kernel(standalone=True)
def corner_and_total(scaled, is_negated):
    total = 0.0
    for row in scaled.values:
        for value in row:
            total += value
    return scaled.values[-1, 0], total * (-scaled.scale if is_negated else scaled.scale)


@kernel(standalone=True)
def checked(number):
    if number < 0:
        raise ValueError
    return number


@kernel(standalone=True)
def allocating(size):
    return np.ones(size).sum()


TABLE = np.arange(12.0).reshape(3, 4)


@pytest.mark.parametrize(
    "values", [TABLE, TABLE.T, TABLE[::-1, ::2], TABLE.astype("i2"), np.broadcast_to(2.0, (2, 2))]
)
def test_arrays_of_every_layout_and_type_are_read_as_they_are(values):
    assert corner_and_total(Scaled(values, 2.0), True) == (values[-1, 0], -2 * values.sum())
    assert "dispatcher" not in vars(corner_and_total)


def test_faults_are_raised():
    assert checked(3) == 3
    with pytest.raises(RuntimeError, match="checked"):
        checked(-1)
    with pytest.raises(OverflowError):
        checked(2**70)


def test_one_that_needs_numba_s_runtime_gets_it():
    assert allocating(3) == 3


def test_code_that_calls_what_the_process_lacks_is_not_linked():
    import llvmlite.binding as llvm

    from compilers.object_files import _emitted

    machine_code._linker()
    text = "declare void @nowhere()\ndefine void @entry() {\n call void @nowhere()\n ret void\n}"
    assert machine_code._linked(_emitted(llvm.parse_assembly(text))) is None


def test_numba_is_needed_again_only_after_an_edit_or_damage(tmp_path):
    def result_and_need():
        code = "import sys, recognizer.outer as it; print(it.outer(3), 'numba' in sys.modules)"
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
        environment.pop("NUMBA_CACHE_DIR", None)
        command = [sys.executable, "-B", "-c", code]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    (package := tmp_path / "recognizer").mkdir()
    for name, text in FILES.items():
        (package / name).write_text(text.replace("@kernel", "@kernel(standalone=True)"))
    assert result_and_need() == ["106", "True"]
    assert result_and_need() == ["106", "False"]
    (package / "constants.py").write_text("OFFSET = 200\n")
    assert result_and_need() == ["206", "True"]
    [file] = package.rglob("*.kernel")
    file.write_bytes(file.read_bytes()[:-9])
    assert result_and_need() == ["206", "True"]
    assert result_and_need() == ["206", "False"]
