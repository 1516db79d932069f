"""The functions that make a track from spectra, whatever analysis gave them."""

import math

from compilers.features.calls import Arguments, Function
from compilers.features.nodes import Domain, Node, tidy
from compilers.features.operators import at_step
from compilers.features.units import DB, HZ, MS, PLAIN

_FORMANTS = ("f1", "f2", "f3")


def _distance(call: Arguments) -> Node:
    spectra = [call.track(name) for name in ("spectrum", "reference")]
    for name, each in zip(("spectrum", "reference"), spectra, strict=True):
        if not each.spacing or each.unit != DB:
            raise call.error(name, f"{call.function} needs two spectra in dB")
        if (each.width, each.spacing) != (spectra[0].width, spectra[0].spacing):
            raise call.error(name, "the two spectra must have the same rate and points")
    step = min(each.step for each in spectra)
    inputs = tuple(at_step(each, step) for each in spectra)
    return Node(call.function, Domain.FRAME, PLAIN, inputs, step=step)


def _spectral_variation(call: Arguments) -> Node:
    spectrum = call.spectrum()
    window = call.number("window", MS, (2 * spectrum.step, 40 * spectrum.step))
    settings = {"reach": math.floor(tidy(window / spectrum.step / 2))}
    return Node(call.function, Domain.FRAME, PLAIN, (spectrum,), settings, step=spectrum.step)


def _cosine_transform(call: Arguments) -> Node:
    track = call.track("spectrum")
    if track.unit != DB:
        raise call.error("spectrum", "cosine_transform needs a spectrum in dB")
    count = call.count("count", (1, track.width))
    return Node(call.function, Domain.FRAME, DB, (track,), {"count": count}, count, track.step)


def _formants(call: Arguments) -> Node:
    spectrum = call.spectrum()
    highest = spectrum.spacing * (spectrum.width - 1)
    ranges = [call.numbers(name, HZ, (0, highest)) for name in _FORMANTS]
    for name, band in zip(_FORMANTS, ranges, strict=True):
        if len(band) != 2 or band[1] - band[0] < spectrum.spacing:
            raise call.error(name, f"{name} must be a range at least {spectrum.spacing:g} Hz wide")
    drop = call.number("drop", DB, (0, 200))
    settings = {"ranges": ranges, "drop": drop, "spacing": spectrum.spacing}
    return Node(call.function, Domain.FRAME, HZ, (spectrum,), settings, len(ranges), spectrum.step)


FUNCTIONS = {
    **{
        name: Function(
            _distance,
            f"{name}(lpc_spectrum(14), delay(lpc_spectrum(14), 20 ms))",
            ("spectrum", "reference"),
        )
        for name in ("itakura", "cosh")
    },
    "spectral_variation": Function(
        _spectral_variation,
        "spectral_variation(lpc_spectrum(8), window 30 ms)",
        ("spectrum", "window"),
    ),
    "cosine_transform": Function(
        _cosine_transform, "cosine_transform(lpc_spectrum(8), 12)", ("spectrum", "count")
    ),
    "formants": Function(
        _formants,
        "formants(spectrum, f1 230..1090 Hz, f2 630..2890 Hz, f3 1880..3670 Hz, drop 17 dB)",
        ("spectrum", *_FORMANTS, "drop"),
    ),
}
