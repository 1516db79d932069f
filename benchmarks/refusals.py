"""Near misses accepted and right speech refused, with the defaults."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import tasks
from tasks import Task, arguments, heard
from threadpoolctl import threadpool_limits

from recognizer.cli.terminal import percent, print_table
from recognizer.workbench.evaluate.near_misses import NearMisses
from recognizer.workbench.evaluate.tradeoff import calibration_error, near_miss_summary
from recognizer.workbench.evaluate.trials import Attempt

SMALL_NUMBERS = Task("an4's entries under too small a range", "small-numbers", "an4", "entries")
HESITANT = Task("digit strings after a hesitation", "digits", "digit-strings", "hesitation")
WITH_NEAR_MISSES = (tasks.COFFEE, tasks.KITCHEN)
OTHERS = (
    tasks.ROOMS,
    tasks.TALKER,
    tasks.NEGATED,
    tasks.HEADLESS,
    tasks.FSDD,
    tasks.WAKE,
    tasks.COMMANDS,
    tasks.CROSSED,
    SMALL_NUMBERS,
    tasks.ENDINGS,
    HESITANT,
    tasks.NOISE,
)


def attempts(task: Task, speech: Path, extra: str) -> Iterator[Attempt]:
    near_misses = cache(NearMisses)
    for each in heard(task, speech, extra):
        attempt = Attempt(each.trial, each.result, each.outcome)
        if task in WITH_NEAR_MISSES and each.best.right:
            attempt = replace(
                attempt, near_misses=tuple(near_misses(each.pipeline).of(each.analysis))
            )
        yield attempt


def figures(task: Task, found: Sequence[Attempt]) -> Iterator[tuple[str, int, int]]:
    """Each figure's name, its count, and what that is out of."""
    unwanted = [it for it in found if it.outcome.should_refuse or task == tasks.NOISE]
    if wanted := [it for it in found if not it.outcome.should_refuse and task != tasks.NOISE]:
        right = sum(bool(each.outcome.right) for each in wanted)
        yield "right", right, len(wanted)
        yield (
            "accepted but wrong",
            sum(each.result.accepted for each in wanted) - right,
            len(wanted),
        )
    if unwanted:
        yield "others accepted", sum(each.result.accepted for each in unwanted), len(unwanted)
    for kind, summary in near_miss_summary(found).items():
        trials = summary["trials"]
        yield f"{kind}, accepted", summary["accepted"], trials
        yield f"{kind}, with confidence 0.9", round(summary["sure_accept_rate"] * trials), trials


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--add", default="", help="lines for each spec")
    options, rows, everything = parser.parse_args(), [], []
    with threadpool_limits(1):
        for task in (*WITH_NEAR_MISSES, *OTHERS):
            found = list(attempts(task, options.speech, options.add))
            everything += found
            rows += [
                (task.name, name, percent(count / total), f"{count} of {total}")
                for name, count, total in figures(task, found)
            ]
    print_table(("task", "measure", "share", "count"), rows)
    print(f"calibration error, over all of these: {calibration_error(everything):.3f}")


if __name__ == "__main__":
    main()
