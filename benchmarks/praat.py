"""How well `pitch`, `voicing` and `f1` to `f3` agree with Praat, on real speech.

    python benchmarks/praat.py ../shared/speech/dev/timit.jsonl

Pitch and voicing are compared at every frame, and formants as the mean over the middle half of
each monophthong of 60 ms or more. The vowels are those that the corpus marks, or else `align`'s.
Praat has its standard settings, and a ceiling of 5000 Hz if the median pitch is under 160 Hz.
"""

import argparse
import time
from collections.abc import Iterator

import numpy as np
import parselmouth

from corpora.audio import Audio
from corpora.corpus import read_corpus
from corpora.recording import Recording
from recognizer.api import pipeline_of
from recognizer.features.measurer import Measurer
from recognizer.pipeline.runner import Pipeline
from recognizer.workbench.align.alignment import align_audio
from recognizer.workbench.common.inline import with_inline

VOWELS = ("IY", "IH", "EH", "AE", "AA", "AO", "AH", "UH", "UW", "UX", "ER")
SHORTEST = 0.06  # seconds
FORMANTS = ("f1", "f2", "f3")
GROSS, NEAR = 0.2, 0.1  # shares of Praat's pitch, and of its formant


def vowels(pipeline: Pipeline, recording: Recording, audio: Audio) -> Iterator[tuple]:
    phones = recording.extra.get("phones") or [
        (each.label, each.start, each.end)
        for each in align_audio(pipeline, recording, audio, None).tiers()["phones"]
    ]
    for label, start, end in phones:
        if label.upper() in VOWELS and end - start >= SHORTEST:
            yield label.upper(), start, end


def by_praat(audio: Audio, times: np.ndarray, spans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pitch at `times`, and the three formants of each span."""
    sound = parselmouth.Sound(audio.samples.astype(float), audio.rate)
    track = sound.to_pitch_ac(time_step=0.005)
    pitch = track.selected_array["frequency"]
    pitch = np.where(pitch > 0, pitch, np.nan)[np.abs(track.xs()[:, None] - times).argmin(axis=0)]
    ceiling = 5000 if (pitch < 160).sum() > (pitch >= 160).sum() else 5500
    count = 5 if audio.rate >= 2 * ceiling else 4
    formant = sound.to_formant_burg(0.005, count, min(ceiling, audio.rate / 2))
    means = [
        [parselmouth.praat.call(formant, "Get mean", n, *middle, "hertz") for n in (1, 2, 3)]
        for middle in (spans @ [[0.75, 0.25], [0.25, 0.75]]).tolist()
    ]
    return pitch, np.reshape(means, (-1, 3))


def report_pitch(ours: np.ndarray, theirs: np.ndarray) -> None:
    ratio = (ours / theirs)[~np.isnan(ours + theirs)]
    same, gross = (np.isnan(ours) == np.isnan(theirs)).mean(), (np.abs(ratio - 1) > GROSS).mean()
    print(f"voicing: the same in {same:.1%} of {len(ours)} frames")
    cents = np.median(np.abs(1200 * np.log2(ratio)))
    print(f"pitch: over {GROSS:.0%} apart in {gross:.1%}; median difference {cents:.1f} cents")


def report_formants(title: str, ours: np.ndarray, theirs: np.ndarray) -> None:
    for name, own, other in zip(FORMANTS, ours.T, theirs.T, strict=True):
        both = ~np.isnan(own + other)
        apart = np.abs(own - other)[both]
        near = (apart < NEAR * other[both]).mean()
        print(
            f"{name} of {len(own)} {title}: missing {np.isnan(own).mean():.1%}; median difference "
            f"{np.median(apart):.0f} Hz; within {NEAR:.0%} in {near:.1%}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus")
    parser.add_argument("--count", type=int, default=60)
    options = parser.parse_args()
    pipeline, recordings = pipeline_of("english"), read_corpus(options.corpus)
    recordings = recordings[:: max(1, len(recordings) // options.count)][: options.count]
    asked = [f"mean({name}, middle 50%)" for name in FORMANTS]
    definitions, names = with_inline(pipeline.program, "feature", asked)
    measurer = Measurer(
        [*definitions, with_inline(pipeline.program, "parameter", ["pitch"])[0][-1]]
    )
    measurer.on(recordings[0].read()).features(names, [0], [1])  # loads the kernels
    pitches, formants, labels, spent = [], [], [], np.zeros(3)
    for recording in recordings:
        audio = recording.read()
        found = list(vowels(pipeline, recording, audio))
        spans, began = np.reshape([each[1:] for each in found], (-1, 2)), time.process_time()
        measurements = measurer.on(audio)
        pitch, means = measurements.track("pitch"), measurements.features(names, *spans.T)
        between = time.process_time()
        their_pitch, their_means = by_praat(audio, pitch.times, spans)
        spent += between - began, time.process_time() - between, audio.duration
        pitches.append([pitch.values, their_pitch])
        formants.append([means, their_means])
        labels += [each[0] for each in found]
    report_pitch(*np.hstack(pitches))
    report_formants("vowels", *np.hstack(formants))
    report_formants("IY and UW", *np.hstack(formants)[:, np.isin(labels, ("IY", "UW", "UX"))])
    print(f"CPU time over audio time: {spent[0] / spent[2]:.3f}; Praat {spent[1] / spent[2]:.3f}")


if __name__ == "__main__":
    main()
