"""Learning the verifier's weights from its samples, without torch."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import expit

from compilers.archive import Table
from compilers.program import Program
from compilers.stages import StageDeclaration
from corpora.errors import CorpusError
from recognizer.models.word_verifier import ALONE, IN_SENTENCE, POOLS, SIZES, Regions, WordVerifier
from recognizer.pipeline.examples import Example
from recognizer.stages.registry import KINDS
from recognizer.training.adam import Adam
from recognizer.training.verifier.samples import Sample, Sampler

_CODE, _HIDDEN = 40, 64
_EPOCHS, _BATCH, _LEARNING_RATE, _DROPOUT = 8, 32, 3e-3, 0.2
_FEWEST_STEPS = 300
_BEST_PATH_ONLY = {"lattice_words": 1.0, "lattice_beam": 0.0}


class Batch(NamedTuple):
    """Samples laid end to end."""

    measurements: np.ndarray
    regions: Regions
    is_checked: np.ndarray
    is_faulty: np.ndarray
    sentence: np.ndarray  # of each region
    weight: np.ndarray  # of each sentence

    @classmethod
    def of(cls, samples: Sequence[Sample], weights: np.ndarray) -> "Batch":
        """The batch of these samples, each with its weight."""
        measurements, regions, is_checked, is_faulty = zip(*samples, strict=True)
        sentence = np.repeat(np.arange(len(samples)), [len(each) for each in is_checked])
        offset = np.cumsum([0, *map(len, measurements)])[sentence, None]
        first, stop, weight, sizes = map(np.concatenate, zip(*regions, strict=True))
        return cls(
            np.concatenate(measurements),
            Regions(first + offset, stop + offset, weight, sizes),
            np.concatenate(is_checked),
            np.concatenate(is_faulty),
            sentence,
            weights,
        )


def fit_verifier(
    declaration: StageDeclaration, program: Program, examples: Sequence[Example]
) -> dict[str, Table]:
    """The table of a `verify_words` stage, as `Stage.fit` would give it."""
    sampler = sampler_for(declaration, program)
    samples = list(sampler.samples(examples))
    if len({each.is_faulty.any() for each in samples}) < 2:
        raise CorpusError(f"too few different words could be aligned to fit '{declaration.name}'")
    return {"model": learn(samples, sampler.phones).to_table()}


def sampler_for(declaration: StageDeclaration, program: Program) -> Sampler:
    """What makes the samples for one `verify_words` stage, with the stages before it."""
    earlier = takewhile(lambda each: each.name != declaration.name, program.pipeline)
    stages = [KINDS[each.kind](each, program) for each in earlier]
    stages = [each.with_settings(_BEST_PATH_ONLY) if each.is_search() else each for each in stages]
    settings = KINDS[declaration.kind].with_defaults(declaration.settings)
    minor_words = {word.casefold() for word in settings["minor_words"]}
    return Sampler(stages, settings["features"], minor_words, np.random.default_rng(0))


def learn(samples: Sequence[Sample], phones: tuple[str, ...]) -> WordVerifier:
    """A verifier. Right and faulty sentences weigh the same, so its odds are likelihood ratios."""
    random = np.random.default_rng(0)
    everything = np.concatenate([each.measurements for each in samples])
    mean, spread = everything.mean(axis=0, dtype=float), everything.std(axis=0, dtype=float) + 1e-3
    spread[: 2 * len(phones)] = 0.4  # a rare phone's columns must not be blown up
    scaled = [
        it._replace(measurements=((it.measurements - mean) / spread).astype("f4")) for it in samples
    ]
    is_faulty = np.array([each.is_faulty.any() for each in samples])
    weights = 0.5 / np.where(is_faulty, is_faulty.mean(), 1 - is_faulty.mean())

    verifier = WordVerifier(phones, _initial_weights(len(mean), random))
    batches = -(-len(samples) // _BATCH)
    epochs = max(_EPOCHS, _FEWEST_STEPS // batches)
    optimizer = Adam(list(verifier.weights.values()), _LEARNING_RATE, epochs * batches)
    for _ in range(epochs):
        for chosen in np.array_split(random.permutation(len(samples)), batches):
            batch = Batch.of([scaled[each] for each in chosen], weights[chosen])
            # Hiding the posteriors now and then keeps it from learning the training words by heart.
            is_hidden = random.random(len(batch.measurements)) < _DROPOUT
            batch.measurements[is_hidden, : 2 * len(phones)] = 0
            optimizer.step(gradients(verifier, batch))
    verifier.weights["encoder"] /= spread[:, None]
    verifier.weights["encoder_bias"] -= mean @ verifier.weights["encoder"]
    return verifier


def _initial_weights(measurements: int, random: np.random.Generator) -> dict[str, np.ndarray]:
    sizes = {
        "encoder": (measurements, _CODE),
        "hidden": (POOLS * _CODE + SIZES, _HIDDEN),
        "output": (_HIDDEN, 2),
    }
    weights = {}
    for name, (inputs, outputs) in sizes.items():
        weights[name] = random.standard_normal((inputs, outputs), np.float32) / inputs**0.5
        weights[f"{name}_bias"] = np.zeros(outputs, np.float32)
    return weights


def gradients(verifier: WordVerifier, batch: Batch) -> list[np.ndarray]:
    """The gradient of the loss for each of the verifier's weights, in their order."""
    weights, regions = verifier.weights, batch.regions
    codes, pooled, hidden, log_odds = verifier.forward(batch.measurements, regions)
    of_odds = _odds_gradient(log_odds, batch)
    of_hidden = (of_odds @ weights["output"].T) * (hidden > 0)
    of_pools = (of_hidden @ weights["hidden"][:-SIZES].T).reshape(regions.first.size, -1)
    # A pool is a difference of running sums, so its gradient steps up at one end and down again.
    ends = np.column_stack([regions.first.ravel(), regions.stop.ravel()]).ravel()
    steps = np.outer(regions.weight, np.array([1, -1], np.float32)).ravel()
    shape = len(codes) + 1, len(of_pools)
    scatter = sparse.csc_array((steps, ends, 2 * np.arange(len(of_pools) + 1)), shape)
    of_codes = np.cumsum(scatter @ of_pools, axis=0)[:-1] * (codes > 0)
    layers = (batch.measurements, of_codes), (pooled, of_hidden), (hidden, of_odds)
    return [each for inputs, error in layers for each in (inputs.T @ error, error.sum(axis=0))]


def _odds_gradient(log_odds: np.ndarray, batch: Batch) -> np.ndarray:
    """A softmax over "no fault" and each region being the fault, and a logistic for each alone."""
    sentence = batch.sentence
    odds = np.exp(log_odds[:, IN_SENTENCE].astype(float).clip(-40, 40)) * batch.is_checked
    odds /= np.bincount(sentence)[sentence]
    faulty = odds * batch.is_faulty
    gradient = np.empty_like(log_odds)
    gradient[:, IN_SENTENCE] = odds / (1 + np.bincount(sentence, odds)[sentence])
    gradient[:, IN_SENTENCE] -= faulty / (np.bincount(sentence, faulty)[sentence] + 1e-30)
    gradient[:, ALONE] = (expit(log_odds[:, ALONE]) - batch.is_faulty) * batch.is_checked * 0.5
    return gradient * batch.weight[sentence, None].astype(log_odds.dtype)
