import numpy as np
import pytest

from compilers.diagnostics import SpecError
from compilers.program_file import pack_program, unpack_program
from recognizer.stages.registry import KINDS
from tests.recognizer.stages.toy_language import compiled, run, tones

PLAIN = "production low = is_low -> LO\nproduction high = is_high -> HI\n"
LO, HI, GAP = 300, 3000, 0


def labelled(folder, rules, *parts):
    program = compiled(folder, f"{rules}\npipeline regions, rules")
    program = unpack_program(pack_program(program), "toy", KINDS)
    segments = run(program, tones(*parts)).segments
    names = ["/".join(np.compress(np.isfinite(row), segments.labels)) for row in segments.cost]
    return names, segments.times


def test_a_short_gap_is_shared_out_and_a_long_one_may_be_anything(tmp_path):
    parts = (GAP, 20), (LO, 100), (GAP, 30), (HI, 100), (GAP, 100)
    names, times = labelled(tmp_path, PLAIN, *parts)
    assert names == ["LO", "HI", "LO/HI"]
    assert times == pytest.approx([0, 0.135, 0.25, 0.35], abs=0.006)


def test_fallbacks_see_only_what_is_left_and_not_each_other(tmp_path):
    rules = "production rest = unlabelled -> SIL\nproduction hum = unlabelled -> LO / HI _\n"
    names, _ = labelled(tmp_path, rules + PLAIN, (GAP, 100), (HI, 100), (GAP, 100))
    assert names == ["SIL", "HI", "LO/SIL"]


def test_layers_follow_their_labels_and_not_their_lines(tmp_path):
    rules = """
production long = deep -> LO where duration > 80 ms
production short = deep -> SIL where duration <= 80 ms
production high = is_high -> HI
production first = is_low and not is_high -> deep"""
    names, _ = labelled(tmp_path, rules, (LO, 60), (HI, 100), (LO, 120))
    assert names == ["SIL", "HI", "LO"]


@pytest.mark.parametrize(
    ("context", "expected"),
    [("# _", "+--"), ("_ #", "--+"), ("HI _ HI", "-+-"), ("(HI | #) _ HI", "++-")],
)
def test_a_context_names_neighbours_or_the_ends(tmp_path, context, expected):
    rules = f"{PLAIN}production also = LO -> SIL / {context}"
    names, _ = labelled(tmp_path, rules, *[(LO, 100), (HI, 100)] * 2, (LO, 100))
    assert (
        "".join("+" if name == "LO/SIL" else "-" for name in names if "HI" not in name) == expected
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("production a = is_lo -> LO", "unknown label 'is_lo'"),
        ("production a = is_low > 3 -> LO", "this is not a label"),
        ("production a = LO -> HI\nproduction b = HI -> LO", "depends on itself"),
        ("production a = is_low -> LO / HI HI _", "just one neighbour"),
        ("production a = is_low -> LO where duration", "this is a value in ms"),
        ("production a = is_low -> LO where is_low", "this is a track"),
        ("production a = is_low -> LO where duration > 3 dB", "matching units"),
        ("production a = SIL -> LO", "no stage or rule gives the label 'SIL'"),
        ("parameter a = dips(spectrum, depth 3 dB)", "needs one value a frame"),
        ("parameter a = dips(total_energy, depth 3 Hz)", "must be a value in dB"),
        ("parameter is_low = total_energy", "not true or false"),
    ],
)
def test_a_bad_rule_or_detector_is_a_located_error(tmp_path, line, message):
    with pytest.raises(SpecError, match=rf"toy.spec:\d+:\d+: error: .*{message}"):
        labelled(tmp_path, line, (LO, 100))
