import itertools
import math

import numpy as np
import pytest
from msgspec.structs import replace

from compilers.archive import pack_table
from compilers.diagnostics import SpecError
from compilers.phonology.declarations import Entry, Pronunciation
from compilers.phonology.g2p import COST_STEP, END, FIRST_GRAPHONE, START, G2PModel
from compilers.phonology.g2p_alignment import align_letters
from compilers.phonology.g2p_training import train_g2p
from tests.compilers.phonology.notation import AT


def pronounce(word):
    """A toy language: c is soft before i, x is two phones and h is silent."""
    return tuple(
        word.replace("ci", "si").replace("c", "k").replace("x", "ks").replace("h", "").upper()
    )


SYLLABLES = ["ca", "ci", "xa", "ti", "tha", "a"]
WORDS = ["".join(each) for size in (1, 2, 3) for each in itertools.product(SYLLABLES, repeat=size)]
ENTRIES = [Entry(word, (Pronunciation(pronounce(word)),), "lexicon", AT) for word in WORDS]


@pytest.fixture(scope="module")
def table():
    return train_g2p(ENTRIES, order=4, most_ngrams=120)


def test_letters_align_with_their_own_phones():
    aligned = align_letters([(word, pronounce(word)) for word in WORDS] + [("x", tuple("EKS"))])
    assert len(aligned) == len(WORDS)
    by_word = dict(zip(WORDS, aligned, strict=True))
    assert by_word["cixa"] == [("c", ("S",)), ("i", ("I",)), ("x", ("K", "S")), ("a", ("A",))]


def test_unseen_words_follow_the_language(table):
    model = G2PModel(table, "toy")
    for word in ("cicacixa", "thatixacaci"):
        assert model.guess(word)[0] == Pronunciation(pronounce(word), 1.0)
    assert model.guess("cab") == model.guess("") == ()


def test_training_is_repeatable_and_keeps_to_its_size(table):
    assert pack_table(train_g2p(ENTRIES[::-1], order=4, most_ngrams=120)) == pack_table(table)
    assert 60 < len(table.arrays["token"]) <= 121


def plain_model(table):
    """The cost of a token after a history, by backing off through a dictionary of n-grams."""
    arrays = {name: array.tolist() for name, array in table.arrays.items()}
    ngrams = [()]
    for parent, children in enumerate(arrays["children"]):
        ngrams += [(*ngrams[parent], t) for t in arrays["token"][len(ngrams) :][:children]]
    costs = dict(zip(ngrams, arrays["cost"], strict=True))
    backoffs = dict(zip(ngrams, arrays["backoff_cost"], strict=True))

    def cost(history, token):
        if (*history, token) in costs:
            return costs[*history, token] * COST_STEP
        return backoffs.get(history, 0) * COST_STEP + cost(history[1:], token)

    return ngrams, cost


def test_probabilities_sum_to_one_after_pruning(table):
    ngrams, cost = plain_model(table)
    tokens = range(FIRST_GRAPHONE + len(table.fields["graphones"]))
    for history in ngrams:
        assert sum(math.exp(-cost(history, t)) for t in tokens) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("word", ["c", "cc", "cth", "hic", "xcx"])
def test_the_beam_search_agrees_with_trying_everything(table, word):
    _, cost = plain_model(table)
    graphones = dict(enumerate(table.fields["graphones"], FIRST_GRAPHONE))
    chances = {}
    for tokens in itertools.product(
        *([t for t in graphones if graphones[t][0] == c] for c in word)
    ):
        path = (START, *tokens[::-1], END)
        phones = tuple(phone for token in tokens for phone in graphones[token][1])
        total = sum(cost(path[:i], path[i]) for i in range(1, len(path)))
        chances[phones] = chances.get(phones, 0) + math.exp(-total)
    guesses = G2PModel(table, "toy").guess(word)
    assert guesses[0].weight == 1
    for guess in guesses:
        assert guess.weight == pytest.approx(
            chances[guess.phones] / max(chances.values()), abs=0.01
        )


def damaged_tables(table):
    yield replace(table, kind="network")
    yield replace(table, fields={})
    yield replace(table, fields={"graphones": table.fields["graphones"][:-1]})
    yield replace(table, fields={"graphones": table.fields["graphones"][::-1]})
    yield replace(table, arrays={name: array[:0] for name, array in table.arrays.items()})
    for name, array in table.arrays.items():
        yield replace(table, arrays={key: a for key, a in table.arrays.items() if key != name})
        for wrong in (array[:-1], array.astype(np.float32), array[:, None]):
            yield replace(table, arrays=table.arrays | {name: wrong})
    for name in ("token", "children"):
        yield replace(table, arrays=table.arrays | {name: table.arrays[name][::-1]})


def test_a_damaged_table_is_refused(table):
    for damaged in damaged_tables(table):
        with pytest.raises(SpecError, match="toy: not a valid letter-to-sound table"):
            G2PModel(damaged, "toy")


@pytest.mark.parametrize("size", [0, 1])
def test_too_little_to_learn_from_is_an_error(size):
    with pytest.raises(SpecError, match="too few"):
        train_g2p(ENTRIES[:size])
