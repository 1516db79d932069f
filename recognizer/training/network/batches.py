"""Batches: augmented excerpts laid end to end, with the floor of silence between them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.decoders.diphone_graph import UnitInventory
from recognizer.features.log_mel import FLOOR
from recognizer.training.network.augmentation import Augmenter
from recognizer.training.network.excerpts import Cutter
from recognizer.training.network.recipe import Recipe
from recognizer.training.network.utterances import Alignment, Utterance, in_context

_GAP = (4, 20)  # frames; at recognition the network sees the same floor beyond both ends


class Batch(NamedTuple):
    features: np.ndarray
    state_unit: np.ndarray  # the chain of states that the whole batch passes through
    frame_state: np.ndarray  # each frame's place in that chain


class Batches:
    def __init__(
        self,
        recipe: Recipe,
        utterances: Sequence[Utterance],
        alignments: Sequence[Alignment | None],
        inventory: UnitInventory,
        augmenter: Augmenter,
    ) -> None:
        self._recipe, self._inventory, self._augmenter = recipe, inventory, augmenter
        misfits = [each.misfit for each in alignments if each is not None]
        worst = np.quantile(misfits, 1 - recipe.schedule.discard)
        self._aligned = [
            (utterance, alignment)
            for utterance, alignment in zip(utterances, alignments, strict=True)
            if alignment is not None and alignment.misfit <= worst
        ]
        shares = np.cumsum([each.weight * aligned.frames for each, aligned in self._aligned])
        self._shares = shares / shares[-1]
        front_end = recipe.front_end
        self._cutter = Cutter(
            recipe.excerpts, front_end.step, front_end.frame_seconds, inventory.silence
        )

    def draw(self, number: int) -> Batch:
        """The same number always gives the same batch, so a resumed run loses nothing."""
        random = np.random.default_rng([self._recipe.seed, number])
        size, silence = self._recipe.schedule.batch_frames, self._inventory.silence
        features = np.full((size, self._recipe.front_end.bands), FLOOR, np.float32)
        frame_unit = np.full(size, self._inventory.units[silence, silence, 0])
        filled = 0
        while filled < size:
            excerpt_features, units = self._example(random)
            room = min(len(units), size - filled)
            features[filled : filled + room] = excerpt_features[:room]
            frame_unit[filled : filled + room] = units[:room]
            filled += room + int(random.integers(*_GAP))
        enters = np.diff(frame_unit, prepend=-1) != 0
        return Batch(features, frame_unit[enters], np.cumsum(enters) - 1)

    def _example(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        if random.random() < self._recipe.excerpts.no_speech:
            excerpt = self._cutter.no_speech(random)
        else:
            utterance, alignment = self._aligned[np.searchsorted(self._shares, random.random())]
            excerpt = self._cutter.cut(utterance.samples, alignment, random)
        features, shown = self._augmenter.features(excerpt, random)
        units = in_context(excerpt.phones, self._inventory.units)
        return features, np.repeat(units.ravel(), excerpt.state_lengths.ravel())[shown]
