"""The functions that make a track from audio: band energies, spectra, MFCCs and LPC.

To add one, describe it here and compute its operation in `recognizer.features.analyses`,
which is given the node's inputs and then its settings by name.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from compilers.expressions import Range
from compilers.features.calls import Arguments, Function
from compilers.features.nodes import Domain, Node, tidy
from compilers.features.units import DB, HZ, MS, PLAIN, Unit


class FramingSetting(NamedTuple):
    """An argument that says how audio is cut into frames, with its unit, limits and default."""

    unit: Unit
    limits: tuple[float, float]
    default: float  # unless the spec defines `default_<setting>`


FRAMING = {
    "rate": FramingSetting(HZ, (2000, 96000), 16000.0),
    "window": FramingSetting(MS, (1, 150), 25.6),
    "step": FramingSetting(MS, (0.25, 1000), 5.0),
    "preemphasis": FramingSetting(PLAIN, (0, 1), 0.0),
}
_SPECTRAL = (*FRAMING, "points")
_POINTS = (64, 16384)
_FREQUENCIES = (0, 1e9)
_PREDICTIVE, _ORDERS = ("method", *FRAMING), (1, 60)


def framing(call: Arguments, name: str) -> float:
    """One framing setting of a call: as it is given, or else the spec's default."""
    unit, limits, _ = FRAMING[name]
    return call.number(name, unit, limits, call.names.default(name))


def _window_samples(call: Arguments) -> int:
    return round(framing(call, "window") * framing(call, "rate") / 1000)


def _from_audio(operation: str, call: Arguments, unit: Unit, **settings: Any) -> Node:
    settings |= {name: framing(call, name) for name in FRAMING}
    audio = Node("audio", Domain.UTTERANCE, settings={"rate": settings["rate"]})
    return Node(operation, Domain.FRAME, unit, (audio,), settings, step=settings["step"])


def _power(call: Arguments) -> Node:
    """The power spectrum, which all parameters with the same framing share."""
    samples = _window_samples(call)
    points = call.count("points", _POINTS, max(_POINTS[0], 1 << (samples - 1).bit_length()))
    if points < samples or points % 2:
        raise call.error("points", f"points must be even and at least the window's {samples}")
    power = _from_audio("power", call, PLAIN, points=points)
    return replace(power, width=points // 2 + 1, spacing=framing(call, "rate") / points)


def _across_frequency(
    operation: str, spectrum: Node, unit: Unit, width: int = 1, **settings: Any
) -> Node:
    settings["spacing"] = spectrum.spacing
    return Node(operation, Domain.FRAME, unit, (spectrum,), settings, width, spectrum.step)


def _frequencies(call: Arguments, name: str) -> list[float]:
    """At least two rising frequencies, none above half the sample rate."""
    values, rate = call.numbers(name, HZ, _FREQUENCIES), framing(call, "rate")
    if len(values) < 2:
        raise call.error(name, "a band needs a lower and an upper frequency")
    for low, high in pairwise(values):
        if low >= high:
            raise call.error(name, f"the band {low:g}..{high:g} Hz is empty", "put the lower first")
    if values[-1] > rate / 2:
        raise call.error(
            name,
            f"{values[-1]:g} Hz is above half the sample rate of {rate:g} Hz",
            f"stay within {rate / 2:g} Hz, or add the argument: rate {2 * values[-1]:g} Hz",
        )
    return values


def _band(call: Arguments) -> list[float]:
    band = _frequencies(call, "band")
    if len(band) > 2:
        raise call.error("band", "a band has only a lower and an upper frequency")
    return band


def _energy(call: Arguments) -> Node:
    low, high = _band(call)
    tapers = call.numbers("taper", HZ, _FREQUENCIES) if "taper" in call else [0.0]
    if len(tapers) not in (1, 2):
        raise call.error("taper", "give one taper, or two as [below, above]")
    corners = [tidy(low - tapers[0]), low, high, tidy(high + tapers[-1])]
    return _across_frequency("energy", _power(call), DB, corners=corners)


def _concentration(call: Arguments) -> Node:
    power, knots = _power(call), _frequencies(call, "band")
    weights = call.numbers("weights", PLAIN, (-1e6, 1e6))
    if len(set(weights)) < 2:
        raise call.error("weights", "the weights must not all be the same")
    if isinstance(call["band"], Range):
        knots = [tidy(each) for each in np.linspace(knots[0], knots[1], len(weights))]
    if len(knots) != len(weights):
        raise call.error("weights", f"{len(knots)} frequencies have {len(weights)} weights")
    if knots[-1] - knots[0] < 3 * power.spacing:
        message = f"the band is under three spectral points wide, at {power.spacing:g} Hz each"
        raise call.error("band", message, "widen the band or the window")
    return _across_frequency("concentration", power, PLAIN, knots=knots, weights=weights)


def _spectrum(call: Arguments) -> Node:
    power = _power(call)
    return replace(power, operation="decibels", unit=DB, inputs=(power,), settings={})


def _smoothed_spectrum(call: Arguments) -> Node:
    raw = _spectrum(call)
    settings = {
        "keep": call.number("keep", MS, (0, 100)),
        "taper": call.number("taper", MS, (0, 100), 0.0),
        "spacing": raw.spacing,
    }
    return replace(raw, operation="lifter", inputs=(raw,), settings=settings)


def _peak_offset(call: Arguments) -> Node:
    spectrum, drop = call.spectrum(), call.number("drop", DB, (0.01, 200))
    return _across_frequency("peak_offset", spectrum, HZ, drop=drop)


def _mel_spectrum(call: Arguments) -> Node:
    band = _band(call) if "band" in call else [0.0, framing(call, "rate") / 2]
    filters = call.count("filters", (2, 256), 40)
    return _across_frequency("mel_spectrum", _power(call), DB, filters, band=band, filters=filters)


def _mel_cepstra(call: Arguments) -> Node:
    """MFCCs: the cosine transform of the log mel filterbank energies."""
    mel = _mel_spectrum(call)
    count = call.count("count", (1, mel.width))
    return Node("cosine_transform", Domain.FRAME, DB, (mel,), {"count": count}, count, mel.step)


def _all_pole(call: Arguments) -> Node:
    """The prediction error and then the predictor, which the `lpc` functions share."""
    order = call.count("order", _ORDERS)
    method = call.word("method", ("autocorrelation", "covariance", "lattice"))
    samples = _window_samples(call)
    if samples <= 2 * order:
        message = f"a window of {samples} samples is too short for order {order}"
        raise call.error("order", message, "lower the order, or widen the window")
    return replace(
        _from_audio("all_pole", call, PLAIN, order=order, method=method), width=order + 2
    )


def _of_all_pole(operation: str, model: Node, unit: Unit, width: int, **settings: Any) -> Node:
    return Node(operation, Domain.FRAME, unit, (model,), settings, width, model.step)


def _lpc(call: Arguments) -> Node:
    model = _all_pole(call)
    return _of_all_pole(call.function, model, PLAIN, model.width - 2)


def _lpc_spectrum(call: Arguments) -> Node:
    power = _power(call)
    points = power.settings["points"]
    spectrum = _of_all_pole("lpc_spectrum", _all_pole(call), DB, power.width, points=points)
    return replace(spectrum, spacing=power.spacing)


FUNCTIONS = {
    "lpc": Function(_lpc, "lpc(order 14, method lattice)", ("order",), _PREDICTIVE),
    "lpc_reflections": Function(_lpc, "lpc_reflections(order 14)", ("order",), _PREDICTIVE),
    "lpc_error": Function(
        lambda call: _of_all_pole("lpc_error", _all_pole(call), DB, 1),
        "lpc_error(order 14)",
        ("order",),
        _PREDICTIVE,
    ),
    "lpc_spectrum": Function(
        _lpc_spectrum, "lpc_spectrum(order 14, rate 10 kHz)", ("order",), (*_PREDICTIVE, "points")
    ),
    "energy": Function(
        _energy, "energy(125..750 Hz, taper 125 Hz)", ("band",), ("taper", *_SPECTRAL)
    ),
    "total_energy": Function(
        lambda call: _from_audio("total_energy", call, DB),
        "total_energy(window 10 ms)",
        labelled=tuple(FRAMING),
    ),
    "zero_crossings": Function(
        lambda call: _from_audio("zero_crossings", call, HZ),
        "zero_crossings(window 10 ms)",
        labelled=tuple(FRAMING),
    ),
    "concentration": Function(
        _concentration, "concentration(0..900 Hz, weights [-1, 1])", ("band", "weights"), _SPECTRAL
    ),
    "spectrum": Function(_spectrum, "spectrum(window 10 ms)", labelled=_SPECTRAL),
    "smoothed_spectrum": Function(
        _smoothed_spectrum,
        "smoothed_spectrum(keep 0.7 ms, taper 1 ms)",
        ("keep",),
        ("taper", *_SPECTRAL),
    ),
    "peak_offset": Function(
        _peak_offset, "peak_offset(smoothed_spectrum(keep 1 ms), drop 12 dB)", ("spectrum", "drop")
    ),
    "mel_spectrum": Function(
        _mel_spectrum, "mel_spectrum(40, band 0..8000 Hz)", ("filters", "band"), _SPECTRAL
    ),
    "mel_cepstra": Function(
        _mel_cepstra, "mel_cepstra(12, filters 40)", ("count", "band"), ("filters", *_SPECTRAL)
    ),
}
