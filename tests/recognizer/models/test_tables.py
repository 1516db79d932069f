"""The checks that every trained table passes before it is used."""

import numpy as np
import pytest

from recognizer.models.tables import checked_arrays

SHAPES = {"mean": ("units", 2), "weight": ("units",)}
SOUND = {"mean": np.zeros((3, 2), np.float16), "weight": np.ones(3)}


def test_sound_arrays_come_back_as_floats_in_order():
    found = checked_arrays(SOUND, SHAPES)
    assert [(each.shape, each.dtype) for each in found] == [((3, 2), float), ((3,), float)]


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"mean": SOUND["mean"]}, "'weight' does not fit"),
        (SOUND | {"weight": np.ones(4)}, "'weight' does not fit"),
        (SOUND | {"weight": np.ones((3, 1))}, "'weight' does not fit"),
        (SOUND | {"mean": np.zeros((3, 5))}, "'mean' does not fit"),
        ({"mean": np.zeros((0, 2)), "weight": np.ones(0)}, "'mean' does not fit"),
        (SOUND | {"weight": np.full(3, np.nan)}, "'weight' holds an impossible number"),
        (SOUND | {"bias": np.ones(3)}, "unknown array 'bias'"),
    ],
)
def test_damage_is_refused_by_the_name_of_its_array(arrays, message):
    with pytest.raises(ValueError, match=message):
        checked_arrays(arrays, SHAPES)
