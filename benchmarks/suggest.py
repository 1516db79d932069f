"""What `recognizer suggest` gains on speech that it never saw, and what it costs."""

import json
import random
import re
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein
from tasks import arguments, share
from threadpoolctl import threadpool_limits

import recognizer
from compilers.diagnostics import Location, Report
from corpora.audio import Audio
from corpora.corpus import read_corpus
from corpora.recording import Recording
from recognizer.api import pipeline_of
from recognizer.pipeline.analysis import Analysis, SearchSpace, Sound
from recognizer.pipeline.runner import Pipeline, concluded, run_stages
from recognizer.pipeline.transcripts import Transcripts
from recognizer.results import result_of

SPELLINGS = {"athena": "zorblug", "amelia": "kwupsk", "hey chatterbox": "mnoo fliv"}
VOICES = ("en-us", "en-us+m3", "en-us+f2")
S_WORDS = """stop start stairs spin speak skip scan basket master whisper system custom
    sing save soap city seven lesson message music sofa outside pencil glass house"""
K_WORDS = "cat coffee kitchen cold keep cup colour music black pocket second bacon week lucky"
L_WORDS = "yellow melon salad pillow dollar silly light lemon long milk ball black help table"
# Each rule, its words, and the same change to espeak-ng's phonemes as a pattern and a replacement.
PLANTED = (
    ("S -> SH / _ voiceless_stop", S_WORDS, "s(?=[',]?[ptk])", "S"),
    ("K -> T / # _", K_WORDS, "^k", "t"),
    ("L -> N / vowel _ vowel", L_WORDS, "(?<=[EaI0A:])l(?=[oi@3a])", "n"),
    ("nothing", f"{S_WORDS} {K_WORDS} {L_WORDS}", "^", ""),
)


def suggested(
    folder: Path, sentences: Iterable[str], recordings: Sequence[Recording]
) -> tuple[Path, Path]:
    """The spec of a grammar of those sentences, and the one that `suggest` makes of it."""
    work = Path(tempfile.mkdtemp(dir=folder))
    old, new, corpus = work / "old.spec", work / "new.spec", work / "corpus.jsonl"
    old.write_text(f"use english\ngrammar {{ sentence = {' | '.join(sorted({*sentences}))} }}\n")
    rows = (
        {"audio_filepath": str(it.path), "text": it.text, "speaker": it.speaker}
        for it in recordings
    )
    corpus.write_text("\n".join(map(json.dumps, rows)))
    return old, new if timed(old, corpus, new) else old


def timed(spec: Path | str, corpus: Path, new: Path) -> tuple[str, ...]:
    started = time.process_time()
    report = recognizer.suggest(spec, corpus, new)
    seconds, found = time.process_time() - started, report.to_dict()
    counts = "{used} recordings, {failing} failing, {tried} lines tried".format(**found)
    print(f"  {counts}, {len(report.lines)} kept, in {seconds:.0f} s of CPU")
    print(*(f"    {each}\n" for each in report.lines), sep="", end="", flush=True)
    return report.lines


def wake(dev: Path, folder: Path, draws: int = 5) -> None:
    """The wake phrases under unrelated spellings, from three recordings each, drawn at random."""
    everything = [
        replace(it, text=SPELLINGS.get(it.text)) for it in read_corpus(dev / "wake.jsonl")
    ]
    sounds = {each: Sound(each.read()) for each in everything}
    right, accepted = [], []
    for seed in range(draws):
        of_each = ([it for it in everything if it.text == text] for text in SPELLINGS.values())
        given = [each for some in of_each for each in random.Random(seed).sample(some, 3)]
        pipeline = pipeline_of(suggested(folder, SPELLINGS.values(), given)[1])
        results = {
            each: result_of(pipeline.run(sound), pipeline.program)
            for each, sound in sounds.items()
            if each not in given
        }
        right += (drawn := [it.text == each.text for each, it in results.items() if each.text])
        accepted += [it.accepted for each, it in results.items() if not each.text]
        print(f"  the others right: {share(drawn)}")
    print(f"  all draws: right {share(right)}, other phrases accepted {share(accepted)}")


def learners(dev: Path, folder: Path) -> None:
    """Lines from half of the speakers. The others are each heard against one sentence."""
    everything = read_corpus(dev / "learners.jsonl")
    speakers = sorted({each.speaker for each in everything})[::2]
    given = [each for each in everything if each.speaker in speakers]
    pipelines = map(pipeline_of, suggested(folder, (each.text for each in given), given))
    others = [each for each in everything if each.speaker not in speakers]
    compare(list(pipelines), others)


def compare(pipelines: Sequence[Pipeline], recordings: Sequence[Recording]) -> None:
    transcripts = [Transcripts(each.program) for each in pipelines]
    words = sorted({word for each in recordings for word in each.text.split()})
    phones = {it: _phones(transcripts[0], it) for it in words}
    accepted: dict[str, list[list[bool]]] = {}
    for recording in recordings:
        for kind, sound, text in _trials(recording, pipelines[0], transcripts[0], phones):
            spaces = (each.space(text, recording.name) for each in transcripts)
            found = map(_heard, pipelines, [sound] * len(pipelines), spaces)
            accepted.setdefault(kind, []).append([not each.refusal for each in found])
    for kind, rows in accepted.items():
        flags = (
            [it != (kind == "own sentence") for it in side] for side in zip(*rows, strict=True)
        )
        verb = "refused" if kind == "own sentence" else "accepted"
        print(f"  {kind}, {verb}: {' to '.join(map(share, flags))}")


def _trials(
    recording: Recording, pipeline: Pipeline, transcripts: Transcripts, phones: dict[str, tuple]
) -> Iterator[tuple[str, Sound, str]]:
    """A recording's own sentence, and three kinds of near miss."""
    sound, words = Sound(recording.read()), recording.text.split()
    yield "own sentence", sound, recording.text
    chooser = random.Random(recording.name)
    place = chooser.choice([n for n, it in enumerate(words) if len(phones[it]) > 2] or [0])
    own = phones[words[place]]
    others = {word: form for word, form in phones.items() if form != own}
    nearest = process.extractOne(own, others, scorer=Levenshtein.distance)[2]
    for kind, word in ("nearest word", nearest), ("any word", chooser.choice(list(others))):
        yield f"{kind} swapped in", sound, " ".join([*words[:place], word, *words[place + 1 :]])
    analysis = _heard(pipeline, sound, transcripts.space(recording.text, recording.name))
    if analysis.hypotheses:
        last = result_of(replace(analysis, refusal=None), pipeline.program).words[-1]
        samples, rate = sound.audio.samples, sound.audio.rate
        yield "cut short", Sound(Audio(samples[: round(last.start * rate)], rate)), recording.text


def _phones(transcripts: Transcripts, word: str) -> tuple[str, ...]:
    return transcripts.lexicon.entry(word, Location("", 1), Report()).pronunciations[0].phones


def _heard(pipeline: Pipeline, sound: Sound, space: SearchSpace) -> Analysis:
    return concluded(run_stages(pipeline.stages, Analysis(sound, space)))


def planted(dev: Path, folder: Path) -> None:
    """Single words by three of espeak-ng's voices, which follow one rule or none."""
    for rule, text, pattern, replacement in PLANTED:
        print(f"  planted: {rule}")
        words, recordings = sorted({*text.split()}), []
        for voice, word in product(VOICES, words):
            path, espeak = folder / f"{word}-{voice}.wav", ["espeak-ng", "-v", voice, "-s", "150"]
            phonemes = subprocess.check_output([*espeak, "-qx", word], text=True).strip()
            said = re.sub(pattern, replacement, phonemes)
            subprocess.run([*espeak, "-w", path, f"[[{said}]]"], check=True)
            recordings.append(Recording(path.name, path, word, voice))
        suggested(folder, words, recordings)


def fitting(dev: Path, folder: Path) -> None:
    """Shipped specs on the recordings that they were written for."""
    for spec, corpus in ("coffee", "coffee"), ("digits", "digit-strings"):
        timed(spec, dev / f"{corpus}.jsonl", folder / f"{spec}.spec")


def speed(dev: Path, folder: Path) -> None:
    """200 of the learners' recordings, where there is much to try."""
    given = read_corpus(dev / "learners.jsonl")[-200:]
    suggested(folder, (each.text for each in given), given)


def main() -> None:
    parts = {each.__name__: each for each in (wake, learners, planted, fitting, speed)}
    parser = arguments(__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; the default is all")
    options = parser.parse_args()
    with threadpool_limits(1), tempfile.TemporaryDirectory() as folder:
        for name in options.parts or parts:
            print(f"{name}: {parts[name].__doc__}")
            parts[name](options.speech / "dev", Path(folder))


if __name__ == "__main__":
    main()
