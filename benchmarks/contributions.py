"""What the second pass, the rules and the constraints each add to the default recognizer.

Errors are recordings inside their grammar whose best sentence is wrong. False accepts are counted
at the threshold that refuses 3% of the right results, so that no variant gains by being stricter.
"""

import tempfile
from pathlib import Path

import numpy as np
from tasks import CROSSED, EQUIVALENTS, TASKS, arguments, trials, write_spec
from threadpoolctl import threadpool_limits

from corpora.bootstrap import paired_change
from recognizer.api import pipeline_of
from recognizer.cli.terminal import print_table
from recognizer.results import result_of
from recognizer.workbench.evaluate.evaluation import judge

REFUSED = 0.03
DEFAULT = "nothing"


def variants() -> dict[str, str]:
    rules = pipeline_of("english").program.phonology.rules
    return {
        DEFAULT: "",
        "second pass": "pipeline first_pass, constraints, decision",
        "rules": "\n".join(f"remove rule {rule.name}" for rule in rules),
        "constraints": "pipeline first_pass, second_pass, decision",
    }


def mistakes(rows: list[tuple[bool, bool, float]]) -> tuple[np.ndarray, np.ndarray]:
    should_refuse, is_right, fit = map(np.array, zip(*rows, strict=True))
    threshold = np.quantile(fit[is_right & ~should_refuse], REFUSED)
    return ~is_right[~should_refuse], fit[should_refuse] > threshold


def change(without: np.ndarray, default: np.ndarray) -> str:
    found = paired_change(without, default)
    assert found is not None
    low, high = (round(each * len(default)) for each in (found.low, found.high))
    return f"{default.sum() - without.sum():+} ({low:+} to {high:+})"


def main() -> None:
    speech, lines = arguments(__doc__).parse_args().speech, variants()
    rows: dict[str, list[tuple[bool, bool, float]]] = {name: [] for name in lines}
    chosen = [task for task in (*TASKS, *CROSSED) if not task.name.startswith(("read", "learners"))]
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        for task in chosen:
            pipelines = {
                name: pipeline_of(
                    write_spec(
                        task.vocabulary,
                        speech,
                        Path(scratch),
                        f"{line}\nset decision.threshold = 0",
                    )
                )
                for name, line in lines.items()
            }
            for trial in trials(task, speech):
                sound = trial.sound()
                for name, pipeline in pipelines.items():
                    result = result_of(pipeline.run(sound), pipeline.program)
                    outcome = judge(trial.recording, result, pipeline.program, EQUIVALENTS)
                    rows[name].append((outcome.should_refuse, bool(outcome.right), result.fit))
    default = mistakes(rows[DEFAULT])
    table = []
    for name in lines:
        cells = [
            (f"{found.sum()} of {len(found)}", "-" if name == DEFAULT else change(found, usual))
            for found, usual in zip(mistakes(rows[name]), default, strict=True)
        ]
        table.append([name, *cells[0], *cells[1]])
    print_table(("left out", "errors", "it adds (95%)", "false accepts", "it adds (95%)"), table)


if __name__ == "__main__":
    main()
