"""Listening all day: a television, noise, wake phrases, and how soon an answer comes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tasks import arguments, share, spec_text
from threadpoolctl import threadpool_limits

import recognizer
from corpora.audio import read_audio
from corpora.corpus import read_corpus
from recognizer.cli.terminal import print_table
from recognizer.training.noises import at_level

RATE = 16000
CHUNK = RATE // 50
LEVEL = 0.1
TALK_DB, QUIET_DB = -25, -20
WAKE_PHRASES = ("athena", "amelia", "hey chatterbox")

Row = tuple[str, str]


class Answer(NamedTuple):
    result: recognizer.TimedResult
    at: float  # the seconds of audio that had been fed


def loaded(speech: Path, corpus: str) -> list[tuple]:
    recordings = read_corpus(speech / "dev" / f"{corpus}.jsonl")
    return [(each, each.read().resampled(RATE).samples) for each in recordings]


def answers(
    listener: recognizer.Recognizer, samples: np.ndarray, chunk: int = RATE
) -> list[Answer]:
    stream = listener.stream(RATE)
    found = [
        Answer(result, end / RATE)
        for end in range(chunk, len(samples) + chunk, chunk)
        for result in stream.feed(samples[end - chunk : end])
    ]
    return found + [Answer(result, len(samples) / RATE) for result in stream.finish()]


def accepted_in(parts: Sequence[np.ndarray], found: Sequence[Answer]) -> list[list]:
    """For each part of a stream, the accepted results whose words lie in it."""
    ends, groups = np.cumsum([len(each) for each in parts]) / RATE, defaultdict(list)
    for result, _ in found:
        if result.accepted:
            middle = (result.words[0].start + result.words[-1].end) / 2
            groups[int(np.searchsorted(ends, middle))].append(result)
    return [groups[number] for number in range(len(parts))]


def orders(speech: Path) -> Iterator[Row]:
    coffee, spoken = recognizer.compile("coffee"), loaded(speech, "coffee")
    even = [at_level(samples, LEVEL) for _, samples in spoken]
    uneven = [each * 10 ** (number % 2 * QUIET_DB / 20) for number, each in enumerate(even)]
    talk = np.concatenate([at_level(each, LEVEL) for _, each in loaded(speech, "read-speech")])
    talk = np.resize(talk, sum(map(len, even))) * 10 ** (TALK_DB / 20)
    for name, parts, behind in (
        ("in one stream", even, 0),
        (f"over talk {-TALK_DB} dB down", even, talk),
        (f"every other one {-QUIET_DB} dB down", uneven, 0),
    ):
        heard = accepted_in(parts, answers(coffee, np.concatenate(parts) + behind))
        pairs = [
            ([it.slots for it in own], order.slots)
            for own, (order, _) in zip(heard, spoken, strict=True)
        ]
        yield f"orders {name}, right", share([got == [wanted] for got, wanted in pairs])
        yield f"orders {name}, wrong", str(sum(it != wanted for got, wanted in pairs for it in got))


def commands(speech: Path) -> Iterator[Row]:
    text = spec_text("commands", speech)
    listener, spoken = recognizer.compile_text(text), loaded(speech, "commands")
    parts = [np.pad(samples, (0, RATE)) for _, samples in spoken]
    found = answers(listener, np.concatenate(parts), CHUNK)
    heard = {
        "streamed": [[each.text for each in own] for own in accepted_in(parts, found)],
        "one at a time": [listener.recognize(each, RATE).text.split() for _, each in spoken],
    }
    for name, texts in heard.items():
        pairs = [(own, each.text) for own, (each, _) in zip(texts, spoken, strict=True)]
        known = text.partition("=")[2].split()
        yield f"commands {name}, right", share([own == [it] for own, it in pairs if it in known])
        yield (
            f"other words {name}, accepted",
            share([bool(own) for own, it in pairs if it not in known]),
        )
    waits = [1000 * (at - result.words[-1].end) for result, at in found if result.accepted]
    yield (
        "from a command to its result",
        "median {:.0f} ms, 95% within {:.0f} ms".format(*np.percentile(waits, [50, 95])),
    )
    noises = [samples for _, samples in loaded(speech, "noise")]
    noises.append(read_audio(speech / "dev" / "kitchen.flac").samples)
    false = sum(it.result.accepted for each in noises for it in answers(listener, each))
    yield "false commands in noise", f"{false} in {sum(map(len, noises)) / RATE / 60:.0f} minutes"


def waking(speech: Path) -> Iterator[Row]:
    sleeper = recognizer.compile_text(
        f"use coffee\nwake {' | '.join(WAKE_PHRASES)}\nset endpointing.awake = 8 s"
    )
    talk = [samples for name in ("read-speech", "learners") for _, samples in loaded(speech, name)]
    phrases, spoken = loaded(speech, "wake"), loaded(speech, "coffee")
    woke = [(it.text in WAKE_PHRASES, bool(answers(sleeper, samples))) for it, samples in phrases]
    yield "wake phrases heard", share([heard for is_phrase, heard in woke if is_phrase])
    yield (
        "other phrases taken for them",
        share([heard for is_phrase, heard in woke if not is_phrase]),
    )
    right, unbidden = [], []
    own = [samples for it, samples in phrases if it.text in WAKE_PHRASES][::2]
    for number, (phrase, (order, samples)) in enumerate(zip(own, spoken, strict=False)):
        parts = [
            at_level(each, LEVEL) for each in (talk[number], phrase, samples, talk[number + 1])
        ]
        results = [each.result for each in answers(sleeper, np.concatenate(parts))]
        right.append([each.slots for each in results if each.accepted] == [order.slots])
        without = np.append(parts[0][-4 * RATE :], parts[2])
        unbidden.append(bool(answers(sleeper, without)))
    yield "a phrase and an order between talk at full level, right", share(right)
    yield "an order after talk with no phrase, answered", share(unbidden)
    # A wait ends either in a command or in a `no speech` refusal.
    found = answers(sleeper, np.concatenate(talk))
    false = sum(result.accepted or result.reason == "no speech" for result, _ in found)
    yield "false wakes in talk", f"{false} in {sum(map(len, talk)) / RATE / 60:.0f} minutes"


def main() -> None:
    parts = {each.__name__: each for each in (orders, commands, waking)}
    parser = arguments(__doc__)
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    with threadpool_limits(1):
        chosen = [parts[options.only]] if options.only else parts.values()
        print_table(("measure", "figure"), [row for it in chosen for row in it(options.speech)])


if __name__ == "__main__":
    main()
