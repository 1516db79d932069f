"""Dense layers in integers, against floats."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from recognizer.models import quantized

ROOT = Path(__file__).parents[3]
SQUARES = np.random.default_rng(0).normal(size=(2, 21, 21))


def applied(weights, bias, rows, apply=quantized.apply):
    out = np.empty((len(rows), weights.shape[1]), np.float32)
    room = quantized.workspace(max(weights.shape))
    apply(quantized.quantized(weights.astype("f4"), bias), 0, rows.astype("f4"), out, room)
    return out


@pytest.mark.parametrize("sizes", [(1, 1, 1), (7, 5, 3), (4, 32, 16), (75, 97, 50)])
def test_a_layer_of_any_shape_is_the_product_and_the_bias(sizes):
    random = np.random.default_rng(0)
    rows, weights = random.normal(size=sizes[:2]), random.normal(size=sizes[1:])
    bias = random.normal(size=sizes[2])
    found = applied(weights, bias, rows)
    assert found == pytest.approx(rows @ weights + bias, abs=1e-4 * sizes[1])
    assert np.array_equal(found, np.vstack([applied(weights, bias, row[None]) for row in rows]))
    in_python = applied(weights, bias, rows, quantized.apply.py_func)
    assert found == pytest.approx(in_python, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("size", [0, 1e-12, 1, 1e12])
def test_nothing_overflows_when_a_row_and_a_column_are_alike(size):
    vectors = np.array([np.ones(999), -np.ones(999), np.eye(999)[0]])
    expected = size * vectors @ vectors.T
    assert applied(vectors.T, 0.0, size * vectors) == pytest.approx(expected, rel=2e-3, abs=0)


def test_x86_s_layout_of_the_weights_and_arm_s_give_the_same_bits():
    machine = "x86_64" if quantized.TERMS == 1 else "arm64"
    code = f"""
import platform
platform.machine = lambda: {machine!r}
from tests.recognizer.models.test_quantized import applied, quantized, SQUARES
print(quantized.TERMS, applied(SQUARES[0], 1.0, SQUARES[1]).tobytes().hex())
"""
    # Machine code for the other layout would replace this one's in the usual place.
    environment = os.environ | {"NUMBA_CACHE_DIR": os.environ["RECOGNIZER_CACHE"] + "/other-layout"}
    found = subprocess.check_output([sys.executable, "-c", code], env=environment, cwd=ROOT)
    expected = applied(SQUARES[0], 1.0, SQUARES[1]).tobytes().hex()
    assert found.decode().split() == [str(3 - quantized.TERMS), expected]
