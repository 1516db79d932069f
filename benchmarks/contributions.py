"""What each part of the default recognizer contributes, with paired 95% intervals.

False accepts are counted at the threshold that refuses 3% of the right results, so that no variant
gains by being stricter. Errors are recordings inside their grammar whose best sentence is wrong.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import tasks
from msgspec import structs
from tasks import EQUIVALENTS, arguments, compiled, heard, spec_text
from threadpoolctl import threadpool_limits

from corpora.bootstrap import paired_change
from corpora.corpus import read_corpus
from recognizer.cli.terminal import print_table
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.runner import Pipeline, run_stages
from recognizer.pipeline.stage import Stage
from recognizer.results import result_of
from recognizer.stages.rescore.phone_evidence import measurement_count
from recognizer.training.examples import TrainingSet
from recognizer.training.verifier.fitting import learn, sampler_for
from recognizer.workbench.evaluate.evaluation import judge
from recognizer.workbench.evaluate.near_misses import NearMisses

REFUSED = 0.03
CORPORA = ("librispeech", "common-voice", "speechocean", "an4", "commands")
NOISES = ("noise", "ambience")
SENTENCES = (tasks.COFFEE, tasks.KITCHEN)
EDGES = (tasks.NEGATED, tasks.HEADLESS, tasks.ENDINGS)
WORDS = (tasks.COMMANDS, tasks.FSDD, tasks.WAKE, tasks.CROSSED)
ERRORS = (tasks.ROOMS, tasks.AN4, tasks.COMMANDS, tasks.FSDD)
LENIENT = "set decision.threshold = 0; set decision.alternatives = 0"


def verifiers(speech: Path, every: int) -> dict[str, Stage | None]:
    """Verifiers that are fitted to the same samples, each with some of its evidence hidden."""
    pipeline = compiled("use english")
    stage = next(each for each in pipeline.stages if each.declaration.kind == "verify_words")
    program, sampler = pipeline.program, sampler_for(stage.declaration, pipeline.program)
    recordings = [
        it for name in CORPORA for it in read_corpus(speech / "train" / f"{name}.jsonl")[::every]
    ]
    recordings += [
        replace(it, text="")
        for name in NOISES
        for it in read_corpus(speech / "train" / f"{name}.jsonl")[::4]
    ]
    samples = list(sampler.samples(TrainingSet(program, recordings, print).examples))
    features = measurement_count(program, sampler.phones, ())  # the constraints come just before
    hidden = {
        "nothing": slice(0),
        "the features": slice(features, None),
        "the constraints": slice(features - 1, features),
        "both of those": slice(features - 1, None),
    }
    stages: dict[str, Stage | None] = {}
    for name, columns in hidden.items():
        shown = np.ones(samples[0].measurements.shape[1], "f4")
        shown[columns] = 0
        masked = [each._replace(measurements=each.measurements * shown) for each in samples]
        tables = program.tables | {
            stage.settings["model"]: learn(masked, sampler.phones).to_table()
        }
        constraints = program.constraints if shown[features - 1] else ()
        variant = structs.replace(program, tables=tables, constraints=constraints)
        stages[name] = type(stage)(stage.declaration, variant)
    return stages | {"the verifier": None}


def labelled(task: tasks.Task, speech: Path) -> Iterator[tuple[Pipeline, Analysis, bool]]:
    """The right results, and the speech to refuse, each with whether it is that."""
    near_misses = cache(NearMisses)
    for each in heard(task, speech, LENIENT):
        should_refuse = each.outcome.should_refuse or task == tasks.NOISE
        if should_refuse or each.outcome.right:
            yield each.pipeline, each.analysis, should_refuse
        if task in SENTENCES and each.outcome.right:
            found = near_misses(each.pipeline).analyses(each.analysis)
            yield from ((each.pipeline, again, True) for _, again in found)


def fit_by(verifier: Stage | None, pipeline: Pipeline, analysis: Analysis) -> float:
    if analysis.refusal:
        return -1.0
    decision = next(it for it in pipeline.stages if "hypotheses" in it.MAKES)
    again = run_stages(filter(None, [verifier, decision]), replace(analysis, verifier=None))
    return again.hypotheses[0].fit


def fits(group: tuple, speech: Path, stages: dict) -> tuple[np.ndarray, np.ndarray]:
    """The fits of the right results, and of the speech to refuse, in a column for each stage."""
    rows = np.array(
        [
            (should_refuse, *(fit_by(stage, pipeline, analysis) for stage in stages.values()))
            for task in group
            for pipeline, analysis, should_refuse in labelled(task, speech)
        ]
    )
    return rows[rows[:, 0] == 0, 1:], rows[rows[:, 0] == 1, 1:]


def false_accepts(speech: Path, stages: dict) -> Iterator[tuple[str, dict[str, np.ndarray]]]:
    """Faults at the edges are judged at the threshold of orders, and noises at that of words."""
    (orders, near_misses), (_, edges), (words, others), (_, noises) = (
        fits(group, speech, stages) for group in (SENTENCES, EDGES, WORDS, (tasks.NOISE,))
    )
    for name, right, wrong in (
        ("near misses of orders", orders, near_misses),
        ("faults at the edges", orders, edges),
        ("other words", words, others),
        ("noises", words, noises),
    ):
        is_accepted = wrong > np.quantile(right, REFUSED, axis=0)
        yield name, dict(zip(stages, is_accepted.T, strict=True))


def errors(speech: Path) -> dict[str, np.ndarray]:
    rules = compiled("use english").program.phonology.rules
    variants = {
        "the default": "",
        "with the judge": "use english/judged",
        "without the rules": "\n".join(f"remove rule {rule.name}" for rule in rules),
        "without the constraints": "pipeline foreground, first_pass, verify_words, decision",
        "without the foreground": "pipeline first_pass, constraints, verify_words, decision",
    }
    found: dict[str, list[bool]] = {name: [] for name in variants}
    for task in ERRORS:
        for trial in tasks.trials(task, speech):
            sound = trial.sound()
            for name, lines in variants.items():
                pipeline = compiled(f"{spec_text(task.vocabulary, speech)}\n{lines}\n{LENIENT}")
                result = result_of(pipeline.run(sound), pipeline.program)
                outcome = judge(trial.recording, result, pipeline.program, EQUIVALENTS)
                found[name] += [] if outcome.should_refuse else [not outcome.right]
    return {name: np.array(each) for name, each in found.items()}


def show(header: tuple[str, str], mistakes: dict[str, np.ndarray]) -> None:
    usual, rows = next(iter(mistakes.values())), []
    for name, found in mistakes.items():
        change = paired_change(usual, found)
        low, high = (round(each * len(usual)) for each in (change.low, change.high))
        more = "" if found is usual else f"{found.sum() - usual.sum():+} ({low:+} to {high:+})"
        rows.append((name, f"{found.sum()} of {len(found)}", more))
    print_table((*header, "change (95%)"), rows)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--every", type=int, default=16, help="refit to one recording in this many")
    options = parser.parse_args()
    with threadpool_limits(1):
        stages = verifiers(options.speech, options.every)
        for name, accepted in false_accepts(options.speech, stages):
            show(("left out", f"{name} accepted"), accepted)
        show(("variant", "errors"), errors(options.speech))


if __name__ == "__main__":
    main()
