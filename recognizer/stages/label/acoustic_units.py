"""Units that are defined by their sound alone (Wilpon, Juang and Rabiner 1987)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from compilers.archive import Table
from compilers.program import Program
from compilers.stages import StageDeclaration
from corpora.errors import CorpusError
from corpora.transcripts import normalise
from recognizer.decoders.level_building import fit_string
from recognizer.features.filters import resample
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import TIME_DIGITS, segment_spans
from recognizer.models.inventory import Inventory, SegmentSamples, part_means
from recognizer.pipeline.analysis import NO_SPEECH, Analysis, Sound
from recognizer.pipeline.examples import Example
from recognizer.pipeline.measuring import measure, measurer_of
from recognizer.pipeline.settings import Count, Duration, Number, Parameters, Phones, TableName
from recognizer.pipeline.stage import SegmentShape, Stage
from recognizer.stages.lexicon_learning import typical_forms


class AcousticUnits(Stage):
    """Scores every learned unit on every run of frames.

    The labelled segments before it are what training clusters.
    """

    SETTINGS: ClassVar = {
        "inventory": TableName("The table of units."),
        "units": Phones("The phones that name the units. There are at most that many."),
        "parameters": Parameters("What is matched. The coarsest step among them is the frame."),
        "pause_cost": Parameters("What a frame costs as a pause, where it is above zero."),
        "spectrum": Parameters("A spectrum in dB, kept for `recognizer resynthesize` to play."),
        "parts": Count("The parts of a unit.", most=10),
        "shortest": Duration("The shortest unit; never under one frame a part.", most=1),
        "longest": Duration("The longest unit.", most=1),
        "passes": Number("How often training cuts and averages again.", least=0, most=100),
        "word_passes": Number(
            "More passes, in which recordings with one transcript share one string of units.",
            default=0.0,
            least=0,
            most=100,
        ),
        "limit": Number("The most that one frame can cost.", least=0),
        "weight": Number("Scales the cost of the frames.", least=0),
        "duration_weight": Number("Scales the cost of an unusual length.", least=0),
        "unit_cost": Number("Added for each unit, and each pause inside the recording.", least=0),
    }
    NEEDS = ("segments",)
    MAKES = ("segments",)
    TRAINED = True

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        self._matcher = _Matcher(declaration, program)
        self.inventory = self.model("inventory", Inventory.from_table)
        units, parts, columns = self.inventory.mean.shape
        width = len(measurer_of(program).columns(self.settings["parameters"]))
        if units > len(self.settings["units"]) or (parts, columns) != (self._matcher.parts, width):
            cause = f"it holds {units} units of {parts} parts and {columns} columns"
            raise self.unusable("inventory", cause)
        self.trained_units: tuple[str, ...] = self.settings["units"][:units]

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        return SegmentShape(self._matcher.labels, is_chain=False)

    def run(self, analysis: Analysis) -> None:
        assert analysis.segments is not None
        if np.isinf(analysis.segments.cost).all():
            analysis.refuse(NO_SPEECH, "no segment has a label")
            analysis.segments = None
            return
        frames = self._matcher.frames(analysis.sound)
        analysis.segments = self._matcher.lattice(frames, self.inventory)

    @classmethod
    def fit(
        cls, declaration: StageDeclaration, program: Program, examples: Sequence[Example]
    ) -> dict[str, Table]:
        matcher = _Matcher(declaration, program)
        count = len(matcher.settings["units"])
        by_text, batches = defaultdict(list), []
        for example in examples:
            if segments := example.analysis.segments:
                frames = matcher.frames(example.sound)
                by_text[normalise(example.recording.text or "")].append(frames)
                spans = np.array(segment_spans(segments))[:, np.isfinite(segments.cost).any(axis=1)]
                batches.append(matcher.samples(frames, spans))
        if (found := sum(len(each.mean) for each in batches)) < count:
            raise CorpusError(f"'{declaration.name}' has only {found} segments for {count} units")
        samples = SegmentSamples.joined(batches)
        inventory = Inventory.averaged(samples, samples.clusters(count), matcher.rate)
        alone = [[frames] for group in by_text.values() for frames in group]
        for _ in range(int(matcher.settings["passes"])):
            inventory = matcher.refined(inventory, alone)
        for _ in range(int(matcher.settings["word_passes"])):
            inventory = matcher.refined(inventory, by_text.values())
        return {"inventory": inventory.to_table()}


class _Frames(NamedTuple):
    """The tracks of one recording, on a common step."""

    values: np.ndarray
    pause_cost: np.ndarray
    spectrum: np.ndarray
    duration: float


class _Matcher:
    """What the stage does with any inventory, the final one or one on the way to it."""

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        _check(declaration, program)
        self._program = program
        self.settings = AcousticUnits.with_defaults(declaration.settings)
        measurer = measurer_of(program)
        spectrum = measurer.node(self.settings["spectrum"][0])
        self.rate = 2 * spectrum.spacing * (spectrum.width - 1)
        self.parts = int(self.settings["parts"])
        steps = (measurer.node(name).step or measurer.step for name in self.settings["parameters"])
        self._step = max(steps) / 1000
        self._shortest = max(round(self.settings["shortest"] / self._step), self.parts)
        self._longest = max(round(self.settings["longest"] / self._step), self._shortest)
        self._pauses = program.pause_phones
        self.labels = (*self.settings["units"], *self._pauses)

    def frames(self, sound: Sound) -> _Frames:
        measurements, duration = measure(self._program, sound), sound.audio.duration
        count = max(round(duration / self._step), 1)

        def columns(setting: str) -> np.ndarray:
            tracks = map(measurements.track, self.settings[setting])
            return np.column_stack([resample(t.values, t.step, self._step, count) for t in tracks])

        pause_cost = columns("pause_cost").sum(axis=1).clip(0)
        return _Frames(columns("parameters"), pause_cost, columns("spectrum"), duration)

    def samples(self, frames: _Frames, spans: np.ndarray) -> SegmentSamples:
        """Of those (starts, ends), in seconds, that are long enough."""
        edges = np.minimum(np.round(spans / self._step).astype(int), len(frames.values))
        start, end = edges[:, edges[1] - edges[0] >= self._shortest]
        tracks = frames.values, frames.values**2, frames.spectrum
        mean, square, spectrum = (part_means(each, start, end, self.parts) for each in tracks)
        return SegmentSamples(mean, square, spectrum, (end - start) * self._step)

    def lattice(self, frames: _Frames, inventory: Inventory) -> SegmentLattice:
        """A pause may take any segment, and at either end of the audio it may have any length."""
        count, settings = len(frames.values), self.settings
        start, end = _spans(count, self._longest)
        fits = (end - start >= self._shortest) & (end - start <= self._longest)
        cost = np.full((len(start), len(self.labels)), np.inf)
        misfit = inventory.misfit(frames.values, start[fits], end[fits], settings["limit"])
        cost[fits, : len(inventory.mean)] = (
            settings["weight"] * misfit
            + settings["duration_weight"] * inventory.stretch((end - start)[fits] * self._step)
            + settings["unit_cost"]
        )
        so_far = np.cumsum(np.append(0, frames.pause_cost))
        is_inside = (start > 0) & (end < count)
        pause = so_far[end] - so_far[start] + settings["unit_cost"] * is_inside
        cost[:, len(settings["units"]) :] = pause[:, None]
        times = np.append(np.round(np.arange(count) * self._step, TIME_DIGITS), frames.duration)
        return SegmentLattice(times, start, end, self.labels, cost)

    def refined(self, inventory: Inventory, groups: Iterable[list[_Frames]]) -> Inventory:
        """Cut each group into the one string of units that fits it best, and average each unit."""
        batches, units, named = [], [], len(self.settings["units"])
        pauses = range(named, named + len(self._pauses))
        for group in groups:
            lattices = [self.lattice(frames, inventory) for frames in group]
            levels = max(len(frames.values) for frames in group) // self._shortest + 2
            for form in typical_forms(lattices, pauses, levels, most=1):
                for frames, lattice in zip(group, lattices, strict=True):
                    _, chain, label = fit_string(lattice, form, pauses)
                    edges = np.array([lattice.start, lattice.end])[:, chain[label < named]]
                    batches.append(self.samples(frames, edges * self._step))
                    units.append(label[label < named])
        if not sum(map(len, units)):
            raise CorpusError("every recording costs less as a pause; raise the 'pause_cost'")
        return Inventory.averaged(SegmentSamples.joined(batches), np.concatenate(units), self.rate)


def _spans(count: int, longest: int) -> tuple[np.ndarray, np.ndarray]:
    """Every run of up to `longest` frames, and every longer one from the start or to the end."""
    start, length = np.indices((count, longest)).reshape(2, -1)
    end, further = start + length + 1, np.arange(longest + 1, count + 1)
    return (
        np.concatenate([start[end <= count], 0 * further, count - further[:-1]]),
        np.concatenate([end[end <= count], further, 0 * further[:-1] + count]),
    )


def _check(declaration: StageDeclaration, program: Program) -> None:
    settings: Mapping[str, Any] = declaration.settings
    spectra = [measurer_of(program).node(name) for name in settings["spectrum"]]
    pauses = program.pause_phones
    is_spectrum = len(spectra) == 1 and spectra[0].spacing and str(spectra[0].unit) == "dB"
    for setting, holds, problem in (
        ("parameters", settings["parameters"], "list at least one parameter to match units by"),
        ("pause_cost", settings["pause_cost"], "name the parameter that a pause costs"),
        ("spectrum", is_spectrum, "name one spectrum in dB, such as lpc_spectrum(8)"),
        ("units", settings["units"], "name the phones that stand for the units"),
        ("units", not set(pauses) & set(settings["units"]), "a pause cannot be one of the units"),
    ):
        if not holds:
            raise declaration.error(problem, setting=setting)
