"""The functions that find regions of a track. Each gives a track of truth values."""

from typing import Any

from compilers.features.calls import Arguments, Function
from compilers.features.nodes import Domain, Node
from compilers.features.operators import number_unit
from compilers.features.units import MS, PLAIN, TRUTH

_ANY, _POSITIVE, _SHARE = (-1e15, 1e15), (1e-9, 1e15), (0, 1)


def _track(call: Arguments) -> Node:
    track = call.track()
    number_unit(call.function, [track], call.at)
    if track.width > 1:
        message = f"{call.function} needs one value a frame, but this has {track.width}"
        raise call.error("track", message, "pick a column with part(track, 0)")
    return track


def _detector(operation: str, track: Node, **settings: Any) -> Node:
    return Node(operation, Domain.FRAME, TRUTH, (track,), settings, step=track.step)


def _regions(call: Arguments) -> Node:
    track = _track(call)
    usual = call.numbers("usual", track.unit, _ANY)
    if len(usual) != 2 or usual[0] >= usual[1]:
        raise call.error("usual", "usual must be a range, from its lower end to its higher")
    return _detector(
        call.function,
        track,
        usual=usual,
        find=call.number("find", PLAIN, _SHARE),
        edge=call.number("edge", PLAIN, _SHARE),
        adapt=call.number("adapt", PLAIN, _SHARE, 0),
        smoothing=call.number("smoothing", PLAIN, (0, 0.99), 0),
    )


def _dips(call: Arguments) -> Node:
    track = _track(call)
    depth, edge = call.number("depth", track.unit, _POSITIVE), call.number("edge", PLAIN, _SHARE, 1)
    return _detector("dips", track, depth=depth, edge=edge)


def _rapid(call: Arguments) -> Node:
    track = _track(call)
    change = call.number("rate", track.unit.times(MS, -1), _POSITIVE) * track.step
    reach = round(call.number("within", MS, (0, 2000), 0) / track.step)
    return _detector("rapid_transitions", track, change=change, reach=reach)


def _edges(call: Arguments) -> Node:
    track = _track(call)
    return _detector(
        "edge_regions",
        track,
        change=call.number("rate", track.unit.times(MS, -1), _POSITIVE) * track.step,
        above=call.number("above", track.unit, _ANY),
        tolerance=call.number("tolerance", track.unit, _POSITIVE),
    )


FUNCTIONS = {
    **{
        name: Function(
            _regions,
            f"{name}(track, usual = -60..0 dB, find 70%, edge 60%)",
            ("track",),
            ("usual", "find", "edge", "adapt", "smoothing"),
        )
        for name in ("high_regions", "low_regions")
    },
    "dips": Function(_dips, "dips(track, depth 5 dB)", ("track", "depth"), ("edge",)),
    "rapid_transitions": Function(
        _rapid, "rapid_transitions(track, rate 1 dB / 1 ms)", ("track", "rate"), ("within",)
    ),
    "edge_regions": Function(
        _edges,
        "edge_regions(track, rate 0.5 dB / 1 ms, above = -30 dB, tolerance 3 dB)",
        ("track",),
        ("rate", "above", "tolerance"),
    ),
}
