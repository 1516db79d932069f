"""Word verification by synthesis (Cook, BBN Report 3240, II.E)."""

import math
from functools import lru_cache
from typing import ClassVar

import numpy as np

from compilers.diagnostics import SpecError
from compilers.features.units import DB
from compilers.graphs import RESERVED_WORDS
from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.decoders.dtw import least_distance
from recognizer.features.prediction import AllPole, itakura_distances, model_spectrum
from recognizer.lattices.paths import best_paths
from recognizer.lattices.words import Evidence, WordLattice
from recognizer.models.synthesizer import Targets
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.measuring import measure, measurer_of
from recognizer.pipeline.settings import Duration, Number, Parameters, TableName
from recognizer.pipeline.stage import Stage

_VOICES = 5  # sizes of vocal tract that are tried
_CHANNEL_TERMS = 4  # of the polynomial that stands for a microphone: too few to hold a formant


class Synthesis(Stage):
    """Verifies each word by synthesizing its spectra, and matching them to the speech by DTW."""

    SETTINGS: ClassVar = {
        "targets": TableName("The table of targets, a CSV file."),
        "spectrum": Parameters("A spectrum in dB, whose rate and step are the synthesizer's."),
        "slack": Duration("How far each end of a word may move.", most=1),
        "neutral": Number("The distance that costs nothing.", least=0),
        "weight": Number("The cost of one second at a distance 1 greater.", least=0),
        "threshold": Number("A word at a greater distance is removed.", default=math.inf, least=0),
        "highest_voice": Number(
            "Formants may be scaled by up to this.", default=1.0, least=0.5, most=2
        ),
    }
    NEEDS = ("words",)
    AMENDS = ("words",)

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        nodes = list(map(measurer_of(program).node, self.settings["spectrum"]))
        if len(nodes) != 1 or not nodes[0].spacing or nodes[0].unit != DB:
            fix = "name one parameter, such as lpc_spectrum(10, rate 8 kHz)"
            raise self.error("'spectrum' must be a spectrum in dB", fix, "spectrum")
        self._points, self._step = 2 * (nodes[0].width - 1), nodes[0].step / 1000
        self._rate = self._points * nodes[0].spacing
        self._targets = self.model("targets", Targets.from_table)
        phones = program.phonology.phones
        self._rows = [self._targets.of(each.name) or self._targets.of(each.unit) for each in phones]
        self._voices = np.unique(np.linspace(1, self.settings["highest_voice"], _VOICES))
        self._template = lru_cache(maxsize=4096)(self._synthesized)
        if unknown := set(self._targets.phones) - {each.name for each in phones}:
            raise self.unusable("targets", f"the spec has no phone '{min(unknown)}'")
        if 2 * self._targets.formants.shape[1] + 2 > self._points:
            raise self.unusable("targets", "it has too many formants for the spectrum")

    def run(self, analysis: Analysis) -> None:
        lattice = analysis.words
        assert lattice is not None
        excess = self.distances(analysis)
        cost = self.settings["weight"] * np.nan_to_num(excess - self.settings["neutral"])
        cost = cost[lattice.edge_of_phone] * (lattice.phone_end - lattice.phone_start)
        cost[lattice.first_phone[:-1][excess > self.settings["threshold"]]] = np.inf
        stage = self.declaration
        analysis.words = lattice.with_evidence(Evidence(stage.name, stage.at, cost))

    def distances(self, analysis: Analysis) -> np.ndarray:
        """Each word's mean Itakura distance, beyond that of the nearest target to each frame.

        NaN for a pause, a wildcard, and a word with a phone that has no target.
        """
        lattice = analysis.words
        assert lattice is not None
        decibels = measure(self.program, analysis.sound).track(*self.settings["spectrum"]).values
        log_power = decibels * (np.log(10) / 10)
        judged = self._judged(lattice)
        voice, channel = self._speaker(lattice, judged, log_power)
        lags = np.fft.irfft(np.exp(_levelled(log_power - channel)))
        steady = self._targets.steady_predictors(self._rate, voice)
        spoken = {edge: tuple(lattice.phone[lattice.phones_of(edge)].tolist()) for edge in judged}
        templates = {phones: self._template(phones, voice) for phones in spoken.values()}
        filters = [steady, *templates.values()]
        table = itakura_distances(lags[:, : steady.shape[1]], np.vstack(filters)).T
        table -= table[: len(steady)].min(axis=0)
        _, *tables = np.vsplit(table, np.cumsum(list(map(len, filters)))[:-1])
        by_phones, found = dict(zip(templates, tables, strict=True)), np.full(len(lattice), np.nan)
        for edge, phones in spoken.items():
            found[edge] = self._warped(by_phones[phones], lattice.start[edge], lattice.end[edge])
        return found

    def unusable(self, setting: str, cause: str) -> SpecError:
        """An error about the targets, which are written and not fitted."""
        message = f"cannot use the table '{self.settings[setting]}': {cause}"
        return self.error(message, "its columns are phone, ms, glide, source, F1, B1, ...", setting)

    def _judged(self, lattice: WordLattice) -> list[int]:
        lacks = np.array([not rows for rows in self._rows])[lattice.phone]
        is_word = lattice.word >= len(RESERVED_WORDS)
        return np.flatnonzero(is_word & (lattice.by_edge(lacks) == 0)).tolist()

    def _synthesized(self, phones: tuple[int, ...], voice: float) -> np.ndarray:
        rows = [row for phone in phones for row in self._rows[phone]]
        return self._targets.predictors(rows, self._step, self._rate, voice)

    def _frames(self, start: float, end: float, count: int) -> range:
        first = min(round(start / self._step), count - 1)
        return range(first, min(max(round(end / self._step), first + 1), count))

    def _warped(self, distance: np.ndarray, start: float, end: float) -> float:
        """The template is first stretched evenly to the word's length."""
        frames = self._frames(start, end, distance.shape[1])
        slack = round(self.settings["slack"] / self._step)
        first = max(frames.start - slack, 0)
        near = _stretched(distance[:, first : frames.stop + slack], len(frames))
        return least_distance(
            near, frames.start + slack - first, max(frames[-1] - slack - first, 0)
        )

    def _speaker(
        self, lattice: WordLattice, judged: list[int], log_power: np.ndarray
    ) -> tuple[float, np.ndarray]:
        """The voice, and the channel's log spectrum, with which the best sentence fits best."""
        path = next(best_paths(lattice), None)
        edges = sorted(set(path.edges if path else ()).intersection(judged))
        spans = [span for edge in edges for span in lattice.edge(edge).phones]
        if not spans:
            return 1.0, np.zeros(log_power.shape[1])
        frames = [self._frames(each.start, each.end, len(log_power)) for each in spans]
        heard, fits = log_power[np.concatenate(frames)], []
        frequency = np.linspace(-1, 1, log_power.shape[1])
        for voice in self._voices.tolist():
            templates = (self._template((each.phone,), voice) for each in spans)
            filters = np.vstack(list(map(_stretched, templates, map(len, frames))))
            model = model_spectrum(AllPole(filters, np.ones(len(filters))), self._points)
            ratio = _levelled(heard - np.log(model))
            curve = np.polyfit(frequency, ratio.mean(axis=0), _CHANNEL_TERMS - 1)
            channel = np.polyval(curve, frequency)
            fits.append((np.square(ratio - channel).mean(), voice, channel))
        return min(fits)[1:]


def _levelled(log_power: np.ndarray) -> np.ndarray:
    return log_power - log_power.mean(axis=1, keepdims=True)


def _stretched(rows: np.ndarray, count: int) -> np.ndarray:
    return rows[((np.arange(count) + 0.5) * len(rows) / count).astype(int)]
