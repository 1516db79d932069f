"""The functions that measure a track over a span."""

from compilers.features.calls import Arguments, Function
from compilers.features.nodes import Domain, Node
from compilers.features.operators import number_unit
from compilers.features.spans import BARE, POINT_LABELS, SPAN_LABELS, Span, read_point, read_span
from compilers.features.units import MS, PLAIN, Unit


def _domain(span: Span) -> Domain:
    return Domain.UTTERANCE if span.region == "utterance" else Domain.SEGMENT


def _measured(operation: str, track: Node, unit: Unit, span: Span, **settings: float) -> Node:
    return Node(operation, _domain(span), unit, (track,), {"span": span, **settings}, track.width)


def _mean(call: Arguments) -> Node:
    track = call.track()
    return _measured("mean", track, PLAIN if track.unit.truth else track.unit, read_span(call))


def _extreme(call: Arguments) -> Node:
    track = call.track()
    operation = "minimum" if call.function.startswith("min") else "maximum"
    return _measured(operation, track, track.unit, read_span(call))


def _deviation(call: Arguments) -> Node:
    track = call.track()
    unit = number_unit("deviation", [track], call.at)
    return _measured("deviation", track, unit, read_span(call))


def _slope(call: Arguments) -> Node:
    track = call.track()
    unit = number_unit("slope", [track], call.at).times(MS, -1)
    return _measured("slope", track, unit, read_span(call))


def _value(call: Arguments) -> Node:
    # A span with no length holds just the frame that it falls in.
    track = call.track()
    return _measured("mean", track, track.unit, read_point(call))


def _percentile(call: Arguments) -> Node:
    track, share, span = call.track(), call.number("share", PLAIN, (0, 1)), read_span(call)
    if _domain(span) is not Domain.UTTERANCE:
        raise call.error("span", "a percentile can only be taken over the utterance")
    unit = number_unit("percentile", [track], call.at)
    return _measured("percentile", track, unit, span, share=share)


def _duration(call: Arguments) -> Node:
    span = read_span(call)
    return Node("duration", _domain(span), MS, settings={"span": span})


_OF_TRACK = ("track", *BARE)
FUNCTIONS = {
    "mean": Function(_mean, "mean(track, middle 50%)", _OF_TRACK, SPAN_LABELS),
    **{
        name: Function(_extreme, f"{name}(track, first 20 ms)", _OF_TRACK, SPAN_LABELS)
        for name in ("minimum", "maximum", "min", "max")
    },
    "deviation": Function(_deviation, "deviation(track, middle 80%)", _OF_TRACK, SPAN_LABELS),
    "slope": Function(_slope, "slope(track, middle 80%)", _OF_TRACK, SPAN_LABELS),
    "value": Function(_value, "value(track, at 30%)", _OF_TRACK, POINT_LABELS),
    "percentile": Function(
        _percentile, "percentile(track, 95%, utterance)", ("track", "share", *BARE), SPAN_LABELS
    ),
    "duration": Function(_duration, "duration(previous)", BARE, SPAN_LABELS),
}
