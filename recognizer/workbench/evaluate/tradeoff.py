"""What another threshold would have done, and whether confidences mean what they say."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from recognizer.pipeline.analysis import POOR_FIT
from recognizer.workbench.common import pictures
from recognizer.workbench.evaluate.trials import Attempt

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_THRESHOLDS = [step / 20 for step in range(20)]
_BINS = 10


class Bin(NamedTuple):
    results: int
    confidence: float  # their mean
    right: float  # the share of them


def tradeoff(attempts: Sequence[Attempt]) -> list[dict[str, float | None]]:
    """The two rates at each threshold. A refusal for any reason but a poor fit stands at all."""
    fits: dict[bool, list[float]] = {False: [], True: []}
    for attempt in attempts:
        if result := attempt.result:
            is_judged = result.accepted or result.reason == POOR_FIT
            fits[attempt.outcome.should_refuse].append(result.fit if is_judged else -1)
    wanted, unwanted = np.array(fits[False]), np.array(fits[True])
    return [
        {
            "threshold": threshold,
            "refusal_rate": _share(wanted < threshold),
            "false_accept_rate": _share(unwanted >= threshold),
        }
        for threshold in _THRESHOLDS
    ]


def reliability(attempts: Sequence[Attempt]) -> list[Bin]:
    """The accepted, labelled results in ten bins of confidence."""
    pairs = [
        (each.result.confidence, each.outcome.right)
        for each in attempts
        if each.result and each.result.accepted and each.outcome.right is not None
    ]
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
    threshold, refused, accepted = np.array([list(row.values()) for row in rows], float).T
    if np.isnan(refused).any() or np.isnan(accepted).any():
        # With only one kind of recording there is only one rate to show.
        name, rate = ("false accepts", accepted) if np.isnan(refused[0]) else ("refused", refused)
        axes.plot(threshold, 100 * rate, marker=".")
        axes.set(xlabel="threshold", ylabel=f"{name}, %", ylim=(0, None))
        return
    axes.plot(100 * accepted, 100 * refused, marker=".", clip_on=False)
    for index in (0, *range(2, len(rows), 4)):
        place = 100 * accepted[index], 100 * refused[index]
        axes.annotate(f"{threshold[index]:g}", place, xytext=(4, 4), textcoords="offset points")
    axes.set(xlabel="false accepts, %", ylabel="refused, %", xlim=(0, None), ylim=(0, None))
    axes.set_title("At each threshold", loc="left")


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
