"""The functions that track a voice: `pitch`, `voicing`, and the formants `f1` to `f3`.

Their frames may be missing. They are functions, and not definitions in a shipped spec, so that a
spec may use the same names for something else without changing any of the others.
"""

from compilers.features.calls import Arguments, Function
from compilers.features.nodes import Domain, Node
from compilers.features.parameters import framing
from compilers.features.units import HZ, TRUTH

_RATE = 16000.0
_PITCHES, _USUAL_PITCHES = (30, 2000), [75.0, 600.0]  # Hz: the limits, and Praat's default
_CEILINGS = (2000, _RATE / 2)
_FORMANTS = ("f1", "f2", "f3")
_AUDIO = Node("audio", Domain.UTTERANCE, settings={"rate": _RATE})


def _fundamental(call: Arguments) -> Node:
    """The pitch, or 0 where there is no voice, which all these functions share."""
    band = call.numbers("range", HZ, _PITCHES) if "range" in call else _USUAL_PITCHES
    if len(band) != 2 or band[1] < 1.5 * band[0]:
        raise call.error("range", "the highest pitch must be at least 1.5 times the lowest")
    settings = {"lowest": band[0], "highest": band[1], "rate": _RATE, "step": framing(call, "step")}
    return Node("fundamental", Domain.FRAME, HZ, (_AUDIO,), settings, step=settings["step"])


def _of_fundamental(call: Arguments) -> Node:
    track, unit = _fundamental(call), TRUTH if call.function == "voicing" else HZ
    return Node(call.function, Domain.FRAME, unit, (track,), step=track.step)


def _formant(call: Arguments) -> Node:
    track = _fundamental(call)
    ceiling = call.number("ceiling", HZ, _CEILINGS) if "ceiling" in call else None
    settings = {"ceiling": ceiling, "rate": _RATE, "step": track.step}
    inputs, width = (_AUDIO, track), len(_FORMANTS)
    formants = Node("lpc_formants", Domain.FRAME, HZ, inputs, settings, width, track.step)
    column = {"first": _FORMANTS.index(call.function), "count": 1}
    return Node("part", Domain.FRAME, HZ, (formants,), column, step=track.step)


FUNCTIONS = {
    **{
        name: Function(_of_fundamental, f"{name}(75..600 Hz)", ("range",), ("step",))
        for name in ("pitch", "voicing")
    },
    **{
        name: Function(_formant, f"{name}(ceiling 5500 Hz)", (), ("ceiling", "range", "step"))
        for name in _FORMANTS
    },
}
