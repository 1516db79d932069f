"""Batches: augmented excerpts laid end to end, with the floor of silence between them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.decoders.diphone_graph import UnitInventory
from recognizer.features.log_mel import FLOOR
from recognizer.training.network.augmentation import Augmenter
from recognizer.training.network.excerpts import Cutter
from recognizer.training.network.recipe import Recipe
from recognizer.training.network.utterances import StateAlignment, Utterance, in_context


class Batch(NamedTuple):
    """The frames of one training step, with their labels."""

    features: np.ndarray
    state_unit: np.ndarray  # the chain of states that the whole batch passes through
    frame_state: np.ndarray  # each frame's place in that chain
    is_fresh: np.ndarray  # for each of the network's steps: whether its memory starts anew there
    unlabelled: np.ndarray  # the frames from which nothing is to be learned


class Batches:
    """An endless, numbered supply of batches."""

    def __init__(
        self,
        recipe: Recipe,
        utterances: Sequence[Utterance],
        alignments: Sequence[StateAlignment | None],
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
        """A batch. The same number always gives the same one, so a resumed run loses nothing."""
        random = np.random.default_rng([self._recipe.seed, number])
        size, silence = self._recipe.schedule.batch_frames, self._inventory.silence
        features = np.full((size, self._recipe.front_end.columns), FLOOR, np.float32)
        frame_unit = np.full(size, self._inventory.units[silence, silence, 0])
        stride, lookahead = self._recipe.network.stride, self._recipe.network.lookahead
        is_fresh = np.zeros(size // stride, bool)
        is_unlabelled = np.zeros(size, bool)
        # As in recognition, a step of floor comes first, and the look-ahead ends in floor.
        filled = stride
        while filled < size:
            is_fresh[filled // stride - 1] = True
            excerpt_features, units, unlabelled = self._example(random)
            room = min(len(units), size - filled)
            features[filled : filled + room] = excerpt_features[:room]
            frame_unit[filled : filled + room] = units[:room]
            is_unlabelled[filled : filled + unlabelled] = True
            filled += room + -room % stride + lookahead
        enters = np.diff(frame_unit, prepend=-1) != 0
        frame_state, skipped = np.cumsum(enters) - 1, np.flatnonzero(is_unlabelled)
        return Batch(features, frame_unit[enters], frame_state, is_fresh, skipped)

    def _example(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray, int]:
        if random.random() < self._recipe.excerpts.no_speech:
            excerpt = self._cutter.no_speech(random)
        else:
            utterance, alignment = self._aligned[np.searchsorted(self._shares, random.random())]
            excerpt = self._cutter.cut(utterance.samples, alignment, random)
        features, shown, unlabelled = self._augmenter.features(excerpt, random)
        units = in_context(excerpt.phones, self._inventory.units)
        return features, np.repeat(units.ravel(), excerpt.state_lengths.ravel())[shown], unlabelled
