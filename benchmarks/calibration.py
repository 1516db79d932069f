"""Fits the settings of `decision` on half the development speakers, and checks the shipped ones
on the other half. Recordings that name no speaker are halved by file name.
"""

import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit
from tasks import CROSSED, EQUIVALENTS, TASKS, arguments, trials, write_spec
from threadpoolctl import threadpool_limits

from recognizer.api import pipeline_of
from recognizer.cli.terminal import percent, print_table
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.runner import Pipeline
from recognizer.results import result_of
from recognizer.stages.decide import gist, misfit
from recognizer.workbench.evaluate.evaluation import judge
from recognizer.workbench.evaluate.tradeoff import calibration_error, reliability
from recognizer.workbench.evaluate.trials import Attempt, Trial

SETTINGS = ("sharpness", "trust", "phone_misfit", "speech_lost")
RIVALS = 12


def heard(speech: Path, extra: str, half: int) -> Iterator[tuple[Attempt, Analysis]]:
    for task in (task for task in (*TASKS, *CROSSED) if task.vocabulary != "learners"):
        with tempfile.TemporaryDirectory() as scratch:
            pipeline = pipeline_of(write_spec(task.vocabulary, speech, Path(scratch), extra))
        for trial in trials(task, speech)[:: 3 if task in CROSSED else 1]:
            if zlib.crc32((trial.recording.speaker or trial.recording.name).encode()) % 2 == half:
                yield _hear(pipeline, trial)


def _hear(pipeline: Pipeline, trial: Trial) -> tuple[Attempt, Analysis]:
    analysis = pipeline.run(trial.sound())
    result = result_of(analysis, pipeline.program)
    outcome = judge(trial.recording, result, pipeline.program, EQUIVALENTS)
    return Attempt(trial, result, outcome), analysis


def fitted_settings(speech: Path) -> np.ndarray:
    """By maximum likelihood: speech to refuse needs a low fit, and an error a low confidence."""
    measures, costs, agrees, labels = [], [], [], []
    lenient = f"set decision.threshold = 0\nset decision.alternatives = {RIVALS - 1}"
    for attempt, analysis in heard(speech, lenient, half=0):
        if not analysis.refusal:
            best, missing = analysis.hypotheses[0], RIVALS - len(analysis.hypotheses)
            phones, per_phone, lost = misfit(analysis, best.path.edges)
            measures.append(np.sqrt(phones) * np.array([1, -per_phone, -lost]))
            costs.append(
                [h.path.cost - best.path.cost for h in analysis.hypotheses] + [1e6] * missing
            )
            gists = [gist(each.path, each.meaning) for each in analysis.hypotheses]
            agrees.append([each == gists[0] for each in gists] + [False] * missing)
            labels.append((attempt.outcome.should_refuse, attempt.outcome.right))
    should_refuse, is_right = np.array(labels, bool).T
    arrays = [np.array(each) for each in (measures, costs, agrees)]

    def loss(settings: np.ndarray) -> float:
        fit, shares = expit(arrays[0] @ settings[1:]), np.exp(-abs(settings[0]) * arrays[1])
        confidence = fit * (shares * arrays[2]).sum(axis=1) / shares.sum(axis=1)
        chance = np.select([should_refuse, is_right], [1 - fit, confidence], 1 - confidence)
        return float(-np.log(chance + 1e-4).mean())

    return minimize(loss, [0.5, 2, 0.2, 2]).x


def main() -> None:
    speech = arguments(__doc__).parse_args().speech
    with threadpool_limits(1):
        values = zip(SETTINGS, fitted_settings(speech), strict=True)
        print("fitted:", ", ".join(f"{name} = {value:.2f}" for name, value in values))
        held_out = [attempt for attempt, _ in heard(speech, "", half=1)]
    print(f"shipped settings, other speakers: calibration error {calibration_error(held_out):.3f}")
    bins = reliability(held_out)
    print_table(
        ("confidence", "right", "results"),
        ((f"{each.confidence:.2f}", percent(each.right), each.results) for each in bins),
    )


if __name__ == "__main__":
    main()
