import msgspec
import pytest

from compilers.diagnostics import Location, Report, SpecError
from compilers.expressions import Definition, Name, Operation, Quantity
from compilers.features.check import FUNCTIONS, check_definitions, resolve_definitions
from recognizer.features.measurer import Measurer
from tests.recognizer.features.support import define

PRELUDE = "parameter e = total_energy\nparameter z = zero_crossings\nparameter m = mel_cepstra(4)\n"
HERE = Location("a.spec", 1)


def errors(text):
    report = Report()
    check_definitions(define(text), report)
    return report.errors


def node(expression, kind="feature"):
    return resolve_definitions(define(f"{PRELUDE}{kind} x = {expression}"))["x"]


@pytest.mark.parametrize(
    ("expression", "place", "words"),
    [
        ("mean(e) + mean(z)", None, "a value in dB and a value in Hz"),
        ("slope(e) > 3", None, "as in 3 dB / 1 ms"),
        ("mean(e) and duration > 3 ms", None, "needs a truth value, but has a value in dB"),
        ("(duration > 3 ms) * 2", None, "needs a number"),
        ("[mean(e), duration]", "[", "a value in dB and a value in ms"),
        ("mean(m) + mean(mel_cepstra(3))", None, "3 values with one of 4"),
        ("mean(e) - e", None, "a track with a measurement"),
        ("mean(duration)", "duration", "needs a track"),
        ("maen(e)", "maen", "did you mean 'mean'"),
        ("mean(E)", "E", "did you mean 'e'"),
        ("mean(e, midle 50%)", "midle", "did you mean 'middle'"),
        ("mean(e, previos)", "previos", "did you mean 'previous'"),
        ("max(e, z)", "z", "larger(a, b)"),
        ("mean(e, 60..40%)", "60", "span is empty"),
        ("mean(e, 40..40%)", "40", "span is empty"),
        ("mean(e, middle 0%)", "0%", "span is empty"),
        ("mean(e, first 150%)", "150", "at most 100%"),
        ("mean(e, middle 50)", "50", "expected % or ms"),
        ("mean(e, first 10 ms, last 10 ms)", "mean", "one span"),
        ("value(e)", "value", "needs a point"),
        ("percentile(e, 95%)", "percentile", "utterance"),
        ("mean(energy(4500..8001 Hz))", "4500", "above half the sample rate of 16000 Hz"),
        ("mean(energy(100..5000 Hz, rate 8 kHz))", "100", "above half the sample rate of 8000"),
        ("mean(energy(700..100 Hz))", "700", "is empty"),
        ("mean(energy(100..700 ms))", "100", "must be a value in Hz, but this is a value in ms"),
        ("mean(energy)", "energy", "needs its band"),
        ("mean(total_energy(step 0 ms))", "0 ms", "step must be from 0.25 to 1000 ms"),
        ("mean(total_energy(step 1 ms, step 2 ms))", "step 2", "twice"),
        ("mean(total_energy(window duration))", "duration", "one fixed number"),
        ("mean(concentration(100..120 Hz, [-1, 1]))", "100", "three spectral points"),
        ("mean(concentration([0 Hz, 900 Hz], [-1, 0, 1]))", "[-1", "2 frequencies have 3"),
        ("mean(peak_offset(m, 12 dB))", "m,", "needs a spectrum"),
        ("mean(mel_cepstra(41))", "41", "from 1 to 40"),
        ("mean(part(m, 2..4))", None, "from 0 to 3"),
        ("mean(smooth(e, 5 ms))", "5", "holds one frame"),
        ("mean(difference(e, 7 ms))", "7", "whole number of the track's 5 ms steps"),
        ("sqrt(duration)", "duration", "square root of ms"),
        ("1..2", "1", "this is a range"),
        ("e", None, "is a track"),
        ("x + 1", "x", "x -> x"),
    ],
)
def test_a_bad_definition_gets_one_located_error(expression, place, words):
    [error] = errors(f"{PRELUDE}feature x = {expression}\nfeature y = x")
    assert words in f"{error.message} {error.fix}"
    assert error.at.line == 4
    if place:
        assert expression[error.at.column - len("feature x = ") - 1 :].startswith(place)


def test_every_fault_is_reported_in_one_run():
    found = errors("parameter a = p + q\nparameter b = c\nparameter c = b\nparameter d = duration")
    assert [each.at.line for each in found] == [1, 1, 3, 4]
    assert "b -> c -> b" in found[2].message


def test_the_spec_sets_the_default_rate():
    band = "parameter high = energy(4500..9000 Hz)\n"
    assert errors(band)
    assert not errors(band + "parameter default_rate = wide\nparameter wide = 22050 Hz")
    assert not errors("parameter default_rate = rate\nparameter rate = 8 kHz")
    assert "must be a value in Hz" in errors("parameter default_rate = 8000")[0].message
    assert "defined by itself" in errors("parameter default_rate = total_energy")[0].message


@pytest.mark.parametrize(
    ("expression", "unit", "width"),
    [
        ("slope(e)", "dB/ms", 1),
        ("slope(derivative(z, 20 ms))", "Hz/ms^2", 1),
        ("1 / duration", "1/ms", 1),
        ("mean(e) / max(e)", "", 1),
        ("mean(e > -30 dB)", "", 1),
        ("max(e > -30 dB)", "truth", 1),
        ("sqrt(mean(e * e))", "dB", 1),
        ("[mean(m, first 30%), mean(e), mean(part(m, 1..2))]", "dB", 7),
    ],
)
def test_units_and_widths(expression, unit, width):
    assert (str(node(expression).unit), node(expression).width) == (unit, width)


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("mean(e)", "mean(total_energy(window 0.0256 s, step 5 ms), 0..100%)", True),
        ("mean(e, middle 80%)", "mean(e, 10..90%)", True),
        ("min(e) + max(e)", "maximum(e) + minimum(e)", True),
        ("duration > 30 ms", "2 * 15 ms < duration", True),
        ("min(e) - max(e)", "max(e) - min(e)", False),
        ("mean(e)", "mean(e, next)", False),
        ("mean(e)", "mean(total_energy(preemphasis 0.9))", False),
        ("mean(energy(0..500 Hz))", "mean(energy(0..501 Hz))", False),
        ("duration > 30 ms", "duration >= 30 ms", False),
    ],
)
def test_fingerprints_follow_meaning(one, other, same):
    assert (node(one).fingerprint == node(other).fingerprint) == same


def test_fingerprints_in_trained_tables_stay_valid():
    assert (
        node("mean(energy(100..350 Hz), middle 50%)").fingerprint
        == "7e3cf739b05dfd56ef6a9e7c7dd37bcb"
    )


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_in_each_error_message_is_right(name):
    names = "".join(f"parameter {each} = total_energy\n" for each in ("track", "x", "a", "b"))
    text = f"{names}parameter cepstra = mel_cepstra(13)\n{{}} y = {FUNCTIONS[name].example}"
    assert not errors(text.format("parameter")) or not errors(text.format("feature"))


@pytest.mark.parametrize("order", [1, -1])
def test_long_chains_of_names_meet_the_nesting_limit(order):
    lines = ["parameter p0 = total_energy"]
    lines += [f"parameter p{n + 1} = p{n} + p{n}" for n in range(400)]
    assert not errors("\n".join(lines[:25][::order]))
    assert "nested more than" in errors("\n".join(lines[::order]))[0].message


def test_definitions_from_a_file_are_checked_again():
    one = Quantity(1.0, "", HERE)
    deep = one
    for _ in range(3000):
        deep = Operation("-", (deep,), HERE)
    infinite = msgspec.structs.replace(one, value=float("inf"))
    for expression in (deep, infinite, Operation("+", (one,), HERE), Name("import os", HERE)):
        with pytest.raises(SpecError, match=r"a\.spec:1"):
            Measurer([Definition("feature", "x", expression, HERE)])
