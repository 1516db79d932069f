"""Learning pronunciations from recordings of single words, as strings of their labels."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from compilers.graphs import RESERVED_WORDS
from compilers.program import Program
from corpora.errors import CorpusError
from corpora.transcripts import normalise
from recognizer.decoders.level_building import best_strings, fit_string
from recognizer.lattices.segments import SegmentLattice
from recognizer.pipeline.examples import Example

Form = tuple[int, ...]  # labels, by their numbers

_MOST_CANDIDATES = 50  # each is tried on every recording of its word
_MISFIT = 1e6  # in place of infinity, so that a form that fits more recordings is better


def single_words(examples: Sequence[Example]) -> Iterator[tuple[str, SegmentLattice]]:
    """The word, in lower case, and the segments of each recording that holds just one."""
    for example in examples:
        words = normalise(example.recording.text or "").split()
        if len(words) == 1 and (segments := example.analysis.segments):
            yield words[0], segments


def learn_lexicon(
    program: Program, examples: Sequence[Example], levels: int, variants: int
) -> dict[str, list[list[str]]]:
    """The pronunciations of each word recorded alone, spelled as the grammar spells it."""
    spelled = {normalise(word): word for word in program.words[len(RESERVED_WORDS) :]}
    heard = defaultdict(list)
    for word, segments in single_words(examples):
        heard[spelled.get(word, word)].append(segments)
    if not heard:
        raise CorpusError("pronunciations are learned from recordings of one word; there are none")
    labels = next(iter(heard.values()))[0].labels
    if unknown := set(labels) - set(program.phone_names):
        raise CorpusError(f"a pronunciation is made of phones, and '{min(unknown)}' is not one")
    pauses = np.flatnonzero(np.isin(labels, program.pause_phones))
    return {
        word: [[labels[label] for label in form] for form in forms]
        for word, lattices in heard.items()
        if (forms := typical_forms(lattices, pauses.tolist(), levels, variants))
    }


def typical_forms(
    lattices: Sequence[SegmentLattice], pauses: Sequence[int], levels: int, most: int
) -> list[Form]:
    """Choose a few of the lattices' best strings, greedily, to lower their total cost."""
    own = (_best_form(each, pauses, levels) for each in lattices[:_MOST_CANDIDATES])
    forms = sorted(set(filter(None, own)))
    cost = np.array([[fit_string(each, form, pauses).cost for each in lattices] for form in forms])
    return [forms[each] for each in cheapest_cover(cost, most)]


def cheapest_cover(cost: np.ndarray, most: int, least_saving: float = 0.0) -> list[int]:
    """Rows of `cost`, chosen greedily to lower the sum of each column's least.

    A row is a form and a column a recording. Each row must save more than `least_saving`.
    """
    least, chosen = np.full(cost.shape[-1], _MISFIT), list[int]()
    while cost.size and len(chosen) < most:
        savings = np.maximum(least - cost, 0).sum(axis=1)
        if savings.max() <= least_saving:
            break
        chosen.append(int(np.minimum(cost, least).sum(axis=1).argmin()))
        least = np.minimum(least, cost[chosen[-1]])
    return chosen


def _best_form(segments: SegmentLattice, pauses: Sequence[int], levels: int) -> Form:
    """Without the pauses around it. Empty if it is all pause, or too long."""
    strings = best_strings(segments, levels)
    labels = strings[0].labels.tolist() if strings else []
    runs = [(is_pause, [*run]) for is_pause, run in groupby(labels, pauses.__contains__)]
    return tuple(
        label
        for index, (is_pause, run) in enumerate(runs)
        if not is_pause or 0 < index < len(runs) - 1
        for label in run
    )
