"""The word verifier: its regions, its labels, its arithmetic, and that an author can refit it."""

import json

import numpy as np
import pytest
import soundfile
from scipy.special import logsumexp

import recognizer
from compilers.phonology.lexicon import Lexicon
from recognizer.models.word_verifier import Regions, forward
from recognizer.programs import open_program
from recognizer.training.verifier.corruptions import Corrupter
from recognizer.training.verifier.fitting import Batch, gradients, initial_weights, learn
from recognizer.training.verifier.samples import Sample, labels

WORDS = np.array([[1, 3], [3, 6], [7, 8]])  # among 9 phones, with a pause before the last word


def sample(random, fault=None):
    """Every phone is as noisy as the sentence, and a faulty word is worse than the others."""
    measurements = random.normal(3 * random.random(), 0.2, (9, 1))
    is_faulty = np.zeros(7, bool)
    if fault is not None:
        measurements[slice(*WORDS[fault])] += 1.5
        is_faulty[2 * fault + 1] = True
    return Sample(measurements, Regions.around(WORDS, 9), np.ones(7, bool), is_faulty, False)


def test_each_region_pools_itself_its_edges_and_the_words_beside_it():
    regions = Regions.around(WORDS, 9)
    pools = np.stack([regions.first, regions.stop], axis=-1).tolist()
    assert [each[0] for each in pools] == [[0, 1], [1, 3], [3, 3], [3, 6], [6, 7], [7, 8], [8, 9]]
    assert pools[2][2:] == [[2, 3], [3, 4], [1, 3], [3, 6], [0, 9]]
    assert pools[3][2:] == [[2, 3], [6, 7], [1, 3], [7, 8], [0, 9]]


@pytest.mark.parametrize(
    ("heard", "said", "faulty", "unchecked"),
    [
        ("a b c", "a b c", [], []),
        ("a x c", "a b c", [3], []),
        ("a c", "a b c", [2], []),
        ("a b", "a b c", [4], []),
        ("a b c", "a b", [5], []),
        ("a the b", "a b", [], [3]),
        ("... b ...", "", [3], [0, 1, 2, 4, 5, 6]),
    ],
)
def test_a_fault_is_at_the_wrong_word_or_in_the_gap(heard, said, faulty, unchecked):
    words = [None if each == "..." else each for each in heard.split()]
    is_checked, is_faulty = labels(words, said.split(), {"the"})
    assert np.flatnonzero(is_faulty).tolist() == faulty
    assert np.flatnonzero(~is_checked).tolist() == unchecked


def test_no_corrupted_grammar_holds_the_transcript_or_its_homophone():
    program, said = open_program("english"), ["write", "the", "letter"]
    lexicon, random = Lexicon(program.phonology, program.tables), np.random.default_rng(0)
    pool = [*said, "right", "ride", "later", "window", "seven", "purple", "green", "house"]
    corrupter = Corrupter(pool, lexicon, {"the"}, random)
    same = [{("write",), ("right",)}, {("the",)}, {("letter",)}]
    for grammar in (corrupter.corrupted(said) for _ in range(100)):
        assert len(grammar) != 3 or not all(map(set.intersection, same, grammar))


def test_the_gradients_are_the_slopes_of_the_loss():
    random = np.random.default_rng(0)
    weights = {
        name: each + random.normal(0, 0.1, each.shape)
        for name, each in initial_weights(1, random).items()
    }
    samples = [sample(random), sample(random, 1)._replace(is_noise=True)]
    samples[1].is_checked[0] = False

    def loss():
        total = 0
        for each, weight in zip(samples, (2, 1), strict=True):
            jointly, alone, noise = forward(weights, each.measurements, each.regions).log_odds.T
            total += weight * np.logaddexp(0, -noise if each.is_noise else noise)[1::2].mean()
            jointly = jointly - np.log(7)
            truth = logsumexp(jointly[each.is_faulty]) if each.is_faulty.any() else 0
            logistic = np.logaddexp(0, np.where(each.is_faulty, -alone, alone))[each.is_checked]
            total += weight * (
                logsumexp([0, *jointly[each.is_checked]]) - truth + logistic.sum() / 2
            )
        return total

    found = gradients(weights, Batch.of(samples, np.array([2, 1])))
    for weight, gradient in zip(weights.values(), found, strict=True):
        direction, before = 1e-7 * random.normal(size=weight.shape), loss()
        weight += direction
        assert (gradient * direction).sum() == pytest.approx(loss() - before, rel=1e-3)


def test_it_learns_that_a_fault_is_one_word_worse_than_the_rest():
    random = np.random.default_rng(0)
    verifier = learn([sample(random, [None, 0, None, 1, None, 2][n % 6]) for n in range(900)], ())
    for fault in [None, 0, 1, 2] * 5:
        new = sample(random, fault)
        alone = verifier.log_odds(new.measurements, new.regions)[:, 1]
        assert (alone > 0).tolist() == new.is_faulty.tolist()


def test_an_author_changes_the_features_and_refits(tmp_path, say):
    texts = [
        "turn on the lights",
        "seven green apples",
        "which way is the station",
        "open the door",
    ]
    rows = [{"audio_filepath": str(say(text)), "text": text} for text in texts]
    (corpus := tmp_path / "corpus.jsonl").write_text("\n".join(map(json.dumps, rows * 5)))
    (spec := tmp_path / "mine.spec").write_text(
        "use smart-home\nfeature hiss = mean(zero_crossings)\n"
        "set verify_words.features = [verifier_peak, hiss]\n"
    )
    with pytest.raises(recognizer.SpecError, match=r"fitted to features = \[verifier_peak, "):
        recognizer.compile(spec)
    spec.write_text(spec.read_text() + 'table word_verifier = "mine.table"')
    (tmp_path / "noise").mkdir()
    hum = np.sin(np.arange(32000) / 20) * np.hanning(32000) / 2
    soundfile.write(tmp_path / "noise" / "hum.wav", hum, 16000)
    assert recognizer.train(spec, corpus, noise=[tmp_path / "noise"]) == [tmp_path / "mine.table"]
    right, wrong = (
        recognizer.compile(spec).recognize(say(text)).fit
        for text in ("turn on the kitchen lights", texts[2])
    )
    assert right > wrong
