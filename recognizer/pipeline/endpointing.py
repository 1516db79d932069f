"""The settings of an `endpoint` stage, which streams and the wake phrase read."""

from dataclasses import dataclass
from typing import Any

from compilers.stages import StageDeclaration
from corpora.audio import Seconds
from recognizer.pipeline.limits import LONGEST_UTTERANCE
from recognizer.pipeline.settings import Duration, Frequency, Level, Number

ENDPOINT_SETTINGS = {
    "pause": Duration("The pause that ends an utterance.", default=0.8, least=0.05, most=60),
    "longest": Duration("An utterance is cut here.", default=20.0, least=1, most=LONGEST_UTTERANCE),
    "margin": Duration("The audio kept around the speech.", default=0.3, least=0.05, most=5),
    "smoothing": Duration("Evidence is averaged over this.", default=0.2, least=0.01, most=2),
    "step": Duration("The most audio taken at a time.", default=0.32, least=0.01, most=0.5),
    # With an online decoder.
    "faint_speech": Number("Evidence that starts an utterance.", default=0.75, least=0),
    "clear_speech": Number("Evidence that keeps one going.", default=1.6, least=0),
    "closing_pause": Duration(
        "Used for `pause` when no word can follow.", default=0.35, least=0.05, most=60
    ),
    "unfinished_pause": Duration(
        "Used for `pause` while the sentence is unfinished.", default=2.0, least=0.05, most=60
    ),
    "unfinished_misfit": Number("The most its phones may cost for that.", default=1.5),
    "headroom": Level("The peak's limit after an endpoint.", default=30.0, least=0),
    "gate": Level("Sound must rise this much for the network to run.", default=6.0, least=0),
    "awake": Duration(
        "A command must start this soon after a wake phrase.", default=5.0, least=0.1, most=3600
    ),
    "sure_wake": Number(
        "The fit that makes a phrase sure, soon after other talk.", default=0.9, least=0, most=1
    ),
    # Without one. The gate measures the same band.
    "rise": Level("The level above the noise that is speech.", default=10.0, least=0),
    "lowest": Frequency("The bottom of the band that is measured.", default=200.0, most=3500),
    "highest": Frequency("The top of that band.", default=1500.0, least=100),
    "noise_window": Duration("The noise is measured in this.", default=2.0, least=0.5, most=60),
}


@dataclass(frozen=True)
class Endpointing:
    """The value of each of those settings."""

    pause: Seconds
    closing_pause: Seconds
    unfinished_pause: Seconds
    awake: Seconds
    sure_wake: float
    longest: Seconds
    margin: Seconds
    smoothing: Seconds
    step: Seconds
    faint_speech: float
    clear_speech: float
    unfinished_misfit: float
    headroom: float
    gate: float
    rise: float
    lowest: float
    highest: float
    noise_window: Seconds


def endpointing_of(stage: StageDeclaration | None) -> Endpointing:
    """The settings of an `endpoint` stage, or the defaults for a pipeline that has none."""
    values: dict[str, Any] = {name: each.default for name, each in ENDPOINT_SETTINGS.items()}
    values.update(stage.settings if stage else {})
    return Endpointing(**values)
