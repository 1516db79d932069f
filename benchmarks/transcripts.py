"""How well `align` tells a mistake in a transcript from an accent.

    python benchmarks/transcripts.py ../shared/speech/dev/read-speech.jsonl --count 50

Each recording is aligned with its own transcript, and then with one word changed, dropped or added.
A mistake is found if a mismatch is reported within one word of it.
"""

import argparse
import random
import time
from collections import Counter
from dataclasses import replace

from corpora.corpus import read_corpus
from corpora.transcripts import split_words
from recognizer.api import pipeline_of
from recognizer.workbench.align.alignment import DEFAULT_TOLERANCE, align_audio
from recognizer.workbench.align.repairs import Tolerance

KINDS = ("wrong", "missing", "extra")


def spoiled(words: list[str], kind: str, place: int, other: str) -> list[str]:
    middle = {"wrong": [other], "missing": [], "extra": [other, words[place]]}[kind]
    return [*words[:place], *middle, *words[place + 1 :]]


def report(spec: str, corpus: str, count: int, tolerance: Tolerance) -> str:
    pipeline, recordings, chance = pipeline_of(spec), read_corpus(corpus), random.Random(0)
    vocabulary = sorted({word for each in recordings for word in split_words(each.text or "")})
    tally: Counter[str] = Counter()
    spent = heard = 0.0
    chosen = chance.sample(recordings, min(count, len(recordings)))
    align_audio(pipeline, chosen[0], chosen[0].read(), tolerance)  # loads the kernels
    for recording in chosen:
        audio, words = recording.read(), split_words(recording.text or "")
        began = time.process_time()
        tally["doubted"] += not align_audio(pipeline, recording, audio, tolerance).fits
        spent, heard = spent + time.process_time() - began, heard + audio.duration
        for kind in KINDS:
            place = chance.randrange(len(words))
            other = chance.choice([word for word in vocabulary if word != words[place]])
            changed = replace(recording, text=" ".join(spoiled(words, kind, place, other)))
            near = [
                each.kind
                for each in align_audio(pipeline, changed, audio, tolerance).mismatches
                if each.position - 2 <= place <= each.position + len(each.words)
            ]
            tally[kind] += bool(near)
            tally["named"] += kind in near
    found = ", ".join(f"{kind} {tally[kind]}" for kind in KINDS)
    return (
        f"{corpus}: of {len(chosen)}, right transcripts doubted {tally['doubted']}; found {found}; "
        f"{tally['named']} of those as their own kind; {spent / heard:.3f} of real time"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="+")
    parser.add_argument("--spec", default="english")
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--edit-cost", type=float, default=DEFAULT_TOLERANCE.edit_cost)
    parser.add_argument("--accent", type=float, default=DEFAULT_TOLERANCE.accent)
    options = parser.parse_args()
    for corpus in options.corpora:
        tolerance = Tolerance(options.edit_cost, options.accent)
        print(report(options.spec, corpus, options.count, tolerance), flush=True)


if __name__ == "__main__":
    main()
