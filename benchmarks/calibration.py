"""Fits the settings that turn scores into chances to the development tasks, near misses included.

It checks them by fitting to each half of the speakers and testing on the other. Recordings that
name no speaker are halved by file name.
"""

import re
import zlib
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import tasks
from scipy.optimize import minimize
from scipy.special import expit
from tasks import arguments, heard
from threadpoolctl import threadpool_limits

from compilers.language.files import LIBRARY
from recognizer.cli.terminal import percent, print_table
from recognizer.pipeline.analysis import Analysis
from recognizer.stages.decide import gist, misfit
from recognizer.stages.rescore.verify_words import Calibration
from recognizer.workbench.evaluate.near_misses import NearMisses

TASKS = (
    tasks.COFFEE,
    tasks.KITCHEN,
    tasks.TALKER,
    tasks.ROOMS,
    tasks.AN4,
    tasks.FSDD,
    tasks.COMMANDS,
    tasks.WAKE,
    tasks.CROSSED,
)
N_BEST = 12
# The weight of rivals is not fitted: it says how much worse a wrong value is than a refusal.
FITTED = Calibration._fields[:-1]
NEUTRAL = f"set decision.threshold = 0; set decision.alternatives = {N_BEST - 1}"


class Scores(NamedTuple):
    """What the chances of one result, or as arrays of many, are computed from."""

    terms: tuple[float, ...]  # of the verifier's log odds, one for each field of `Calibration`
    averages: np.ndarray  # what stands in for them in a pipeline that has none
    costs: list[float]  # of the n best, above the first
    agrees: list[bool]
    is_right: bool
    should_refuse: bool
    is_beyond_average: bool  # a near miss, or an order with a talker in its pauses

    @classmethod
    def of(cls, analysis: Analysis, *labels: bool) -> "Scores":
        best, missing = analysis.hypotheses[0], N_BEST - len(analysis.hypotheses)
        phones, per_phone, lost = misfit(analysis, best.path.edges)
        gists = [gist(each.path, each.meaning) for each in analysis.hypotheses]
        return cls(
            best.terms,
            np.sqrt(phones) * np.array([1, -per_phone, -lost]),
            [each.path.cost - best.path.cost for each in analysis.hypotheses] + [1e6] * missing,
            [each == gists[0] for each in gists] + [False] * missing,
            *labels,
        )

    def fit(self, weights: Sequence[float]) -> np.ndarray:
        return expit(self.terms @ [*weights, setting("verify_words", "rival_weight")])

    def confidence(self, fit: np.ndarray, sharpness: float) -> np.ndarray:
        shares = np.exp(-abs(sharpness) * self.costs)
        return fit * (shares * self.agrees).sum(axis=1) / shares.sum(axis=1)

    def loss(self, fit: np.ndarray, sharpness: float) -> np.ndarray:
        """Speech to refuse needs a low fit, and an error a low confidence."""
        confidence, cases = self.confidence(fit, sharpness), [self.should_refuse, self.is_right]
        return -np.log(np.select(cases, [1 - fit, confidence], 1 - confidence) + 1e-4)


def setting(kind: str, name: str) -> float:
    return tasks.compiled("use english").program.first_stage(kind).settings[name]


def scored(speech: Path) -> Iterator[tuple[int, Scores]]:
    """Each result's scores, after the half that it belongs to."""
    near_misses = cache(NearMisses)
    for task in TASKS:
        for each in heard(task, speech, NEUTRAL, every=3 if task == tasks.CROSSED else 1):
            recording, outcome = each.trial.recording, each.outcome
            half = zlib.crc32((recording.speaker or recording.name).encode()) % 2
            if not each.analysis.refusal:
                yield (
                    half,
                    Scores.of(
                        each.analysis,
                        bool(outcome.right and not outcome.should_refuse),
                        outcome.should_refuse,
                        task == tasks.TALKER,
                    ),
                )
            if task == tasks.COFFEE and outcome.right:
                for *_, again in near_misses(each.pipeline).analyses(each.analysis):
                    if not again.refusal:
                        yield half, Scores.of(again, False, True, True)


def fitted(scores: Scores) -> dict[str, float]:
    """By maximum likelihood. The settings of the average leave out what it cannot judge."""

    def verified(values: np.ndarray) -> float:
        return scores.loss(scores.fit(values[:-1]), values[-1]).mean()

    def averaged(values: np.ndarray) -> float:
        return scores.loss(expit(scores.averages @ values), sharpness)[
            ~scores.is_beyond_average
        ].mean()

    *calibration, sharpness = minimize(verified, [2, 1, 1, 0.5], bounds=[(0, None)] * 4).x
    values = *calibration, sharpness, *minimize(averaged, [2, 0.2, 2], bounds=[(0, None)] * 3).x
    names = *FITTED, "sharpness", "trust", "phone_misfit", "speech_lost"
    return {name: round(float(value), 2) for name, value in zip(names, values, strict=True)}


def write(settings: dict[str, float]) -> None:
    for name, value in settings.items():
        path = LIBRARY / "english" / ("verification.spec" if name in FITTED else "pipeline.spec")
        text = re.sub(
            rf"\b{name} = [\d.]+", f"{name} = {value:g}", path.read_text(encoding="utf-8")
        )
        path.write_text(text, encoding="utf-8")


def report(halves: list[Scores]) -> None:
    threshold = setting("decide", "threshold")
    accepted = []
    for scores, settings in zip(halves, map(fitted, reversed(halves)), strict=True):
        fit = scores.fit([settings[name] for name in FITTED])
        confidence = scores.confidence(fit, settings["sharpness"])
        accepted.append(np.array([confidence, scores.is_right])[:, fit >= threshold])
    show_reliability("accepted results, cross-validated", *np.hstack(accepted))


def show_reliability(title: str, confidence: np.ndarray, is_right: np.ndarray) -> None:
    index = np.minimum(10 * confidence, 9).astype(int)
    bins = [(confidence[index == n], is_right[index == n]) for n in np.unique(index)]
    error = sum(abs(claimed.sum() - right.sum()) for claimed, right in bins) / len(confidence)
    print(f"{title}: calibration error {error:.3f}")
    rows = ((f"{claimed.mean():.2f}", percent(right.mean()), len(right)) for claimed, right in bins)
    print_table(("confidence", "right", "count"), rows)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--write", action="store_true", help="put the settings in specs/english")
    options, halves = parser.parse_args(), ([], [])
    with threadpool_limits(1):
        for half, scores in scored(options.speech):
            halves[half].append(scores)
    first, second, both = (
        Scores(*map(np.array, zip(*each, strict=True))) for each in (*halves, halves[0] + halves[1])
    )
    settings = fitted(both)
    print("fitted:", ", ".join(f"{name} = {value:g}" for name, value in settings.items()))
    report([first, second])
    if options.write:
        write(settings)


if __name__ == "__main__":
    main()
