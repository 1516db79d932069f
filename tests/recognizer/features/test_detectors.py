import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer.features import detectors

PLAIN = {"usual": [0, 10], "find": 0.7, "edge": 0.5, "adapt": 0, "smoothing": 0}


def found(detector, values, **settings):
    holds = detector(np.array(values, float)[:, None], **settings)
    return "".join("#" if each else "." for each in holds)


def test_one_threshold_finds_a_region_and_another_its_edges():
    values = [0, 6, 6, 0, 3, 5, 8, 6, 9, 5, 3]
    assert found(detectors.high_regions, values, **PLAIN) == ".....#####."
    assert found(detectors.low_regions, 10 - np.array(values), **PLAIN) == ".....#####."


def test_the_scale_adapts_only_to_a_peak_near_the_usual_one():
    settings = PLAIN | {"find": 0.9, "adapt": 0.3}
    assert found(detectors.high_regions, [0, 8, 0], **settings) == ".#."
    assert found(detectors.high_regions, [0, 6, 0], **settings) == "..."


def test_smoothing_carries_a_region_over_a_brief_drop():
    values = [-1, 10, 4, 6, 6, 0]
    assert found(detectors.high_regions, values, **PLAIN) == ".#...."
    assert found(detectors.high_regions, values, **PLAIN | {"smoothing": 0.5}) == ".####."


def test_a_dip_is_deep_on_both_sides():
    values = [0, 9, 7, 10, 8, 3, 2, 6, 9, 5, 0]
    assert found(detectors.dips, values, depth=5, edge=1) == "....####..."
    assert found(detectors.dips, values, depth=5, edge=0.5) == ".....##...."
    assert found(detectors.dips, values, depth=8, edge=1) == "..........."


def test_a_rapid_transition_marks_its_surroundings():
    values = [0, 1, 2, 3, 9, 9, 9, 9]
    assert found(detectors.rapid_transitions, values, change=2, reach=1) == "...###.."


def test_an_edge_region_runs_from_an_onset_to_the_steepest_fall():
    values = [0, 0, 0, 20, 19, 18, 17, 5, 4, 3, 8, 8]
    settings = {"change": 4, "above": 10, "tolerance": 0.5}
    assert found(detectors.edge_regions, values, **settings) == "...####....."


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("high_regions", PLAIN | {"adapt": 0.3}),
        ("low_regions", PLAIN),
        ("dips", {"depth": 2, "edge": 0}),
        ("rapid_transitions", {"change": 1, "reach": 4}),
        ("edge_regions", {"change": 1, "above": 0, "tolerance": 1}),
    ],
)
@given(st.lists(st.integers(-5, 15), min_size=1, max_size=30))
def test_every_frame_gets_an_answer(name, settings, values):
    assert len(found(detectors.OPERATIONS[name], values, **settings)) == len(values)
