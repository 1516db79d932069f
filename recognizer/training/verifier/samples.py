"""The verifier's training samples: what the pipeline hears under right and wrong grammars."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from compilers.grammar.meaning import WILDCARD_TEXT
from compilers.graphs import WILDCARD
from corpora.audio import Audio
from corpora.transcripts import split_words
from recognizer.lattices.paths import best_paths
from recognizer.models.word_verifier import Regions
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.pipeline.examples import Example
from recognizer.pipeline.runner import run_stages
from recognizer.pipeline.stage import Stage
from recognizer.pipeline.transcripts import Choice, Transcripts
from recognizer.stages.rescore.phone_evidence import layout_of, phone_evidence
from recognizer.training.verifier.corruptions import Corrupter
from recognizer.training.verifier.excerpts import RATE, Degrader, Excerpt, excerpts

_WRONG_GRAMMARS = 2  # for each right one
_SPOTTING, _NO_SPEECH, _NO_MINOR_WORD = 0.08, 0.08, 0.2  # the chance of each, for an excerpt
_EXCUSED = 0.6  # how often a minor word that was not said is taken to be outside any slot
_ANYTHING: Choice = [(WILDCARD_TEXT,)]


class Sample(NamedTuple):
    """A sentence that a search found, and which of its regions are at fault."""

    measurements: np.ndarray  # for each phone
    regions: Regions
    is_checked: np.ndarray  # for each region
    is_faulty: np.ndarray


class Sampler:
    """Runs `stages`, those before the verifier, on excerpts of transcribed recordings."""

    def __init__(
        self,
        stages: Sequence[Stage],
        features: Sequence[str],
        minor_words: Collection[str],
        random: np.random.Generator,
    ) -> None:
        self._stages, self._features, self._minor = stages, features, minor_words
        self._program, self._random = stages[0].program, random
        self._transcripts = Transcripts(self._program)
        self.phones = tuple(dict.fromkeys(each.unit for each in self._program.phonology.phones))

    def samples(self, examples: Sequence[Example]) -> Iterator[Sample]:
        """Right and wrong sentences, several for each example."""
        random, degrader = self._random, Degrader(self._random)
        words = (word for each in examples for word in split_words(each.recording.text or ""))
        corrupter = Corrupter(words, self._transcripts.lexicon, self._minor, random)
        for example in examples if corrupter.has_enough_words else ():
            if not example.reference or example.space is None:
                continue
            for each in excerpts(
                example.sound.audio, example.reference, example.space.words, random
            ):
                sound = Sound(degrader.degraded(each.samples))
                for grammar, said in self._grammars(each, corrupter):
                    yield from self._heard(sound, grammar, said)
                if random.random() < _NO_SPEECH:
                    noise = Audio(0.1 * degrader.noise(int(RATE * random.uniform(0.4, 2))), RATE)
                    yield from self._heard(Sound(noise), corrupter.unrelated(1), [])

    def _grammars(
        self, excerpt: Excerpt, corrupter: Corrupter
    ) -> Iterator[tuple[list[Choice], list[str]]]:
        """Each grammar, and the words said that it has to account for."""
        random, said = self._random, excerpt.words
        right: list[Choice] = [[(word,)] for word in said]
        yield right, said
        if self._minor and len(said) > 1 and random.random() < _NO_MINOR_WORD:
            place, minor = random.integers(1, len(said)), str(random.choice(sorted(self._minor)))
            yield [*right[:place], [(minor,)], *right[place:]], said
        for _ in range(_WRONG_GRAMMARS):
            yield corrupter.corrupted(said), said
        if len(said) > 3 and self._program.phonology.wildcard and random.random() < _SPOTTING:
            keyword = max(random.choice(said, 3).tolist(), key=len)
            yield [_ANYTHING, [(keyword,)], _ANYTHING], [keyword]
            yield [_ANYTHING, *corrupter.unrelated(1, said), _ANYTHING], []

    def _heard(self, sound: Sound, grammar: list[Choice], said: list[str]) -> Iterator[Sample]:
        space = self._transcripts.choices(grammar)
        analysis = run_stages(self._stages, Analysis(sound, space))
        lattice = analysis.words
        if not lattice or (path := next(best_paths(lattice), None)) is None:
            return
        evidence = phone_evidence(analysis, self._program, self.phones, self._features)
        layout = layout_of(lattice, path.edges, self._program)
        heard = [None if each == WILDCARD else space.words[each] for each in path.words]
        measurements = evidence.measurements[layout.phones]
        excused = self._minor if self._random.random() < _EXCUSED else ()
        yield Sample(measurements, layout.regions, *labels(heard, said, excused))


def labels(
    heard: Sequence[str | None], said: Sequence[str], excused: Collection[str]
) -> tuple[np.ndarray, np.ndarray]:
    """Whether each region is checked, and whether it is at fault.

    None in `heard` is a wildcard. An `excused` word that was not said goes unchecked.
    """
    is_checked, is_faulty = np.ones(2 * len(heard) + 1, bool), np.zeros(2 * len(heard) + 1, bool)
    real = [place for place, word in enumerate(heard) if word is not None]
    for edit in Levenshtein.editops(said, [heard[place] for place in real]):
        place = [*real, len(heard)][edit.dest_pos]
        is_faulty[2 * place + (edit.tag != "delete")] = True
    for place, word in enumerate(heard):
        if word is None:
            is_checked[2 * place : 2 * place + 3] = False
        elif is_faulty[2 * place + 1] and word in excused:
            is_checked[2 * place + 1] = False
    return is_checked, is_faulty & is_checked
