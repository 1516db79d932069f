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
from recognizer.models.word_verifier import (
    ALONE,
    IN_SENTENCE,
    LAYERS,
    NOISE,
    PHONE_BLOCKS,
    SIZES,
    Regions,
    Weights,
    WordVerifier,
    forward,
    pooled_size,
)
from recognizer.pipeline.examples import Example
from recognizer.stages.registry import KINDS
from recognizer.training.adam import Adam
from recognizer.training.verifier.samples import Sample, Sampler

_MEMBERS, _CODE, _HIDDEN = 4, 56, 64
_EPOCHS, _BATCH, _LEARNING_RATE, _WEIGHT_DECAY, _DROPOUT = 6, 64, 3e-3, 2.5e-4, 0.2
_ALONE_WEIGHT, _NOISE_WEIGHT = 0.5, 1.0  # of their losses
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
    is_noise: np.ndarray

    @classmethod
    def of(cls, samples: Sequence[Sample], weights: np.ndarray) -> "Batch":
        """The batch of these samples, each with its weight."""
        measurements, regions, is_checked, is_faulty, is_noise = zip(*samples, strict=True)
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
            np.array(is_noise),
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


def learn(
    samples: Sequence[Sample], phones: tuple[str, ...], members: int = _MEMBERS
) -> WordVerifier:
    """A verifier. Right and faulty sentences weigh the same, so its odds are likelihood ratios."""
    everything, by_phone = (
        np.concatenate([it.measurements for it in samples]),
        PHONE_BLOCKS * len(phones),
    )
    mean, spread = everything.mean(axis=0, dtype=float), everything.std(axis=0, dtype=float)
    spread[spread < 1e-6] = np.inf  # nothing can be learned of a column that never varies
    spread[:by_phone] = 0.4  # a rare phone's columns must not be blown up
    scaled = [
        it._replace(measurements=((it.measurements - mean) / spread).astype("f4")) for it in samples
    ]
    trained = [_member(scaled, by_phone, np.random.default_rng(seed)) for seed in range(members)]
    for weights in trained:
        weights["encoder"] /= spread[:, None]
        weights["encoder_bias"] -= mean @ weights["encoder"]
    return WordVerifier(
        phones, {name: np.array([it[name] for it in trained]) for name in trained[0]}
    )


def _member(samples: Sequence[Sample], by_phone: int, random: np.random.Generator) -> Weights:
    """One network, trained on scaled samples whose first `by_phone` columns may be hidden."""
    is_faulty = np.array([each.is_faulty.any() for each in samples])
    balance = 0.5 / np.where(is_faulty, is_faulty.mean(), 1 - is_faulty.mean())
    weights = initial_weights(samples[0].measurements.shape[1], random)
    batches = -(-len(samples) // _BATCH)
    epochs = max(_EPOCHS, _FEWEST_STEPS // batches)
    optimizer = Adam(list(weights.values()), _LEARNING_RATE, epochs * batches)
    for _ in range(epochs):
        for chosen in np.array_split(random.permutation(len(samples)), batches):
            batch = Batch.of([samples[each] for each in chosen], balance[chosen])
            # Hiding the posteriors now and then keeps it from learning the training words by heart.
            batch.measurements[random.random(len(batch.measurements)) < _DROPOUT, :by_phone] = 0
            optimizer.step(gradients(weights, batch))
            for each in weights.values():
                each *= 1 - _WEIGHT_DECAY
    return weights


def initial_weights(measurements: int, random: np.random.Generator) -> Weights:
    """A network that has learned nothing."""
    sizes = {"measurements": measurements, "code": _CODE, "hidden": _HIDDEN}
    sizes["pooled"], weights = pooled_size(_CODE), {}
    for name, shape in LAYERS.items():
        inputs, outputs = (sizes[each] if isinstance(each, str) else each for each in shape)
        weights[name] = random.standard_normal((inputs, outputs), np.float32) / (2 * inputs**0.5)
        weights[f"{name}_bias"] = np.zeros(outputs, np.float32)
    return weights


def gradients(weights: Weights, batch: Batch) -> list[np.ndarray]:
    """The gradient of the loss for each of a network's weights, in their order."""
    regions = batch.regions
    first_codes, codes, pooled, hidden, log_odds = forward(weights, batch.measurements, regions)
    of_odds = _odds_gradient(log_odds, batch)
    of_hidden = (of_odds @ weights["output"].T) * (hidden > 0)
    of_pools = (of_hidden @ weights["hidden"][:-SIZES].T).reshape(regions.first.size, -1)
    # A pool is a difference of running sums, so its gradient steps up at one end and down again.
    ends = np.column_stack([regions.first.ravel(), regions.stop.ravel()]).ravel()
    steps = np.outer(regions.weight, np.array([1, -1], np.float32)).ravel()
    shape = len(codes) + 1, len(of_pools)
    scatter = sparse.csc_array((steps, ends, 2 * np.arange(len(of_pools) + 1)), shape)
    of_codes = np.cumsum(scatter @ of_pools, axis=0)[:-1] * (codes > 0)
    of_first_codes = (of_codes @ weights["second_encoder"].T) * (first_codes > 0)
    inputs = batch.measurements, first_codes, pooled, hidden
    layers = zip(inputs, (of_first_codes, of_codes, of_hidden, of_odds), strict=True)
    return [each for given, error in layers for each in (given.T @ error, error.sum(axis=0))]


def _odds_gradient(log_odds: np.ndarray, batch: Batch) -> np.ndarray:
    """A softmax over "no fault" and each region being the fault, and a logistic for the rest."""
    sentence = batch.sentence
    odds = np.exp(log_odds[:, IN_SENTENCE].astype(float).clip(-40, 40)) * batch.is_checked
    odds /= np.bincount(sentence)[sentence]
    faulty = odds * batch.is_faulty
    gradient = np.empty_like(log_odds)
    gradient[:, IN_SENTENCE] = odds / (1 + np.bincount(sentence, odds)[sentence])
    gradient[:, IN_SENTENCE] -= faulty / (np.bincount(sentence, faulty)[sentence] + 1e-30)
    gradient[:, ALONE] = (expit(log_odds[:, ALONE]) - batch.is_faulty) * batch.is_checked
    gradient[:, ALONE] *= _ALONE_WEIGHT
    is_word = batch.regions.sizes[:, 0] * batch.is_checked
    share = is_word / np.maximum(np.bincount(sentence, is_word), 1)[sentence]
    gradient[:, NOISE] = (
        (expit(log_odds[:, NOISE]) - batch.is_noise[sentence]) * share * _NOISE_WEIGHT
    )
    return gradient * batch.weight[sentence, None].astype(log_odds.dtype)
