import itertools
import random

import pytest
from rapidfuzz.distance import Levenshtein

import recognizer
from recognizer.api import pipeline_of
from recognizer.workbench.check.confusion import distinct, find_clashes
from recognizer.workbench.check.sentence_graph import SentenceGraph
from recognizer.workbench.diff.confusion import newly_confusable
from tests.recognizer.workbench.check.support import write


def graph_of(folder, text):
    return SentenceGraph(pipeline_of(write(folder, text)).program)


def pairs(folder, text):
    clashes, complete = find_clashes(graph_of(folder, text))
    assert complete
    return [str(each) for each in distinct(clashes)]


@pytest.mark.parametrize(
    ("grammar", "expected"),
    [
        ("intent a = call (john | jon | mary):who", ['"john" and "jon" sound the same']),
        ("intent a = call (john | jon => john):who", []),
        ("intent a = (light | lights) off; intent b = stop", []),
        ("intent a = stop; intent b = shop", []),
        ("intent a = play; intent b = pray", ['"play" and "pray" differ only in L against R']),
        (
            "intent a = gray tape; intent b = great ape",
            ['"gray tape" and "great ape" sound the same'],
        ),
        (
            "intent a = (fifty => 1 | fifteen => true):n",
            ['"fifteen" and "fifty" differ only by one N'],
        ),
        ("intent a = red ... now; intent b = read ... now", ['"read" and "red" sound the same']),
        ("intent a = red apple; intent b = read books", []),
        ("any = (two | too | seven)+", ['"too" and "two" sound the same']),
    ],
)
def test_what_sounds_alike(tmp_path, grammar, expected):
    assert pairs(tmp_path, f"grammar {{ {grammar} }}") == expected


def test_rules_and_allophones_count(tmp_path):
    grammar = "grammar { intent a = (pin | ten | bell):x }\n"
    assert pairs(tmp_path, grammar) == []
    rules = "allophone X = IH\nrule merger = EH -> X / _ N optional"
    assert pairs(tmp_path, grammar + rules) == ['"pin" and "ten" differ only in P against T']


def test_the_most_alike_come_first(tmp_path):
    found = pairs(tmp_path, "grammar { intent a = (bat | pat | pie | pies | sea | see):x }")
    assert [each.split('"')[1] for each in found] == ["sea", "bat", "pie"]


def test_a_long_report_is_cut_with_a_note(tmp_path):
    spec = write(tmp_path, "grammar { intent a = (bat | pat | mat | cat):x }")
    report = recognizer.check(spec, limit=2).to_dict()
    assert len(report["warnings"]) == 2
    assert "4 more pairs" in report["notes"][0]


def random_list(seed):
    generator = random.Random(seed)
    sounds = {
        w: generator.choices(["M", "IY", "UW", "B"], k=generator.randint(1, 4)) for w in "abcdefg"
    }
    phrases = {tuple(generator.choices("abcdefg", k=generator.randint(1, 3))) for _ in range(14)}
    return sounds, sorted(phrases)


def spec_of(sounds, phrases):
    lexicon = "; ".join(f"{word} = {' '.join(phones)}" for word, phones in sounds.items())
    options = " | ".join(" ".join(each) for each in phrases)
    return f"lexicon {{ {lexicon} }}\ngrammar {{ intent x = ({options}):x }}"


def by_listing(sounds, phrases):
    said = {" ".join(each): [phone for word in each for phone in sounds[word]] for each in phrases}
    near = itertools.combinations(sorted(said), 2)
    return {(a, b) for a, b in near if Levenshtein.distance(said[a], said[b]) <= 1}


def texts(found):
    return {(each.one.text, each.other.text) for each in found}


@pytest.mark.parametrize("seed", range(12))
def test_the_search_agrees_with_comparing_every_pair(tmp_path, seed):
    sounds, phrases = random_list(seed)
    new = graph_of(tmp_path / "new", spec_of(sounds, phrases))
    every = by_listing(sounds, phrases)
    found = texts(clash.pair for clash in find_clashes(new)[0])
    assert found <= every
    # Where many pairs share a beginning and many an end, not every mix of the two is listed.
    assert {text for pair in found for text in pair} == {text for pair in every for text in pair}

    old = graph_of(tmp_path / "old", spec_of(sounds, phrases[1:]))
    news = texts(newly_confusable(old, new, same_rules=True)[0])
    expected = every - by_listing(sounds, phrases[1:])
    assert news <= expected
    assert bool(news) == bool(expected)


def test_a_search_that_is_cut_short_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("recognizer.workbench.check.near_paths._FREE_PAIRS", -(10**6))
    report = recognizer.check(write(tmp_path, "grammar { intent a = (bat | pat):x }")).to_dict()
    assert report["notes"] == ["the grammar is too large to find all that sounds alike"]


def test_pairs_inside_a_ready_made_value_are_one_note_and_the_authors_own_stay_warnings(tmp_path):
    rules = "intent alarm = wake me at <time>:time\nintent dim = dim to <number 13..30>:level"
    report = recognizer.check(
        write(tmp_path, f"use english/values\ngrammar {{ {rules} }}")
    ).to_dict()
    (warning,) = report["warnings"]
    assert warning["message"].startswith('"thirteen" and "thirty"')
    assert sum("the ready-made values hold" in note for note in report["notes"]) == 1
