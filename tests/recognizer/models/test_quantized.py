"""Dense layers in integers, against floats."""

import numpy as np
import pytest

from recognizer.models import quantized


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
