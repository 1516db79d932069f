"""What another threshold would have done, and whether confidences mean what they say."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, get_args

import numpy as np

from recognizer.pipeline.analysis import POOR_FIT
from recognizer.results import Result
from recognizer.workbench.common import pictures
from recognizer.workbench.evaluate.near_misses import NearMissKind
from recognizer.workbench.evaluate.trials import Attempt

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_THRESHOLDS = [step / 20 for step in range(20)]
_BINS = 10
_SURE = 0.9
_UNWANTED = {
    "false_accept_rate": "outside the grammar",
    "withheld_accept_rate": "a value withheld",
    "cut_short_accept_rate": "cut short",
}


class Bin(NamedTuple):
    results: int
    confidence: float  # their mean
    right: float  # the share of them


def tradeoff(attempts: Sequence[Attempt]) -> list[dict[str, float | None]]:
    """The rates of refusals and false accepts at each threshold, and of near misses accepted."""
    read = [(each.result, each.outcome.should_refuse) for each in attempts if each.result]
    wanted = _fits(result for result, should_refuse in read if not should_refuse)
    unwanted = _fits(result for result, should_refuse in read if should_refuse)
    near = {kind: _fits(_near_misses(attempts, kind)) for kind in get_args(NearMissKind)}
    return [
        {
            "threshold": threshold,
            "refusal_rate": _share(wanted < threshold),
            "false_accept_rate": _share(unwanted >= threshold),
        }
        | {f"{kind}_accept_rate": _share(it >= threshold) for kind, it in near.items() if len(it)}
        for threshold in _THRESHOLDS
    ]


def near_miss_summary(attempts: Sequence[Attempt]) -> dict[str, dict[str, float]]:
    """For each kind that was tried: how many were, how many were accepted, and how many surely."""
    summary = {}
    for kind in get_args(NearMissKind):
        if results := _near_misses(attempts, kind):
            accepted = [each.confidence for each in results if each.accepted]
            summary[kind] = {
                "trials": len(results),
                "accepted": len(accepted),
                "accept_rate": len(accepted) / len(results),
                "sure_accept_rate": sum(each >= _SURE for each in accepted) / len(results),
            }
    return summary


def _near_misses(attempts: Sequence[Attempt], kind: NearMissKind) -> list[Result]:
    return [it.result for each in attempts for it in each.near_misses if it.kind == kind]


def _fits(results: Iterable[Result]) -> np.ndarray:
    """A refusal for any reason but a poor fit stands at every threshold."""
    return np.array([it.fit if it.accepted or it.reason == POOR_FIT else -1 for it in results])


def reliability(attempts: Sequence[Attempt]) -> list[Bin]:
    """The accepted, labelled results, and the accepted near misses, in ten bins of confidence."""
    pairs = [
        (each.result.confidence, each.outcome.right)
        for each in attempts
        if each.result and each.result.accepted and each.outcome.right is not None
    ]
    near = (it.result for each in attempts for it in each.near_misses)
    pairs += [(each.confidence, False) for each in near if each.accepted]
    confidence, right = np.array(pairs, float).reshape(-1, 2).T
    index = np.minimum(confidence * _BINS, _BINS - 1).astype(int)
    members = (index == each for each in np.unique(index))
    return [Bin(int(m.sum()), float(confidence[m].mean()), float(right[m].mean())) for m in members]


def calibration_error(attempts: Sequence[Attempt]) -> float | None:
    """The mean gap between confidence and the share right, each bin weighed by its size."""
    if not (bins := reliability(attempts)):
        return None
    gaps = [abs(each.confidence - each.right) for each in bins]
    return float(np.average(gaps, weights=[each.results for each in bins]))


def draw_tradeoff(attempts: Sequence[Attempt], path: Path) -> None:
    def draw(figure: "Figure") -> None:
        figure.set_size_inches(9, 4)
        figure.set_layout_engine("constrained")
        left, right = figure.subplots(1, 2)
        _draw_curve(left, tradeoff(attempts))
        _draw_reliability(right, reliability(attempts))

    pictures.write_picture(path, draw)


def _draw_curve(axes: "Axes", rows: Sequence[dict[str, float | None]]) -> None:
    columns = {name: np.array([row[name] for row in rows], float) for name in rows[0]}
    threshold, refused = columns["threshold"], 100 * columns["refusal_rate"]
    curves = {
        label: 100 * columns[name]
        for name, label in _UNWANTED.items()
        if rows[0].get(name) is not None
    }
    if np.isnan(refused).any() or not curves:
        # With only one kind of recording there is only one rate to show.
        name, rate = ("false accepts", *curves.values()) if curves else ("refused", refused)
        axes.plot(threshold, rate, marker=".")
        axes.set(xlabel="threshold", ylabel=f"{name}, %", ylim=(0, None))
        return
    for label, accepted in curves.items():
        axes.plot(accepted, refused, marker=".", clip_on=False, label=label)
    # A threshold refuses as much on every curve, so one curve's labels serve them all.
    furthest = np.max(list(curves.values()), axis=0)
    labels: dict[tuple[float, float], list[str]] = {}  # in a small corpus, thresholds share points
    for index in (0, *range(2, len(rows), 4)):
        labels.setdefault((furthest[index], refused[index]), []).append(f"{threshold[index]:g}")
    for place, names in labels.items():
        span = "-".join(dict.fromkeys([names[0], names[-1]]))
        axes.annotate(span, place, xytext=(4, 4), textcoords="offset points")
    axes.set(xlabel="false accepts, %", ylabel="refused, %", xlim=(0, None), ylim=(0, None))
    axes.set_title("At each threshold", loc="left")
    axes.legend(frameon=False)


def _draw_reliability(axes: "Axes", bins: Sequence[Bin]) -> None:
    axes.plot([0, 1], [0, 1], color=pictures.FAINT, zorder=0)
    for each in bins:
        axes.plot(each.confidence, each.right, "o", color=pictures.BLUE, clip_on=False)
        place = each.confidence, each.right
        axes.annotate(str(each.results), place, xytext=(5, -10), textcoords="offset points")
    axes.set(xlabel="confidence", ylabel="share right", xlim=(0, 1), ylim=(0, 1))
    axes.set_title("Accepted results, and how many", loc="left")


def _share(flags: np.ndarray) -> float | None:
    return float(flags.mean()) if len(flags) else None
