"""A loose floor for the default recognizer, on a sample of each development corpus."""

import json

import pytest

import recognizer

DIGITS = "zero | one | two | three | four | five | six | seven | eight | nine"
COMMANDS = "yes | no | up | down | left | right | on | off | stop | go"


@pytest.fixture
def sample(speech):
    def rows(corpus, count):
        lines = (speech / "dev" / f"{corpus}.jsonl").read_text().splitlines()
        chosen = map(json.loads, lines[:: len(lines) // count])
        return [
            row | {"audio_filepath": str(speech / "dev" / row["audio_filepath"])} for row in chosen
        ]

    return rows


@pytest.fixture
def evaluated(tmp_path):
    def report(rule, rows, lines="", **options):
        spec, corpus = tmp_path / "task.spec", tmp_path / "sample.jsonl"
        base = f"use {rule}" if rule.isalpha() else f"use english\ngrammar {{ said = {rule} }}"
        spec.write_text(f"{base}\n{lines}")
        corpus.write_text("\n".join(map(json.dumps, rows)))
        return recognizer.evaluate(spec, corpus, equivalents={"o": "oh"}, **options).to_dict()

    return report


def loop(rows):
    return f"({' | '.join(sorted({word for row in rows for word in row['text'].split()}))})+"


@pytest.mark.parametrize(
    ("corpus", "rule", "floor"),
    [
        ("digit-strings", "digits", 0.85),
        ("commands", COMMANDS, 0.85),
        ("fsdd", DIGITS, 0.75),
        ("wake", "athena | amelia | hey chatterbox", 0.85),
        ("read-speech", "coffee", 1.0),
    ],
)
def test_most_are_right_or_rightly_refused(sample, evaluated, corpus, rule, floor):
    assert (
        evaluated(rule, sample(corpus, 10 if corpus == "read-speech" else 36))["accuracy"] >= floor
    )


def test_orders_are_right_and_their_near_misses_are_refused(sample, evaluated):
    report = evaluated("coffee", sample("coffee", 25), near_misses=True)
    assert report["accuracy"] >= 0.8
    assert report["near_misses"]["withheld"]["accept_rate"] <= 0.3
    assert report["near_misses"]["cut_short"]["accept_rate"] <= 0.3


@pytest.mark.parametrize("noise", ["kitchen.flac", "noise/Kevin_MacLeod_-_Vibe_Ace.opus"])
def test_orders_are_right_in_noise(sample, evaluated, speech, noise):
    report = evaluated("coffee", sample("coffee", 15), noise=speech / "dev" / noise, snr=[9, 18])
    assert report["accuracy"] >= 0.75


def test_orders_are_right_across_a_room(sample, evaluated, speech):
    near, far = sorted(map(str, (speech / "dev" / "rooms").iterdir()))
    report = evaluated(
        "coffee", sample("coffee", 30), "set decision.threshold = 0", room=[near, far]
    )
    assert report["by_room"][near]["accuracy"] >= 0.85
    assert report["by_room"][far]["accuracy"] >= 0.45


@pytest.mark.parametrize(("corpus", "ceiling"), [("an4", 0.15), ("learners", 0.6)])
def test_a_free_loop_gets_most_words(sample, evaluated, corpus, ceiling):
    rows = sample(corpus, 20)
    assert evaluated(loop(rows), rows, "set decision.threshold = 0")["word_error_rate"] <= ceiling


def test_rhymes_are_told_apart(sample, evaluated):
    rules = (
        (f"please select the word ({' | '.join(it['menu'])})", it) for it in sample("rhymes", 12)
    )
    assert sum(evaluated(rule, [row])["right"] for rule, row in rules) >= 10


def test_words_do_not_spill_into_the_pauses_around_a_sentence(sample, tmp_path):
    early = late = 0
    for row in (rows := sample("timit", 10)):
        (spec := tmp_path / "said.spec").write_text(
            f'use english\nset decision.threshold = 0\ngrammar {{ said = "{row["text"]}" }}'
        )
        words = recognizer.compile(spec).recognize(row["audio_filepath"]).words
        early += (row["words"][0][1] - words[0].start) / len(rows)
        late += (words[-1].end - row["words"][-1][2]) / len(rows)
    assert max(abs(early), abs(late)) < 0.05
