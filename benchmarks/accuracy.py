"""Accuracy on the development tasks beside PocketSphinx: one set of defaults, rejection on."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from tasks import EQUIVALENTS, LOOPS, TASKS, UNTRAINED_COMMANDS, arguments, trials, write_spec
from threadpoolctl import threadpool_limits

from compilers.grammar.text import match_text
from compilers.program import Program
from corpora.scoring import Outcome
from corpora.summaries import summarise
from recognizer.api import pipeline_of
from recognizer.cli.terminal import percent, print_table
from recognizer.results import Result, result_of
from recognizer.workbench.evaluate.evaluation import judge

Outcomes = Mapping[str, Sequence[Outcome]]  # by task


def figures(outcomes: Outcomes) -> Iterator[tuple[str, str]]:
    for name, found in outcomes.items():
        total = summarise(found)
        if name in ("digit-strings", "an4", "learners"):
            yield f"{name}, word error", percent(total.word_error_rate)
        elif name.startswith("read-speech"):
            yield f"{name}, accepted", f"{total.false_accepts} of {total.should_refuse}"
        else:
            yield f"{name}, right", _right([each for each in found if not each.should_refuse])
        if name == "commands":
            untrained = [each for each in found if each.recording.text in UNTRAINED_COMMANDS]
            yield "commands, on and off alone", _right(untrained)
            yield "commands, other words accepted", percent(total.false_accept_rate)


def _right(outcomes: Sequence[Outcome]) -> str:
    return percent(summarise(outcomes).accuracy)


def peer_result(text: str, program: Program) -> Result:
    """The peer refuses only by failing to finish a sentence."""
    meaning = match_text(program.grammar, program.words, text).meaning
    if meaning is None:
        return Result(accepted=False)
    return Result(accepted=True, text=text, intent=meaning.intent, slots=meaning.slots)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--alone", action="store_true", help="leave PocketSphinx out")
    options = parser.parse_args()
    ours: dict[str, list[Outcome]] = {task.name: [] for task in TASKS}
    theirs: dict[str, list[Outcome]] = {task.name: [] for task in TASKS}
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        for task in TASKS:
            pipeline = pipeline_of(write_spec(task.vocabulary, options.speech, Path(scratch)))
            program = pipeline.program
            if not options.alone:
                from peer import RATE, Peer, prepare

                peer = Peer(prepare(program, Path(scratch), task.vocabulary in LOOPS))
            for trial in trials(task, options.speech):
                sound = trial.sound()
                result = result_of(pipeline.run(sound), program)
                ours[task.name].append(judge(trial.recording, result, program, EQUIVALENTS))
                if not options.alone:
                    text = peer.transcribe(sound.audio.resampled(RATE).samples)
                    result = peer_result(text, program)
                    theirs[task.name].append(judge(trial.recording, result, program, EQUIVALENTS))
    columns = [dict(figures(each)) for each in ([ours] if options.alone else [ours, theirs])]
    header = ["task", "lattice-recognizer", "PocketSphinx"][: 1 + len(columns)]
    print_table(header, ([name, *(each[name] for each in columns)] for name in columns[0]))


if __name__ == "__main__":
    main()
