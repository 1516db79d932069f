"""What a recipe trains on: the spec's phones, and recordings with their pronunciations."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

import numpy as np

from compilers.archive import unpack_table
from compilers.diagnostics import Location, Report, SpecError
from compilers.phonology.lexicon import Lexicon
from compilers.program import Program
from corpora.corpus import read_corpus
from corpora.errors import CorpusError
from corpora.recording import Recording
from corpora.transcripts import split_words
from recognizer.models.frame_network import Description, FrameNetwork
from recognizer.training.network.recipe import Recipe, Start
from recognizer.training.network.sample_store import stored_samples
from recognizer.training.network.utterances import Utterance, Variants


@dataclass(frozen=True, eq=False)
class Material:
    """The phones, the decoded recordings, and the network to start from, if any."""

    phones: tuple[str, ...]
    silence: int
    questions: Sequence[Sequence[int]]
    utterances: Sequence[Utterance]
    noises: Sequence[np.ndarray]
    music: Sequence[np.ndarray]
    start: FrameNetwork | None


def _is_set_aside(recording: Recording, one_in: int) -> bool:
    return one_in > 0 and zlib.crc32((recording.speaker or recording.name).encode()) % one_in == 0


def gather(
    recipe: Recipe, recipe_path: Path, program: Program, folder: Path, store: Path
) -> Material:
    """Read what `recipe` names from `folder`, keeping the decoded audio in `store`."""
    phonology = program.phonology
    if phonology.pause is None:
        raise SpecError(f"{recipe.spec}: training needs a silence; add a line such as `pause SIL`")
    units = {phone.name: phone.unit for phone in phonology.phones}
    silence = units[phonology.pause.phones[0]]
    phones = (*sorted(set(units.values()) - {silence}), silence)
    trained = {name: phones.index(unit) for name, unit in units.items()}
    questions = [each.split() for each in recipe.bootstrap.questions] if recipe.bootstrap else []
    if unknown := sorted({phone for each in questions for phone in each} - set(trained)):
        raise SpecError(f"{recipe.spec}: lacks the phones {', '.join(unknown)} of the questions")
    lexicon = Lexicon(phonology, program.tables)
    start = _start(recipe, recipe_path, phones)
    noises, music = _noises_and_music(recipe, folder, store)

    @cache
    def variants(word: str) -> Variants:
        entry = lexicon.entry(word, Location("transcript", 1), Report())
        said = (tuple(trained[phone] for phone in each.phones) for each in entry.pronunciations)
        return list(dict.fromkeys(said))

    utterances = []
    for source in recipe.speech:
        recordings = read_corpus(folder / source.corpus)
        stored = stored_samples(recordings, recipe.front_end.rate, store)
        for recording, samples in zip(recordings, stored, strict=True):
            words = [variants(word) for word in split_words(recording.text or "")]
            is_usable = words and all(words) and len(samples) >= recipe.front_end.window
            if is_usable and not _is_set_aside(recording, source.set_aside):
                utterances.append(Utterance(samples, words, source.weight))
    if not utterances:
        raise CorpusError(f"{folder}: no recording has a transcript to train on")
    return Material(
        phones,
        silence=phones.index(silence),
        questions=[[trained[phone] for phone in each] for each in questions],
        utterances=utterances,
        noises=noises,
        music=music,
        start=start,
    )


def _noises_and_music(
    recipe: Recipe, folder: Path, store: Path
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    noises: list[np.ndarray] = []
    music: list[np.ndarray] = []
    unmatched = set(recipe.music)
    for corpus in [recipe.noise] if isinstance(recipe.noise, str) else recipe.noise:
        recordings = read_corpus(folder / corpus)
        stored = stored_samples(recordings, recipe.front_end.rate, store)
        for recording, samples in zip(recordings, stored, strict=True):
            matched = {each for each in recipe.music if fnmatchcase(recording.path.name, each)}
            (music if matched else noises).append(samples)
            unmatched -= matched
    if unmatched:
        raise CorpusError(f"{folder}: no noise file's name matches the music '{min(unmatched)}'")
    if not noises:
        raise CorpusError(f"{folder}: the recipe's noise has no recording that is not music")
    return noises, music


def _start(recipe: Recipe, recipe_path: Path, phones: tuple[str, ...]) -> FrameNetwork | None:
    if recipe.start is None:
        return None
    path = recipe_path.parent / recipe.start.table
    try:
        network = FrameNetwork.from_table(unpack_table(path.read_bytes(), str(path)))
        _check_start(network.description, recipe, recipe.start, phones)
    except ValueError as error:
        raise SpecError(f"{recipe_path}: cannot start from {path}: {error}") from None
    return network


def _check_start(old: Description, recipe: Recipe, start: Start, phones: tuple[str, ...]) -> None:
    shape, front_end = recipe.network, recipe.front_end
    if old.phones != phones:
        raise ValueError(f"its phones are not those of {recipe.spec}")
    for name in ("stride", "width", "bottleneck", "frame_width", "bypass"):
        if getattr(old.shape, name) != getattr(shape, name):
            raise ValueError(f"its {name} is {getattr(old.shape, name)}")
    for name in ("rate", "window", "step", "preemphasis", "bands", "lowest_hz", "highest_hz"):
        if getattr(old.front_end, name) != getattr(front_end, name):
            raise ValueError(f"its front end's {name} is {getattr(old.front_end, name)}")
    if old.front_end.columns > front_end.columns:
        raise ValueError("its front end has `peak_rise`")
    if old.shape.blocks != len(set(range(shape.blocks)) - set(start.new_blocks)):
        raise ValueError(f"it has {old.shape.blocks} blocks, and `new_blocks` must name the rest")
