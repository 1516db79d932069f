"""How the cost of `align` grows with length, and whether it finds its place after a passage.

    python benchmarks/long_alignment.py ../shared/speech/dev/read-speech.jsonl

Sentences are joined into one recording of about ten minutes, which is aligned whole and as ten
recordings. Then a passage that is not spoken is put into the transcript of the first two.
"""

import argparse
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from corpora.audio import Audio
from corpora.corpus import read_corpus
from corpora.recording import Recording
from recognizer.api import pipeline_of
from recognizer.pipeline.runner import Pipeline
from recognizer.workbench.align.alignment import DEFAULT_TOLERANCE, align_audio

PASSAGES = (50, 500, 5000)  # words
PLACE = 63

Speech = tuple[Recording, Audio]


def joined(parts: Sequence[Speech]) -> Speech:
    recording = replace(parts[0][0], text=" ".join(each.text or "" for each, _ in parts))
    return recording, Audio(np.concatenate([each.samples for _, each in parts]), parts[0][1].rate)


def minutes(recordings: Sequence[Recording], count: int) -> list[Speech]:
    """So many recordings, each of the fewest sentences that last a minute."""
    found, parts = [], []
    for recording in recordings:
        parts.append((recording, recording.read()))
        if sum(audio.duration for _, audio in parts) >= 60:
            found, parts = [*found, joined(parts)], []
        if len(found) == count:
            break
    return found


def timed(pipeline: Pipeline, speech: Speech) -> tuple[float, int, list[str]]:
    """The CPU seconds taken, the words aligned, and the kinds of mismatch."""
    began = time.process_time()
    aligned = align_audio(pipeline, *speech, DEFAULT_TOLERANCE)
    kinds = [each.kind for each in aligned.mismatches]
    return time.process_time() - began, len(aligned.words), kinds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus")
    parser.add_argument("--spec", default="english")
    options = parser.parse_args()
    pipeline, recordings = pipeline_of(options.spec), read_corpus(options.corpus)
    parts = minutes(recordings, 10)
    timed(pipeline, parts[0])  # loads the kernels and the dictionary
    one = np.mean([timed(pipeline, each)[0] for each in parts])
    whole = joined(parts)
    ten, words, kinds = timed(pipeline, whole)
    print(f"{whole[1].duration:.0f} s, {words} words, mismatches {kinds}: {ten:.2f} s of CPU")
    print(f"that is {ten / one:.1f} times the {one:.2f} s of a tenth of it", flush=True)

    recording, audio = joined(parts[:2])
    said = (recording.text or "").split()
    unsaid = " ".join(each.text or "" for each in reversed(recordings[-100:])).split()
    for size in PASSAGES:
        passage = np.resize(unsaid, size).tolist()
        text = " ".join([*said[:PLACE], *passage, *said[PLACE:]])
        spent, words, kinds = timed(pipeline, (replace(recording, text=text), audio))
        print(f"{size} unspoken: {words} of {len(said)} words, {kinds}, {spent:.1f} s", flush=True)


if __name__ == "__main__":
    main()
