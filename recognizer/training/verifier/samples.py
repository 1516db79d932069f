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
from recognizer.stages.rescore.phone_evidence import sentence_evidence
from recognizer.training.verifier.corruptions import Corrupter
from recognizer.training.verifier.excerpts import RATE, Degrader, Excerpt, excerpts

_WRONG_GRAMMARS = 2  # for each right one
_SPOTTING, _NO_SPEECH, _NO_MINOR_WORD = 0.08, 0.2, 0.2  # the chance of each, for an excerpt
_PIECES_OF_A_NOISE = 40
_EXCUSED = 0.6  # how often a minor word that was not said is taken to be outside any slot
_ANYTHING: Choice = [(WILDCARD_TEXT,)]


class Sample(NamedTuple):
    """A sentence that a search found, and which of its regions are at fault."""

    measurements: np.ndarray  # for each phone
    regions: Regions
    is_checked: np.ndarray  # for each region
    is_faulty: np.ndarray
    is_noise: bool  # nothing at all was said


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
        noises = [it.sound.audio.resampled(RATE) for it in examples if not it.recording.text]
        noises = [each for each in noises if each.duration]
        random, degrader = self._random, Degrader([each.samples for each in noises], self._random)
        words = (word for each in examples for word in split_words(each.recording.text or ""))
        corrupter = Corrupter(words, self._transcripts.lexicon, self._minor, random)
        for example in examples if corrupter.has_enough_words else ():
            if not example.recording.text or not example.reference or example.space is None:
                continue
            for each in excerpts(
                example.sound.audio, example.reference, example.space.words, random
            ):
                sound = Sound(degrader.degraded(each.samples))
                for grammar, said in self._grammars(each, corrupter):
                    yield from self._heard(sound, grammar, said)
                if random.random() < _NO_SPEECH:
                    yield from self._as_word(degrader.noise(self._noise_length()), corrupter)
        for noise in noises if corrupter.has_enough_words else ():
            for _ in range(_PIECES_OF_A_NOISE):
                piece = degrader.varied(noise.samples, self._noise_length())
                yield from self._as_word(piece, corrupter)

    def _noise_length(self) -> int:
        return int(RATE * self._random.uniform(0.6, 2.5))

    def _as_word(self, noise: np.ndarray, corrupter: Corrupter) -> Iterator[Sample]:
        """A noise under grammars of short words. Most give nothing, as they are plainly none."""
        sound = Sound(Audio(0.1 * noise, RATE))
        for _ in range(_WRONG_GRAMMARS):
            if not (found := list(self._heard(sound, [corrupter.short_words()], []))):
                return
            yield from found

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
        if analysis.refusal or not lattice or (path := next(best_paths(lattice), None)) is None:
            return
        found = sentence_evidence(analysis, path.edges, self._program, self.phones, self._features)
        heard = [None if each == WILDCARD else space.words[each] for each in path.words]
        excused = self._minor if self._random.random() < _EXCUSED else ()
        is_noise = not said and None not in heard
        yield Sample(found.measurements, found.regions, *labels(heard, said, excused), is_noise)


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
