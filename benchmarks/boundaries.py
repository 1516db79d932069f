"""How near `align` puts word and phone boundaries to TIMIT's marks, beside PocketSphinx.

    python benchmarks/boundaries.py ../shared/speech/dev/timit.jsonl

Each word counts its start and its end. Phones are paired with the marked ones by least edit
distance, and a boundary counts if the phones on both sides of it are paired and adjacent.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pocketsphinx
from msgspec import structs
from rapidfuzz.distance import Levenshtein

from corpora.audio import Audio
from corpora.corpus import read_corpus
from corpora.recording import Recording
from corpora.tiers import Interval
from recognizer.api import Recognizer, pipeline_of
from recognizer.pipeline.runner import Pipeline
from recognizer.workbench.align.alignment import align_audio

# TIMIT's labels that the dictionary lacks. Those for silence and the glottal stop are no phone.
FOLDED = {"ax": "ah", "ax-h": "ah", "ix": "ih", "axr": "er", "ux": "uw", "hv": "hh", "dx": "d"}
FOLDED |= {"el": "l", "em": "m", "en": "n", "nx": "n", "eng": "ng"}
NO_PHONE = {"h#", "pau", "epi", "q"}
RELEASES = {"t": ("t", "ch"), "d": ("d", "jh")}
WITHIN = (0.010, 0.020, 0.050)
ROUNDING = 1e-6

Timed = tuple[Sequence[Interval], Sequence[Interval]]  # words and phones
Aligner = Callable[[Recording, Audio], Timed]


def marked(recording: Recording) -> Timed:
    """The marks, in the dictionary's phones. A closure and its release are one phone."""
    words = [Interval(start, end, word) for word, start, end in recording.extra["words"]]
    phones, closure = [], ""
    for label, start, end in recording.extra["phones"]:
        if label in RELEASES.get(closure, (closure,)):
            start = phones.pop().start
        closure = label.removesuffix("cl") if label.endswith("cl") else ""
        if label not in NO_PHONE:
            phones.append(Interval(start, end, (closure or FOLDED.get(label, label)).upper()))
    return words, phones


def ours(pipeline: Pipeline, recording: Recording, audio: Audio) -> Timed:
    tiers = align_audio(pipeline, recording, audio, None).tiers()
    return tiers["words"], tiers["phones"]


def without_refinement(pipeline: Pipeline) -> Pipeline:
    stages = tuple(each for each in pipeline.program.pipeline if each.kind != "refine_boundaries")
    return pipeline_of(Recognizer(structs.replace(pipeline.program, pipeline=stages)))


def peer(decoder: pocketsphinx.Decoder, recording: Recording, audio: Audio) -> Timed:
    """Its two passes: words, and then their phones. It fails on a word that it does not know."""

    def decode() -> None:
        decoder.start_utt()
        decoder.process_raw((audio.samples * 32767).astype("<i2").tobytes(), full_utt=True)
        decoder.end_utt()

    def timed(entry: pocketsphinx.AlignmentEntry) -> Interval:
        return Interval(entry.start / 100, (entry.start + entry.duration) / 100, entry.name)

    try:
        decoder.set_align_text(recording.text)
        decode()
        decoder.set_alignment()
        decode()
    except RuntimeError:
        return [], []
    alignment = decoder.get_alignment()
    words = [timed(each) for each in alignment.words() if each.name[0] not in "<["]
    return words, [
        timed(each) for each in alignment.phones() if each.name.isalpha() and each.name != "SIL"
    ]


def word_errors(found: Sequence[Interval], marks: Sequence[Interval]) -> np.ndarray:
    """(words, 2): how late each starts and ends."""
    return np.array([each[:2] for each in found]) - [each[:2] for each in marks]


def phone_errors(found: Sequence[Interval], marks: Sequence[Interval]) -> list[float]:
    """How late each boundary between two paired phones is."""
    blocks = Levenshtein.opcodes([each.label for each in found], [each.label for each in marks])
    paired = {
        block.src_start + offset: block.dest_start + offset
        for block in blocks
        if block.tag in ("equal", "replace")
        for offset in range(block.src_end - block.src_start)
    }
    return [
        found[own].start - marks[mark].start
        for own, mark in paired.items()
        if paired.get(own - 1) == mark - 1
    ]


def summary(errors: Sequence[float]) -> str:
    sizes = np.abs(errors)
    shares = " | ".join(f"{(sizes <= limit + ROUNDING).mean():.1%}" for limit in WITHIN)
    return f"{len(sizes)} | {shares} | {1000 * sizes.mean():.1f} ms"


def report(name: str, aligner: Aligner, recordings: Sequence[Recording]) -> None:
    words, phones, spent, heard = [], [], 0.0, 0.0
    aligner(recordings[0], recordings[0].read())  # loads the kernels
    for recording in recordings:
        audio, (word_marks, phone_marks) = recording.read(), marked(recording)
        began = time.process_time()
        found_words, found_phones = aligner(recording, audio)
        spent, heard = spent + time.process_time() - began, heard + audio.duration
        if len(found_words) == len(word_marks):
            words.append(word_errors(found_words, word_marks))
            phones += phone_errors(found_phones, phone_marks)
    start, end = 1000 * np.mean([(each[0, 0], each[-1, 1]) for each in words], axis=0)
    print(f"{name}: {len(words)} of {len(recordings)} aligned, in {spent / heard:.3f} of real time")
    print(f"  words  | {summary(np.concatenate(words).ravel())}")
    print(f"  phones | {summary(phones)}")
    print(f"  a sentence starts {start:+.1f} ms and ends {end:+.1f} ms from its marks", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus")
    parser.add_argument("--spec", default="english")
    options = parser.parse_args()
    pipeline, recordings = pipeline_of(options.spec), read_corpus(options.corpus)
    decoder = pocketsphinx.Decoder(lm=None, bestpath=False, loglevel="FATAL")
    print("boundaries | count | within 10 ms | 20 ms | 50 ms | mean error")
    report(options.spec, partial(ours, pipeline), recordings)
    report("without refinement", partial(ours, without_refinement(pipeline)), recordings)
    report("PocketSphinx", partial(peer, decoder), recordings)


if __name__ == "__main__":
    main()
