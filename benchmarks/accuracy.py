"""Accuracy on the development tasks beside PocketSphinx, with nothing refused and by default."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
import tasks
from tasks import EQUIVALENTS, LOOPS, UNTRAINED_COMMANDS, Heard, Task, arguments, heard
from threadpoolctl import threadpool_limits

from compilers.grammar.text import match_text
from corpora.corpus import read_corpus
from corpora.scoring import Outcome
from corpora.summaries import summarise
from recognizer.cli.terminal import percent, print_table
from recognizer.pipeline.analysis import Sound
from recognizer.pipeline.runner import Pipeline
from recognizer.results import Result, timed_words
from recognizer.workbench.evaluate.evaluation import judge

LEARNERS = Task("learners", "learners", "learners")  # the peer would take a quarter of an hour
TASKS = (
    tasks.COFFEE,
    tasks.ROOMS,
    tasks.KITCHEN,
    Task("coffee under long noises", "coffee", "coffee", "long noises"),
    Task("coffee by telephone", "coffee", "coffee", "telephone"),
    tasks.TALKER,
    tasks.COMMANDS,
    tasks.FSDD,
    Task("rhymes", "rhymes", "rhymes"),
    tasks.WAKE,
    Task("digit-strings", "digits", "digit-strings"),
    tasks.AN4,
    LEARNERS,
    Task("learners, one in 16", "learners", "learners", "sample"),
    Task("read-speech as coffee", "coffee", "read-speech"),
    Task("read-speech as digits", "digits", "read-speech"),
)


def figures(task: Task, outcomes: Sequence[Outcome]) -> Iterator[tuple[str, str]]:
    total, wanted = summarise(outcomes), [each for each in outcomes if not each.should_refuse]
    if wanted and task.vocabulary in LOOPS:
        yield f"{task.name}, word error", percent(total.word_error_rate)
    elif wanted:
        yield f"{task.name}, right", percent(summarise(wanted).accuracy)
    if task.vocabulary == "commands":
        untrained = [each for each in wanted if each.recording.text in UNTRAINED_COMMANDS]
        yield "commands, on and off alone", percent(summarise(untrained).accuracy)
    if total.should_refuse:
        yield f"{task.name}, others accepted", f"{total.false_accepts} of {total.should_refuse}"


@lru_cache(maxsize=1)
def peer_for(pipeline: Pipeline, is_loop: bool):
    from peer import Peer, prepare

    with tempfile.TemporaryDirectory() as scratch:
        return Peer(prepare(pipeline.program, Path(scratch), is_loop))


def peer_outcome(task: Task, ours: Heard) -> Outcome:
    """The peer refuses only by failing to finish a sentence."""
    from peer import RATE

    program, audio = ours.pipeline.program, ours.analysis.sound.audio
    peer = peer_for(ours.pipeline, task.vocabulary in LOOPS)
    text = peer.transcribe(audio.resampled(RATE).samples)
    result = Result(accepted=False)
    if meaning := match_text(program.grammar, program.words, text).meaning:
        result = Result(accepted=True, text=text, intent=meaning.intent, slots=meaning.slots)
    return judge(ours.trial.recording, result, program, EQUIVALENTS)


def sentence_edges(speech: Path, extra: str) -> str:
    """How late sentences start and end, on average, against the marks of TIMIT's makers."""
    errors = []
    for recording in read_corpus(speech / "dev" / "timit.jsonl"):
        pipeline = tasks.compiled(f'use english\ngrammar {{ said = "{recording.text}" }}\n{extra}')
        analysis, marks = pipeline.run(Sound(recording.read())), recording.extra["words"]
        words = timed_words(analysis.hypotheses[0], analysis, pipeline.program)
        errors.append((words[0].start - marks[0][1], words[-1].end - marks[-1][2]))
    return "TIMIT's sentences start {:+.0f} ms and end {:+.0f} ms".format(
        *1000 * np.mean(errors, 0)
    )


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--alone", action="store_true", help="leave PocketSphinx out")
    parser.add_argument("--only", default="", help="run the tasks whose names match this pattern")
    parser.add_argument("--add", default="", help="lines for each spec: use english/release-1")
    options, rows = parser.parse_args(), []
    with threadpool_limits(1):
        for task in (each for each in TASKS if re.search(options.only, each.name)):
            outcomes = [
                [each.best, each.outcome]
                + ([] if options.alone or task == LEARNERS else [peer_outcome(task, each)])
                for each in heard(task, options.speech, options.add)
            ]
            columns = [dict(figures(task, each)) for each in zip(*outcomes, strict=True)]
            rows += [[name, *(each[name] for each in columns)] for name in columns[0]]
        rows = [[*row, "-"][: 4 - options.alone] for row in rows]
        print_table(
            ["task", "best sentence", "defaults", "PocketSphinx"][: 4 - options.alone], rows
        )
        if re.search(options.only, "timit"):
            print(sentence_edges(options.speech, options.add))


if __name__ == "__main__":
    main()
