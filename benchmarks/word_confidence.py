"""Whether the confidence of each word is the chance that it was said, near misses included.

A word of an accepted result is right if an alignment with what was said pairs it with itself. The
orders have no transcripts, so theirs are model-labelled: the result, where its slots are right.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import tasks
from calibration import show_reliability
from rapidfuzz.distance import Levenshtein
from tasks import EQUIVALENTS, arguments, heard
from threadpoolctl import threadpool_limits

from recognizer.results import Result, result_of
from recognizer.workbench.evaluate.near_misses import NearMisses

TASKS = (tasks.COFFEE, tasks.AN4, tasks.FSDD, tasks.COMMANDS, tasks.WAKE)
SAME = EQUIVALENTS | {"an": "a"}


def labelled(result: Result, said: Sequence[str]) -> Iterator[tuple[float, bool]]:
    found, said = ([SAME.get(it, it) for it in each] for each in (result.text.split(), said))
    wrong = {each.dest_pos for each in Levenshtein.editops(said, found) if each.tag != "delete"}
    return ((word.confidence, number not in wrong) for number, word in enumerate(result.words))


def words(speech: Path) -> Iterator[tuple[float, bool]]:
    near_misses = cache(NearMisses)
    for task in TASKS:
        for each in heard(task, speech):
            if task != tasks.COFFEE:
                yield from labelled(each.result, (each.trial.recording.text or "").split())
            elif each.outcome.right:
                said, program = each.result.text.split(), each.pipeline.program
                yield from labelled(each.result, said)
                for kind, again in near_misses(each.pipeline).analyses(each.analysis):
                    kept = said[:-1] if kind == "cut_short" else said
                    yield from labelled(result_of(again, program), kept)


def main() -> None:
    speech = arguments(__doc__).parse_args().speech
    with threadpool_limits(1):
        show_reliability("words of accepted results", *np.transpose(list(words(speech))))


if __name__ == "__main__":
    main()
