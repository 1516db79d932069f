"""The training run: align, then learn and realign by turns, with checkpoints to resume from."""

import io
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, islice
from pathlib import Path

import numpy as np
import torch

from compilers.archive import write_atomically
from corpora.errors import CorpusError
from recognizer.decoders.diphone_graph import UnitInventory
from recognizer.models.frame_network import Description, FrameNetwork
from recognizer.training.network.augmentation import Augmenter
from recognizer.training.network.batches import Batch, Batches
from recognizer.training.network.bootstrap import bootstrap, frame_moments
from recognizer.training.network.environment import Environment
from recognizer.training.network.learner import Learner
from recognizer.training.network.material import Material
from recognizer.training.network.recipe import Recipe
from recognizer.training.network.rooms import Reflections, simulate_rooms
from recognizer.training.network.sequence_loss import Denominator, unit_bigram
from recognizer.training.network.torch_network import TorchNetwork
from recognizer.training.network.utterances import StateAlignment, Utterance, align
from recognizer.training.network.word_edges import without_spill

_CHECKPOINT_STEPS = 200
_WARM_UP_STEPS = 60
_SURVEY_FRAMES = 1_200_000  # enough to count how often each unit and each pair of units occurs


class Trainer:
    """One run of a recipe. All its state is in `folder`, so a second run continues the first."""

    def __init__(
        self, recipe: Recipe, material: Material, folder: Path, say: Callable[[str], None]
    ) -> None:
        self._material, self._folder, self._say = material, folder, say
        self._phases = recipe.phases()
        self._recipe = self._phases[0]  # of the phase under way
        self._starts = list(accumulate((each.steps for each in self._phases), initial=0))
        self._step = 0  # counted through all the phases
        if not (folder / "alignments.pt").exists():
            self._first_alignment()
        saved = torch.load(folder / "alignments.pt")
        if len(saved["alignments"]) != len(material.utterances):
            raise CorpusError(f"{folder}: holds a run on other recordings; name an empty folder")
        self._inventory = UnitInventory(saved["units"].numpy(), material.silence)
        self._aligned_at = saved["step"]
        self._alignments = [each and _alignment(each) for each in saved["alignments"]]
        self._unit_count = int(self._inventory.units.max()) + 1
        torch.manual_seed(recipe.seed)
        network = TorchNetwork(recipe.network, recipe.front_end.columns, self._unit_count)
        self._learner = Learner(network, recipe.schedule)
        if (folder / "network.pt").exists():
            saved = torch.load(folder / "network.pt")
            self._step = saved["step"]
            if saved.get("recipe") != self._course_so_far():
                raise CorpusError(f"{folder}: holds a run of another recipe; name an empty folder")
            self._learner.restore(saved["state"])

    def run(self) -> FrameNetwork:
        """Train to the end of the last phase."""
        for phase, first in zip(self._phases, self._starts, strict=False):
            self._recipe = phase
            if self._step < first + phase.steps:
                self._run_phase(first)
        return self._network()

    def _run_phase(self, first: int) -> None:
        recipe, schedule, start = self._recipe, self._recipe.schedule, self._material.start
        augmenter = self._augmenter(first)
        self._learner.follow(schedule)
        realign_at = {first + round(share * recipe.steps) for share in schedule.realign_at}
        sequence_from = first + round(schedule.sequence_from * recipe.steps)
        for stop in sorted({*realign_at, sequence_from, first + recipe.steps}):
            if self._step >= stop:
                continue
            if self._step in realign_at and self._aligned_at < self._step:
                self._align_by(self._network())
            batches = Batches(
                recipe, self._material.utterances, self._alignments, self._inventory, augmenter
            )
            prior, denominator = self._survey(batches)
            if self._step == 0 and start and recipe.start:
                self._learner.network.inherit(start, recipe.start.new_blocks, batches.draw(0))
            if first == 0 and self._step <= sequence_from:
                self._learner.set_prior(prior)
            self._learn(batches, first, stop, denominator if self._step >= sequence_from else None)

    def _course_so_far(self) -> str:
        """The phases that have begun. A recipe may add more to a finished run."""
        begun = zip(self._phases, self._starts, strict=False)
        return " ".join(repr(phase) for phase, first in begun if first < self._step)

    def _augmenter(self, first: int) -> Augmenter:
        recipe, settings = self._recipe, self._recipe.augmentation
        rate = recipe.front_end.rate
        rooms = (settings.rooms if settings.room else 0, settings.reverberation, rate, recipe.seed)
        path = self._folder / "rooms.pt"
        if not path.exists() or torch.load(path)["settings"] != rooms:
            self._say(f"simulating {rooms[0]} rooms")
            simulated = [torch.from_numpy(each.samples) for each in simulate_rooms(*rooms)]
            self._save(path.name, settings=rooms, reflections=simulated)
        reflections = [Reflections(each.numpy()) for each in torch.load(path)["reflections"]]
        random = np.random.default_rng(recipe.seed + first)
        environment = Environment(settings, self._material, reflections, rate, random)
        return Augmenter(settings, recipe.front_end, environment)

    def _network(self) -> FrameNetwork:
        recipe, phones = self._recipe, self._material.phones
        silence, scale = phones[self._material.silence], recipe.schedule.acoustic_scale
        counts = np.ones((len(phones), len(phones)))
        for alignment in filter(None, self._alignments):
            np.add.at(counts, (alignment.phones[:-1], alignment.phones[1:]), 1)
        arrays = self._learner.network.weights() | {
            "units": self._inventory.units,
            "phone_bigram": -np.log(counts / counts.sum(axis=1, keepdims=True)),
        }
        description = Description(recipe.front_end, recipe.network, phones, silence, scale)
        return FrameNetwork(description, arrays)

    def _first_alignment(self) -> None:
        recipe, material = self._recipe, self._material
        if material.start:
            self._inventory = material.start.inventory
            self._align_by(material.start)
            return
        assert recipe.bootstrap is not None
        # A flat start works best on the shorter half, where there is less room to go astray.
        by_length = sorted(material.utterances, key=lambda each: len(each.samples))
        shorter = by_length[: max(len(by_length) * 3 // 5, recipe.bootstrap.utterances)]
        gaussians = bootstrap(
            shorter[:: max(1, len(shorter) // recipe.bootstrap.utterances)],
            recipe.front_end,
            material.questions,
            len(material.phones),
            material.silence,
            recipe.bootstrap,
            self._say,
        )
        self._inventory = gaussians.inventory
        self._align_all(lambda energies: gaussians.costs(frame_moments(recipe.front_end, energies)))

    def _align_by(self, network: FrameNetwork) -> None:
        normalized = network.description.front_end.normalized
        self._align_all(lambda energies: network.scores(normalized(energies)).costs)

    def _align_all(self, costs_of: Callable[[np.ndarray], np.ndarray]) -> None:
        """`costs_of` scores the units, given an utterance's band energies."""
        recipe, silence = self._recipe, self._material.silence

        def aligned(utterance: Utterance) -> StateAlignment | None:
            energies = recipe.front_end.energies(utterance.samples.astype(np.float32))
            found = align(utterance, costs_of(energies), self._inventory)
            if found is None or recipe.excerpts.audible_db is None:
                return found
            return without_spill(found, energies, silence, recipe.excerpts.audible_db)

        with ThreadPoolExecutor(2) as pool:
            self._alignments = list(pool.map(aligned, self._material.utterances))
        self._aligned_at = self._step
        stored = [each and _as_lists(each) for each in self._alignments]
        units = torch.from_numpy(self._inventory.units)
        self._save("alignments.pt", step=self._step, units=units, alignments=stored)
        misfits = [each.misfit for each in filter(None, self._alignments)]
        self._say(f"aligned {len(misfits)} of {len(stored)}, misfit {np.mean(misfits):.3f} a frame")

    def _survey(self, batches: Batches) -> tuple[np.ndarray, Denominator]:
        count = -(-_SURVEY_FRAMES // self._recipe.schedule.batch_frames)
        drawn = map(batches.draw, range(min(count, self._recipe.steps)))
        units = np.concatenate([batch.state_unit[batch.frame_state] for batch in drawn])
        counts = np.bincount(units, minlength=self._unit_count) + 10
        return counts / counts.sum(), unit_bigram(units, self._unit_count)

    def _learn(
        self, batches: Batches, first: int, stop: int, denominator: Denominator | None
    ) -> None:
        losses, started = [], time.monotonic()
        at_once = self._recipe.schedule.batches_a_step
        supply = _prefetched(batches, range(self._step * at_once, stop * at_once))
        while drawn := list(islice(supply, at_once)):
            losses.append(
                self._learner.learn(drawn, self._learning_rate(self._step - first), denominator)
            )
            self._step += 1
            if self._step % _CHECKPOINT_STEPS == 0 or self._step == stop:
                state = self._learner.state()
                self._save("network.pt", recipe=self._course_so_far(), step=self._step, state=state)
                pace = (time.monotonic() - started) / len(losses)
                self._say(
                    f"step {self._step} of {self._starts[-1]}: frame loss {np.mean(losses):.3f}, "
                    f"{pace:.2f} s a step"
                )
                losses, started = [], time.monotonic()

    def _learning_rate(self, step: int) -> float:
        """`step` is counted within the phase."""
        schedule = self._recipe.schedule
        warming = (step + 1) / _WARM_UP_STEPS
        decaying = (1 - step / self._recipe.steps) / (1 - schedule.decay_from)
        return schedule.learning_rate * min(warming, 1, decaying)

    def _save(self, name: str, **content: object) -> None:
        blob = io.BytesIO()
        torch.save(content, blob)
        write_atomically(self._folder / name, blob.getvalue())


def _prefetched(batches: Batches, numbers: range) -> Iterator[Batch]:
    """Augmenting in a second process leaves this one to the network."""
    return iter(
        torch.utils.data.DataLoader(
            numbers,
            batch_size=None,
            collate_fn=batches.draw,
            num_workers=1,
            prefetch_factor=8,
        )
    )


def _as_lists(alignment: StateAlignment) -> list[object]:
    return [each.tolist() if isinstance(each, np.ndarray) else each for each in alignment]


def _alignment(lists: list) -> StateAlignment:
    return StateAlignment._make(
        np.array(each) if isinstance(each, list) else each for each in lists
    )
