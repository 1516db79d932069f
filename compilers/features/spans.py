"""Spans and points: where in time a measurement is made."""

from typing import NamedTuple

from compilers.diagnostics import LocatedError, did_you_mean
from compilers.expressions import Expression, Name, Range
from compilers.features.calls import Arguments, read_number
from compilers.features.nodes import tidy
from compilers.features.units import MS, PLAIN

REGIONS = ("segment", "previous", "next", "utterance")
SPAN_LABELS = ("first", "middle", "last", "before", "after", "start", "end")
POINT_LABELS = ("at", "start", "end")
BARE = ("span", "region")  # two arguments without a label, in either order
_FARTHEST = 60_000  # ms


class Point(NamedTuple):
    """The time `offset` ms after `fraction` of the way through a region."""

    fraction: float
    offset: float


class Span(NamedTuple):
    """The time between two points of a region: the segment, a neighbour or the utterance."""

    region: str
    low: Point
    high: Point
    confined: bool = False  # the first 50 ms of a shorter segment is just that segment


def read_span(call: Arguments) -> Span:
    """The span that a call's arguments give, such as `middle 50%`, or else the whole segment."""
    region, label = _region_and_label(call, SPAN_LABELS)
    if label is None:
        return Span(region, Point(0.0, 0.0), Point(1.0, 0.0))
    if label in (*BARE, "start", "end"):
        return Span(region, *_range(call, label))
    size = _distance(call, call[label])
    if size <= Point(0.0, 0.0):
        raise call.error(label, "this span is empty", "give it a length above zero")
    anchor, share_before = {
        "first": (0.0, 0.0),
        "middle": (0.5, 0.5),
        "last": (1.0, 1.0),
        "before": (0.0, 1.0),
        "after": (1.0, 0.0),
    }[label]
    inside = label not in ("before", "after")
    if inside and size.fraction > 1:
        raise call.error(label, f"{label} takes at most 100%", "reach outside with -50..150%")
    low, high = _moved(anchor, size, -share_before), _moved(anchor, size, 1 - share_before)
    return Span(region, low, high, confined=inside and size.offset > 0)


def read_point(call: Arguments) -> Span:
    """The point that a call's arguments give, such as `at 30%`, as a span of no length."""
    region, label = _region_and_label(call, POINT_LABELS)
    if label is None:
        raise call.error("at", f"{call.function} needs a point in time")
    point = _moved(float(label == "end"), _distance(call, call[label]))
    return Span(region, point, point)


def _region_and_label(call: Arguments, labels: tuple[str, ...]) -> tuple[str, str | None]:
    """The region that the call names, and which argument, if any, gives a place in it."""
    regions, places = [], [label for label in labels if label in call]
    for name in (each for each in BARE if each in call):
        written = call[name]
        if not isinstance(written, Name):
            places.append(name)
        elif written.name in REGIONS:
            regions.append(written.name)
        else:
            fix = did_you_mean(written.name, REGIONS, _two_values(call) or ", ".join(REGIONS))
            raise call.error(name, f"'{written.name}' is not a span or a region", fix)
    if len(regions) > 1 or len(places) > 1:
        raise LocatedError(call.at, f"{call.function} takes one span, in one region")
    return (regions[0] if regions else "segment"), (places[0] if places else None)


def _two_values(call: Arguments) -> str:
    """The fix for those who expect `max(a, b)`."""
    function = {"max": "larger", "min": "smaller"}.get(call.function[:3])
    return f"for the {function} of two values, write {function}(a, b)" if function else ""


def _range(call: Arguments, label: str) -> tuple[Point, Point]:
    written = call[label]
    if not isinstance(written, Range):
        message = "expected a span, such as 25..75%, first 20 ms or start = -20..20 ms"
        raise call.error(label, message, _two_values(call))
    if written.low.unit != written.high.unit:
        raise call.error(label, "both ends of a span must be in % or both in ms")
    anchor = float(label == "end")
    low, high = (_moved(anchor, _distance(call, each)) for each in (written.low, written.high))
    if low >= high:
        raise call.error(label, "this span is empty", "it must end after it starts")
    return low, high


def _distance(call: Arguments, written: Expression) -> Point:
    unit = call.names.resolve(written).unit
    if unit == MS:
        return Point(0.0, read_number(call.names, written, "a time", MS, (-_FARTHEST, _FARTHEST)))
    if unit != PLAIN or getattr(written, "unit", "%") != "%":
        raise LocatedError(written.at, f"expected % or ms, but this is {unit.phrase}")
    return Point(read_number(call.names, written, "a share of a segment", PLAIN, (-10, 10)), 0.0)


def _moved(anchor: float, distance: Point, times: float = 1.0) -> Point:
    return Point(tidy(anchor + times * distance.fraction), tidy(times * distance.offset))
