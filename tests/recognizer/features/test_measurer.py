import re
from pathlib import Path

import numpy as np
import pytest

from compilers.diagnostics import Location, SpecError
from compilers.expressions import Definition, Name
from compilers.features.check import FUNCTIONS
from compilers.features.source import kernel_listing
from corpora.audio import Audio
from recognizer.features import tracks
from recognizer.features.measurer import Measurer
from tests.recognizer.features.support import NOISE, define, measure

MANUAL = (Path(__file__).parents[3] / "docs" / "features.md").read_text(encoding="utf-8")
EXAMPLES = "\n".join(re.findall(r"```spec\n(.*?)```", MANUAL, re.DOTALL))
AWKWARD = """
parameter nothing = total_energy - total_energy
parameter ratio = total_energy / nothing + log(nothing) * 1 + sqrt(-abs(zero_crossings / 1 Hz))
parameter h0 = total_energy * 1000000000 / 1 dB
feature quotient = [mean(h0) / mean(nothing / 1 dB), 1 ms / duration, log(duration), 1 / 0]
feature huge = deviation(h9) * mean(h9) - max(h9) * min(h9)
""" + "".join(f"parameter h{n + 1} = h{n} * h{n}\n" for n in range(9))


@pytest.mark.parametrize(
    "samples",
    [[], [0.5], [0.0] * 4000, [1.0] * 4000, [np.nan, np.inf, 1.0] * 99, [3e38, -3e38] * 99],
    ids=["empty", "one sample", "silence", "offset", "not numbers", "enormous"],
)
@pytest.mark.parametrize("rate", [8000, 16000])
def test_every_example_is_finite_on_any_audio(samples, rate):
    definitions = define(EXAMPLES + AWKWARD)
    measurements = Measurer(definitions).on(Audio(np.array(samples, np.float32), rate))
    for each in definitions:
        if each.kind == "parameter":
            assert np.isfinite(measurements.track(each.name).values).all(), each.name
    names = [each.name for each in definitions if each.kind == "feature"]
    values = measurements.features(names, [0, 0, 0.1, -5, 1e6], [0, 0.005, 0.2, 5, 2e6])
    assert np.isfinite(values).all()


def test_the_manual_lists_every_function():
    assert [name for name in FUNCTIONS if not re.search(rf"`{name}[`(]", MANUAL)] == []


def test_neighbours_columns_and_exact_durations():
    measurer = Measurer(
        define("feature near = [duration(previous), duration(next)]\nfeature duration = duration")
    )
    names, measurements = ["near", "duration"], measurer.on(NOISE)
    assert measurer.columns(names) == ["near[0]", "near[1]", "duration"]
    values = measurements.features(names, [0.1, 0.1], [0.3, 0.3], before=[0.07, np.nan])
    assert values.tolist() == [[30, 200, 200], [200, 200, 200]]
    assert measurements.features(names, [], []).shape == (0, 3)
    assert measurements.features([], [0], [1]).shape == (1, 0)


def test_only_what_is_asked_for_is_computed_and_only_once(monkeypatch):
    calls = []
    for name, function in list(tracks._OPERATIONS.items()):

        def counted(*inputs, name=name, function=function, **settings):
            calls.append(name)
            return function(*inputs, **settings)

        monkeypatch.setitem(tracks._OPERATIONS, name, counted)
    measurements = measure(
        "parameter a = energy(0..1 kHz)\nparameter b = energy(0..1000 Hz) - energy(1..2 kHz)\n"
        "parameter unused = zero_crossings",
        NOISE,
    )
    for name in "abab":
        measurements.track(name)
    assert calls == ["power", "energy", "energy", "subtract"]


def test_a_kernel_computes_a_shared_expression_once():
    listing = kernel_listing(
        define(
            "parameter e = total_energy\nfeature a = mean(e, middle 50%) / duration\n"
            "feature b = max(e, 25..75%) - mean(total_energy, 25..75%)"
        )
    )
    assert [listing.count(f"= {call}(") for call in ("mean", "frames")] == [1, 1]
    assert "# input0: 'e', every 5 ms" in listing
    assert "# out[i, 0]: 'a', a value in dB/ms" in listing


def test_names_never_become_code():
    at, name = Location("a.spec", 1), "x\nraise SystemExit\r'''"
    definitions = [Definition("feature", name, Name("duration", at), at)]
    assert "SystemExit" not in Measurer(definitions).kernel([name])[0].text
    assert all(n.startswith("#") for n in kernel_listing(definitions).splitlines() if "Exit" in n)


def test_misuse_is_named():
    measurements = measure("parameter level = total_energy\nfeature length = duration", NOISE)
    with pytest.raises(SpecError, match="did you mean 'level'"):
        measurements.track("levle")
    with pytest.raises(SpecError, match="is a feature"):
        measurements.track("length")
    with pytest.raises(SpecError, match="is a parameter"):
        measurements.features(["level"], [0], [1])
    for ends, cause in (([np.inf], "finite"), ([-1], "ends before"), ([1, 2], "2 times")):
        with pytest.raises(ValueError, match=cause):
            measurements.features(["length"], [0], ends)
